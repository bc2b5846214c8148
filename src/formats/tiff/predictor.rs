//! Undoing the differences that a writer takes along a row to help the compression.

use super::tag::{predictor, unsupported};
use crate::error::Result;
use crate::formats::ifd::ByteOrder;

/// What was done to each row before it was compressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Predictor {
    None,
    /// Each sample is its difference, as an integer, from that of the pixel before.
    Horizontal,
    /// The row has every sample's highest byte, then every next byte, and so on. Each byte is its
    /// difference from that of the pixel before.
    FloatingPoint,
}

/// How the bytes of a row make samples.
#[derive(Clone, Copy)]
pub(super) struct RowFormat {
    pub byte_order: ByteOrder,
    /// 1, 2, 3, 4 or 8.
    pub sample_bytes: usize,
    /// In the row: 1 if the page is planar.
    pub samples_per_pixel: usize,
}

impl Predictor {
    pub fn from_code(code: u64) -> Result<Self> {
        match code {
            predictor::NONE => Ok(Self::None),
            predictor::HORIZONTAL => Ok(Self::Horizontal),
            predictor::FLOATING_POINT => Ok(Self::FloatingPoint),
            other => Err(unsupported(format!("predictor {other}"))),
        }
    }

    /// Turns a row into its true samples, each with its lowest byte first.
    pub fn undo(self, row: &mut [u8], format: RowFormat) {
        if self == Self::FloatingPoint {
            accumulate::<1>(row, format.samples_per_pixel);
            interleave_bytes(row, format.sample_bytes);
            return;
        }
        if format.byte_order == ByteOrder::BigEndian && format.sample_bytes > 1 {
            for sample in row.chunks_exact_mut(format.sample_bytes) {
                sample.reverse();
            }
        }
        if self == Self::Horizontal {
            let accumulate = match format.sample_bytes {
                1 => accumulate::<1>,
                2 => accumulate::<2>,
                3 => accumulate::<3>,
                4 => accumulate::<4>,
                _ => accumulate::<8>,
            };
            accumulate(row, format.samples_per_pixel);
        }
    }
}

/// The integer in up to eight bytes, the lowest first.
#[inline(always)]
pub(super) fn little_endian<const BYTES: usize>(bytes: [u8; BYTES]) -> u64 {
    let mut wide = [0; 8];
    wide[..BYTES].copy_from_slice(&bytes);
    u64::from_le_bytes(wide)
}

/// Adds to each integer the one that is `stride` before it.
fn accumulate<const BYTES: usize>(row: &mut [u8], stride: usize) {
    let (integers, _) = row.as_chunks_mut::<BYTES>();
    for index in stride..integers.len() {
        let before = little_endian(integers[index - stride]);
        let sum = before.wrapping_add(little_endian(integers[index]));
        integers[index].copy_from_slice(&sum.to_le_bytes()[..BYTES]);
    }
}

/// From planes of bytes, the highest first, to whole samples.
fn interleave_bytes(row: &mut [u8], sample_bytes: usize) {
    let planes = row.to_vec();
    let lowest_first = planes.chunks_exact(row.len() / sample_bytes).rev();
    for (byte_index, plane) in lowest_first.enumerate() {
        for (sample, &byte) in row.chunks_exact_mut(sample_bytes).zip(plane) {
            sample[byte_index] = byte;
        }
    }
}
