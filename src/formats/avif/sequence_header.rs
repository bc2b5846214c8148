//! The header of an AV1 stream (section 5.5 of its specification), read before any decoding.
//!
//! The decoder's own view of the colour codes merges some of them, and panics on reserved ones.

use super::obu;
use crate::error::{Error, Result};
use glam::UVec2;

/// H.273's code for primaries, a transfer or a matrix that is not given.
pub(super) const UNSPECIFIED: u8 = 2;
/// The primaries, transfer and matrix of sRGB stored as it is, which imply 4:4:4 in full range.
const PLAIN_SRGB: [u8; 3] = [1, 13, 0];
// Where the chroma samples of 4:2:0 are.
const CHROMA_LEFT: u32 = 1;
const CHROMA_TOP_LEFT: u32 = 2;

/// The code points of ITU-T H.273.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ColourCodes {
    pub primaries: u8,
    pub transfer: u8,
    pub matrix: u8,
    pub is_full_range: bool,
}

impl ColourCodes {
    /// These codes, with the other's in place of those that are unspecified.
    pub fn or(self, other: Self) -> Self {
        let pick = |ours, theirs| if ours == UNSPECIFIED { theirs } else { ours };
        Self {
            primaries: pick(self.primaries, other.primaries),
            transfer: pick(self.transfer, other.transfer),
            matrix: pick(self.matrix, other.matrix),
            is_full_range: self.is_full_range,
        }
    }
}

/// Where the chroma samples are along one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Siting {
    /// There is one for each luma sample.
    Full,
    /// Halfway between each two luma samples.
    Centred,
    /// On the first of each two luma samples.
    Cosited,
}

impl Siting {
    /// The chroma samples for a run of luma samples.
    pub fn count(self, luma_count: usize) -> usize {
        match self {
            Self::Full => luma_count,
            Self::Centred | Self::Cosited => luma_count.div_ceil(2),
        }
    }
}

/// What the samples of a stream are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SampleFormat {
    /// 8, 10 or 12.
    pub bits: u32,
    /// Across and down. `None` for monochrome.
    pub chroma: Option<[Siting; 2]>,
    pub codes: ColourCodes,
}

/// What matters here of a sequence header.
pub(super) struct SequenceHeader {
    pub largest_frame: UVec2,
    pub format: SampleFormat,
}

impl SequenceHeader {
    /// The first header of a stream.
    pub fn find(stream: &[u8]) -> Result<Self> {
        let unit = obu::units(stream).find(|unit| unit.kind == obu::SEQUENCE_HEADER);
        Self::parse(&mut Bits::new(unit.ok_or_else(damaged)?.body))
    }

    fn parse(bits: &mut Bits<'_>) -> Result<Self> {
        let profile = bits.read(3)?;
        let _is_still = bits.flag()?;
        let is_reduced = bits.flag()?;
        if is_reduced {
            let _level = bits.read(5)?;
        } else {
            skip_operating_points(bits)?;
        }
        let width_bits = bits.read(4)? + 1;
        let height_bits = bits.read(4)? + 1;
        let largest_frame = UVec2::new(bits.read(width_bits)?, bits.read(height_bits)?) + 1;
        skip_coding_tools(bits, is_reduced)?;
        Ok(Self {
            largest_frame,
            format: colour_config(bits, profile)?,
        })
    }
}

fn skip_operating_points(bits: &mut Bits<'_>) -> Result<()> {
    let mut buffer_delay_bits = None;
    let has_timing = bits.flag()?;
    if has_timing {
        bits.skip(64);
        let has_equal_intervals = bits.flag()?;
        if has_equal_intervals {
            bits.skip_uvlc()?;
        }
        let has_decoder_model = bits.flag()?;
        if has_decoder_model {
            buffer_delay_bits = Some(bits.read(5)? as usize + 1);
            bits.skip(42);
        }
    }
    let has_display_delays = bits.flag()?;
    for _ in 0..=bits.read(5)? {
        let _layers = bits.read(12)?;
        let level = bits.read(5)?;
        if level > 7 {
            let _tier = bits.flag()?;
        }
        if let Some(count) = buffer_delay_bits {
            bits.skip_if_flagged(2 * count + 1)?;
        }
        if has_display_delays {
            bits.skip_if_flagged(4)?;
        }
    }
    Ok(())
}

fn skip_coding_tools(bits: &mut Bits<'_>, is_reduced: bool) -> Result<()> {
    if !is_reduced {
        // Frame IDs.
        bits.skip_if_flagged(7)?;
    }
    // The superblock size, and two tools for intra prediction.
    bits.skip(3);
    if !is_reduced {
        // Four tools for inter prediction.
        bits.skip(4);
        let has_order_hints = bits.flag()?;
        if has_order_hints {
            bits.skip(2);
        }
        let may_have_screen_content = bits.flag()? || bits.flag()?;
        if may_have_screen_content && !bits.flag()? {
            let _forces_integer_motion = bits.flag()?;
        }
        if has_order_hints {
            bits.skip(3);
        }
    }
    // Super-resolution, CDEF and loop restoration.
    bits.skip(3);
    Ok(())
}

fn colour_config(bits: &mut Bits<'_>, profile: u32) -> Result<SampleFormat> {
    let depth = match bits.flag()? {
        false => 8,
        true if profile == 2 && bits.flag()? => 12,
        true => 10,
    };
    let is_monochrome = profile != 1 && bits.flag()?;
    let mut codes = [UNSPECIFIED; 3];
    if bits.flag()? {
        for code in &mut codes {
            *code = bits.read(8)? as u8;
        }
    }
    let is_plain_srgb = codes == PLAIN_SRGB && !is_monochrome;
    let is_full_range = is_plain_srgb || bits.flag()?;
    let chroma = if is_monochrome {
        None
    } else if is_plain_srgb || profile == 1 {
        Some([Siting::Full; 2])
    } else {
        Some(chroma_siting(bits, profile, depth)?)
    };
    let [primaries, transfer, matrix] = codes;
    Ok(SampleFormat {
        bits: depth,
        chroma,
        codes: ColourCodes {
            primaries,
            transfer,
            matrix,
            is_full_range,
        },
    })
}

/// A position that is not given is taken as centred, which is what libavif writes and reads.
fn chroma_siting(bits: &mut Bits<'_>, profile: u32, depth: u32) -> Result<[Siting; 2]> {
    let is_halved_across = depth < 12 || bits.flag()?;
    if !is_halved_across {
        return Ok([Siting::Full; 2]);
    }
    let is_halved_down = profile == 0 || (depth == 12 && bits.flag()?);
    if !is_halved_down {
        return Ok([Siting::Centred, Siting::Full]);
    }
    Ok(match bits.read(2)? {
        CHROMA_LEFT => [Siting::Cosited, Siting::Centred],
        CHROMA_TOP_LEFT => [Siting::Cosited; 2],
        _ => [Siting::Centred; 2],
    })
}

fn damaged() -> Error {
    Error::invalid("damaged AVIF: an AV1 stream has no sound sequence header")
}

/// Bits, the highest of each byte first.
struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Bits<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    fn flag(&mut self) -> Result<bool> {
        let byte = self.bytes.get(self.position / 8).ok_or_else(damaged)?;
        let mask = 0x80 >> (self.position % 8);
        self.position += 1;
        Ok(byte & mask != 0)
    }

    fn read(&mut self, count: u32) -> Result<u32> {
        let mut number = 0;
        for _ in 0..count {
            number = number << 1 | u32::from(self.flag()?);
        }
        Ok(number)
    }

    fn skip(&mut self, count: usize) {
        self.position += count;
    }

    /// Passes over a flag, and over the field that follows if it is set.
    fn skip_if_flagged(&mut self, count: usize) -> Result<()> {
        if self.flag()? {
            self.skip(count);
        }
        Ok(())
    }

    /// Passes over a run of zeros, a one, and as many bits as there were zeros.
    fn skip_uvlc(&mut self) -> Result<()> {
        let mut zeros = 0;
        while !self.flag()? {
            zeros += 1;
        }
        self.skip(zeros);
        Ok(())
    }
}
