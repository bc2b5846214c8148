//! Windows bitmaps, through the `image` crate, but for those that are too large for its reader.

use crate::base::{Size, zeroed};
use crate::colour::ColourTag;
use crate::colour::icc::MAX_PROFILE_BYTES;
use crate::description::{Description, Resolution};
use crate::error::{Error, Result};
use crate::formats::byte_source::ByteSource;
use crate::formats::codec::{Codec, Decoded, DisplayWriter, HdrStorage};
use crate::formats::display::{DisplayLayout, Strips};
use crate::formats::output::{Access, WriteSeek};
use crate::image::metadata::Depth;
use crate::image::raster::{Raster, Samples};
use ::image::codecs::bmp::{BmpDecoder, BmpEncoder};
use ::image::{ExtendedColorType, ImageDecoder, ImageError};
use glam::DVec2;
use std::io::{Read, Seek, SeekFrom};

const INFO_HEADER_START: u64 = 14;
/// Where the file's header has the offset of the pixels.
const PIXELS_OFFSET_POSITION: u64 = 10;
/// The crate refuses a longer side.
const CRATES_MAX_SIDE: u32 = 65535;
const VERSION_3_HEADER_SIZE: u32 = 40;
const VERSION_4_HEADER_SIZE: u32 = 108;

/// Offsets in the info header.
mod field {
    pub const HEADER_SIZE: u64 = 0;
    pub const WIDTH: u64 = 4;
    pub const HEIGHT: u64 = 8;
    /// The planes, and then the bits in a pixel.
    pub const PLANES_AND_BITS: u64 = 12;
    pub const COMPRESSION: u64 = 16;
    pub const PIXELS_PER_METRE_ACROSS: u64 = 24;
    pub const PIXELS_PER_METRE_DOWN: u64 = 28;
    pub const RED_MASK: u64 = 40;
    pub const ALPHA_MASK: u64 = 52;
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
        access: Access::Seeking,
        hdr: HdrStorage::None,
        names_space: false,
        keeps,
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

fn word_at(input: &mut ByteSource, position: u64) -> Result<u32> {
    let bytes = input.read_range(position, 4)?;
    Ok(u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]))
}

/// The resolution, which the oldest header lacks.
fn resolution(input: &mut ByteSource) -> Option<Resolution> {
    let mut field = |offset: u64| word_at(input, INFO_HEADER_START + offset).ok();
    if field(field::HEADER_SIZE)? < VERSION_3_HEADER_SIZE {
        return None;
    }
    let across = field(field::PIXELS_PER_METRE_ACROSS)?;
    let down = field(field::PIXELS_PER_METRE_DOWN)?;
    Resolution::per_metre(DVec2::new(across.into(), down.into()))
}

/// What the header of version 4 or 5 says about colour. The crate does not read that part.
fn colour_tag(input: &mut ByteSource) -> Result<ColourTag> {
    let mut field = |offset: u64| word_at(input, INFO_HEADER_START + offset);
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

/// A picture with a side that the crate refuses, if it is plain BGR or BGRA, as those that we write.
fn read_large(input: &mut ByteSource) -> Result<Option<Raster>> {
    const PLAIN: u32 = 0;
    const WITH_MASKS: u32 = 3;

    let mut field = |offset: u64| word_at(input, INFO_HEADER_START + offset);
    let width = field(field::WIDTH)?;
    let height = field(field::HEIGHT)?.cast_signed();
    let is_large = width.max(height.unsigned_abs()) > CRATES_MAX_SIDE;
    if field(field::HEADER_SIZE)? < VERSION_3_HEADER_SIZE || !is_large {
        return Ok(None);
    }
    let masks = [field(field::RED_MASK)?, field(field::ALPHA_MASK)?];
    let channels = match (
        field(field::PLANES_AND_BITS)? >> 16,
        field(field::COMPRESSION)?,
    ) {
        (24, PLAIN) => 3,
        (32, WITH_MASKS) if masks == [0x00ff_0000, 0xff00_0000] => 4,
        _ => return Ok(None),
    };
    let size = Size::new(width, height.unsigned_abs())?;
    size.require_bytes((size.pixels() * channels) as u64, input.length)?;
    let start = word_at(input, PIXELS_OFFSET_POSITION)?;
    input.reader.seek(SeekFrom::Start(start.into()))?;

    let mut samples = zeroed::<u8>(size.pixels() * channels)?;
    let mut rows: Vec<_> = samples.chunks_mut(width as usize * channels).collect();
    if height > 0 {
        rows.reverse();
    }
    for row in rows {
        input.reader.read_exact(row)?;
        let padding = row.len().next_multiple_of(4) - row.len();
        input.reader.seek_relative(padding as i64)?;
        for pixel in row.chunks_exact_mut(channels) {
            pixel.swap(0, 2);
        }
    }
    Ok(Some(Raster::new(size, channels, Samples::U8(samples))))
}

fn read_by_crate(mut input: ByteSource) -> Result<Raster> {
    input.reader.rewind()?;
    let decoder = BmpDecoder::new(input.reader).map_err(error)?;
    let (width, height) = decoder.dimensions();
    let size = Size::new(width, height)?;
    // Two bytes of run-length code give at most 255 pixels.
    size.require_bytes(size.pixels() as u64 / 128, input.length)?;
    let channels = usize::from(decoder.color_type().channel_count());
    let mut samples = zeroed(size.pixels() * channels)?;
    decoder.read_image(&mut samples).map_err(error)?;
    Ok(Raster::new(size, channels, Samples::U8(samples)))
}

fn read(mut input: ByteSource) -> Result<Raster> {
    let tag = colour_tag(&mut input);
    let resolution = resolution(&mut input);
    let mut raster = match read_large(&mut input)? {
        Some(raster) => raster,
        None => read_by_crate(input)?,
    };
    raster.metadata.description_mut().resolution = resolution;
    match tag {
        Ok(tag) => raster.colour = tag,
        Err(error) => raster.metadata.warnings.push(format!(
            "the header's colour space is not used ({error}); the picture is read as sRGB"
        )),
    }
    Ok(raster)
}

fn keeps(description: &Description) -> Description {
    Description {
        resolution: description.resolution,
        ..Description::default()
    }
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
        .map_err(error)?;
    if let Some(resolution) = layout.description.resolution {
        let position = INFO_HEADER_START + field::PIXELS_PER_METRE_ACROSS;
        out.seek(SeekFrom::Start(position))?;
        out.write_all(resolution.in_metres().map(u32::to_le_bytes).as_flattened())?;
    }
    Ok(())
}
