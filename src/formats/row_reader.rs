//! Reading a picture a few rows at a time, so that a conversion need not hold all of it.

use super::input::Input;
use crate::error::{Error, Result};
use crate::image::{Image, ImageSpec};
use std::io::{Read, Seek, SeekFrom};

/// Turns a format's bytes into rows of pixels, from the top down.
pub(crate) trait RowDecoder: Send {
    /// Forgets what it has read: the input is back at the first row.
    fn restart(&mut self);

    /// Fills one row with the next pixels.
    fn read_row(&mut self, reader: &mut dyn Read, row: &mut [u32]) -> Result<()>;
}

/// A file whose header has been read, and whose rows can be read any number of times.
pub(crate) struct RowReader {
    pub spec: ImageSpec,
    input: Input,
    first_row_offset: u64,
    /// `None` where rows are stored as they are.
    decoder: Option<Box<dyn RowDecoder>>,
}

impl RowReader {
    /// `input` stands at the first row.
    pub(super) fn new(
        spec: ImageSpec,
        mut input: Input,
        decoder: Option<Box<dyn RowDecoder>>,
    ) -> Result<Self> {
        Ok(Self {
            spec,
            first_row_offset: input.reader.stream_position()?,
            input,
            decoder,
        })
    }

    /// Goes back to the first row.
    pub fn rewind(&mut self) -> Result<()> {
        if let Some(decoder) = &mut self.decoder {
            decoder.restart();
        }
        let start = SeekFrom::Start(self.first_row_offset);
        match self.input.reader.seek(start) {
            Ok(_) => Ok(()),
            Err(error) => Err(self.named(error.into())),
        }
    }

    /// Fills `words` with the next whole rows.
    pub fn read_rows(&mut self, words: &mut [u32]) -> Result<()> {
        self.decode_rows(words).map_err(|error| self.named(error))
    }

    fn decode_rows(&mut self, words: &mut [u32]) -> Result<()> {
        let reader = &mut self.input.reader;
        let Some(decoder) = &mut self.decoder else {
            return Ok(reader.read_exact(bytemuck::cast_slice_mut(words))?);
        };
        for row in words.chunks_exact_mut(self.spec.row_words()) {
            decoder.read_row(reader, row)?;
        }
        Ok(())
    }

    /// Reads all rows.
    pub fn read_whole(mut self) -> Result<Image> {
        let mut image = Image::zeroed(self.spec.clone()).map_err(|error| self.named(error))?;
        self.rewind()?;
        self.read_rows(&mut image.words)?;
        Ok(image)
    }

    fn named(&self, error: Error) -> Error {
        match &self.input.name {
            Some(name) => error.in_file(name),
            None => error,
        }
    }
}
