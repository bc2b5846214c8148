//! B44, which packs one channel after another.
//!
//! The `exr` crate miscounts subsampled channels, so in such a block it gets each channel alone.

use super::borrowed::{self, Method};
use crate::base::{Rect, zeroed};
use crate::error::Result;
use crate::formats::contents::SampleType;
use crate::formats::registry::exr::bytes::Fields;
use crate::formats::registry::exr::channel::{self, Channel};
use glam::IVec2;

/// Halves are packed in squares of this side.
const SQUARE: u32 = 4;
const SQUARE_BYTES: usize = 14;
const FLAT_SQUARE_BYTES: usize = 3;
/// A square whose third byte is at least this has one value throughout.
const FLAT_MARK: u8 = 13 << 2;

fn alone(channel: &Channel) -> [Channel; 1] {
    [Channel {
        sampling: IVec2::ONE,
        ..channel.clone()
    }]
}

/// Takes one channel's bytes off the front, and gives its samples row by row.
fn decompress_channel(
    compressed: &mut Fields<'_>,
    channel: &Channel,
    area: Rect,
) -> Result<Vec<u8>> {
    let byte_count = channel.byte_count(area);
    if channel.sample_type != SampleType::Half || byte_count == 0 {
        return Ok(compressed.take(byte_count)?.to_vec());
    }
    let samples = channel.samples_in(area);
    let mut bytes = Vec::new();
    for _ in 0..samples.size.x.div_ceil(SQUARE) * samples.size.y.div_ceil(SQUARE) {
        let start = compressed.take(FLAT_SQUARE_BYTES)?;
        bytes.extend(start);
        if start[2] < FLAT_MARK {
            bytes.extend(compressed.take(SQUARE_BYTES - FLAT_SQUARE_BYTES)?);
        }
    }
    // Otherwise the crate would take them to be the samples. It never reads the extra byte.
    if bytes.len() == byte_count {
        bytes.push(0);
    }
    borrowed::decompress(Method::B44, bytes, &alone(channel), samples)
}

/// A block's lines.
pub(super) fn decompress(compressed: Vec<u8>, channels: &[Channel], area: Rect) -> Result<Vec<u8>> {
    if !channels.iter().any(Channel::is_subsampled) {
        return borrowed::decompress(Method::B44, compressed, channels, area);
    }
    let mut compressed = Fields(&compressed);
    let mut planes = Vec::new();
    for channel in channels {
        planes.push(decompress_channel(&mut compressed, channel, area)?);
    }
    let mut planes: Vec<_> = planes.iter().map(|plane| Fields(plane)).collect();
    let mut lines = zeroed(channel::block_byte_count(channels, area))?;
    for line in channel::lines(channels, area) {
        let samples = planes[line.channel].take(line.bytes.len())?;
        lines[line.bytes].copy_from_slice(samples);
    }
    Ok(lines)
}

/// A chunk's bytes; `None` if the block is better stored as it is.
pub(super) fn compress(
    method: Method,
    lines: &[u8],
    channels: &[Channel],
    area: Rect,
) -> Result<Option<Vec<u8>>> {
    let mut planes = vec![Vec::new(); channels.len()];
    for line in channel::lines(channels, area) {
        planes[line.channel].extend(&lines[line.bytes]);
    }
    let mut compressed = Vec::new();
    for (channel, plane) in channels.iter().zip(planes) {
        if channel.sample_type != SampleType::Half || plane.is_empty() {
            compressed.extend(plane);
            continue;
        }
        let samples = channel.samples_in(area);
        let squares = samples.size.x.div_ceil(SQUARE) * samples.size.y.div_ceil(SQUARE);
        // A thin block grows, and the crate's buffer has no room for that.
        if squares as usize * SQUARE_BYTES > plane.len() {
            return Ok(None);
        }
        match borrowed::compress(method, &plane, &alone(channel), samples)? {
            Some(bytes) => compressed.extend(bytes),
            None => return Ok(None),
        }
    }
    Ok(Some(compressed))
}
