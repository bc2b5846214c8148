//! Loading and saving looks, and loading LUTs.

use super::Session;
use crate::base::text::file_name;
use crate::colour::Lut;
use crate::error::Result;
use crate::formats::atomic;
use crate::look::LookFile;
use crate::viewer::executor::Job;
use crate::viewer::state::actions::FileAction;
use std::path::{Path, PathBuf};

/// What has been read. A LUT can be large, so that happens on another thread.
enum LookChange {
    /// A look file, with its LUT if it names one.
    Whole(LookFile),
    Lut(Lut),
}

/// A look file or a LUT that is being read.
pub(super) struct LookLoad {
    job: Job<LookChange>,
    path: PathBuf,
    /// What the user was asked for the path, to be asked again if it is bad.
    asked: Option<FileAction>,
}

impl Session {
    /// Starts reading a look file, which replaces all of the look.
    pub(super) fn load_look(&mut self, path: PathBuf) {
        let source = path.clone();
        let read = move || LookFile::load(&source).map(LookChange::Whole);
        self.look_change = Some(LookLoad {
            job: self.executor.spawn(read),
            path,
            asked: Some(FileAction::LoadLook),
        });
    }

    /// Starts reading a LUT, which joins the look.
    pub(super) fn load_lut(&mut self, path: PathBuf, asked: Option<FileAction>) {
        let source = path.clone();
        let read = move || Lut::load(std::path::absolute(source)?).map(LookChange::Lut);
        self.look_change = Some(LookLoad {
            job: self.executor.spawn(read),
            path,
            asked,
        });
    }

    /// Applies a look or a LUT that has been read. A bad one changes nothing.
    pub(super) fn poll_look_change(&mut self) {
        let Some(load) = self.look_change.take() else {
            return;
        };
        let Some(outcome) = load.job.poll() else {
            self.look_change = Some(load);
            return;
        };
        match outcome {
            Ok(LookChange::Whole(look)) => self.state.replace_look(look),
            Ok(LookChange::Lut(lut)) => {
                self.state
                    .show_notice(format!("Loaded {}", file_name(lut.path())));
                self.state.chosen_mut().lut = Some(lut);
            }
            Err(error) => match load.asked {
                Some(action) => self.ask_again(action, &load.path, error),
                None => self.state.show_error(error),
            },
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
