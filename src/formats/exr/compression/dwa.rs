//! DWA, which is lossy for the channels that a table of rules in each chunk names.

use super::borrowed::{self, Method};
use crate::base::Rect;
use crate::error::Result;
use crate::formats::contents::SampleType;
use crate::formats::options::ExrCompression;
use crate::formats::registry::exr::bytes::{Fields, damaged};
use crate::formats::registry::exr::channel::Channel;
use glam::UVec2;

/// The ends of the names that the `exr` crate writes a lossy rule for.
const LOSSY_SUFFIXES: [&[u8]; 6] = [b"R", b"G", b"B", b"Y", b"RY", b"BY"];
/// The transform works on whole squares of this side.
const SQUARE: u32 = 8;
/// A chunk starts with a version and nine sizes.
const HEADER_NUMBERS: usize = 10;

/// A block's lines.
pub(super) fn decompress(compressed: Vec<u8>, channels: &[Channel], area: Rect) -> Result<Vec<u8>> {
    // The crate allocates what the sizes say. Run lengths may double the bytes.
    let padded = (area.size + UVec2::splat(SQUARE))
        .as_u64vec2()
        .element_product();
    let pixel_bytes: usize = channels
        .iter()
        .map(|channel| channel.sample_type.byte_count())
        .sum();
    let largest = 2 * padded * pixel_bytes as u64 + compressed.len() as u64;
    let mut fields = Fields(&compressed);
    for _ in 0..HEADER_NUMBERS {
        if fields.u64()? > largest {
            return Err(damaged(
                "a DWA block claims more data than its pixels can have",
            ));
        }
    }
    borrowed::decompress(Method::DWAA(None), compressed, channels, area)
}

/// The lossy rule that a channel falls under: the end of its name, and its type.
fn lossy_rule(channel: &Channel) -> Option<(&'static [u8], SampleType)> {
    let suffix = channel.name.rsplit(|&byte| byte == b'.').next()?;
    let known = LOSSY_SUFFIXES.into_iter().find(|known| *known == suffix)?;
    (channel.sample_type != SampleType::Uint).then_some((known, channel.sample_type))
}

/// Whether a compression is DWA, and takes a channel through its lossy steps.
pub(in crate::formats::registry::exr) fn is_lossy(
    compression: ExrCompression,
    channel: &Channel,
) -> bool {
    compression.is_dwa() && lossy_rule(channel).is_some()
}

/// How many values the lossy steps, which work in finite halves, would replace.
pub(in crate::formats::registry::exr) fn count_replaced(values: impl Iterator<Item = f32>) -> u64 {
    let is_replaced = |value: &f32| value.is_nan() || value.abs() > half::f16::MAX.to_f32();
    values.filter(is_replaced).count() as u64
}

/// The channels to give the compressor so that those marked in `is_exact` stay exact.
///
/// It writes only the rules that some channel falls under, so a changed name leaves a rule out.
/// A rule cannot tell `normal.R` from `R`: where they have one type, both stay exact.
pub(in crate::formats::registry::exr) fn disguised(
    channels: &[Channel],
    is_exact: &[bool],
) -> Vec<Channel> {
    let mut barred = Vec::new();
    for (channel, &is_exact) in channels.iter().zip(is_exact) {
        if let Some(rule) = lossy_rule(channel)
            && is_exact
            && !barred.contains(&rule)
        {
            barred.push(rule);
        }
    }
    let mut disguised = channels.to_vec();
    for channel in &mut disguised {
        if lossy_rule(channel).is_some_and(|rule| barred.contains(&rule)) {
            channel.name.push(b'~');
        }
    }
    disguised
}
