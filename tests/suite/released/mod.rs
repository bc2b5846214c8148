//! What each release promised. These tests stay for good: a release adds to them, and nothing is taken away.
//!
//! `tests/fixtures/released/README.md` says how the stored files were made.

mod api;
mod commands;
mod pictures;

use std::path::{Path, PathBuf};

/// One folder of fixtures for each release.
fn releases() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/released");
    let entries = root.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let folders: Vec<_> = entries.filter(|path| path.is_dir()).collect();
    assert!(!folders.is_empty());
    folders
}
