//! Putting files and folders on the list, and following their changes.

use super::Session;
use super::watch::Watcher;
use crate::formats::{looks_like_picture, pictures_in};
use crate::viewer::options::is_lut;
use crate::viewer::state::entry::PictureId;
use crate::viewer::state::pictures::canonical_path;
use std::path::{Path, PathBuf};

impl Session {
    /// Lists files and folders, and selects the first picture. No picture is read yet.
    ///
    /// A LUT among them joins the look.
    pub fn open(&mut self, paths: &[PathBuf]) {
        let mut first = None;
        for path in paths {
            if is_lut(path) {
                self.load_lut(path.clone());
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
        }
    }

    /// Watches a folder, and gives its pictures.
    fn open_folder(&mut self, folder: &Path) -> Vec<PathBuf> {
        if let Some(watcher) = &mut self.watcher
            && let Err(error) = watcher.watch_folder(&canonical_path(folder))
        {
            self.state.show_error(error);
        }
        match pictures_in(folder) {
            Ok(files) if !files.is_empty() => return files,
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
        if let Some(watcher) = &mut self.watcher
            && let Err(error) = watcher.watch_file(&canonical_path(path))
        {
            self.state.show_error(error);
        }
        let choices = self.default_choices.clone();
        self.state.pictures.add_file(path, choices)
    }

    /// Has changed files read again, and lists the new ones.
    pub(super) fn take_file_changes(&mut self) {
        let changed = self.watcher.as_ref().map(Watcher::take_changes);
        for path in changed.unwrap_or_default() {
            if !path.is_file() {
                continue;
            }
            if let Some(entry) = self.state.pictures.find_file(&path) {
                entry.mark_file_changed();
            } else if let Some(watcher) = &self.watcher
                && watcher.is_in_opened_folder(&path)
                && looks_like_picture(&path)
            {
                self.add_file(&path);
                self.state.pictures.sort_last();
            }
        }
    }
}
