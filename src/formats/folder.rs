//! Finding the pictures in a folder.

use super::registry::Format;
use super::sniff::has_picture_signature;
use crate::error::{InFile, Result};
use std::path::{Path, PathBuf};

/// The pictures directly in a folder, in natural order. Hidden files are left out.
pub(crate) fn pictures_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder).in_file(folder)?;
    let mut paths: Vec<_> = entries
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| looks_like_picture(path))
        .collect();
    paths.sort_by(|a, b| natural_order(a, b));
    Ok(paths)
}

/// Whether a path is a file, not hidden, with a picture's extension or signature.
pub(crate) fn looks_like_picture(path: &Path) -> bool {
    let Some(name) = path.file_name() else {
        return false;
    };
    let is_hidden = name.as_encoded_bytes().starts_with(b".");
    !is_hidden
        && path.is_file()
        && (Format::from_path(path).is_some() || has_picture_signature(path))
}

/// An order of names that puts frame2 before frame10.
pub(crate) fn natural_order(a: &Path, b: &Path) -> std::cmp::Ordering {
    natord::compare_ignore_case(&a.to_string_lossy(), &b.to_string_lossy()).then_with(|| a.cmp(b))
}
