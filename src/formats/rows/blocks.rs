//! Rows that are stored in blocks, which any thread can decode.

use crate::error::{Error, Result};
use crate::formats::display::strip_rows;
use crate::image::Image;
use rayon::prelude::*;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// How a file groups its rows.
#[derive(Clone, Copy, Debug)]
pub(in crate::formats) struct Blocks {
    /// So many are decoded together.
    pub rows: u32,
    /// The first row of the picture at which a block starts.
    pub offset: u32,
    /// Whether the file has the bottom ones first.
    pub is_bottom_up: bool,
    pub is_compressed: bool,
}

impl Blocks {
    /// The same blocks, for a picture that starts at one of this one's rows.
    pub(super) fn starting_at(self, top: u32) -> Self {
        let offset = (self.offset + self.rows - top % self.rows) % self.rows;
        Self { offset, ..self }
    }

    /// A whole number of strips. Where its ends cut blocks, it has at least four of them.
    pub(super) fn rows_at_once(self, strip_rows: u32) -> u32 {
        let fewest = self.rows.next_multiple_of(strip_rows);
        if self.offset == 0 && fewest.is_multiple_of(self.rows) {
            fewest
        } else {
            (4 * self.rows).next_multiple_of(strip_rows)
        }
    }
}

/// Decodes any rows of a picture, on the calling thread. Several threads may call it at once.
pub(in crate::formats) trait BlockDecoder: Send + Sync {
    /// How the file groups its rows.
    fn blocks(&self) -> Blocks;

    /// Fills `words`, which are zeros.
    fn read(&self, rows: Range<u32>, words: &mut [u32]) -> Result<()>;
}

/// Some decompressors are other people's; a damaged file must not end a batch or close a window.
pub(super) fn read(decoder: &dyn BlockDecoder, rows: Range<u32>, words: &mut [u32]) -> Result<()> {
    catch_unwind(AssertUnwindSafe(|| decoder.read(rows, words)))
        .unwrap_or_else(|_| Err(Error::invalid("damaged data: a block cannot be decoded")))
}

/// Fills a picture of zeros on all cores, going through the file from front to back.
pub(super) fn read_whole(decoder: &dyn BlockDecoder, image: &mut Image) -> Result<()> {
    let blocks = decoder.blocks();
    let size = image.size();
    let row_words = image.spec.row_words();
    let piece_rows = strip_rows(size).next_multiple_of(blocks.rows);
    let offset = blocks.offset.min(size.height());
    let (top, rest) = image.words.split_at_mut(offset as usize * row_words);
    let mut pieces = vec![(0, top)];
    let starts = (offset..size.height()).step_by(piece_rows as usize);
    pieces.extend(starts.zip(rest.chunks_mut(piece_rows as usize * row_words)));
    pieces.retain(|(_, words)| !words.is_empty());
    if blocks.is_bottom_up {
        pieces.reverse();
    }
    pieces
        .into_iter()
        .par_bridge()
        .try_for_each(|(first, words)| {
            read(
                decoder,
                first..first + (words.len() / row_words) as u32,
                words,
            )
        })
}
