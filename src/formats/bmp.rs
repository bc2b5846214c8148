//! Windows bitmaps, through the `image` crate.

use crate::base::Size;
use crate::base::zeroed;
use crate::colour::ColourTag;
use crate::error::{Error, Result};
use crate::formats::atomic::{Access, WriteSeek};
use crate::formats::codec::{Codec, Decoded, DisplayWriter, HdrStorage};
use crate::formats::display::{DisplayLayout, Strips};
use crate::formats::input::Input;
use crate::image::metadata::Depth;
use crate::image::raster::{Raster, Samples};
use ::image::codecs::bmp::{BmpDecoder, BmpEncoder};
use ::image::{ExtendedColorType, ImageDecoder, ImageError};

pub(super) static CODEC: Codec = Codec {
    extensions: &["bmp"],
    mime_types: &["image/bmp"],
    sniff,
    read: |input, _| read(input).map(Decoded::Raster),
    linear: None,
    display: Some(DisplayWriter {
        depths: &[Depth::Eight],
        keeps_source_depth: false,
        holds_alpha: true,
        max_side: Size::MAX_SIDE,
        access: Access::Sequential,
        hdr: HdrStorage::None,
        encode_strip: DisplayLayout::pack_strip,
        write,
    }),
};

/// Two letters are too few to go by, so the length of the second header must make sense too.
fn sniff(head: &[u8]) -> bool {
    head.starts_with(b"BM") && matches!(head.get(14..18), Some([12..=124, 0, 0, 0]))
}

fn error(error: ImageError) -> Error {
    match error {
        ImageError::IoError(error) => error.into(),
        ImageError::Unsupported(_) => Error::unsupported(error),
        other => Error::invalid(&other).with_source(other),
    }
}

fn read(input: Input) -> Result<Raster> {
    let mut decoder = BmpDecoder::new(input.reader).map_err(error)?;
    let (width, height) = decoder.dimensions();
    let size = Size::new(width, height)?;
    // Two bytes of run-length code give at most 255 pixels.
    size.require_bytes(size.pixels() as u64 / 128, input.length)?;
    let channels = usize::from(decoder.color_type().channel_count());
    let mut samples = zeroed(size.pixels() * channels)?;
    let profile = decoder.icc_profile().ok().flatten();
    decoder.read_image(&mut samples).map_err(error)?;
    let mut raster = Raster::new(size, channels, Samples::U8(samples));
    raster.colour = profile.map_or(ColourTag::None, ColourTag::Icc);
    Ok(raster)
}

fn write(layout: &DisplayLayout, mut out: &mut dyn WriteSeek, strips: Strips<'_>) -> Result<()> {
    let colour = if layout.has_alpha {
        ExtendedColorType::Rgba8
    } else {
        ExtendedColorType::Rgb8
    };
    BmpEncoder::new(&mut out)
        .encode(
            &layout.gather(strips)?,
            layout.size.width(),
            layout.size.height(),
            colour,
        )
        .map_err(error)
}
