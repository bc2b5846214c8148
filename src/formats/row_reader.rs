//! Reading four-byte pixels a few rows at a time, so that HDF and Radiance files can stream.

use super::input::Input;
use super::radiance::ScanlineReader;
use crate::error::{Error, Result};
use crate::image::{Image, ImageSpec};
use std::io::{Read, Seek, SeekFrom};

pub(crate) struct RowReader {
    pub spec: ImageSpec,
    input: Input,
    first_row_offset: u64,
    /// `None` where rows are stored as they are.
    scanlines: Option<ScanlineReader>,
}

impl RowReader {
    /// `input` stands at the first row.
    pub(super) fn new(
        spec: ImageSpec,
        mut input: Input,
        scanlines: Option<ScanlineReader>,
    ) -> Result<Self> {
        Ok(Self {
            spec,
            first_row_offset: input.reader.stream_position()?,
            input,
            scanlines,
        })
    }

    pub fn rewind(&mut self) -> Result<()> {
        if let Some(scanlines) = &mut self.scanlines {
            scanlines.restart();
        }
        let sought = self
            .input
            .reader
            .seek(SeekFrom::Start(self.first_row_offset));
        sought.map(drop).map_err(|error| self.named(error.into()))
    }

    /// Fills `words` with the next whole rows.
    pub fn read_rows(&mut self, words: &mut [u32]) -> Result<()> {
        let reader = &mut self.input.reader;
        let outcome = match &mut self.scanlines {
            Some(scanlines) => words
                .chunks_exact_mut(self.spec.row_words())
                .try_for_each(|row| scanlines.read(reader, row)),
            None => reader
                .read_exact(bytemuck::cast_slice_mut(words))
                .map_err(Error::from),
        };
        outcome.map_err(|error| self.named(error))
    }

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
