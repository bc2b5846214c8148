//! Writing Deflate-compressed TIFF, as BigTIFF where four gigabytes might not do.

use crate::base::Size;
use crate::base::zeroed;
use crate::error::Result;
use crate::formats::atomic::WriteSeek;
use crate::formats::display::{DisplayLayout, SampleFormat};
use crate::image::{Alpha, Image};
use tiff::encoder::colortype::{ColorType, RGB8, RGB16, RGB32Float, RGBA8, RGBA16, RGBA32Float};
use tiff::encoder::{
    Compression, DeflateLevel, TiffEncoder, TiffKind, TiffKindBig, TiffKindStandard, TiffValue,
};
use tiff::tags::Tag;

pub(in crate::formats) fn write_float(image: &Image, out: &mut dyn WriteSeek) -> Result<()> {
    let channels = if image.alpha() == Alpha::None { 3 } else { 4 };
    let mut samples = zeroed::<f32>(image.size().pixels() * channels)?;
    samples
        .chunks_exact_mut(channels)
        .zip(image.pixels())
        .for_each(|(samples, pixel)| samples.copy_from_slice(&pixel[..channels]));
    match image.alpha() {
        Alpha::None => write::<RGB32Float>(image.size(), Alpha::None, &samples, out),
        alpha => write::<RGBA32Float>(image.size(), alpha, &samples, out),
    }
}

/// `samples` are big-endian.
pub(in crate::formats) fn write_display(
    layout: &DisplayLayout,
    samples: &[u8],
    out: &mut dyn WriteSeek,
) -> Result<()> {
    let deep = || {
        samples
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(u16::from_be_bytes)
            .collect::<Vec<_>>()
    };
    match (layout.sample_format == SampleFormat::U16, layout.has_alpha) {
        (false, false) => write::<RGB8>(layout.size, Alpha::None, samples, out),
        (false, true) => write::<RGBA8>(layout.size, Alpha::Straight, samples, out),
        (true, false) => write::<RGB16>(layout.size, Alpha::None, &deep(), out),
        (true, true) => write::<RGBA16>(layout.size, Alpha::Straight, &deep(), out),
    }
}

fn write<C: ColorType>(
    size: Size,
    alpha: Alpha,
    samples: &[C::Inner],
    out: &mut dyn WriteSeek,
) -> Result<()>
where
    [C::Inner]: TiffValue,
{
    let write = if size_of_val(samples) as u64 > 4_000_000_000 {
        write_kind::<C, TiffKindBig>
    } else {
        write_kind::<C, TiffKindStandard>
    };
    write(size, alpha, samples, out).map_err(super::error)
}

fn write_kind<C: ColorType, K: TiffKind>(
    size: Size,
    alpha: Alpha,
    samples: &[C::Inner],
    out: &mut dyn WriteSeek,
) -> tiff::TiffResult<()>
where
    [C::Inner]: TiffValue,
{
    let mut encoder = TiffEncoder::<_, K>::new_generic(out)?
        .with_compression(Compression::Deflate(DeflateLevel::Fast));
    let mut image = encoder.new_image::<C>(size.width(), size.height())?;
    match alpha {
        Alpha::None => {}
        Alpha::Premultiplied => image.encoder().write_tag(Tag::ExtraSamples, 1_u16)?,
        Alpha::Straight => image.encoder().write_tag(Tag::ExtraSamples, 2_u16)?,
    }
    image.write_data(samples)
}
