//! Calling the `exr` crate's compressors, which take their instructions from a header of its own.
//!
//! The crate takes and gives samples in the machine's byte order. That is taken to be the file's,
//! as it is on every platform that hdrvis is built for.

use crate::base::Rect;
use crate::error::{Error, Result};
use crate::formats::contents::SampleType;
use crate::formats::registry::exr::bytes::damaged;
use crate::formats::registry::exr::channel::{self, Channel};
pub(super) use exr::compression::Compression as Method;
use exr::math::{RoundingMode, Vec2};
use exr::meta::BlockDescription;
use exr::meta::attribute::{
    self as crate_types, ChannelDescription, IntegerBounds, LevelMode, Text, TileDescription,
};
use exr::meta::header::Header;
use glam::{IVec2, UVec2};

fn description(channel: &Channel) -> ChannelDescription {
    ChannelDescription {
        name: Text::from_slice_unchecked(&channel.name),
        sample_type: match channel.sample_type {
            SampleType::Uint => crate_types::SampleType::U32,
            SampleType::Half => crate_types::SampleType::F16,
            SampleType::Float => crate_types::SampleType::F32,
        },
        quantize_linearly: channel.is_perceptually_linear,
        sampling: Vec2(channel.sampling.x as usize, channel.sampling.y as usize),
    }
}

/// The header of a picture that is just this block.
///
/// The crate reckons a block's length from whole bytes a pixel. The usual subsampling comes to
/// that; for any other there is no header.
fn header(channels: &[Channel], area: Rect) -> Option<Header> {
    let byte_count = channel::block_byte_count(channels, area);
    let is_aligned = |channel: &Channel| {
        area.corner % channel.sampling == IVec2::ZERO
            && area.end() % channel.sampling == IVec2::ZERO
    };
    if !byte_count.is_multiple_of(area.pixels()) || !channels.iter().all(is_aligned) {
        return None;
    }
    let size = Vec2(area.size.x as usize, area.size.y as usize);
    let mut header = Header::new(
        Text::default(),
        size,
        channels.iter().map(description).collect(),
    );
    header.channels.bytes_per_pixel = byte_count / area.pixels();
    header.blocks = BlockDescription::Tiles(TileDescription {
        tile_size: size,
        level_mode: LevelMode::Singular,
        rounding_mode: RoundingMode::Down,
    });
    Some(header)
}

fn error(error: exr::error::Error) -> Error {
    let converted = match &error {
        exr::error::Error::NotSupported(feature) => {
            Error::unsupported(format!("OpenEXR feature not supported: {feature}"))
        }
        other => damaged(other),
    };
    converted.with_source(error)
}

/// A block's lines. Bytes as long as the lines are taken to be the lines.
pub(super) fn decompress(
    method: Method,
    compressed: Vec<u8>,
    channels: &[Channel],
    area: Rect,
) -> Result<Vec<u8>> {
    let Some(header) = header(channels, area) else {
        let cause = format!("OpenEXR with this subsampling under {method} is not supported");
        return Err(Error::unsupported(cause));
    };
    let bounds = IntegerBounds::from_dimensions(header.layer_size);
    let lines = method.decompress_image_section_from_le(&header, compressed, bounds, false);
    lines.map_err(error)
}

/// A chunk's bytes; `None` if the method cannot make the lines smaller.
pub(super) fn compress(
    method: Method,
    lines: &[u8],
    channels: &[Channel],
    area: Rect,
) -> Result<Option<Vec<u8>>> {
    let Some(header) = header(channels, area) else {
        return Ok(None);
    };
    let bounds = IntegerBounds::from_dimensions(header.layer_size);
    let compressed = method.compress_image_section_to_le(&header, lines.to_vec(), bounds);
    let compressed = compressed.map_err(error)?;
    Ok((compressed.len() < lines.len()).then_some(compressed))
}

/// For a method that sees only bytes, a block is as good as one row of halves.
fn as_one_row(byte_count: usize) -> ([Channel; 1], Rect) {
    let area = Rect {
        corner: IVec2::ZERO,
        size: UVec2::new((byte_count / 2) as u32, 1),
    };
    ([Channel::new("Y", SampleType::Half)], area)
}

/// As [`decompress`], for RLE.
pub(super) fn decompress_bytes(
    method: Method,
    compressed: Vec<u8>,
    byte_count: usize,
) -> Result<Vec<u8>> {
    if byte_count == 0 {
        return Ok(Vec::new());
    }
    let (channels, area) = as_one_row(byte_count);
    decompress(method, compressed, &channels, area)
}

/// As [`compress`], for RLE.
pub(super) fn compress_bytes(method: Method, lines: &[u8]) -> Result<Option<Vec<u8>>> {
    if lines.is_empty() {
        return Ok(None);
    }
    let (channels, area) = as_one_row(lines.len());
    compress(method, lines, &channels, area)
}
