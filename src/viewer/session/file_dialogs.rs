//! Asking for a path with the system's dialog, and which paths to offer and accept.

use crate::base::Choice;
use crate::base::text::file_name;
use crate::error::{Error, InFile, Result};
use crate::formats::Format;
use crate::viewer::executor::{Executor, Job};
use crate::viewer::options::LUT_EXTENSION;
use crate::viewer::state::dialog::FileAction;
use crate::viewer::state::entry::Entry;
use crate::viewer::state::{Request, State};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// The format that an export suggests.
const EXPORT_FORMAT: Format = Format::Png;
/// No person cancels a dialog more quickly than this.
const QUICKEST_CANCEL: Duration = Duration::from_millis(500);

/// The system's file dialog, while it is open.
struct SystemDialog {
    action: FileAction,
    suggestion: PathBuf,
    job: Job<Answer>,
}

enum Answer {
    Paths(Vec<PathBuf>),
    Cancelled,
    /// The desktop has no file dialog.
    Unavailable,
}

/// The system's file dialogs that are open.
#[derive(Default)]
pub(in crate::viewer) struct FileDialogs {
    /// The window that they belong to.
    pub parent: Option<Arc<winit::window::Window>>,
    open: Vec<SystemDialog>,
}

impl FileDialogs {
    /// Asks for a path with the system's dialog, which blocks a thread of its own.
    pub fn open(&mut self, executor: &Executor, action: FileAction, suggestion: PathBuf) {
        let mut dialog = rfd::FileDialog::new();
        // Some systems give out a window's handle only on this thread.
        if let Some(window) = &self.parent {
            dialog = dialog.set_parent(window);
        }
        let start = suggestion.clone();
        let job = executor.spawn(move || Ok(ask(dialog, action, &start)));
        self.open.push(SystemDialog {
            action,
            suggestion,
            job,
        });
    }

    /// Acts on the system dialogs that have been answered. Gives the paths that are to be opened.
    pub fn poll(&mut self, state: &mut State) -> Vec<PathBuf> {
        let mut to_open = Vec::new();
        for dialog in std::mem::take(&mut self.open) {
            let action = dialog.action;
            match dialog.job.poll() {
                None => self.open.push(dialog),
                Some(Ok(Answer::Paths(paths))) if action == FileAction::Open => {
                    to_open.extend(paths)
                }
                Some(Ok(Answer::Paths(paths))) => {
                    // The system's dialog has asked about overwriting.
                    for path in paths {
                        state.requests.push(Request::PathConfirmed(action, path));
                    }
                }
                Some(Ok(Answer::Cancelled)) => {}
                Some(Ok(Answer::Unavailable) | Err(_)) => {
                    state.prompt(action, &dialog.suggestion, None, true);
                }
            }
        }
        to_open
    }
}

/// Beside the current picture, and named after it.
pub(super) fn suggested_path(state: &State, action: FileAction) -> PathBuf {
    let entry = state.pictures.current();
    let folder = match entry.and_then(Entry::file).and_then(Path::parent) {
        Some(folder) => folder.to_owned(),
        None => std::env::current_dir().unwrap_or_default(),
    };
    // A renderer chooses a live picture's name, and must not choose where it is saved.
    let stem = entry.and_then(|entry| Path::new(&entry.name).file_stem()?.to_str());
    let stem = stem.unwrap_or("picture");
    let extension = EXPORT_FORMAT.extensions()[0];
    match action {
        FileAction::Open | FileAction::LoadLut => folder.join(""),
        FileAction::Export => folder.join(format!("{stem}.{extension}")),
        FileAction::ExportSelection => folder.join(format!("{stem}-crop.{extension}")),
        FileAction::LoadLook | FileAction::SaveLook => folder.join("look.toml"),
    }
}

/// Fails if there is nothing to read at a path, or no folder to write it in.
pub(super) fn require_usable(action: FileAction, path: &Path) -> Result<()> {
    if !action.writes() {
        return path.metadata().map(drop).in_file(path);
    }
    match path.parent() {
        Some(folder) if folder != Path::new("") && !folder.is_dir() => {
            let cause = format!("there is no folder {}", folder.display());
            Err(Error::usage(cause).in_file(path))
        }
        _ => Ok(()),
    }
}

fn ask(mut dialog: rfd::FileDialog, action: FileAction, suggestion: &Path) -> Answer {
    let start = Instant::now();
    let folder = match suggestion.parent() {
        Some(folder) if !suggestion.is_dir() => folder,
        _ => suggestion,
    };
    dialog = dialog.set_directory(folder);
    for filter in filters(action) {
        dialog = dialog.add_filter(filter.name, &filter.extensions);
    }
    let paths = match action {
        FileAction::Open => dialog.pick_files(),
        FileAction::LoadLook | FileAction::LoadLut => dialog.pick_file().map(|path| vec![path]),
        FileAction::Export | FileAction::ExportSelection | FileAction::SaveLook => {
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

/// One line of a system dialog's menu of file types.
struct Filter {
    name: &'static str,
    extensions: Vec<String>,
}

impl Filter {
    /// Some desktops match letter case, and cameras write upper case.
    fn new(name: &'static str, extensions: &[&str]) -> Self {
        let lower_case = extensions.iter().map(|extension| extension.to_string());
        let upper_case = extensions.iter().map(|extension| extension.to_uppercase());
        let mut extensions: Vec<_> = lower_case.chain(upper_case).collect();
        extensions.dedup();
        Self { name, extensions }
    }
}

/// The file types that a dialog offers. The first is selected.
fn filters(action: FileAction) -> Vec<Filter> {
    // A picture is known by its content, so any file must be offered. macOS has no wildcard.
    if cfg!(target_os = "macos") && !action.writes() {
        return Vec::new();
    }
    let mut filters = Vec::new();
    match action {
        FileAction::Open => {
            let extensions: Vec<_> = Format::all()
                .flat_map(Format::extensions)
                .copied()
                .collect();
            filters.push(Filter::new("Pictures", &extensions));
            filters.push(Filter::new("LUTs", &[LUT_EXTENSION]));
        }
        FileAction::LoadLut => filters.push(Filter::new("LUTs", &[LUT_EXTENSION])),
        FileAction::Export | FileAction::ExportSelection => {
            let mut formats: Vec<_> = Format::all().filter(|format| format.is_written()).collect();
            formats.sort_by_key(|&format| format != EXPORT_FORMAT);
            for format in formats {
                filters.push(Filter::new(format.title(), format.extensions()));
            }
        }
        FileAction::LoadLook | FileAction::SaveLook => {
            filters.push(Filter::new("Looks", &["toml"]))
        }
    }
    if !action.writes() {
        filters.push(Filter::new("All files", &["*"]));
    }
    filters
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_dialogs_offer_every_format_of_the_registry() {
        let open = filters(FileAction::Open);
        let export = filters(FileAction::Export);
        assert_eq!(export[0].name, "PNG");
        for format in Format::all() {
            let is_offered = export.iter().any(|filter| filter.name == format.title());
            assert_eq!(is_offered, format.is_written(), "{format}");
            if let Some(pictures) = open.first() {
                let extension = format.extensions()[0].to_uppercase();
                assert!(pictures.extensions.contains(&extension), "{format}");
            }
        }
    }
}
