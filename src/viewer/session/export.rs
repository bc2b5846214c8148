//! Writing what is on screen to a file, with `convert`'s code.

use super::Session;
use crate::base::Size;
use crate::base::text::listed;
use crate::convert::strips::Source;
use crate::convert::{Backend, Conversion, DisplayOptions, Engine};
use crate::error::{Error, Result};
use crate::formats::Target;
use crate::formats::{Format, SaveOptions};
use crate::geometry::Crop;
use crate::gpu::GpuImage;
use crate::image::Image;
use crate::viewer::state::State;
use std::path::PathBuf;
use std::sync::Arc;

/// The linear values on screen, to be fetched on another thread.
pub(super) enum Snapshot {
    InMemory(Arc<Image>),
    /// An error map or a view into the panorama.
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

impl Session {
    /// The linear values on screen. Fails if there are none.
    pub(super) fn snapshot(&self) -> Result<Snapshot> {
        let no_picture = || Error::usage("There is no picture.");
        let displayed = self.displayed_image().ok_or_else(no_picture)?;
        let picture = self.state.visible_picture().ok_or_else(no_picture)?;
        if Arc::ptr_eq(&displayed, &picture.on_gpu) {
            Ok(Snapshot::InMemory(picture.image.clone()))
        } else {
            Ok(Snapshot::OnGpu(displayed))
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
    pub(super) fn export(&mut self, path: PathBuf, crop: Option<Crop>) -> Result<()> {
        let state = &self.state;
        // What the name alone rules out is refused at once.
        let target = Target::new(&path, SaveOptions::default())?;
        let mut display = DisplayOptions {
            lut: state.lut.clone(),
            lut_input: state.lut_input,
            ..DisplayOptions::default()
        };
        if state.hdr_export.is_on {
            target.require_hdr()?;
            display.hdr = Some(state.hdr_export.peak.into());
        }
        let snapshot = self.snapshot()?;
        let mut dropped = left_behind(state, &target);
        let conversion = Conversion {
            settings: state.look().into(),
            display,
            ..Conversion::default()
        };
        self.exports.push(self.executor.spawn(move || {
            let engine = Engine::new(Backend::Auto)?;
            let mut image = snapshot.fetch()?;
            if let Some(crop) = crop {
                image = Arc::new(image.crop(crop)?);
            }
            let target = Target::new(&path, SaveOptions::default())?;
            let saved = conversion
                .run(&engine, Source::Whole(&image), &target)?
                .saved;
            if saved.clamped > 0 {
                dropped.push("what is too bright for the format, which is clamped");
            }
            if saved.zeroed > 0 {
                dropped.push("negative and NaN values");
            }
            let mut notice = format!("Exported {}", path.display());
            if !dropped.is_empty() {
                notice += &format!(", without {}", listed(dropped, "and"));
            }
            Ok(notice)
        }));
        Ok(())
    }

    /// Reports the exports that have ended.
    pub(super) fn poll_exports(&mut self) {
        for export in std::mem::take(&mut self.exports) {
            match export.poll() {
                None => self.exports.push(export),
                Some(Ok(notice)) => self.state.show_notice(notice),
                // The window is about to close, and nobody would see a notice.
                Some(Err(error)) if self.exit.is_some() => self.exit = Some(Err(error)),
                Some(Err(error)) => self.state.show_error(error),
            }
        }
    }
}

/// What the visible picture's file has that an export of the view does not.
fn left_behind(state: &State, target: &Target<'_>) -> Vec<&'static str> {
    let mut dropped = Vec::new();
    let Some(picture) = state.visible_picture() else {
        return dropped;
    };
    let metadata = &picture.image.spec.metadata;
    if metadata.layers.len() > 1 && state.panorama.is_none() {
        dropped.push("the other layers");
    }
    let has_overscan = metadata
        .windows
        .is_some_and(|windows| !windows.display.contains(windows.data));
    if has_overscan && state.overscan_windows().is_none() {
        dropped.push("the overscan");
    }
    if metadata.pixel_aspect.is_some()
        && !matches!(target.format, Format::Exr | Format::Radiance | Format::Tiff)
    {
        dropped.push("the pixel aspect");
    }
    // The panorama is rendered from the rendition that the display shows.
    let wants_range = state.hdr_export.is_on || target.is_high_range();
    let shows_rendition = state.panorama.is_some_and(|panorama| !panorama.is_relit)
        && state.pipeline().follows_gain_map();
    if wants_range && shows_rendition && picture.image.sdr_rendition.is_some() {
        dropped.push("the part of the gain map that this display does not show");
    }
    dropped
}
