//! The numbers in a file's name, one of which may be a frame's.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

/// A name's last few numbers are tried as its frame number.
const MOST_NUMBERS: usize = 4;

/// One number in a file's name.
#[derive(Clone, Copy)]
pub(crate) struct NameNumber {
    /// A hash of the path without this number, which all frames of a sequence share.
    pub rest: u64,
    pub value: u64,
}

impl NameNumber {
    /// The numbers in a file's name, from left to right.
    pub fn all_in(path: &Path) -> Vec<Self> {
        let stem = path.file_stem().unwrap_or_default().as_encoded_bytes();
        let mut numbers = Vec::new();
        let mut start = 0;
        for run in stem.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
            let end = start + run.len();
            if run[0].is_ascii_digit()
                && let Ok(value) = String::from_utf8_lossy(run).parse()
            {
                let mut hasher = DefaultHasher::new();
                (
                    path.parent(),
                    &stem[..start],
                    &stem[end..],
                    path.extension(),
                )
                    .hash(&mut hasher);
                let rest = hasher.finish();
                numbers.push(Self { rest, value });
            }
            start = end;
        }
        numbers.split_off(numbers.len().saturating_sub(MOST_NUMBERS))
    }
}
