//! Putting files and folders on the list, and following their changes.

use super::Session;
use super::watch::Change;
use crate::error::Error;
use crate::formats::pictures_in;
use crate::viewer::options::is_lut;
use crate::viewer::state::entry::{Origin, PictureId, is_rereadable};
use std::path::{Path, PathBuf};

impl Session {
    /// Lists files and folders, and selects the first picture. No picture is read yet.
    ///
    /// A LUT among them joins the look.
    pub fn open(&mut self, paths: &[PathBuf]) {
        let mut first = None;
        for path in paths {
            if is_lut(path) {
                self.load_lut(path.clone(), None);
                continue;
            }
            let files = if path.is_dir() {
                self.open_folder(path)
            } else {
                vec![path.clone()]
            };
            for file in files {
                let id = self.add_file(&file);
                first.get_or_insert(id);
            }
        }
        if let Some(id) = first {
            self.state.pictures.select(id);
            let is_alone = matches!(paths, [path] if path.is_file());
            self.state.pictures.opened_alone = is_alone.then_some(id);
        }
    }

    /// Watches a folder, and gives its pictures.
    pub(super) fn open_folder(&mut self, folder: &Path) -> Vec<PathBuf> {
        if let Some(watcher) = &self.watcher {
            watcher.watch_folder(folder);
        }
        if let Ok(absolute) = std::path::absolute(folder)
            && !self.folders.opened.contains(&absolute)
        {
            self.folders.opened.push(absolute);
        }
        let includes_subfolders = self.state.pictures.includes_subfolders;
        if includes_subfolders {
            self.search_subfolders();
        }
        match pictures_in(folder) {
            Ok(files) if !files.is_empty() || includes_subfolders => return files,
            Ok(_) => {
                let notice = format!("There are no pictures in {}.", folder.display());
                self.state.show_notice(notice);
            }
            Err(error) => self.state.show_error(error),
        }
        Vec::new()
    }

    /// Lists and watches a file.
    pub(super) fn add_file(&mut self, path: &Path) -> PictureId {
        let id = self.state.pictures.add_file(path);
        if let Some(watcher) = &self.watcher
            && is_rereadable(path)
        {
            watcher.watch_file(id, path);
        }
        id
    }

    /// Has changed files read again, marks the deleted ones, and lists the new ones.
    pub(super) fn take_file_changes(&mut self) {
        let Some(watcher) = &mut self.watcher else {
            return;
        };
        let pictures = &self.state.pictures;
        let on_screen = [pictures.current_id(), pictures.reference_id];
        watcher.set_on_screen(on_screen.into_iter().flatten().collect());
        for change in watcher.take_changes() {
            self.follow(change);
        }
    }

    fn follow(&mut self, change: Change) {
        let pictures = &mut self.state.pictures;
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
                    self.open(&[folder]);
                }
            }
            Change::Added(file) => {
                if self.add_found_file(&file) {
                    self.state.pictures.sort_last();
                }
            }
        }
    }
}
