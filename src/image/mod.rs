//! Pictures in memory: their pixels, what those mean, and what their files said.

mod blend;
mod content;
pub(crate) mod linearise;
pub(crate) mod metadata;
pub(crate) mod orientation;
mod pixel_format;
pub(crate) mod planes;
pub(crate) mod raster;
mod raw;
mod renditions;
mod rows;
mod samples;
mod spec;
pub(crate) mod stage;

pub(crate) use blend::Blend;
pub(crate) use content::{Content, Resampling};
pub use metadata::Alpha;
pub(crate) use metadata::FileMetadata;
pub(crate) use pixel_format::PixelFormat;
pub use raw::RawPixels;
pub(crate) use rows::Rows;
pub use samples::Sample;
pub(crate) use samples::{Samples, Stored};
pub(crate) use spec::ImageSpec;
pub(crate) use stage::Stage;

use crate::base::{Progress, Size, zeroed};
use crate::colour::{ColourSpace, Encoding, Eotf, Origin, Primaries};
use crate::error::{Error, Result};
use glam::{Vec3, Vec4};
use rayon::prelude::*;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

/// A picture in linear light, top row first.
///
/// It is held as compactly as its file held it, and in the file's primaries. What [`Image::pixel`]
/// and [`Image::pixels`] give is Rec. 709, with SDR white at 1.
#[derive(Clone)]
pub struct Image {
    pub(crate) spec: ImageSpec,
    /// The pixels, in the layout that the GPU's storage buffers have too.
    pub(crate) words: Vec<u32>,
    /// Where the file's own numbers are. `None` means in the pixels, as grey or RGB, then alpha.
    pub(crate) stored: Option<Arc<Stored>>,
    /// For a picture with a gain map.
    pub(crate) sdr_rendition: Option<Arc<SdrRendition>>,
}

/// The darker of a gain-map picture's two renditions.
/// The picture's own pixels are the brighter one.
pub(crate) struct SdrRendition {
    pub image: Image,
    pub blend: Blend,
}

impl std::fmt::Debug for Image {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.spec.fmt(f)
    }
}

impl Image {
    /// A picture whose words are all zero.
    pub(crate) fn zeroed(spec: ImageSpec) -> Result<Self> {
        let words = zeroed(spec.size.pixels() * spec.pixel_format.words())?;
        Ok(Self::from_words(spec, words))
    }

    /// A picture from pixels that are packed as the spec says.
    pub(crate) fn from_words(spec: ImageSpec, words: Vec<u32>) -> Self {
        Self {
            spec,
            words,
            stored: None,
            sdr_rendition: None,
        }
    }

    /// An opaque picture whose linear R, G and B at each column and row come from a function.
    ///
    /// # Errors
    /// There is not enough memory.
    pub fn from_fn(size: Size, colour: impl Fn(u32, u32) -> [f32; 3] + Sync) -> Result<Self> {
        let spec = ImageSpec::new(size, PixelFormat::Float);
        Self::generate(spec, |x, y| Vec3::from(colour(x, y)).extend(1.0))
    }

    /// A picture from linear R, G, B and alpha, row by row.
    ///
    /// With [`Alpha::None`] the fourth value is ignored.
    ///
    /// # Errors
    /// The number of pixels does not fit the size, or there is not enough memory.
    pub fn from_rgba(size: Size, alpha: Alpha, pixels: &[[f32; 4]]) -> Result<Self> {
        if pixels.len() != size.pixels() {
            let count = pixels.len();
            return Err(Error::usage(format!(
                "{count} pixels do not make a {size} picture"
            )));
        }
        let mut spec = ImageSpec::new(size, PixelFormat::Float);
        spec.alpha = alpha;
        Self::generate(spec, |x, y| {
            let pixel = Vec4::from(pixels[size.index(x, y)]);
            if alpha == Alpha::None {
                pixel.with_w(1.0)
            } else {
                pixel
            }
        })
    }

    /// A picture that takes over a buffer of linear R, G, B and alpha, row by row, with no copy.
    ///
    /// With [`Alpha::None`] each fourth value is set to 1.
    ///
    /// ```
    /// use hdrvis::{Alpha, Image, Primaries, RawPixels, Size};
    ///
    /// let red = vec![1.0, 0.0, 0.0, 1.0];
    /// let image = Image::from_raw(Size::new(1, 1)?, Alpha::None, Primaries::AP1, red)?;
    /// assert_eq!(image.as_raw(), RawPixels::Float(&[[1.0, 0.0, 0.0, 1.0]]));
    /// // In Rec. 709, that red is out of gamut.
    /// assert!(image.pixel(0, 0).unwrap()[1] < 0.0);
    /// # Ok::<(), hdrvis::Error>(())
    /// ```
    ///
    /// # Errors
    /// The buffer does not have four values for each pixel.
    pub fn from_raw(
        size: Size,
        alpha: Alpha,
        primaries: Primaries,
        mut rgba: Vec<f32>,
    ) -> Result<Self> {
        if rgba.len() != 4 * size.pixels() {
            let count = rgba.len();
            let cause = format!("{count} values do not make a {size} picture of four channels");
            return Err(Error::usage(cause));
        }
        if alpha == Alpha::None {
            for [.., coverage] in rgba.as_chunks_mut::<4>().0 {
                *coverage = 1.0;
            }
        }
        let mut spec = ImageSpec::new(size, PixelFormat::Float);
        spec.alpha = alpha;
        spec.colour = ColourSpace::new(Encoding::new(primaries, Eotf::Linear), Origin::Chosen);
        Ok(Self::from_words(spec, bytemuck::cast_vec(rgba)))
    }

    /// Lends the pixels as they are held: packed, and in its own [primaries](Self::primaries).
    pub fn as_raw(&self) -> RawPixels<'_> {
        RawPixels::new(self.spec.pixel_format, &self.words)
    }

    /// The buffer that [`Image::from_raw`] takes. A picture that is held as floats is not copied.
    ///
    /// # Errors
    /// There is not enough memory.
    pub fn into_raw(self) -> Result<Vec<f32>> {
        let mut floats = self;
        if floats.spec.pixel_format != PixelFormat::Float {
            let spec = ImageSpec::new(floats.size(), PixelFormat::Float);
            floats = Self::generate(spec, |x, y| floats.at(x, y))?;
        }
        Ok(bytemuck::cast_vec(floats.words))
    }

    /// A picture whose pixels, in the spec's primaries, come from a function that runs
    /// on all cores.
    pub(crate) fn generate(
        spec: ImageSpec,
        pixel: impl Fn(u32, u32) -> Vec4 + Sync,
    ) -> Result<Self> {
        Self::generate_with_progress(spec, &|_| (), pixel)
    }

    /// As [`Self::generate`], and reports after each row.
    pub(crate) fn generate_with_progress(
        spec: ImageSpec,
        progress: Progress<'_>,
        pixel: impl Fn(u32, u32) -> Vec4 + Sync,
    ) -> Result<Self> {
        let pixel_format = spec.pixel_format;
        let row_words = spec.row_words();
        let height = spec.size.height();
        let rows_done = AtomicU32::new(0);
        let mut image = Self::zeroed(spec)?;
        let rows = image.words.par_chunks_mut(row_words).zip(0..height);
        rows.for_each(|(row, y)| {
            for (x, words) in (0..).zip(row.chunks_exact_mut(pixel_format.words())) {
                pixel_format.pack(pixel(x, y), words);
            }
            let done = rows_done.fetch_add(1, Ordering::Relaxed) + 1;
            progress(done as f32 / height as f32);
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

    /// The primaries of the pixels as they are held.
    pub fn primaries(&self) -> Primaries {
        self.spec.colour.primaries()
    }

    /// Whether the numbers are depths, normals, IDs or the like, rather than light.
    pub fn is_data(&self) -> bool {
        !self.spec.content().is_light()
    }

    /// The name of the colour space that the file was read in, such as "sRGB" or "ACEScg".
    ///
    /// It may be a profile's own name: text from the file.
    pub fn colour_space(&self) -> &str {
        &self.spec.colour.name
    }

    /// What the file said that was not honoured, such as a damaged profile; one line each.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.spec.metadata.warnings.iter().map(String::as_str)
    }

    /// A pixel's linear R, G and B in Rec. 709, and its alpha; `None` outside the picture.
    ///
    /// Nothing is clipped, so a colour outside that gamut has negative parts.
    pub fn pixel(&self, x: u32, y: u32) -> Option<[f32; 4]> {
        let is_inside = x < self.size().width() && y < self.size().height();
        is_inside.then(|| self.rec_709_at(x, y).into())
    }

    /// Every pixel as [`Image::pixel`] gives it, row by row.
    pub fn pixels(&self) -> impl Iterator<Item = [f32; 4]> + '_ {
        self.rows(0..self.size().height())
            .pixels_in_rec_709()
            .map(Into::into)
    }

    /// The names of the layers in the picture's file.
    pub fn layers(&self) -> impl Iterator<Item = &str> {
        self.spec
            .metadata
            .layers
            .iter()
            .map(|layer| layer.name.as_str())
    }

    /// A pixel in the picture's own primaries.
    #[inline]
    pub(crate) fn at(&self, x: u32, y: u32) -> Vec4 {
        let pixel_format = self.spec.pixel_format;
        pixel_format.unpack(&self.words[self.size().index(x, y) * pixel_format.words()..])
    }

    /// A pixel in Rec. 709.
    #[inline]
    pub(crate) fn rec_709_at(&self, x: u32, y: u32) -> Vec4 {
        self.spec.colour.to_rec_709(self.at(x, y))
    }

    /// A pixel's numbers as the file has them, one for each channel of the layer.
    ///
    /// They are only true if the file was read with `ReadOptions::keeps_stored`.
    pub(crate) fn stored_at(&self, x: u32, y: u32) -> Vec<Sample> {
        let index = self.size().index(x, y);
        let pixel = match self.spec.pixel_format {
            // Unpacked as RGBE, X, Y and Z come out as they are.
            PixelFormat::Xyze => PixelFormat::Radiance.unpack(&self.words[index..]),
            _ => self.at(x, y),
        };
        let from_slots = |slots: &[usize]| {
            slots
                .iter()
                .map(|&slot| Sample::Float(pixel[slot]))
                .collect()
        };
        match self.stored.as_deref() {
            Some(Stored::Slots(slots)) => from_slots(slots),
            Some(Stored::Planes(planes)) => planes.iter().map(|plane| plane.get(index)).collect(),
            Some(Stored::Interleaved { channels, samples }) => (0..*channels)
                .map(|channel| samples.get(index * channels + channel))
                .collect(),
            None => match (self.spec.metadata.shown_channels().len(), self.alpha()) {
                (1, _) => from_slots(&[0]),
                (2, Alpha::Straight | Alpha::Premultiplied) => from_slots(&[0, 3]),
                (_, Alpha::None) => from_slots(&[0, 1, 2]),
                _ => from_slots(&[0, 1, 2, 3]),
            },
        }
    }

    /// The memory that the picture takes, with the file's numbers and its second rendition.
    pub(crate) fn byte_count(&self) -> usize {
        let stored = self.stored.as_deref().map_or(0, Stored::byte_count);
        let sdr = self
            .sdr_rendition
            .as_ref()
            .map_or(0, |sdr| sdr.image.byte_count());
        size_of_val(&self.words[..]) + stored + sdr
    }

    /// The picture that a stage makes of this one, on all cores.
    pub(crate) fn through(&self, stage: &dyn Stage) -> Result<Self> {
        /// A thread takes about so many pixels at a time.
        const PIXELS_AT_ONCE: u32 = 1 << 12;

        let size = stage.spec().size;
        let step = PIXELS_AT_ONCE.div_ceil(size.width());
        let mut changed = Self::zeroed(stage.spec().clone())?;
        let strip_words = step as usize * stage.spec().row_words();
        let strips = changed.words.par_chunks_mut(strip_words).enumerate();
        strips.for_each(|(number, output)| {
            let first = number as u32 * step;
            let rows = first..size.height().min(first + step);
            stage.run(self.rows(stage.input_rows(rows.clone())), rows, output);
        });
        if let Some(sdr) = &self.sdr_rendition
            && stage.keeps_gain_map()
        {
            let mut image = sdr.image.through(stage)?;
            image.spec.colour = sdr.image.spec.colour.clone();
            let blend = sdr.blend;
            changed.sdr_rendition = Some(Arc::new(SdrRendition { image, blend }));
        }
        Ok(changed)
    }

    /// The picture with its pixels in Rec. 709, for a file that cannot name other primaries.
    pub(crate) fn in_rec_709(&self) -> Result<Cow<'_, Self>> {
        match stage::to_primaries(&self.spec, Primaries::REC_709) {
            Some(stage) => self.through(&*stage).map(Cow::Owned),
            None => Ok(Cow::Borrowed(self)),
        }
    }

    /// The picture over black, for a file that has no alpha.
    pub(crate) fn over_black(&self) -> Result<Cow<'_, Self>> {
        match stage::over_black(&self.spec) {
            Some(stage) => self.through(&*stage).map(Cow::Owned),
            None => Ok(Cow::Borrowed(self)),
        }
    }

    /// Some of the picture's rows.
    pub(crate) fn rows(&self, rows: Range<u32>) -> Rows<'_> {
        let row_words = self.spec.row_words();
        Rows {
            spec: &self.spec,
            first: rows.start,
            words: &self.words[rows.start as usize * row_words..rows.end as usize * row_words],
        }
    }
}
