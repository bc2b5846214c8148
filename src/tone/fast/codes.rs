//! 8-bit codes as the fast path holds, packs and counts them.

use crate::tone::levels::intensity;

/// A code value of 1, in the 256ths of a code that tables hold. Quantizing is then an addition and
/// a shift.
pub(super) const FULL_SCALE: f64 = 255.0 * 256.0;

/// An opaque RGBA word from three codes in 256ths, each with `rounding` added.
#[inline(always)]
pub(super) fn pack(codes: [u32; 3], rounding: u32) -> u32 {
    let r = (codes[0] + rounding) & 0xff00;
    let g = (codes[1] + rounding) & 0xff00;
    let b = (codes[2] + rounding) & 0xff00;
    r >> 8 | g | b << 8 | 0xff << 24
}

/// Adds RGBA words to a histogram.
pub(super) fn count_intensities(pixels: &[u32], counts: &mut [u32; 256]) {
    for pixel in pixels {
        let [r, g, b, _] = pixel.to_ne_bytes();
        counts[usize::from(intensity([r, g, b]))] += 1;
    }
}
