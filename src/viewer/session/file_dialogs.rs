//! Asking for a path: with the system's dialog, or with a text field of our own.

use super::Session;
use crate::base::text::file_name;
use crate::viewer::executor::Job;
use crate::viewer::state::actions::FileAction;
use crate::viewer::state::entry::Entry;
use crate::viewer::state::{Dialog, Request};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// No person cancels a dialog more quickly than this.
const QUICKEST_CANCEL: Duration = Duration::from_millis(500);

/// The system's file dialog, while it is open.
pub(super) struct SystemDialog {
    action: FileAction,
    job: Job<Answer>,
}

enum Answer {
    Paths(Vec<PathBuf>),
    Cancelled,
    /// The desktop has no file dialog.
    Unavailable,
}

impl Session {
    /// Beside the current picture, and named after it.
    fn suggested_path(&self, action: FileAction) -> PathBuf {
        let entry = self.state.pictures.current();
        let folder = match entry.and_then(Entry::path).and_then(Path::parent) {
            Some(folder) => folder.to_owned(),
            None => std::env::current_dir().unwrap_or_default(),
        };
        // A renderer chooses a live picture's name, and must not choose where it is saved.
        let stem = entry.and_then(|entry| Path::new(&entry.name).file_stem()?.to_str());
        match action {
            FileAction::Open => folder.join(""),
            FileAction::Export => folder.join(format!("{}.png", stem.unwrap_or("picture"))),
            FileAction::LoadLook | FileAction::SaveLook => folder.join("look.toml"),
        }
    }

    /// Asks for a path in a text field.
    pub(super) fn open_path_dialog(&mut self, action: FileAction) {
        let text = self.suggested_path(action).to_string_lossy().into_owned();
        self.state.dialog = Some(Dialog::Path { action, text });
    }

    /// Asks for a path with the system's dialog, which blocks a thread of its own.
    pub(super) fn open_system_dialog(&mut self, action: FileAction) {
        let suggestion = self.suggested_path(action);
        let job = self.executor.spawn(move || Ok(ask(action, &suggestion)));
        self.system_dialogs.push(SystemDialog { action, job });
    }

    /// Acts on the system dialogs that have been answered.
    pub(super) fn poll_system_dialogs(&mut self) {
        for dialog in std::mem::take(&mut self.system_dialogs) {
            let action = dialog.action;
            match dialog.job.poll() {
                None => self.system_dialogs.push(dialog),
                Some(Ok(Answer::Paths(paths))) if action == FileAction::Open => self.open(&paths),
                Some(Ok(Answer::Paths(paths))) => {
                    // The system's dialog has asked about overwriting.
                    for path in paths {
                        self.state
                            .requests
                            .push(Request::PathConfirmed(action, path));
                    }
                }
                Some(Ok(Answer::Cancelled)) => {}
                Some(Ok(Answer::Unavailable) | Err(_)) => self.open_path_dialog(action),
            }
        }
    }
}

fn ask(action: FileAction, suggestion: &Path) -> Answer {
    let start = Instant::now();
    let folder = match action {
        FileAction::Open => suggestion,
        _ => suggestion.parent().unwrap_or(suggestion),
    };
    let dialog = rfd::FileDialog::new().set_directory(folder);
    let paths = match action {
        FileAction::Open => dialog.pick_files(),
        FileAction::LoadLook => dialog.pick_file().map(|path| vec![path]),
        FileAction::Export | FileAction::SaveLook => {
            let dialog = dialog.set_file_name(file_name(suggestion));
            dialog.save_file().map(|path| vec![path])
        }
    };
    match paths {
        Some(paths) => Answer::Paths(paths),
        // rfd reports a missing dialog as a cancelled one.
        None if start.elapsed() < QUICKEST_CANCEL => Answer::Unavailable,
        None => Answer::Cancelled,
    }
}
