//! Numbered files as the frames of a sequence.

use super::entry::Entry;
use super::name_number::NameNumber;

/// One file of a sequence.
#[derive(Clone, Copy)]
pub(crate) struct SequenceFrame {
    pub number: u64,
    /// Its index in the list of pictures.
    pub index: usize,
}

/// Two or more listed files whose paths differ in just one number.
pub(crate) struct Sequence {
    /// In the order of their numbers.
    pub frames: Vec<SequenceFrame>,
    /// Which of them is the current picture.
    pub position: usize,
}

impl Sequence {
    /// The sequence that the entry at `current` is in.
    ///
    /// In `shot_0012_v2`, the number that most other files differ in is the frame's.
    pub(super) fn containing(entries: &[Entry], current: usize) -> Option<Self> {
        let sharing = |own: &NameNumber| -> Vec<SequenceFrame> {
            let frame = |(index, entry): (usize, &Entry)| {
                let number = entry
                    .numbers
                    .iter()
                    .find(|other| other.rest == own.rest)?
                    .value;
                Some(SequenceFrame { number, index })
            };
            entries.iter().enumerate().filter_map(frame).collect()
        };
        let candidates = entries[current].numbers.iter().map(sharing);
        let mut frames = candidates.max_by_key(Vec::len)?;
        frames.sort_by_key(|frame| frame.number);
        let position = frames.iter().position(|frame| frame.index == current)?;
        (frames.len() > 1).then_some(Self { frames, position })
    }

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
        let between =
            |pair: &[SequenceFrame]| ((pair[1].number - pair[0].number) / step).saturating_sub(1);
        self.frames.windows(2).map(between).sum()
    }
}
