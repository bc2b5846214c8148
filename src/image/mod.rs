//! Pictures in memory: pixels, metadata, colour spaces and size limits.

pub(crate) mod metadata;
pub(crate) mod orientation;
pub(crate) mod pixel_format;
pub(crate) mod planes;
pub(crate) mod raster;

pub use metadata::Alpha;
pub(crate) use metadata::FileMetadata;
pub(crate) use pixel_format::PixelFormat;

use crate::base::{Progress, Size, zeroed};
use crate::error::{Error, Result};
use glam::Vec4;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering};

/// Everything about a picture but its pixels.
#[derive(Clone, Debug)]
pub(crate) struct ImageSpec {
    pub size: Size,
    pub pixel_format: PixelFormat,
    pub alpha: Alpha,
    pub metadata: FileMetadata,
}

impl ImageSpec {
    pub fn new(size: Size, pixel_format: PixelFormat) -> Self {
        Self {
            size,
            pixel_format,
            alpha: Alpha::None,
            metadata: FileMetadata::default(),
        }
    }

    pub fn row_words(&self) -> usize {
        self.size.width() as usize * self.pixel_format.words()
    }
}

/// A picture in linear Rec. 709, top row first, held as compactly as its file held it.
#[derive(Clone)]
pub struct Image {
    pub(crate) spec: ImageSpec,
    /// The pixels, in the layout that the GPU's storage buffers have too.
    pub(crate) words: Vec<u32>,
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.spec.fmt(f)
    }
}

impl Image {
    pub(crate) fn zeroed(spec: ImageSpec) -> Result<Self> {
        let words = zeroed(spec.size.pixels() * spec.pixel_format.words())?;
        Ok(Self::from_words(spec, words))
    }

    /// A picture from pixels that are packed as the spec says.
    pub(crate) fn from_words(spec: ImageSpec, words: Vec<u32>) -> Self {
        Self { spec, words }
    }

    /// An opaque picture whose linear R, G and B at each column and row come from a function.
    pub fn from_fn(size: Size, colour: impl Fn(u32, u32) -> [f32; 3] + Sync) -> Result<Self> {
        Self::generate(ImageSpec::new(size, PixelFormat::Float), |x, y| {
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
            ImageSpec {
                alpha,
                ..ImageSpec::new(size, PixelFormat::Float)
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
        spec: ImageSpec,
        pixel: impl Fn(u32, u32) -> Vec4 + Sync,
    ) -> Result<Self> {
        Self::generate_with_progress(spec, &|_| (), pixel)
    }

    pub(crate) fn generate_with_progress(
        spec: ImageSpec,
        progress: Progress<'_>,
        pixel: impl Fn(u32, u32) -> Vec4 + Sync,
    ) -> Result<Self> {
        let (pixel_format, row_words) = (spec.pixel_format, spec.row_words());
        let (height, rows_done) = (spec.size.height(), AtomicU32::new(0));
        let mut image = Self::zeroed(spec)?;
        image
            .words
            .par_chunks_mut(row_words)
            .enumerate()
            .for_each(|(y, row)| {
                for (x, words) in row.chunks_exact_mut(pixel_format.words()).enumerate() {
                    pixel_format.pack(pixel(x as u32, y as u32), words);
                }
                progress((rows_done.fetch_add(1, Ordering::Relaxed) + 1) as f32 / height as f32);
            });
        Ok(image)
    }

    /// Width and height.
    pub fn size(&self) -> Size {
        self.spec.size
    }

    /// What the fourth value of each pixel means.
    pub fn alpha(&self) -> Alpha {
        self.spec.alpha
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
        self.spec
            .metadata
            .layers
            .iter()
            .map(|layer| layer.name.as_str())
    }

    #[inline]
    pub(crate) fn at(&self, x: u32, y: u32) -> Vec4 {
        let pixel_format = self.spec.pixel_format;
        pixel_format.unpack(&self.words[self.size().index(x, y) * pixel_format.words()..])
    }

    pub(crate) fn rows(&self, rows: Range<u32>) -> Rows<'_> {
        let row_words = self.spec.row_words();
        let words = &self.words[rows.start as usize * row_words..rows.end as usize * row_words];
        Rows {
            spec: &self.spec,
            first: rows.start,
            words,
        }
    }
}

/// Some whole rows of a picture.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub spec: &'a ImageSpec,
    pub first: u32,
    pub words: &'a [u32],
}

impl<'a> Rows<'a> {
    pub fn pixel_count(self) -> usize {
        self.words.len() / self.spec.pixel_format.words()
    }

    pub fn pixels(self) -> impl Iterator<Item = Vec4> + 'a {
        let pixel_format = self.spec.pixel_format;
        self.words
            .chunks_exact(pixel_format.words())
            .map(move |words| pixel_format.unpack(words))
    }

    /// The rows one at a time.
    pub fn each(self) -> impl Iterator<Item = Rows<'a>> {
        (self.first..)
            .zip(self.words.chunks_exact(self.spec.row_words()))
            .map(move |(first, words)| Rows {
                first,
                words,
                ..self
            })
    }
}
