//! What the viewer shows, as plain data.
//!
//! This file has the [`State`] and all that is read from it. `apply` has all that changes it.

pub(super) mod actions;
mod apply;
pub(super) mod command;
mod comparison;
pub(super) mod dialog;
pub(super) mod display;
pub(super) mod entry;
mod inspection;
pub(super) mod keys;
pub(super) mod labels;
pub(super) mod layer;
pub(super) mod layout;
mod look;
mod name_number;
pub(super) mod navigation;
pub(super) mod notice;
pub(super) mod panorama;
pub(super) mod paths;
pub(super) mod picture;
pub(super) mod pictures;
pub(super) mod playback;
mod request;
pub(super) mod sequence;
mod shell;
pub(super) mod title;

pub(super) use comparison::Comparison;
pub(super) use inspection::{Readout, Selection};
pub(super) use request::Request;

use crate::analysis::difference::ErrorMap;
use crate::base::Size;
use crate::base::text::printable;
use crate::colour::ImageState;
use crate::environment::RayGrid;
use crate::error::{Error, Result};
use crate::geometry::Crop;
use crate::geometry::placement::{Placement, pixel_shape};
use crate::image::metadata::{CubePart, Windows};
use crate::look::{Channel, Look, Output, Pipeline};
use crate::present::Signal;
use crate::present::cards::LegendUnit;
use actions::Action;
use dialog::{Dialog, HdrExport};
use display::{DisplayMode, DisplayState};
use entry::{Coverage, Entry, PictureId};
use glam::{DVec2, IVec2, UVec2};
use layer::{LayerChoice, are_alike, has_layer, shown_layer};
use layout::{Layout, Section, SidePanel};
use look::{ChosenLook, FLIP_MAP, Looks};
use navigation::{Extents, Navigation};
use notice::Notice;
use panorama::Panorama;
use picture::{DataLooks, LoadedPicture};
use pictures::Pictures;
use playback::{Held, HeldView, Playback};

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
    /// Whether the window system refuses to let files be dropped on the window.
    pub refuses_drops: bool,
    pub requests: Vec<Request>,
    /// Set when the viewer is to close, to what it ends with.
    pub exit: Option<Result<()>>,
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

    /// Where the picture lies on the canvas. A panorama has no placement.
    pub fn placement(&self) -> Option<Placement> {
        if self.panorama.is_some() {
            return None;
        }
        Some(self.navigation.placement(self.extents()?))
    }

    /// In the panorama view, how the visible picture covers the sphere.
    pub fn source_rays(&self) -> Option<Result<RayGrid>> {
        let image = &self.visible_picture()?.image;
        // One face of a cube map is no panorama, and all six are on their way.
        if image.spec.metadata.cube_part == Some(CubePart::Face) {
            return None;
        }
        Some(self.panorama?.source_rays(image))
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

    /// Whether a side panel is on screen.
    pub fn shows_panel(&self, panel: SidePanel) -> bool {
        !self.hides_panels && self.layout.shows(panel)
    }

    /// Whether the histograms are wanted, in their section or over the picture.
    pub fn shows_histograms(&self) -> bool {
        !self.hides_histograms && !self.layout.folded.contains(&Section::Histograms)
    }

    /// The reference, once it is loaded in a layer that is like the picture's.
    pub fn reference(&self) -> Option<&LoadedPicture> {
        let reference = self.pictures.reference()?.loaded.as_ref()?;
        match self.pictures.shown() {
            Some(picture) if !are_alike(picture.metadata(), reference.metadata()) => None,
            _ => Some(reference),
        }
    }

    /// Why there is no comparison, if that is because the reference lacks the picture's layer.
    pub fn layer_mismatch(&self) -> Option<String> {
        let entry = self.pictures.reference()?;
        let reference = entry.loaded.as_ref()?.metadata();
        let picture = self.pictures.shown()?.metadata();
        let name = shown_layer(picture);
        let is_settled = !entry.needs_loading(&self.wanted_layer(entry), self.coverage());
        if !is_settled || has_layer(reference, name) || are_alike(picture, reference) {
            return None;
        }
        Some(format!("The reference has no layer {}.", printable(name)))
    }

    /// The layer that an entry should have loaded. The reference follows the picture's.
    pub fn wanted_layer(&self, entry: &Entry) -> LayerChoice {
        let pictures = &self.pictures;
        if pictures.reference_id == Some(entry.id)
            && pictures.current_id() != Some(entry.id)
            && entry.loaded.is_some()
            && let Some(picture) = pictures.shown()
        {
            return LayerChoice::IfPresent(shown_layer(picture.metadata()).to_owned());
        }
        entry.choices.layer.clone()
    }

    /// The comparison in force: it takes a reference, and a flat view.
    pub fn active_comparison(&self) -> Comparison {
        if self.reference().is_some() && self.panorama.is_none() {
            self.comparison
        } else {
            Comparison::Off
        }
    }

    /// The first column of the canvas that shows the reference in a wipe.
    pub fn wipe_column(&self) -> Option<u32> {
        if self.active_comparison() != Comparison::Wipe {
            return None;
        }
        Some(((0.5 + self.wipe) * self.canvas?.width() as f32) as u32)
    }

    /// The name of the layer on screen, if that is data.
    pub fn data_layer(&self) -> Option<&str> {
        let spec = &self.pictures.shown()?.image.spec;
        spec.colour.is_data.then(|| shown_layer(&spec.metadata))
    }

    /// Whether the comparison is FLIP, whose colours mean what a legend says.
    pub fn shows_flip(&self) -> bool {
        self.active_comparison() == Comparison::Error(ErrorMap::Flip)
    }

    /// The name of the look on screen. That of colour has none.
    pub fn look_name(&self) -> Option<&str> {
        if self.shows_flip() {
            Some(FLIP_MAP)
        } else {
            self.data_layer()
        }
    }

    /// What was chosen for the layer on screen.
    pub fn chosen(&self) -> &ChosenLook {
        self.looks.get(self.look_name())
    }

    /// How an entry's data is to be shown.
    ///
    /// The reference gets the picture's range, and the frames of a playing sequence share one.
    pub fn data_looks_for(&self, entry: &Entry) -> DataLooks {
        let mut looks = self.looks.data_looks();
        let pictures = &self.pictures;
        let id = Some(entry.id);
        let shared = if id == pictures.reference_id && id != pictures.current_id() {
            pictures.shown().and_then(|picture| picture.mapping())
        } else {
            self.held().and_then(|held| held.mapping)
        };
        if let (Some(name), Some(mapping)) = (self.data_layer(), shared) {
            looks.insert(name.to_owned(), mapping.into());
        }
        looks
    }

    /// The look that the visible picture opens with.
    pub fn base_look(&self) -> Look {
        match self.visible_picture() {
            Some(_) if self.shows_flip() => Look::for_state(ImageState::Sdr),
            Some(picture) => Look::for_spec(&picture.drawn().spec),
            None => Look::default(),
        }
    }

    /// The look on screen: the user's settings over the picture's own.
    pub fn look(&self) -> Look {
        let base = self.base_look();
        let mut look = self.chosen().settings.apply(base).unwrap_or(base);
        let is_signed = self.active_comparison() == Comparison::Error(ErrorMap::Signed);
        if is_signed && look.channel == Channel::Rgb {
            look.channel = Channel::Signed;
        }
        look
    }

    /// The look and the LUT, for an SDR display.
    pub fn pipeline(&self) -> Pipeline {
        Pipeline {
            lut: self.chosen().lut.clone(),
            lut_input: self.chosen().lut_input,
            ..Pipeline::from(self.look())
        }
    }

    /// The look and the LUT, for a display in this mode.
    pub fn pipeline_for(&self, mode: DisplayMode) -> Pipeline {
        let mut pipeline = self.pipeline();
        let has_own_primaries = self
            .visible_picture()
            .is_some_and(|picture| picture.image.spec.colour.matrix().is_some());
        // With no more light and no more colour to show, the look keeps its own 8-bit codes.
        if mode.headroom.get() > 1.0 || (mode.signal != Signal::Srgb && has_own_primaries) {
            pipeline.headroom = mode.headroom;
            pipeline.output = Output::Linear;
        }
        pipeline
    }

    /// Whether a sequence is playing.
    pub fn is_playing(&self) -> bool {
        self.playback.run.is_some()
    }

    /// The indices in the list of the frames that will be played, in their order, without bad ones.
    pub fn upcoming_frames(&self) -> Vec<usize> {
        if !self.is_playing() {
            return Vec::new();
        }
        let Some(sequence) = self.pictures.sequence() else {
            return Vec::new();
        };
        let later = &sequence.frames[sequence.position + 1..];
        let earlier = if self.playback.plays_once {
            &[]
        } else {
            &sequence.frames[..sequence.position]
        };
        let indices = later.iter().chain(earlier).map(|frame| frame.index);
        indices
            .filter(|&index| !self.pictures.entries[index].is_bad())
            .collect()
    }

    /// What is being looked at. `None` while there is no picture.
    pub fn held_view(&self) -> Option<HeldView> {
        Some(HeldView {
            data_layer: self
                .data_layer()
                .map(|name| (name.to_owned(), self.chosen().data)),
            layer: self.pictures.shown()?.metadata().shown_layer,
            comparison: self.active_comparison(),
            is_panorama: self.panorama.is_some(),
        })
    }

    /// What holds still while playing, if it was measured for the present view.
    pub fn held(&self) -> Option<&Held> {
        let held = self.playback.run.as_ref()?.held.as_ref()?;
        (Some(&held.view) == self.held_view().as_ref()).then_some(held)
    }

    /// Whether an entry must be read, or its data made a picture, before it can be shown.
    pub fn lacks_picture(&self, entry: &Entry) -> bool {
        let needs_data_picture = |picture: &LoadedPicture| {
            let is_data = picture.image.spec.colour.is_data;
            is_data && picture.needs_data_picture(&self.data_looks_for(entry))
        };
        entry.needs_loading(&self.wanted_layer(entry), self.coverage())
            || (entry.error.is_none() && entry.loaded.as_ref().is_some_and(needs_data_picture))
    }

    /// Whether the panorama view is of a data layer's picture, rather than of its numbers.
    pub fn shows_data_in_panorama(&self) -> bool {
        let is_data = self
            .visible_picture()
            .is_some_and(|picture| picture.data.is_some());
        is_data && self.panorama.is_some_and(|panorama| !panorama.is_relit)
    }

    /// The measured rectangle, or as much of it as the visible picture has.
    pub fn selection_crop(&self) -> Result<Crop> {
        let none = || Error::usage("There is no rectangle: Shift+drag measures one.");
        let (Some(selection), Some(picture), None) =
            (self.selection, self.visible_picture(), self.panorama)
        else {
            return Err(none());
        };
        // It may have been drawn on a larger picture.
        let end = selection.end.min(picture.image.size().uvec2());
        let size = end.saturating_sub(selection.start);
        let size = Size::new(size.x, size.y).map_err(|_| none())?;
        Ok(Crop::new(selection.start.x, selection.start.y, size))
    }
}
