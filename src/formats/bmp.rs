//! Windows bitmaps, through the `image` crate.

use crate::base::{Size, zeroed};
use crate::colour::ColourTag;
use crate::colour::icc::MAX_PROFILE_BYTES;
use crate::error::{Error, Result};
use crate::formats::byte_source::ByteSource;
use crate::formats::codec::{Codec, Decoded, DisplayWriter, HdrStorage};
use crate::formats::display::{DisplayLayout, Strips};
use crate::formats::output::{Access, WriteSeek};
use crate::image::metadata::Depth;
use crate::image::raster::{Raster, Samples};
use ::image::codecs::bmp::{BmpDecoder, BmpEncoder};
use ::image::{ExtendedColorType, ImageDecoder, ImageError};
use std::io::Seek;

const INFO_HEADER_START: u64 = 14;
const VERSION_4_HEADER_SIZE: u32 = 108;

/// Offsets in the info header.
mod field {
    pub const HEADER_SIZE: u64 = 0;
    pub const COLOUR_SPACE_TYPE: u64 = 56;
    pub const RED_ENDPOINT: u64 = 60;
    pub const PROFILE_DATA: u64 = 112;
    pub const PROFILE_SIZE: u64 = 116;
}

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

/// What the header of version 4 or 5 says about colour. The crate does not read that part.
fn colour_tag(input: &mut ByteSource) -> Result<ColourTag> {
    let mut field = |offset: u64| -> Result<u32> {
        let bytes = input.read_range(INFO_HEADER_START + offset, 4)?;
        Ok(u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]))
    };
    if field(field::HEADER_SIZE)? < VERSION_4_HEADER_SIZE {
        return Ok(ColourTag::None);
    }
    match &field(field::COLOUR_SPACE_TYPE)?.to_be_bytes() {
        b"MBED" => {
            let start = INFO_HEADER_START + u64::from(field(field::PROFILE_DATA)?);
            // One byte over the limit is enough for the profile's reader to name it.
            let length = field(field::PROFILE_SIZE)?.min(MAX_PROFILE_BYTES as u32 + 1);
            Ok(ColourTag::Icc(input.read_range(start, length.into())?))
        }
        b"LINK" => Err(Error::unsupported("its ICC profile is in another file")),
        // Most writers leave this type, calibrated RGB, with no calibration.
        [0, 0, 0, 0] if field(field::RED_ENDPOINT)? != 0 => {
            Err(Error::unsupported("calibrated RGB is not read"))
        }
        _ => Ok(ColourTag::None),
    }
}

fn read(mut input: ByteSource) -> Result<Raster> {
    let tag = colour_tag(&mut input);
    input.reader.rewind()?;
    let decoder = BmpDecoder::new(input.reader).map_err(error)?;
    let (width, height) = decoder.dimensions();
    let size = Size::new(width, height)?;
    // Two bytes of run-length code give at most 255 pixels.
    size.require_bytes(size.pixels() as u64 / 128, input.length)?;
    let channels = usize::from(decoder.color_type().channel_count());
    let mut samples = zeroed(size.pixels() * channels)?;
    decoder.read_image(&mut samples).map_err(error)?;
    let mut raster = Raster::new(size, channels, Samples::U8(samples));
    match tag {
        Ok(tag) => raster.colour = tag,
        Err(error) => raster.metadata.warnings.push(format!(
            "the header's colour space is not used ({error}); the picture is read as sRGB"
        )),
    }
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
