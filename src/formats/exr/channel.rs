//! A part's channels, and the order of their samples in an uncompressed block.

use super::bytes::{Fields, damaged, text};
use crate::base::Rect;
use crate::error::Result;
use crate::formats::contents::SampleType;
use glam::IVec2;
use std::ops::Range;

/// In the order of their codes in a file.
const SAMPLE_TYPES: [SampleType; 3] = [SampleType::Uint, SampleType::Half, SampleType::Float];

/// One entry of a header's channel list.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Channel {
    pub name: Vec<u8>,
    pub sample_type: SampleType,
    /// A hint for lossy compression, which OpenEXR calls `pLinear`.
    pub is_perceptually_linear: bool,
    /// There are samples only in the columns and rows whose numbers are multiples of these.
    pub sampling: IVec2,
}

impl Channel {
    /// With a sample at every pixel.
    pub fn new(name: impl Into<Vec<u8>>, sample_type: SampleType) -> Self {
        Self {
            name: name.into(),
            sample_type,
            is_perceptually_linear: false,
            sampling: IVec2::ONE,
        }
    }

    /// Whether some pixels have no sample.
    pub fn is_subsampled(&self) -> bool {
        self.sampling != IVec2::ONE
    }

    /// The samples that lie among some pixels, in columns and rows of samples.
    pub fn samples_in(&self, pixels: Rect) -> Rect {
        let rounded_up = |position: IVec2| -(-position).div_euclid(self.sampling);
        Rect::between(rounded_up(pixels.corner), rounded_up(pixels.end()))
    }

    /// The bytes of the samples that lie among some pixels.
    pub fn byte_count(&self, pixels: Rect) -> usize {
        self.samples_in(pixels).pixels() * self.sample_type.byte_count()
    }
}

/// Reads a `chlist`. The channels come sorted by name, which is their order in a block.
pub(super) fn parse_list(bytes: &[u8]) -> Result<Vec<Channel>> {
    let mut fields = Fields(bytes);
    let mut channels = Vec::new();
    loop {
        let name = fields.name()?;
        if name.is_empty() {
            break;
        }
        let sample_type = SAMPLE_TYPES.get(fields.u32()? as usize);
        let channel = Channel {
            name: name.to_vec(),
            sample_type: *sample_type.ok_or_else(|| damaged("a channel has an unknown type"))?,
            // Three reserved bytes follow the flag.
            is_perceptually_linear: fields.take(4)?[0] != 0,
            sampling: IVec2::new(fields.i32()?, fields.i32()?),
        };
        if channel.sampling.min_element() < 1 {
            return Err(damaged("a channel's sampling is not positive"));
        }
        channels.push(channel);
    }
    channels.sort_by(|a, b| a.name.cmp(&b.name));
    if let Some(pair) = channels
        .windows(2)
        .find(|pair| pair[0].name == pair[1].name)
    {
        return Err(damaged(format!(
            "two channels are named {}",
            text(&pair[0].name)
        )));
    }
    if channels.is_empty() {
        return Err(damaged("a part has no channels"));
    }
    Ok(channels)
}

/// The bytes of a `chlist`.
pub(super) fn list_bytes(channels: &[Channel]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for channel in channels {
        bytes.extend(&channel.name);
        bytes.push(0);
        bytes.extend((channel.sample_type as i32).to_le_bytes());
        bytes.extend(u32::from(channel.is_perceptually_linear).to_le_bytes());
        bytes.extend(channel.sampling.x.to_le_bytes());
        bytes.extend(channel.sampling.y.to_le_bytes());
    }
    bytes.push(0);
    bytes
}

/// One channel's samples in one row of a block.
pub(super) struct Line {
    pub channel: usize,
    /// The column and row of the first, counted in samples.
    pub start: IVec2,
    /// Where they are in the uncompressed block.
    pub bytes: Range<usize>,
}

/// The lines of a block in their order: row by row, and in each row channel by channel.
pub(super) fn lines(channels: &[Channel], area: Rect) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut offset = 0;
    for y in area.rows() {
        for (index, channel) in channels.iter().enumerate() {
            if y % channel.sampling.y != 0 {
                continue;
            }
            let samples = channel.samples_in(area);
            let end = offset + samples.size.x as usize * channel.sample_type.byte_count();
            lines.push(Line {
                channel: index,
                start: IVec2::new(samples.corner.x, y / channel.sampling.y),
                bytes: offset..end,
            });
            offset = end;
        }
    }
    lines
}

/// The bytes of an uncompressed block.
pub(super) fn block_byte_count(channels: &[Channel], area: Rect) -> usize {
    channels
        .iter()
        .map(|channel| channel.byte_count(area))
        .sum()
}
