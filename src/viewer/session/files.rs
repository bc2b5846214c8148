//! Putting files and folders on the list, and following their changes.

use super::subfolders::{Found, search};
use super::watch::{Change, Watcher};
use crate::base::text::printable;
use crate::error::{Error, Result};
use crate::formats::{natural_order, pictures_in};
use crate::viewer::executor::{Executor, Job};
use crate::viewer::options::is_lut;
use crate::viewer::state::State;
use crate::viewer::state::entry::{Entry, Origin, PictureId, is_rereadable};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Keeps the list of pictures in step with the files and folders that were opened.
pub(in crate::viewer) struct Files {
    executor: Executor,
    /// Absolute, as the watcher reports them.
    opened_folders: Vec<PathBuf>,
    /// The search of their subfolders.
    search: Option<Job<Found>>,
    watcher: Option<Watcher>,
}

impl Files {
    /// With nothing opened yet. If it `watches`, it follows what is opened as that changes.
    pub fn new(executor: Executor, watches: bool) -> Result<Self> {
        let watcher = watches.then(|| Watcher::start(executor.clone()));
        Ok(Self {
            executor,
            opened_folders: Vec::new(),
            search: None,
            watcher: watcher.transpose()?,
        })
    }

    /// Lists files and folders, and selects the first picture. No picture is read yet.
    ///
    /// A LUT among them is skipped.
    pub fn open(&mut self, state: &mut State, paths: &[PathBuf]) {
        let mut first = None;
        for path in paths {
            if is_lut(path) {
                continue;
            }
            let files = if path.is_dir() {
                self.open_folder(state, path)
            } else {
                vec![path.clone()]
            };
            for file in files {
                let id = self.add_file(state, &file);
                first.get_or_insert(id);
            }
        }
        if let Some(id) = first {
            state.pictures.select(id);
            let is_alone = matches!(paths, [path] if path.is_file());
            state.pictures.opened_alone = is_alone.then_some(id);
        }
    }

    /// Watches a folder, and gives its pictures.
    pub fn open_folder(&mut self, state: &mut State, folder: &Path) -> Vec<PathBuf> {
        if let Some(watcher) = &self.watcher {
            watcher.watch_folder(folder);
        }
        if let Ok(absolute) = std::path::absolute(folder)
            && !self.opened_folders.contains(&absolute)
        {
            self.opened_folders.push(absolute);
        }
        let includes_subfolders = state.pictures.includes_subfolders;
        if includes_subfolders {
            self.search_subfolders();
        }
        match pictures_in(folder) {
            Ok(files) if !files.is_empty() || includes_subfolders => return files,
            Ok(_) => {
                let notice = format!("There are no pictures in {}.", folder.display());
                state.show_notice(notice);
            }
            Err(error) => state.show_error(error),
        }
        Vec::new()
    }

    /// Lists and watches a file.
    pub fn add_file(&self, state: &mut State, path: &Path) -> PictureId {
        let id = state.pictures.add_file(path);
        if let Some(watcher) = &self.watcher
            && is_rereadable(path)
        {
            watcher.watch_file(id, path);
        }
        id
    }

    /// Has changed files read again, marks the deleted ones, and lists the new ones.
    pub fn take_file_changes(&mut self, state: &mut State) {
        let Some(watcher) = &mut self.watcher else {
            return;
        };
        watcher.set_on_screen(state.pictures.ids_on_screen());
        for change in watcher.take_changes() {
            self.follow(state, change);
        }
    }

    fn follow(&mut self, state: &mut State, change: Change) {
        let pictures = &mut state.pictures;
        match change {
            Change::Written(id, file) => {
                if let Some(entry) = pictures.get_mut(id) {
                    entry.origin = Origin::File(file);
                    entry.mark_file_changed();
                }
            }
            Change::Deleted(id) => {
                if let Some(entry) = pictures.get_mut(id) {
                    let text = format!("{} has been deleted.", entry.name);
                    entry.error = Some(Error::invalid(text));
                }
            }
            Change::BecameFolder(id, folder) => {
                if pictures.get(id).is_some() {
                    pictures.remove(id);
                    self.open(state, &[folder]);
                }
            }
            Change::Added(file) => {
                if self.add_found_file(state, &file) {
                    state.pictures.sort_last();
                }
            }
        }
    }

    /// Lists the folder of the file that was opened alone, if there is one.
    pub fn list_neighbours(&mut self, state: &mut State) {
        let pictures = &mut state.pictures;
        let folder = pictures
            .lone_file()
            .and_then(Path::parent)
            .map(Path::to_owned);
        pictures.opened_alone = None;
        let Some(folder) = folder else { return };
        for file in self.open_folder(state, &folder) {
            self.add_file(state, &file);
        }
        let path_of = |entry: &Entry| entry.file().map(Path::to_owned).unwrap_or_default();
        let entries = &mut state.pictures.entries;
        entries.sort_by(|a, b| natural_order(&path_of(a), &path_of(b)));
    }

    /// Starts listing the subfolders of all opened folders, or takes their pictures off the list.
    pub fn set_subfolders(&mut self, state: &mut State, includes_them: bool) {
        self.search = None;
        if includes_them {
            self.list_neighbours(state);
            self.search_subfolders();
        }
        let pictures = &mut state.pictures;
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
    fn search_subfolders(&mut self) {
        let folders = self.opened_folders.clone();
        self.search = Some(self.executor.spawn(move || Ok(search(&folders))));
    }

    /// Lists what a finished search has found.
    pub fn poll_search(&mut self, state: &mut State) {
        let Some(outcome) = self.search.as_ref().and_then(Job::poll) else {
            return;
        };
        self.search = None;
        let found = match outcome {
            Ok(found) => found,
            Err(error) => return state.show_error(error),
        };
        for file in &found.pictures {
            self.add_found_file(state, file);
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
            state.show_error("There is too much in the subfolders, so only a part is listed.");
        } else if found.pictures.is_empty() {
            state.show_notice("There are no pictures in subfolders.");
        }
    }

    /// Lists a file in or below an opened folder. One below is named by its path from there.
    ///
    /// Says whether the list has grown.
    fn add_found_file(&self, state: &mut State, file: &Path) -> bool {
        let within = self
            .opened_folders
            .iter()
            .filter_map(|folder| file.strip_prefix(folder).ok());
        let relative = within.min_by_key(|path| path.as_os_str().len());
        let from_above = relative.filter(|path| path.components().count() > 1);
        if from_above.is_some() && !state.pictures.includes_subfolders {
            return false;
        }
        let listed = state.pictures.entries.len();
        self.add_file(state, file);
        let Some(entry) = state.pictures.entries.get_mut(listed) else {
            return false;
        };
        if let Some(path) = from_above {
            entry.name = printable(&path.to_string_lossy());
            entry.is_in_subfolder = true;
        }
        true
    }
}
