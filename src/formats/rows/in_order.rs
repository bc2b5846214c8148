//! Rows that can only be read from the top down.

use crate::error::Result;
use crate::formats::byte_source::ByteSource;
use std::io::{Read, Seek, SeekFrom};

/// Turns a format's bytes into rows of pixels, from the top down.
pub(in crate::formats) trait RowDecoder: Send {
    /// Forgets what it has read: the input is back at the first row.
    fn restart(&mut self);

    /// Fills one row with the next pixels.
    fn read_row(&mut self, reader: &mut dyn Read, row: &mut [u32]) -> Result<()>;
}

/// An input, and how far it has been decoded.
pub(super) struct InOrder {
    input: ByteSource,
    first_row_offset: u64,
    next_row: u32,
    /// `None` where rows are stored as they are.
    decoder: Option<Box<dyn RowDecoder>>,
}

impl InOrder {
    /// `input` stands at the first row.
    pub fn new(mut input: ByteSource, decoder: Option<Box<dyn RowDecoder>>) -> Result<Self> {
        Ok(Self {
            first_row_offset: input.reader.stream_position()?,
            input,
            next_row: 0,
            decoder,
        })
    }

    /// Fills `words` with whole rows from `first` on. Going back means starting from the top.
    pub fn read(&mut self, first: u32, row_words: usize, words: &mut [u32]) -> Result<()> {
        if first < self.next_row {
            let start = SeekFrom::Start(self.first_row_offset);
            self.input.reader.seek(start)?;
            self.next_row = 0;
            if let Some(decoder) = &mut self.decoder {
                decoder.restart();
            }
        }
        while self.next_row < first {
            self.read_next(row_words, &mut words[..row_words])?;
        }
        self.read_next(row_words, words)
    }

    fn read_next(&mut self, row_words: usize, words: &mut [u32]) -> Result<()> {
        self.next_row += (words.len() / row_words) as u32;
        let reader = &mut self.input.reader;
        let Some(decoder) = &mut self.decoder else {
            return Ok(reader.read_exact(bytemuck::cast_slice_mut(words))?);
        };
        for row in words.chunks_exact_mut(row_words) {
            decoder.read_row(reader, row)?;
        }
        Ok(())
    }
}
