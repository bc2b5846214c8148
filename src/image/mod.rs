//! Pictures in memory: pixels, metadata, colour spaces and size limits.

pub(crate) mod coded;
pub(crate) mod colour;
pub(crate) mod encoding;
pub(crate) mod metadata;
pub(crate) mod orientation;
pub(crate) mod size;

pub(crate) use encoding::Encoding;
pub use metadata::Alpha;
pub(crate) use metadata::Metadata;
pub use size::Size;

use crate::error::{Error, Result};
use crate::values::Progress;
use glam::Vec4;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};

/// Everything about a picture but its pixels.
#[derive(Clone, Debug)]
pub(crate) struct Description {
    pub size: Size,
    pub encoding: Encoding,
    pub alpha: Alpha,
    pub metadata: Metadata,
}

impl Description {
    pub fn new(size: Size, encoding: Encoding) -> Self {
        Self {
            size,
            encoding,
            alpha: Alpha::None,
            metadata: Metadata::default(),
        }
    }

    pub fn row_words(&self) -> usize {
        self.size.width() as usize * self.encoding.words()
    }
}

/// A picture in linear Rec. 709, top row first, held as compactly as its file held it.
#[derive(Clone)]
pub struct Image {
    pub(crate) description: Description,
    /// The pixels, in the layout that the GPU's storage buffers have too.
    pub(crate) words: Vec<u32>,
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.description.fmt(f)
    }
}

impl Image {
    pub(crate) fn zeroed(description: Description) -> Result<Self> {
        let words = size::zeroed(description.size.pixels() * description.encoding.words())?;
        Ok(Self { description, words })
    }

    /// An opaque picture whose linear R, G and B at each column and row come from a function.
    pub fn from_fn(size: Size, colour: impl Fn(u32, u32) -> [f32; 3] + Sync) -> Result<Self> {
        Self::generate(Description::new(size, Encoding::Float), |x, y| {
            glam::Vec3::from(colour(x, y)).extend(1.0)
        })
    }

    /// A picture from linear R, G, B and alpha, row by row. With [`Alpha::None`] the fourth value is ignored.
    pub fn from_rgba(size: Size, alpha: Alpha, pixels: &[[f32; 4]]) -> Result<Self> {
        if pixels.len() != size.pixels() {
            return Err(Error::usage(format!(
                "{} pixels do not make a {size} picture",
                pixels.len()
            )));
        }
        Self::generate(
            Description {
                alpha,
                ..Description::new(size, Encoding::Float)
            },
            |x, y| {
                let pixel = Vec4::from(pixels[size.index(x, y)]);
                if alpha == Alpha::None {
                    pixel.with_w(1.0)
                } else {
                    pixel
                }
            },
        )
    }

    pub(crate) fn generate(
        description: Description,
        pixel: impl Fn(u32, u32) -> Vec4 + Sync,
    ) -> Result<Self> {
        Self::generate_with_progress(description, &|_| (), pixel)
    }

    pub(crate) fn generate_with_progress(
        description: Description,
        progress: Progress<'_>,
        pixel: impl Fn(u32, u32) -> Vec4 + Sync,
    ) -> Result<Self> {
        let (encoding, row_words) = (description.encoding, description.row_words());
        let (height, rows_done) = (description.size.height(), AtomicU32::new(0));
        let mut image = Self::zeroed(description)?;
        image
            .words
            .par_chunks_mut(row_words)
            .enumerate()
            .for_each(|(y, row)| {
                for (x, words) in row.chunks_exact_mut(encoding.words()).enumerate() {
                    encoding.encode(pixel(x as u32, y as u32), words);
                }
                progress((rows_done.fetch_add(1, Ordering::Relaxed) + 1) as f32 / height as f32);
            });
        Ok(image)
    }

    /// Width and height.
    pub fn size(&self) -> Size {
        self.description.size
    }

    /// What the fourth value of each pixel means.
    pub fn alpha(&self) -> Alpha {
        self.description.alpha
    }

    /// The true linear R, G, B and alpha of a pixel, or `None` outside the picture.
    pub fn pixel(&self, x: u32, y: u32) -> Option<[f32; 4]> {
        (x < self.size().width() && y < self.size().height()).then(|| self.at(x, y).into())
    }

    /// Every pixel's linear R, G, B and alpha, row by row.
    pub fn pixels(&self) -> impl Iterator<Item = [f32; 4]> + '_ {
        self.rows(0..self.size().height()).pixels().map(Into::into)
    }

    /// The names of the layers in the picture's file.
    pub fn layers(&self) -> impl Iterator<Item = &str> {
        self.description
            .metadata
            .layers
            .iter()
            .map(|layer| layer.name.as_str())
    }

    #[inline]
    pub(crate) fn at(&self, x: u32, y: u32) -> Vec4 {
        let encoding = self.description.encoding;
        encoding.decode(&self.words[self.size().index(x, y) * encoding.words()..])
    }

    pub(crate) fn rows(&self, rows: Range<u32>) -> Rows<'_> {
        let row_words = self.description.row_words();
        let words = &self.words[rows.start as usize * row_words..rows.end as usize * row_words];
        Rows {
            description: &self.description,
            first: rows.start,
            words,
        }
    }
}

/// Some whole rows of a picture.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub description: &'a Description,
    pub first: u32,
    pub words: &'a [u32],
}

impl<'a> Rows<'a> {
    pub fn pixel_count(self) -> usize {
        self.words.len() / self.description.encoding.words()
    }

    pub fn pixels(self) -> impl Iterator<Item = Vec4> + 'a {
        let encoding = self.description.encoding;
        self.words
            .chunks_exact(encoding.words())
            .map(move |words| encoding.decode(words))
    }

    /// The rows one at a time.
    pub fn each(self) -> impl Iterator<Item = Rows<'a>> {
        (self.first..)
            .zip(self.words.chunks_exact(self.description.row_words()))
            .map(move |(first, words)| Rows {
                first,
                words,
                ..self
            })
    }
}
