//! The method for samples of 16 bits: one entry for each, which gives exactly the reference's bytes.

use super::codes::{FULL_SCALE, pack};
use super::gather::{self, TABLE_LENGTH};
use crate::base::Simd;
use crate::image::{PixelFormat, Rows};
use crate::tone::plan::TonePlan;
use crate::tone::transfer::transfer;
use rayon::prelude::*;

/// The code, in 256ths, of each half float; or of each RGBE exponent and mantissa, in that order.
pub(super) struct CodeTable(Box<[u16; TABLE_LENGTH]>);

impl CodeTable {
    pub fn new(
        plan: &TonePlan,
        pixel_format: PixelFormat,
        operator: fn(f64, &TonePlan) -> f64,
    ) -> Option<Self> {
        let entry = |index: u32| {
            let [mantissa, exponent, ..] = index.to_le_bytes();
            let word = match pixel_format {
                PixelFormat::Half => index,
                _ => u32::from_le_bytes([mantissa, 0, 0, exponent]),
            };
            let value = crate::colour::displayable(pixel_format.unpack(&[word, 0]).x.into());
            (FULL_SCALE * transfer(&plan.look, operator(plan.expose(value), plan))) as u16
        };
        let mut entries = vec![0; TABLE_LENGTH];
        let runs = entries[..1 << 16].par_chunks_mut(256).zip(0..256_u32);
        runs.with_min_len(128).for_each(|(run, high_byte)| {
            let first = high_byte << 8;
            let start = entry(first);
            // Most of the range is flat black or flat white, and there the ends speak for all.
            if start == entry(first + 255) && (start == 0 || start == FULL_SCALE as u16) {
                run.fill(start);
                return;
            }
            for (index, slot) in (first..).zip(run) {
                *slot = entry(index);
            }
        });
        entries.try_into().ok().map(Self)
    }

    /// Writes one row as opaque RGBA.
    pub fn look_up(&self, simd: Simd, row: Rows<'_>, rounding: &[u32], out: &mut [u32]) {
        let code = |index: u16| u32::from(self.0[usize::from(index)]);
        if row.spec.pixel_format == PixelFormat::Half {
            let pixels = bytemuck::cast_slice::<_, [u16; 4]>(row.words);
            for ((&[r, g, b, _], &rounding), out) in pixels.iter().zip(rounding).zip(out) {
                *out = pack([r, g, b].map(code), rounding);
            }
            return;
        }
        let done = gather::look_up_rgbe(simd, &self.0, row.words, rounding, out);
        for ((pixel, &rounding), out) in row.words.iter().zip(rounding).zip(out).skip(done) {
            let [r, g, b, exponent] = pixel.to_le_bytes();
            let codes = [r, g, b].map(|mantissa| code(u16::from_le_bytes([mantissa, exponent])));
            *out = pack(codes, rounding);
        }
    }
}
