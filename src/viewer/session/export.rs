//! Writing what is on screen to a file, with `convert`'s code.

use super::Session;
use crate::convert::strips::Source;
use crate::convert::{Backend, Conversion, Engine};
use crate::error::{Error, Result};
use crate::formats::SaveOptions;
use crate::formats::Target;
use crate::gpu::GpuImage;
use crate::image::Image;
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

    /// Starts writing what is on screen. [`Session::close`] waits for it.
    pub(super) fn export(&mut self, path: PathBuf) -> Result<()> {
        // A name that gives no format is refused at once.
        Target::new(&path, SaveOptions::default())?;
        let snapshot = self.snapshot()?;
        let conversion = Conversion {
            settings: self.state.look().into(),
            ..Conversion::default()
        };
        self.exports.push(self.executor.spawn(move || {
            let engine = Engine::new(Backend::Auto)?;
            let image = snapshot.fetch()?;
            let target = Target::new(&path, SaveOptions::default())?;
            let converted = conversion.run(&engine, Source::Whole(&image), &target)?;
            let mut notice = format!("Exported {}", path.display());
            if converted.saved.clamped > 0 {
                notice.push_str(", with values above 65504 clamped");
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
