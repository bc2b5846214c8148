//! Writing a tagged, Deflate-compressed TIFF, as BigTIFF where four gigabytes might not do.

use super::tag::extra_sample;
use crate::base::{Size, zeroed};
use crate::colour::Primaries;
use crate::colour::icc::profile_bytes;
use crate::error::{Error, Result};
use crate::formats::display::{DisplayEncoding, DisplayLayout, SampleFormat};
use crate::formats::output::WriteSeek;
use crate::image::{Alpha, Image};
use tiff::encoder::colortype::{ColorType, RGB8, RGB16, RGB32Float, RGBA8, RGBA16, RGBA32Float};
use tiff::encoder::{
    Compression, DeflateLevel, Rational, TiffEncoder, TiffKind, TiffKindBig, TiffKindStandard,
    TiffValue,
};
use tiff::tags::{Tag, Type};
use tiff::{Directory, TiffError, TiffResult};

/// Samples of more bytes than this may not fit a classic TIFF's 32-bit offsets.
const LARGEST_CLASSIC: u64 = 4_000_000_000;

/// What is said about the samples.
struct Tags {
    size: Size,
    alpha: Alpha,
    profile: Option<Vec<u8>>,
    pixel_aspect: Option<f64>,
}

/// Writes linear values as 32-bit floats.
pub(super) fn write_float(image: &Image, out: &mut dyn WriteSeek) -> Result<()> {
    let channels = if image.alpha() == Alpha::None { 3 } else { 4 };
    let mut samples = zeroed::<f32>(image.size().pixels() * channels)?;
    let pixels = image.rows(0..image.size().height()).pixels();
    for (samples, pixel) in samples.chunks_exact_mut(channels).zip(pixels) {
        samples.copy_from_slice(&pixel.to_array()[..channels]);
    }
    let colour = &image.spec.colour;
    let is_linear = true;
    let tags = Tags {
        size: image.size(),
        alpha: image.alpha(),
        profile: (!colour.is_data).then(|| profile_bytes(colour.primaries(), is_linear)),
        pixel_aspect: image.spec.metadata.pixel_aspect,
    };
    match image.alpha() {
        Alpha::None => tags.write::<RGB32Float>(&samples, out),
        Alpha::Straight | Alpha::Premultiplied => tags.write::<RGBA32Float>(&samples, out),
    }
}

/// Writes display values, which come as big-endian bytes.
pub(super) fn write_display(
    layout: &DisplayLayout,
    bytes: &[u8],
    out: &mut dyn WriteSeek,
) -> Result<()> {
    let is_linear = false;
    let is_srgb = layout.encoding == DisplayEncoding::Srgb;
    let tags = Tags {
        size: layout.size,
        alpha: if layout.has_alpha {
            Alpha::Straight
        } else {
            Alpha::None
        },
        profile: is_srgb.then(|| profile_bytes(Primaries::REC_709, is_linear)),
        pixel_aspect: None,
    };
    match (layout.sample_format, layout.has_alpha) {
        (SampleFormat::U8, false) => tags.write::<RGB8>(bytes, out),
        (SampleFormat::U8, true) => tags.write::<RGBA8>(bytes, out),
        (SampleFormat::U16, false) => tags.write::<RGB16>(&from_big_endian(bytes)?, out),
        (SampleFormat::U16, true) => tags.write::<RGBA16>(&from_big_endian(bytes)?, out),
    }
}

fn from_big_endian(bytes: &[u8]) -> Result<Vec<u16>> {
    let mut samples = zeroed(bytes.len() / 2)?;
    for (sample, &pair) in samples.iter_mut().zip(bytes.as_chunks().0) {
        *sample = u16::from_be_bytes(pair);
    }
    Ok(samples)
}

impl Tags {
    fn write<C: ColorType>(&self, samples: &[C::Inner], out: &mut dyn WriteSeek) -> Result<()>
    where
        [C::Inner]: TiffValue,
    {
        let outcome = if size_of_val(samples) as u64 > LARGEST_CLASSIC {
            self.write_kind::<C, TiffKindBig>(samples, out)
        } else {
            self.write_kind::<C, TiffKindStandard>(samples, out)
        };
        outcome.map_err(|error| match error {
            TiffError::IoError(error) => error.into(),
            other => Error::invalid(&other).with_source(other),
        })
    }

    fn write_kind<C: ColorType, K: TiffKind>(
        &self,
        samples: &[C::Inner],
        out: &mut dyn WriteSeek,
    ) -> TiffResult<()>
    where
        [C::Inner]: TiffValue,
    {
        let compression = Compression::Deflate(DeflateLevel::Fast);
        let mut file = TiffEncoder::<_, K>::new_generic(out)?.with_compression(compression);
        let mut page = file.new_image::<C>(self.size.width(), self.size.height())?;
        let extra_sample = match self.alpha {
            Alpha::None => None,
            Alpha::Premultiplied => Some(extra_sample::ASSOCIATED_ALPHA),
            Alpha::Straight => Some(extra_sample::UNASSOCIATED_ALPHA),
        };
        if let Some(code) = extra_sample {
            page.encoder().write_tag(Tag::ExtraSamples, code as u16)?;
        }
        if let Some(profile) = &self.profile {
            let entry = page.encoder().write_entry_bytes(Type::UNDEFINED, profile)?;
            let mut directory = Directory::empty();
            directory.extend([(Tag::IccProfile, entry)]);
            page.encoder().extend_from(&directory);
        }
        if let Some(aspect) = self.pixel_aspect {
            // The resolution across stays 1, without a unit.
            const DENOMINATOR: u32 = 1_000_000;
            let down = Rational {
                n: (aspect * f64::from(DENOMINATOR)).round() as u32,
                d: DENOMINATOR,
            };
            page.encoder().write_tag(Tag::YResolution, down)?;
        }
        page.write_data(samples)
    }
}
