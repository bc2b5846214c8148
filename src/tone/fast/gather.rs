//! An AVX2 version of the lookup of RGBE pixels, chosen at run time.
//!
//! It does whole groups of eight and says how far it got. The portable loop does the rest, which
//! on other processors is everything.

#![allow(unsafe_code, reason = "SIMD: calling into AVX2 code, and its gathers")]
#![cfg_attr(
    not(target_arch = "x86_64"),
    allow(unused_variables, reason = "only x86 has these")
)]

use crate::base::Simd;

/// Entries in a table of codes: one for each 16-bit index, and one for a gather's four-byte read
/// of the last.
pub(super) const TABLE_LENGTH: usize = 65537;

/// See `CodeTable::look_up`.
pub(super) fn look_up_rgbe(
    simd: Simd,
    table: &[u16; TABLE_LENGTH],
    pixels: &[u32],
    rounding: &[u32],
    out: &mut [u32],
) -> usize {
    #[cfg(target_arch = "x86_64")]
    if simd.has_avx2() {
        // SAFETY: AVX2 was detected.
        return unsafe { avx2::look_up_rgbe(table, pixels, rounding, out) };
    }
    0
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use super::TABLE_LENGTH;
    use bytemuck::cast;
    use std::arch::x86_64::*;

    #[target_feature(enable = "avx2")]
    pub fn look_up_rgbe(
        table: &[u16; TABLE_LENGTH],
        pixels: &[u32],
        rounding: &[u32],
        out: &mut [u32],
    ) -> usize {
        let low_byte = _mm256_set1_epi32(0xff);
        let second_byte = _mm256_set1_epi32(0xff00);
        let opaque = _mm256_set1_epi32(0xff << 24);
        let (pixels, _) = pixels.as_chunks::<8>();
        let (rounding, _) = rounding.as_chunks::<8>();
        let (out, _) = out.as_chunks_mut::<8>();
        let groups = pixels.iter().zip(rounding).zip(out);
        let done = 8 * groups.len();
        for ((pixels, rounding), out) in groups {
            let pixels: __m256i = cast(*pixels);
            let exponents = _mm256_and_si256(_mm256_srli_epi32(pixels, 16), second_byte);
            // Leaves the 8-bit code in the second byte.
            let code = |mantissas| {
                let indices = _mm256_or_si256(exponents, _mm256_and_si256(mantissas, low_byte));
                // SAFETY: an index is below 65536, and the table has an entry beyond that.
                let entries =
                    unsafe { _mm256_i32gather_epi32::<2>(table.as_ptr().cast(), indices) };
                _mm256_and_si256(_mm256_add_epi32(entries, cast(*rounding)), second_byte)
            };
            let red = _mm256_srli_epi32(code(pixels), 8);
            let green = code(_mm256_srli_epi32(pixels, 8));
            let blue = _mm256_slli_epi32(code(_mm256_srli_epi32(pixels, 16)), 8);
            *out = cast(_mm256_or_si256(
                _mm256_or_si256(red, green),
                _mm256_or_si256(blue, opaque),
            ));
        }
        done
    }
}
