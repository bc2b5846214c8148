//! Loading and saving looks, and loading LUTs.

use crate::base::text::file_name;
use crate::colour::Lut;
use crate::error::Result;
use crate::formats::atomic;
use crate::look::LookFile;
use crate::viewer::executor::{Executor, Job};
use crate::viewer::state::State;
use crate::viewer::state::dialog::FileAction;
use std::path::{Path, PathBuf};

/// What has been read. A LUT can be large, so that happens on another thread.
enum LookChange {
    /// A look file, with its LUT if it names one.
    Whole(LookFile),
    Lut(Lut),
}

/// A look file or a LUT that is being read.
struct LookLoad {
    job: Job<LookChange>,
    path: PathBuf,
    /// What the user was asked for the path, to be asked again if it is bad.
    asked: Option<FileAction>,
}

/// Reads one look file or LUT at a time. A later one replaces an earlier one.
#[derive(Default)]
pub(super) struct LookLoader {
    load: Option<LookLoad>,
}

impl LookLoader {
    /// Starts reading a look file, which replaces all of the look.
    pub fn load_look(&mut self, executor: &Executor, path: PathBuf) {
        let source = path.clone();
        let read = move || LookFile::load(&source).map(LookChange::Whole);
        self.load = Some(LookLoad {
            job: executor.spawn(read),
            path,
            asked: Some(FileAction::LoadLook),
        });
    }

    /// Starts reading a LUT, which joins the look.
    pub fn load_lut(&mut self, executor: &Executor, path: PathBuf, asked: Option<FileAction>) {
        let source = path.clone();
        let read = move || Lut::load(std::path::absolute(source)?).map(LookChange::Lut);
        self.load = Some(LookLoad {
            job: executor.spawn(read),
            path,
            asked,
        });
    }

    /// Applies a look or a LUT that has been read. A bad one changes nothing.
    pub fn poll(&mut self, state: &mut State) {
        let Some(load) = self.load.take() else {
            return;
        };
        let Some(outcome) = load.job.poll() else {
            self.load = Some(load);
            return;
        };
        match outcome {
            Ok(LookChange::Whole(look)) => state.replace_look(look),
            Ok(LookChange::Lut(lut)) => {
                state.show_notice(format!("Loaded {}", file_name(lut.path())));
                state.chosen_mut().lut = Some(lut);
            }
            Err(error) => match load.asked {
                Some(action) => state.ask_again(action, &load.path, error),
                None => state.show_error(error),
            },
        }
    }
}

/// Writes the look on screen, with the path of its LUT.
pub(super) fn save_look(state: &mut State, path: &Path) -> Result<()> {
    let text = LookFile::from(&state.pipeline()).to_toml(path)?;
    atomic::write_bytes(path, text.as_bytes())?;
    state.show_notice(format!("Saved {}", path.display()));
    Ok(())
}
