//! Searching subfolders for pictures.

use crate::formats::{looks_like_picture, natural_order};
use crate::viewer::state::pictures::MAX_LISTED;
use std::path::PathBuf;
use walkdir::WalkDir;

/// A search of subfolders ends after so many files and folders, whatever they are.
const MAX_SEARCHED: usize = 200_000;

/// What a search found.
pub(super) struct Found {
    pub pictures: Vec<PathBuf>,
    pub is_complete: bool,
}

/// The pictures below some folders. Links to folders are not followed, so it cannot go in circles.
pub(super) fn search(folders: &[PathBuf]) -> Found {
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
