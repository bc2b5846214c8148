//! What the viewer shows, as plain data.

pub(super) mod actions;
pub(super) mod command;
mod comparison;
pub(super) mod display;
pub(super) mod entry;
pub(super) mod keys;
pub(super) mod labels;
pub(super) mod layer;
pub(super) mod layout;
mod look;
pub(super) mod navigation;
pub(super) mod notice;
pub(super) mod panorama;
pub(super) mod paths;
pub(super) mod picture;
pub(super) mod pictures;
pub(super) mod playback;
pub(super) mod sequence;
mod shell;
mod title;

pub(super) use comparison::Comparison;

use crate::base::{Size, choices};
use crate::environment::Sensor;
use crate::error::Result;
use crate::geometry::placement::{Placement, pixel_shape};
use crate::image::metadata::{CubePart, Windows};
use crate::look::Peak;
use crate::present::cards::LegendUnit;
use actions::{Action, CopyTarget, FileAction};
use display::DisplayState;
use entry::{Coverage, Entry, PictureId};
use glam::{DVec2, IVec2, UVec2};
use layout::Layout;
use look::Looks;
use navigation::{Extents, Navigation};
use notice::Notice;
use panorama::Panorama;
use picture::LoadedPicture;
use pictures::Pictures;
use playback::Playback;
use std::path::PathBuf;

choices! {
    /// Which of a pixel's numbers are shown.
    #[derive(Default)]
    pub(crate) enum Readout {
        #[default] Linear "linear Rec. 709" "Linear light, with SDR white at 1",
        Stored "stored" "The numbers as the file has them",
    }
}

/// A box over the whole window.
pub(crate) enum Dialog {
    /// The list of keys.
    Help,
    /// Asks for a path.
    Path {
        action: FileAction,
        /// What has been typed.
        text: String,
        /// Why the last answer failed.
        error: Option<String>,
        /// Whether the files of the typed folder are listed, for want of the system's dialog.
        is_browsing: bool,
    },
    /// Asks whether a file may be replaced.
    Overwrite { action: FileAction, path: PathBuf },
}

/// What an action needs from outside the state. The session serves these on its next tick.
#[derive(Debug, PartialEq)]
pub(crate) enum Request {
    /// Ask for a path, in the way that suits the action.
    AskForPath(FileAction),
    /// Ask for a path with the system's own dialog, starting from this one.
    Browse(FileAction, PathBuf),
    /// The user gave this path. Writing over a file needs another answer first.
    PathChosen(FileAction, PathBuf),
    /// The user gave this path, and it may be written over.
    PathConfirmed(FileAction, PathBuf),
    Copy(CopyTarget),
    Paste,
    /// List the folder of the file that was opened alone, and then do this.
    ListNeighbours(Option<Action>),
    /// List the pictures in subfolders too, or no longer.
    Subfolders(bool),
    NextNan,
    Quit,
}

/// Whether an export is an HDR file, and with which peak.
#[derive(Clone, Copy, Default)]
pub(crate) struct HdrExport {
    pub is_on: bool,
    pub peak: Peak,
}

/// The rectangle of pixels that is being measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Selection {
    pub start: UVec2,
    /// Just past the last pixel.
    pub end: UVec2,
}

impl Selection {
    /// The rectangle that has these two pixels at opposite corners.
    pub fn spanning(a: UVec2, b: UVec2) -> Self {
        Self {
            start: a.min(b),
            end: a.max(b) + 1,
        }
    }
}

/// All that the user has chosen, and the pictures that it applies to.
#[derive(Default)]
pub(crate) struct State {
    pub pictures: Pictures,
    pub looks: Looks,
    pub playback: Playback,
    pub layout: Layout,
    pub display: DisplayState,
    pub navigation: Navigation,
    /// The size of the area that shows the picture, as last laid out.
    pub canvas: Option<Size>,
    /// In canvas pixels.
    pub cursor: Option<DVec2>,
    pub hides_histograms: bool,
    pub hides_panels: bool,
    pub hides_checkerboard: bool,
    /// Whether clipped, NaN, infinite and negative pixels are marked.
    pub shows_marks: bool,
    pub shows_metadata: bool,
    /// Whether the list's filter is to get the keyboard.
    pub wants_filter: bool,
    /// Whether the pixels beyond OpenEXR's display window are shown.
    pub shows_overscan: bool,
    pub readout: Readout,
    pub legend: LegendUnit,
    /// As chosen; see [`Self::active_comparison`].
    pub comparison: Comparison,
    /// Where the wipe's line is: from the middle of the canvas, as a fraction of its width.
    pub wipe: f32,
    pub selection: Option<Selection>,
    /// `None` shows the picture flat.
    pub panorama: Option<Panorama>,
    /// The picture that [`Self::follow_cube_maps`] last looked at.
    last_seen: Option<PictureId>,
    pub hdr_export: HdrExport,
    pub dialog: Option<Dialog>,
    pub notice: Option<Notice>,
    pub requests: Vec<Request>,
    /// Actions that wait for their picture to be loaded.
    deferred: Vec<(PictureId, Action)>,
}

impl State {
    /// The current entry, or the reference's while the view is flipped to it.
    pub fn visible_entry(&self) -> Option<&Entry> {
        match self.active_comparison() {
            Comparison::Reference => self.pictures.reference(),
            _ => self.pictures.current(),
        }
    }

    /// The picture that is on screen, or that the error map or the panorama is made from.
    pub fn visible_picture(&self) -> Option<&LoadedPicture> {
        match self.active_comparison() {
            Comparison::Reference => self.reference(),
            _ => self.pictures.shown(),
        }
    }

    /// The sizes of the visible picture and the canvas.
    pub fn extents(&self) -> Option<Extents> {
        let spec = &self.visible_picture()?.image.spec;
        Some(Extents {
            picture: spec.size,
            pixel_shape: pixel_shape(spec),
            canvas: self.canvas?,
        })
    }

    /// Where the picture lies on the canvas. A panorama has no such place.
    pub fn placement(&self) -> Option<Placement> {
        if self.panorama.is_some() {
            return None;
        }
        Some(self.navigation.placement(self.extents()?))
    }

    /// In the panorama view, how the visible picture covers the sphere.
    pub fn source_sensor(&self) -> Option<Result<Sensor>> {
        let image = &self.visible_picture()?.image;
        // One face of a cube map is no panorama, and all six are on their way.
        if image.spec.metadata.cube_part == Some(CubePart::Face) {
            return None;
        }
        Some(self.panorama?.source_sensor(image))
    }

    /// How much of each file the view needs.
    pub fn coverage(&self) -> Coverage {
        Coverage {
            includes_overscan: self.shows_overscan && self.panorama.is_none(),
            joins_faces: self.panorama.is_some(),
        }
    }

    /// The visible picture's display and data windows, while its overscan is on screen.
    pub fn overscan_windows(&self) -> Option<Windows> {
        if !self.coverage().includes_overscan {
            return None;
        }
        self.visible_picture()?.image.spec.metadata.windows
    }

    /// A pixel's position as the user counts it: from the display window, with overscan or without.
    pub fn named_position(&self, pixel: UVec2) -> IVec2 {
        let origin = self
            .overscan_windows()
            .map(|windows| windows.display.corner);
        pixel.as_ivec2() - origin.unwrap_or_default()
    }

    /// Enters the panorama view for a cube map that has just come up, and leaves it after that.
    pub fn follow_cube_maps(&mut self) {
        let Some(entry) = self.pictures.current() else {
            return;
        };
        let Some(picture) = &entry.loaded else { return };
        if self.last_seen.replace(entry.id) == Some(entry.id) {
            return;
        }
        // Whoever names a face wants to see that face.
        if picture.metadata().cube_part.is_some() && !picture.metadata().is_layer_chosen {
            self.panorama.get_or_insert(Panorama {
                is_automatic: true,
                ..Panorama::default()
            });
        } else {
            self.panorama.take_if(|panorama| panorama.is_automatic);
        }
    }

    /// Zooms the flat view about `anchor`, in canvas pixels, or narrows the panorama's lens.
    pub fn zoom_by(&mut self, factor: f64, anchor: Option<DVec2>) {
        if let Some(panorama) = &mut self.panorama {
            // A field of view has far less range than a zoom, so it takes half steps.
            panorama.zoom_by(factor.sqrt());
        } else if let Some(extents) = self.extents() {
            self.navigation.zoom_by(factor, anchor, extents);
        }
    }
}
