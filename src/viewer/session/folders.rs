//! Listing more than was opened: a lone file's neighbours, and subfolders.

use super::Session;
use super::renderers::MAX_LISTED;
use crate::base::text::printable;
use crate::formats::{looks_like_picture, natural_order};
use crate::viewer::executor::Job;
use crate::viewer::state::entry::Entry;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

/// A search of subfolders ends after so many files and folders, whatever they are.
const MAX_SEARCHED: usize = 200_000;

/// The folders that were opened, and the search of their subfolders.
#[derive(Default)]
pub(super) struct Folders {
    /// Absolute, as the watcher reports them.
    pub opened: Vec<PathBuf>,
    search: Option<Job<Found>>,
}

/// What a search found.
struct Found {
    pictures: Vec<PathBuf>,
    is_complete: bool,
}

/// The pictures below some folders. Links to folders are not followed, so it cannot go in circles.
fn search(folders: &[PathBuf]) -> Found {
    let is_visible = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let walk = |folder| WalkDir::new(folder).into_iter().filter_entry(is_visible);
    let mut entries = folders.iter().flat_map(walk).flatten();
    let below = entries
        .by_ref()
        .take(MAX_SEARCHED)
        .filter(|entry| entry.depth() > 1);
    let paths = below.map(walkdir::DirEntry::into_path);
    let mut pictures: Vec<_> = paths
        .filter(|path| looks_like_picture(path))
        .take(MAX_LISTED)
        .collect();
    pictures.sort_by(|a, b| natural_order(a, b));
    Found {
        pictures,
        is_complete: entries.next().is_none(),
    }
}

impl Session {
    /// Lists the folder of the file that was opened alone, if there is one.
    pub(super) fn list_neighbours(&mut self) {
        let pictures = &mut self.state.pictures;
        let folder = pictures
            .lone_file()
            .and_then(Path::parent)
            .map(Path::to_owned);
        pictures.opened_alone = None;
        let Some(folder) = folder else { return };
        for file in self.open_folder(&folder) {
            self.add_file(&file);
        }
        let path_of = |entry: &Entry| entry.file().map(Path::to_owned).unwrap_or_default();
        let entries = &mut self.state.pictures.entries;
        entries.sort_by(|a, b| natural_order(&path_of(a), &path_of(b)));
    }

    /// Starts listing the subfolders of all opened folders, or takes their pictures off the list.
    pub(super) fn set_subfolders(&mut self, includes_them: bool) {
        self.folders.search = None;
        if includes_them {
            self.list_neighbours();
            self.search_subfolders();
        }
        let pictures = &mut self.state.pictures;
        pictures.includes_subfolders = includes_them;
        if !includes_them {
            let below = pictures
                .entries
                .iter()
                .filter(|entry| entry.is_in_subfolder);
            for id in below.map(|entry| entry.id).collect::<Vec<_>>() {
                pictures.remove(id);
            }
        }
    }

    /// Searches on another thread, since a tree can be large or far away.
    pub(super) fn search_subfolders(&mut self) {
        let folders = self.folders.opened.clone();
        self.folders.search = Some(self.executor.spawn(move || Ok(search(&folders))));
    }

    /// Lists what a finished search has found.
    pub(super) fn poll_search(&mut self) {
        let Some(outcome) = self.folders.search.as_ref().and_then(Job::poll) else {
            return;
        };
        self.folders.search = None;
        let found = match outcome {
            Ok(found) => found,
            Err(error) => return self.state.show_error(error),
        };
        for file in &found.pictures {
            self.add_found_file(file);
        }
        if let Some(watcher) = &self.watcher {
            let folders: BTreeSet<_> = found
                .pictures
                .iter()
                .filter_map(|file| file.parent())
                .collect();
            for folder in folders {
                watcher.watch_folder(folder);
            }
        }
        if !found.is_complete {
            self.state
                .show_error("There is too much in the subfolders, so only a part is listed.");
        } else if found.pictures.is_empty() {
            self.state
                .show_notice("There are no pictures in subfolders.");
        }
    }

    /// Lists a file in or below an opened folder. One below is named by its path from there.
    ///
    /// Says whether the list has grown.
    pub(super) fn add_found_file(&mut self, file: &Path) -> bool {
        let within = self
            .folders
            .opened
            .iter()
            .filter_map(|folder| file.strip_prefix(folder).ok());
        let relative = within.min_by_key(|path| path.as_os_str().len());
        let from_above = relative.filter(|path| path.components().count() > 1);
        if from_above.is_some() && !self.state.pictures.includes_subfolders {
            return false;
        }
        let listed = self.state.pictures.entries.len();
        self.add_file(file);
        let Some(entry) = self.state.pictures.entries.get_mut(listed) else {
            return false;
        };
        if let Some(path) = from_above {
            entry.name = printable(&path.to_string_lossy());
            entry.is_in_subfolder = true;
        }
        true
    }
}
