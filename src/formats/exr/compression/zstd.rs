//! Reading ZSTD, which came with OpenEXR 3.5.
//!
//! Its frame holds a segment of all 16-bit samples, then one of all 32-bit samples. A segment has
//! every sample's first byte, then every second byte, and so on.

use crate::base::zeroed;
use crate::error::{Error, Result};
use crate::formats::contents::SampleType;
use crate::formats::registry::exr::bytes::{Fields, damaged};
use ruzstd::decoding::FrameDecoder;

const SIGNATURE: &[u8] = b"zstd-exr";
const VERSIONS: [u32; 2] = [1, 2];
/// Each sample is stored as its difference from the one before it in its run.
const FLAG_DIFFERENCES: u32 = 1;
/// The bytes in a sample of each segment.
const SEGMENTS: [usize; 2] = [2, 4];

/// Runs of samples, each given by its type and its number of bytes.
pub(super) fn decompress(compressed: &[u8], runs: &[(SampleType, usize)]) -> Result<Vec<u8>> {
    let mut fields = Fields(compressed);
    if fields.take(SIGNATURE.len())? != SIGNATURE {
        return Err(damaged("a ZSTD block has no signature"));
    }
    let version = fields.u32()?;
    let flags = fields.u32()?;
    if !VERSIONS.contains(&version) || flags & !FLAG_DIFFERENCES != 0 {
        let cause = format!("OpenEXR with ZSTD of version {version}.{flags} is not supported");
        return Err(Error::unsupported(cause));
    }
    let frame_length = fields.u64()?;
    let frame = fields.take(frame_length as usize)?;

    let byte_count: usize = runs.iter().map(|(_, bytes)| bytes).sum();
    let mut segments = zeroed(byte_count + SEGMENTS.len() * size_of::<u64>())?;
    let length = FrameDecoder::new()
        .decode_all(frame, &mut segments)
        .map_err(|error| damaged("a ZSTD block cannot be decoded").with_source(error))?;
    let mut segments = Fields(&segments[..length]);

    let mut out = zeroed(byte_count)?;
    for sample_bytes in SEGMENTS {
        let is_in_segment = |sample_type: SampleType| sample_type.byte_count() == sample_bytes;
        let own_runs = runs.iter().filter(|run| is_in_segment(run.0));
        let segment_length: usize = own_runs.map(|(_, bytes)| bytes).sum();
        if segment_length == 0 {
            continue;
        }
        if segments.u64()? != segment_length as u64 {
            return Err(damaged("a ZSTD block has the wrong length"));
        }
        let mut segment = Segment {
            bytes: segments.take(segment_length)?,
            sample_bytes,
            has_differences: flags & FLAG_DIFFERENCES != 0,
            next_sample: 0,
        };
        let mut offset = 0;
        for &(sample_type, length) in runs {
            if is_in_segment(sample_type) {
                segment.read_run(&mut out[offset..][..length]);
            }
            offset += length;
        }
    }
    Ok(out)
}

struct Segment<'a> {
    bytes: &'a [u8],
    sample_bytes: usize,
    has_differences: bool,
    next_sample: usize,
}

impl Segment<'_> {
    fn read_run(&mut self, out: &mut [u8]) {
        let sample_count = self.bytes.len() / self.sample_bytes;
        let mut previous = 0_u32;
        for sample in out.chunks_exact_mut(self.sample_bytes) {
            let mut bytes = [0; 4];
            for (byte_index, byte) in bytes[..self.sample_bytes].iter_mut().enumerate() {
                *byte = self.bytes[byte_index * sample_count + self.next_sample];
            }
            let mut value = u32::from_le_bytes(bytes);
            if self.has_differences {
                value = value.wrapping_add(previous);
            }
            sample.copy_from_slice(&value.to_le_bytes()[..self.sample_bytes]);
            previous = value;
            self.next_sample += 1;
        }
    }
}
