//! Writing what is on screen to a file, with `convert`'s code.

use super::Session;
use crate::base::Size;
use crate::convert::{Backend, Conversion, Engine, Input};
use crate::error::{Error, Result};
use crate::formats::{Document, Format, ReadOptions, SaveOptions, Target};
use crate::geometry::Crop;
use crate::gpu::GpuImage;
use crate::image::Image;
use crate::look::OrAuto;
use crate::look::data::{DataLook, DataMapping};
use crate::viewer::executor::Job;
use crate::viewer::state::State;
use crate::viewer::state::actions::FileAction;
use crate::viewer::state::notice::{Notice, Severity};
use std::path::PathBuf;
use std::sync::Arc;

/// The linear values on screen, to be fetched on another thread.
pub(super) enum Snapshot {
    InMemory(Arc<Image>),
    /// A view into the panorama.
    OnGpu(Arc<GpuImage>),
}

impl Snapshot {
    /// The pixels. This may block on the GPU.
    pub fn fetch(self) -> Result<Arc<Image>> {
        match self {
            Self::InMemory(image) => Ok(image),
            Self::OnGpu(image) => Ok(Arc::new(image.download()?)),
        }
    }
}

/// An export under way, which ends with the notice to show.
pub(super) struct RunningExport {
    pub job: Job<Notice>,
    action: FileAction,
    path: PathBuf,
}

impl Session {
    /// The linear values on screen, for a look or to be kept as they are. Fails if there are none.
    pub(super) fn snapshot(&self, is_for_look: bool) -> Result<Snapshot> {
        let no_picture = || Error::usage("There is no picture.");
        if self.state.panorama.is_some() {
            let view = self.displayed_image().ok_or_else(no_picture)?;
            return Ok(Snapshot::OnGpu(view));
        }
        let (picture, _) = self.values_at(None).ok_or_else(no_picture)?;
        let image = if is_for_look {
            picture.source_of_look()
        } else {
            &picture.image
        };
        Ok(Snapshot::InMemory(image.clone()))
    }

    /// What makes a picture of the [`Self::snapshot`], if that is data. A panorama is one already.
    pub(super) fn data_mapping(&self) -> Option<DataMapping> {
        match self.state.panorama {
            Some(_) => None,
            None => self.values_at(None)?.0.mapping(),
        }
    }

    /// The measured rectangle, or as much of it as the visible picture has.
    pub(super) fn selection(&self) -> Result<Crop> {
        let none = || Error::usage("There is no rectangle: Shift+drag measures one.");
        let (Some(selection), Some(picture), None) = (
            self.state.selection,
            self.state.visible_picture(),
            self.state.panorama,
        ) else {
            return Err(none());
        };
        // It may have been drawn on a larger picture.
        let end = selection.end.min(picture.image.size().uvec2());
        let size = end.saturating_sub(selection.start);
        let size = Size::new(size.x, size.y).map_err(|_| none())?;
        Ok(Crop::new(selection.start.x, selection.start.y, size))
    }

    /// Starts writing what is on screen, or a part of it. [`Session::close`] waits for that.
    pub(super) fn export(
        &mut self,
        action: FileAction,
        path: PathBuf,
        crop: Option<Crop>,
    ) -> Result<()> {
        let state = &self.state;
        // What the name alone rules out is refused at once.
        let target = Target::new(&path, SaveOptions::default())?;
        if target.is_high_range() && self.shows_data_in_panorama() {
            let cause = "the panorama view has only a picture of the data; P shows its numbers";
            return Err(Error::usage(cause).in_file(&path));
        }
        if state.hdr_export.is_on {
            target.require_hdr()?;
        }
        let export = Export {
            snapshot: self.snapshot(!target.is_high_range())?,
            original: Original::of_view(state),
            conversion: conversion(state, self.data_mapping(), crop, &target),
            caveat: caveat(state, &target),
            path: path.clone(),
        };
        let job = self.executor.spawn(move || export.run());
        self.exports.push(RunningExport { job, action, path });
        Ok(())
    }

    /// Reports the exports that have ended.
    pub(super) fn poll_exports(&mut self) {
        for export in std::mem::take(&mut self.exports) {
            match export.job.poll() {
                None => self.exports.push(export),
                Some(Ok(notice)) => self.state.notice = Some(notice),
                Some(Err(error)) => self.ask_again(export.action, &export.path, error),
            }
        }
    }
}

/// What makes a file of the view. A high-range file gets only the exposure.
fn conversion(
    state: &State,
    mapping: Option<DataMapping>,
    crop: Option<Crop>,
    target: &Target<'_>,
) -> Conversion {
    let mut conversion = Conversion {
        crop,
        ..Conversion::default()
    };
    if target.is_high_range() {
        conversion.look.exposure = Some(OrAuto::Value(state.look().exposure));
        return conversion;
    }
    if let Some(data) = mapping.map(DataLook::from) {
        conversion.data_view = Some(data.view);
        conversion.data_range = data.range;
    }
    conversion.set_look((&state.pipeline()).into());
    if state.hdr_export.is_on {
        conversion.hdr = Some(state.hdr_export.peak.into());
    }
    conversion
}

/// What this export lacks for reasons that only the window knows.
fn caveat(state: &State, target: &Target<'_>) -> Option<&'static str> {
    let pipeline = state.pipeline();
    if state.hdr_export.is_on && pipeline.scene_lut().is_some() {
        return Some("a LUT in place of the operator gives nothing above SDR white");
    }
    let wants_range = state.hdr_export.is_on || target.is_high_range();
    let has_gain_map = state.visible_picture()?.image.sdr_rendition.is_some();
    if wants_range && has_gain_map && pipeline.follows_gain_map() && !state.panorama?.is_relit {
        return Some("a panorama has only as much of the gain map as this display shows");
    }
    None
}

/// The OpenEXR file that the view shows unchanged. A copy of it keeps its types and attributes.
struct Original {
    path: PathBuf,
    document: Option<Document>,
    options: ReadOptions,
}

impl Original {
    fn of_view(state: &State) -> Option<Self> {
        let entry = state.visible_entry()?;
        let metadata = &entry.loaded.as_ref()?.image.spec.metadata;
        if metadata.format != Format::Exr.to_string() || state.overscan_windows().is_some() {
            return None;
        }
        Some(Self {
            path: entry.path()?.to_owned(),
            document: entry.document.clone(),
            options: ReadOptions {
                layer: entry.chosen_layer().map(String::from),
                input_space: entry.choices.input_space,
                ..ReadOptions::default()
            },
        })
    }

    /// The file, unless it is gone or its pixels are not those on screen.
    fn open_if_same(&self, shown: &Image) -> Option<Document> {
        let document = match &self.document {
            Some(document) => document.clone(),
            None => Document::open(&self.path).ok()?,
        };
        let image = document.read(&self.options).ok()?;
        (image.size() == shown.size() && image.words == shown.words).then_some(document)
    }
}

/// All that one export needs, away from the window's thread.
struct Export {
    snapshot: Snapshot,
    original: Option<Original>,
    conversion: Conversion,
    caveat: Option<&'static str>,
    path: PathBuf,
}

impl Export {
    /// Writes the file, and gives what to tell the user.
    fn run(self) -> Result<Notice> {
        let image = self.snapshot.fetch()?;
        let document;
        let mut input = Input::from(&*image);
        if Format::from_path(&self.path) == Some(Format::Exr)
            && let Some(original) = &self.original
            && let Some(unchanged) = original.open_if_same(&image)
        {
            document = unchanged;
            input = Input::from(&document).with_choices(&original.options);
        }
        let report = Engine::new(Backend::Auto)?.convert(input, &self.conversion, &self.path)?;

        let mut losses: Vec<_> = report.warnings.iter().map(ToString::to_string).collect();
        losses.extend(report.dropped());
        if report.saved().clamped > 0 {
            losses.push("values above 65504 are clamped".to_owned());
        }
        losses.extend(self.caveat.map(String::from));
        let done = format!("Exported {}", self.path.display());
        if losses.is_empty() {
            return Ok(Notice::new(Severity::Info, done));
        }
        Ok(Notice::new(
            Severity::Warning,
            format!("{done}: {}", losses.join("; ")),
        ))
    }
}
