//! An opened file that gives rows on demand, through any stages.

use super::blocks::{self, BlockDecoder};
use super::chain::{self, Action, Inspector, Link};
use super::in_order::{InOrder, RowDecoder};
use crate::colour::ColourTag;
use crate::error::{Error, Result};
use crate::formats::byte_source::ByteSource;
use crate::formats::display::strip_rows;
use crate::image::linearise::Linearise;
use crate::image::{Image, ImageSpec, Rows, Stage};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

/// How a format gets at its rows.
enum Decoder {
    InOrder(Box<Mutex<InOrder>>),
    Blocks(Box<dyn BlockDecoder>),
}

/// What it is like to go through a file's rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RowAccess {
    /// One of its blocks has over a quarter of the rows, so they would come all at once anyway.
    pub has_few_blocks: bool,
    /// Going through them again costs as much as the first time: inflating, or a curve.
    pub is_slow: bool,
}

impl RowAccess {
    /// Whether going through the rows so many times is about as quick as holding the picture.
    pub fn suits_passes(self, passes: u32) -> bool {
        !self.has_few_blocks && (passes == 1 || !self.is_slow)
    }
}

/// A file whose header has been read, and whose rows can be read any number of times.
pub(crate) struct RowReader {
    /// Of the rows that it gives: the file's, after every stage.
    pub spec: ImageSpec,
    name: Option<PathBuf>,
    decoder: Decoder,
    links: Vec<Link>,
    /// The first link's stage, if that makes the file's floats linear.
    curve: Option<Arc<Linearise>>,
}

/// A thread's memory for the rows that it reads.
#[derive(Default)]
pub(super) struct RowBuffers {
    words: Vec<u32>,
    spare: Vec<u32>,
}

impl RowReader {
    /// For rows that follow each other. `input` stands at the first.
    ///
    /// Without a decoder, they are stored as they are.
    pub(in crate::formats) fn new(
        spec: ImageSpec,
        input: ByteSource,
        decoder: Option<Box<dyn RowDecoder>>,
    ) -> Result<Self> {
        Ok(Self {
            spec,
            name: input.name.clone(),
            decoder: Decoder::InOrder(Box::new(InOrder::new(input, decoder)?.into())),
            curve: None,
            links: Vec::new(),
        })
    }

    /// For rows that can be read in any order.
    pub(in crate::formats) fn of_blocks(
        spec: ImageSpec,
        name: Option<PathBuf>,
        decoder: impl BlockDecoder + 'static,
    ) -> Self {
        Self {
            spec,
            name,
            decoder: Decoder::Blocks(Box::new(decoder)),
            curve: None,
            links: Vec::new(),
        }
    }

    /// Reads the file's floats under a tag, as `Image::interpreted` does. It comes before any stage.
    pub(in crate::formats) fn interpret(&mut self, tag: &ColourTag) {
        if !self.spec.adopt_if_linear(tag) {
            let curve = Arc::new(Linearise::new(&self.spec, tag));
            self.then(curve.clone());
            self.curve = Some(curve);
        }
    }

    /// Sends the rows through one more stage.
    pub(super) fn then(&mut self, stage: Arc<dyn Stage>) {
        let input = std::mem::replace(&mut self.spec, stage.spec().clone());
        let action = Action::Change(stage);
        self.links.push(Link { input, action });
    }

    /// Shows the rows to a function as they pass.
    pub(super) fn inspect(&mut self, inspector: Inspector) {
        self.links.push(Link {
            input: self.spec.clone(),
            action: Action::Inspect(inspector),
        });
    }

    /// Of the rows as they are decoded.
    fn file_spec(&self) -> &ImageSpec {
        self.links.first().map_or(&self.spec, |link| &link.input)
    }

    /// Does some work on the rows as the file has them, given the curve that they still need.
    ///
    /// `None` if they need none.
    pub(super) fn before_curve<T>(
        &mut self,
        work: impl FnOnce(&Self, &Linearise) -> T,
    ) -> Option<T> {
        let curve = self.curve.clone()?;
        let file_spec = self.file_spec().clone();
        let spec = std::mem::replace(&mut self.spec, file_spec);
        let links = std::mem::take(&mut self.links);
        let result = work(self, &curve);
        self.links = links;
        self.spec = spec;
        Some(result)
    }

    /// Whether rows are best asked for from the top down, one call after the other.
    pub(super) fn is_in_order(&self) -> bool {
        matches!(self.decoder, Decoder::InOrder(_))
    }

    /// How many rows to ask for at once: whole strips, and enough that few blocks are cut in two.
    pub(super) fn rows_at_once(&self) -> u32 {
        let strip_rows = strip_rows(self.spec.size);
        let Decoder::Blocks(decoder) = &self.decoder else {
            return strip_rows;
        };
        let top = chain::input_rows(&self.links, 0..1).start;
        decoder.blocks().starting_at(top).rows_at_once(strip_rows)
    }

    /// What it is like to go through the rows.
    pub fn access(&self) -> RowAccess {
        let (has_few_blocks, is_compressed) = match &self.decoder {
            Decoder::InOrder(_) => (false, false),
            Decoder::Blocks(decoder) => (
                4 * self.rows_at_once() > self.spec.size.height(),
                decoder.blocks().is_compressed,
            ),
        };
        RowAccess {
            has_few_blocks,
            is_slow: is_compressed || self.curve.is_some(),
        }
    }

    /// Decodes what some rows are made from. [`Self::run_stages`] then makes them.
    pub(super) fn decode(&self, rows: Range<u32>, buffers: &mut RowBuffers) -> Result<()> {
        let rows = chain::input_rows(&self.links, rows);
        let row_words = self.file_spec().row_words();
        let words = &mut buffers.words;
        if !self.is_in_order() {
            words.clear();
        }
        let decoded =
            chain::resize(words, rows.len() * row_words).and_then(|()| match &self.decoder {
                Decoder::InOrder(decoder) => {
                    let mut decoder = decoder.lock().unwrap_or_else(PoisonError::into_inner);
                    decoder.read(rows.start, row_words, words)
                }
                Decoder::Blocks(decoder) => blocks::read(&**decoder, rows, words),
            });
        decoded.map_err(|error| self.named(error))
    }

    /// The rows for which [`Self::decode`] has filled the buffers.
    pub(super) fn run_stages<'a>(
        &'a self,
        rows: Range<u32>,
        buffers: &'a mut RowBuffers,
    ) -> Result<Rows<'a>> {
        let RowBuffers { words, spare } = buffers;
        chain::run(&self.links, rows.clone(), words, spare)?;
        Ok(Rows {
            spec: &self.spec,
            first: rows.start,
            words,
        })
    }

    /// Reads all rows.
    pub fn read_whole(&self) -> Result<Image> {
        self.whole().map_err(|error| self.named(error))
    }

    fn whole(&self) -> Result<Image> {
        let mut image = Image::zeroed(self.file_spec().clone())?;
        match &self.decoder {
            Decoder::InOrder(decoder) => {
                let mut decoder = decoder.lock().unwrap_or_else(PoisonError::into_inner);
                decoder.read(0, image.spec.row_words(), &mut image.words)?;
            }
            Decoder::Blocks(decoder) => blocks::read_whole(&**decoder, &mut image)?,
        }
        image = chain::run_whole(&self.links, image)?;
        image.measure_peak();
        Ok(image)
    }

    fn named(&self, error: Error) -> Error {
        match &self.name {
            Some(name) => error.in_file(name),
            None => error,
        }
    }
}
