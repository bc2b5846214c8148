//! Loading and saving looks, and loading LUTs.

use super::Session;
use crate::base::text::file_name;
use crate::colour::Lut;
use crate::error::Result;
use crate::formats::atomic;
use crate::look::LookFile;
use crate::viewer::executor::Job;
use std::path::{Path, PathBuf};

/// What has been read. A LUT can be large, so that happens on another thread.
pub(super) enum LookChange {
    /// A look file, with its LUT if it names one.
    Whole(LookFile),
    Lut(Lut),
}

impl Session {
    /// Starts reading a look file, which replaces all of the look.
    pub(super) fn load_look(&mut self, path: PathBuf) {
        let read = move || LookFile::load(&path).map(LookChange::Whole);
        self.look_change = Some(self.executor.spawn(read));
    }

    /// Starts reading a LUT, which joins the look.
    pub(super) fn load_lut(&mut self, path: PathBuf) {
        let read = move || Lut::load(std::path::absolute(path)?).map(LookChange::Lut);
        self.look_change = Some(self.executor.spawn(read));
    }

    /// Applies a look or a LUT that has been read. A bad one changes nothing.
    pub(super) fn poll_look_change(&mut self) {
        let Some(outcome) = self.look_change.as_ref().and_then(Job::poll) else {
            return;
        };
        self.look_change = None;
        match outcome {
            Ok(LookChange::Whole(look)) => self.state.replace_look(look),
            Ok(LookChange::Lut(lut)) => {
                self.state
                    .show_notice(format!("Loaded {}", file_name(lut.path())));
                self.state.lut = Some(lut);
            }
            Err(error) => self.state.show_error(error),
        }
    }

    /// Writes the look on screen, with the path of its LUT.
    pub(super) fn save_look(&mut self, path: &Path) -> Result<()> {
        let text = LookFile::from(&self.state.pipeline()).to_toml(path)?;
        atomic::write_bytes(path, text.as_bytes())?;
        self.state.show_notice(format!("Saved {}", path.display()));
        Ok(())
    }
}
