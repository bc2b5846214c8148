//! Reading a picture a few rows at a time, so that a conversion need not hold all of it.

mod blocks;
mod in_order;

pub(super) use blocks::{BlockDecoder, Blocks};
pub(super) use in_order::RowDecoder;

use super::display::strip_rows;
use super::input::Input;
use crate::error::{Error, Result};
use crate::image::{Alpha, Image, ImageSpec, Rows};
use in_order::InOrder;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

/// How a format gets at its rows.
enum Access {
    InOrder(Box<Mutex<InOrder>>),
    Blocks(Box<dyn BlockDecoder>),
}

/// A file whose header has been read, and whose rows can be read any number of times.
pub(crate) struct RowReader {
    pub spec: ImageSpec,
    name: Option<PathBuf>,
    access: Access,
    met_transparency: AtomicBool,
}

impl RowReader {
    /// For rows that follow each other. `input` stands at the first.
    ///
    /// Without a decoder, they are stored as they are.
    pub(super) fn new(
        spec: ImageSpec,
        input: Input,
        decoder: Option<Box<dyn RowDecoder>>,
    ) -> Result<Self> {
        Ok(Self {
            spec,
            name: input.name.clone(),
            access: Access::InOrder(Box::new(InOrder::new(input, decoder)?.into())),
            met_transparency: false.into(),
        })
    }

    /// For rows that can be read in any order.
    pub(super) fn of_blocks(
        spec: ImageSpec,
        name: Option<PathBuf>,
        decoder: impl BlockDecoder + 'static,
    ) -> Self {
        Self {
            spec,
            name,
            access: Access::Blocks(Box::new(decoder)),
            met_transparency: false.into(),
        }
    }

    /// Whether rows must be asked for from the top down, one call after the other.
    pub fn is_in_order(&self) -> bool {
        matches!(self.access, Access::InOrder(_))
    }

    /// How many rows to ask for at once: whole strips, and enough that few blocks are cut in two.
    pub fn batch_rows(&self) -> u32 {
        let strip_rows = strip_rows(self.spec.size);
        match &self.access {
            Access::InOrder(_) => strip_rows,
            Access::Blocks(decoder) => decoder.blocks().batch_rows(strip_rows),
        }
    }

    /// Whether going through the rows so many times is about as quick as holding the picture.
    pub fn suits_passes(&self, passes: u32) -> bool {
        let Access::Blocks(decoder) = &self.access else {
            return true;
        };
        let keeps_cores_busy = 4 * self.batch_rows() <= self.spec.size.height();
        keeps_cores_busy && (passes == 1 || !decoder.blocks().is_compressed)
    }

    /// Whether [`Self::read_rows`] has given a pixel that is not opaque.
    pub fn met_transparency(&self) -> bool {
        self.met_transparency.load(Ordering::Relaxed)
    }

    /// Reads some rows into a buffer.
    pub fn read_rows<'a>(&'a self, range: Range<u32>, words: &'a mut Vec<u32>) -> Result<Rows<'a>> {
        if !self.is_in_order() {
            words.clear();
        }
        let length = range.len() * self.spec.row_words();
        if words
            .try_reserve(length.saturating_sub(words.len()))
            .is_err()
        {
            return Err(self.named(Error::out_of_memory(
                "not enough memory for a strip of pixels",
            )));
        }
        words.resize(length, 0);
        let outcome = match &self.access {
            Access::InOrder(rows) => {
                let mut rows = rows.lock().unwrap_or_else(PoisonError::into_inner);
                rows.read(range.start, self.spec.row_words(), words)
            }
            Access::Blocks(decoder) => blocks::read(&**decoder, range.clone(), words),
        };
        outcome.map_err(|error| self.named(error))?;
        let rows = Rows {
            spec: &self.spec,
            first: range.start,
            words,
        };
        if self.spec.alpha != Alpha::None && !self.met_transparency() && !rows.are_opaque() {
            self.met_transparency.store(true, Ordering::Relaxed);
        }
        Ok(rows)
    }

    /// Reads all rows.
    pub fn read_whole(&self) -> Result<Image> {
        let mut image = Image::zeroed(self.spec.clone()).map_err(|error| self.named(error))?;
        let outcome = match &self.access {
            Access::InOrder(rows) => {
                let mut rows = rows.lock().unwrap_or_else(PoisonError::into_inner);
                rows.read(0, self.spec.row_words(), &mut image.words)
            }
            Access::Blocks(decoder) => blocks::read_whole(&**decoder, &mut image),
        };
        outcome.map(|()| image).map_err(|error| self.named(error))
    }

    fn named(&self, error: Error) -> Error {
        match &self.name {
            Some(name) => error.in_file(name),
            None => error,
        }
    }
}
