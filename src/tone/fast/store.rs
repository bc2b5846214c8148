//! From runs of colours to the words of an output. Each function fills as many as `out` holds.

use super::codes::{FULL_SCALE, pack};
use super::colours::Colours;
use crate::base::fast_math::nearest;
use crate::base::{Simd, vectorised};
use crate::image::planes::{Plane, RUN};
use half::f16;
use half::slice::HalfFloatSliceExt;

/// A value from 0 to 1 in whole 256ths of an 8-bit code. Unlike a cast, this vectorises.
#[inline(always)]
fn fine_code(value: f32) -> u32 {
    // Between 2^16 and 2^17, a float's last 7 bits are its fraction.
    (value * FULL_SCALE as f32 + 65536.0).to_bits() >> 7 & 0xffff
}

/// Values from 0 to 1 as 8-bit RGBA. `rounding` is each pixel's `TonePlan::rounding`.
pub(super) fn bytes(simd: Simd, codes: &Colours, alpha: &Plane, rounding: &[u32], out: &mut [u32]) {
    vectorised!(simd, {
        for ((out, &rounding), index) in out.iter_mut().zip(rounding).zip(0..RUN) {
            let [r, g, b] = codes.get(index).to_array();
            let colour = pack([fine_code(r), fine_code(g), fine_code(b)], rounding);
            *out = colour & 0xff_ffff | (fine_code(alpha[index]) + 128) >> 8 << 24;
        }
    });
}

/// Values from 0 to 1 as 16-bit RGBA.
pub(super) fn sixteen_bits(simd: Simd, codes: &Colours, alpha: &Plane, out: &mut [u32]) {
    #[inline(always)]
    fn pair(low: f32, high: f32) -> u32 {
        (nearest(65535.0 * low).0 | nearest(65535.0 * high).0 << 16).cast_unsigned()
    }
    vectorised!(simd, {
        for (out, index) in out.as_chunks_mut().0.iter_mut().zip(0..RUN) {
            let [r, g, b] = codes.get(index).to_array();
            *out = [pair(r, g), pair(b, alpha[index])];
        }
    });
}

/// Light as RGBA in half floats.
pub(super) fn halves(simd: Simd, light: &Colours, alpha: &Plane, out: &mut [u32]) {
    let mut pixels = [[0.0; 4]; RUN];
    vectorised!(simd, {
        for (index, pixel) in pixels.iter_mut().enumerate() {
            let [r, g, b] = light.get(index).to_array();
            *pixel = [r, g, b, alpha[index]];
        }
    });
    let halves = bytemuck::cast_slice_mut::<_, f16>(out);
    halves.convert_from_f32_slice(&pixels.as_flattened()[..halves.len()]);
}
