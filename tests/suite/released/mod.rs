//! What each release promised. These tests stay for good: a release only adds to them.
//!
//! `tests/fixtures/released/README.md` says how the stored files were made.

mod api;
mod api_capture;
mod api_colour;
mod api_environment;
mod api_flip;
mod bounds;
mod commands;
mod pictures;

use crate::support::in_repository;
use std::path::{Path, PathBuf};

/// One folder of fixtures for each release.
fn releases() -> Vec<PathBuf> {
    let root = in_repository("tests/fixtures/released");
    let entries = root.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.filter(|path| path.is_dir()).collect()
}

/// The rows of a table: a command line, and what it must still give.
fn rows(table: &Path) -> Vec<(String, String)> {
    let mut rows = Vec::new();
    for line in std::fs::read_to_string(table).unwrap().lines() {
        let (command, expected) = line.split_once('\t').unwrap();
        rows.push((command.to_owned(), expected.to_owned()));
    }
    rows
}
