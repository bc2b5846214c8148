//! Writing what is on screen to a file, with `convert`'s code.

use super::on_screen::{OnScreen, Snapshot};
use crate::convert::{Backend, Conversion, Engine, Input};
use crate::error::{Error, Result};
use crate::formats::{Document, Format, ReadOptions, SaveOptions, Target};
use crate::geometry::Crop;
use crate::image::Image;
use crate::look::data::{DataLook, DataMapping, DataView};
use crate::look::{FilePeak, OrAuto};
use crate::viewer::executor::{Executor, Job};
use crate::viewer::state::State;
use crate::viewer::state::dialog::FileAction;
use crate::viewer::state::notice::{Notice, Severity};
use std::path::PathBuf;

/// An export under way, which ends with the notice to show.
struct RunningExport {
    job: Job<Notice>,
    action: FileAction,
    path: PathBuf,
}

/// The exports under way.
#[derive(Default)]
pub(super) struct Exports {
    running: Vec<RunningExport>,
}

impl Exports {
    /// Starts writing what is on screen, or a part of it. [`Self::finish`] waits for that.
    pub fn start(
        &mut self,
        on_screen: OnScreen<'_>,
        executor: &Executor,
        action: FileAction,
        path: PathBuf,
        crop: Option<Crop>,
    ) -> Result<()> {
        let state = on_screen.state;
        // What the name alone rules out is refused at once.
        let target = Target::new(&path, SaveOptions::default())?;
        if target.is_high_range() && state.shows_data_in_panorama() {
            let cause = "the panorama view has only a picture of the data; P shows its numbers";
            return Err(Error::usage(cause).in_file(&path));
        }
        if state.hdr_export.is_on {
            target.require_hdr()?;
        }
        let export = Export {
            snapshot: on_screen.snapshot(!target.is_high_range())?,
            original: Original::of_view(state),
            conversion: conversion(state, on_screen.data_mapping(), crop, &target),
            caveat: caveat(state, &target),
            path: path.clone(),
        };
        let job = executor.spawn(move || export.run());
        self.running.push(RunningExport { job, action, path });
        Ok(())
    }

    /// Reports the exports that have ended.
    pub fn poll(&mut self, state: &mut State) {
        for export in std::mem::take(&mut self.running) {
            match export.job.poll() {
                None => self.running.push(export),
                Some(Ok(notice)) => state.notice = Some(notice),
                Some(Err(error)) => state.ask_again(export.action, &export.path, error),
            }
        }
    }

    /// Blocks until all are written. Gives the first error.
    pub fn finish(self) -> Result<()> {
        let mut outcome = Ok(());
        for export in self.running {
            if let Some(Err(error)) = export.job.wait() {
                outcome = outcome.and(Err(error));
            }
        }
        outcome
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
    conversion.data_view = Some(DataView::Off);
    if let Some(data) = mapping.map(DataLook::from) {
        conversion.data_view = Some(data.view);
        conversion.data_range = data.range;
    }
    conversion.set_look((&state.pipeline()).into());
    if state.hdr_export.is_on {
        conversion.hdr = Some(state.hdr_export.peak.map(FilePeak::from).into());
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
