//! AVX2 versions of the inner loops, chosen at run time. Each does whole groups of eight and says how far it got;
//! the portable loop does the rest, which on other processors is everything.

#![allow(
    unsafe_code,
    reason = "SIMD: calling into AVX2 code, and its loads, gathers and stores"
)]

use crate::base::Simd;

/// Entries in a table of codes: one for each 16-bit index, and one more for a gather's four-byte read of the last.
pub(super) const TABLE_LENGTH: usize = 65537;

#[cfg(not(target_arch = "x86_64"))]
impl Simd {
    pub(super) fn look_up_rgbe(
        self,
        _: &[u16; TABLE_LENGTH],
        _: &[u32],
        _: &[u32],
        _: &mut [u32],
    ) -> usize {
        0
    }

    pub(super) fn interpolate(self, _: &super::curve::Curve, _: &[f32], _: &mut [f32]) -> usize {
        0
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::super::curve::{CELL_SHIFT, Curve};
    use super::{Simd, TABLE_LENGTH};
    use bytemuck::cast;
    use std::arch::x86_64::*;

    impl Simd {
        pub(in super::super) fn look_up_rgbe(
            self,
            table: &[u16; TABLE_LENGTH],
            pixels: &[u32],
            rounding: &[u32],
            out: &mut [u32],
        ) -> usize {
            // SAFETY: AVX2 was detected.
            if self.has_avx2() {
                unsafe { look_up_rgbe(table, pixels, rounding, out) }
            } else {
                0
            }
        }

        pub(in super::super) fn interpolate(
            self,
            curve: &Curve,
            values: &[f32],
            out: &mut [f32],
        ) -> usize {
            // SAFETY: AVX2 was detected.
            if self.has_avx2() {
                unsafe { interpolate(curve, values, out) }
            } else {
                0
            }
        }
    }

    #[target_feature(enable = "avx2")]
    fn look_up_rgbe(
        table: &[u16; TABLE_LENGTH],
        pixels: &[u32],
        rounding: &[u32],
        out: &mut [u32],
    ) -> usize {
        let (low_byte, second_byte) = (_mm256_set1_epi32(0xff), _mm256_set1_epi32(0xff00));
        let groups = pixels
            .as_chunks::<8>()
            .0
            .iter()
            .zip(rounding.as_chunks::<8>().0)
            .zip(out.as_chunks_mut::<8>().0);
        let done = 8 * groups.len();
        for ((pixels, rounding), out) in groups {
            let pixels: __m256i = cast(*pixels);
            let exponents = _mm256_and_si256(_mm256_srli_epi32(pixels, 16), second_byte);
            let code = |mantissas| {
                let indices = _mm256_or_si256(exponents, _mm256_and_si256(mantissas, low_byte));
                // SAFETY: an index is below 65536, and the table has an entry beyond that.
                let entries =
                    unsafe { _mm256_i32gather_epi32::<2>(table.as_ptr().cast(), indices) };
                _mm256_and_si256(_mm256_add_epi32(entries, cast(*rounding)), second_byte)
            };
            let (r, g, b) = (
                code(pixels),
                code(_mm256_srli_epi32(pixels, 8)),
                code(_mm256_srli_epi32(pixels, 16)),
            );
            let blue_alpha =
                _mm256_or_si256(_mm256_slli_epi32(b, 8), _mm256_set1_epi32(0xff << 24));
            *out = cast(_mm256_or_si256(
                _mm256_or_si256(_mm256_srli_epi32(r, 8), g),
                blue_alpha,
            ));
        }
        done
    }

    #[target_feature(enable = "avx2")]
    fn interpolate(curve: &Curve, values: &[f32], out: &mut [f32]) -> usize {
        let Some(last) = curve
            .cells
            .len()
            .checked_sub(1)
            .and_then(|last| i32::try_from(last).ok())
        else {
            return 0;
        };
        let groups = values
            .as_chunks::<8>()
            .0
            .iter()
            .zip(out.as_chunks_mut::<8>().0);
        let done = 8 * groups.len();
        for (values, out) in groups {
            let bits: __m256i = cast(*values);
            let cell = _mm256_sub_epi32(
                _mm256_srli_epi32(bits, CELL_SHIFT as i32),
                _mm256_set1_epi32(curve.first_cell as i32),
            );
            let cell = _mm256_min_epi32(
                _mm256_max_epi32(cell, _mm256_setzero_si256()),
                _mm256_set1_epi32(last),
            );
            let cells = curve.cells.as_ptr().cast::<f32>();
            // SAFETY: each index was just clamped to the table, whose entries are two floats.
            let (start, slope) = unsafe {
                (
                    _mm256_i32gather_ps::<8>(cells, cell),
                    _mm256_i32gather_ps::<8>(cells.add(1), cell),
                )
            };
            let within = _mm256_cvtepi32_ps(_mm256_and_si256(
                bits,
                _mm256_set1_epi32((1 << CELL_SHIFT) - 1),
            ));
            *out = cast(_mm256_add_ps(start, _mm256_mul_ps(slope, within)));
        }
        done
    }
}
