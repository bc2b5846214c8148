//! Numbered files as the frames of a sequence.

use super::entry::Entry;
use super::pictures::Pictures;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

/// A name's last few numbers are tried as its frame number.
const MOST_NUMBERS: usize = 4;

/// One number in a file's name.
#[derive(Clone, Copy)]
pub(crate) struct NameNumber {
    /// A hash of the path without this number, which all frames of a sequence share.
    rest: u64,
    value: u64,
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

/// One file of a sequence.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub number: u64,
    /// Its place in the list of pictures.
    pub index: usize,
}

/// Two or more listed files whose paths differ in just one number.
pub(crate) struct Sequence {
    /// In the order of their numbers.
    pub frames: Vec<Frame>,
    /// Which of them is the current picture.
    pub position: usize,
}

impl Sequence {
    /// The usual distance from one number to the next. Where it is larger, frames are missing.
    pub fn step(&self) -> u64 {
        let distances = self
            .frames
            .windows(2)
            .map(|pair| pair[1].number - pair[0].number);
        distances
            .filter(|&distance| distance > 0)
            .min()
            .unwrap_or(1)
    }

    /// How many frames are missing between the first and the last.
    pub fn missing(&self) -> u64 {
        let step = self.step();
        let between = |pair: &[Frame]| ((pair[1].number - pair[0].number) / step).saturating_sub(1);
        self.frames.windows(2).map(between).sum()
    }
}

impl Pictures {
    /// The sequence that the current picture is in. In `shot_0012_v2`, the number that most other
    /// files differ in is the frame's.
    pub fn sequence(&self) -> Option<Sequence> {
        let current = self.position()?;
        let sharing = |own: &NameNumber| -> Vec<Frame> {
            let frame = |(index, entry): (usize, &Entry)| {
                let number = entry
                    .numbers
                    .iter()
                    .find(|other| other.rest == own.rest)?
                    .value;
                Some(Frame { number, index })
            };
            self.entries.iter().enumerate().filter_map(frame).collect()
        };
        let candidates = self.entries[current].numbers.iter().map(sharing);
        let mut frames = candidates.max_by_key(Vec::len)?;
        frames.sort_by_key(|frame| frame.number);
        let position = frames.iter().position(|frame| frame.index == current)?;
        (frames.len() > 1).then_some(Sequence { frames, position })
    }
}
