//! Short runs of pixels as planes of f32, which the compiler can vectorise over.

use super::pixel_format::PixelFormat;
use crate::colour::HUGE;
use glam::{Mat3, Vec3};
use half::f16;
use half::slice::HalfFloatSliceExt;

/// Pixels in a run.
pub(crate) const RUN: usize = 256;

/// One channel of a run.
pub(crate) type Plane = [f32; RUN];

/// A value clamped to a range that includes 0. NaN becomes 0. Unlike `f32::clamp`, it vectorises.
#[inline(always)]
pub(crate) fn within(value: f32, low: f32, high: f32) -> f32 {
    let number = if value.is_nan() { 0.0 } else { value };
    let above_low = if number > low { number } else { low };
    if above_low < high { above_low } else { high }
}

/// Whether any value is NaN. Unlike `any`, it vectorises.
#[inline(always)]
pub(crate) fn has_nan(plane: &Plane) -> bool {
    let mut has_nan = false;
    for value in plane {
        has_nan |= value.is_nan();
    }
    has_nan
}

/// Displayable R, G and B of up to [`RUN`] pixels; the rest is black.
#[inline(always)]
pub(crate) fn unpack(pixel_format: PixelFormat, words: &[u32], planes: &mut [Plane; 3]) {
    let displayable = |value: f32| {
        let positive = if value > 0.0 { value } else { 0.0 };
        if positive < HUGE as f32 {
            positive
        } else {
            HUGE as f32
        }
    };
    unpack_through(pixel_format, words, planes, displayable);
}

/// As [`unpack`], but negative values stay, and magnitudes are cut to a limit.
#[inline(always)]
pub(crate) fn unpack_signed(
    pixel_format: PixelFormat,
    words: &[u32],
    limit: f32,
    planes: &mut [Plane; 3],
) {
    unpack_through(pixel_format, words, planes, |value| {
        within(value, -limit, limit)
    });
}

#[inline(always)]
fn unpack_through(
    pixel_format: PixelFormat,
    words: &[u32],
    [r, g, b]: &mut [Plane; 3],
    clean: impl Fn(f32) -> f32,
) {
    let count = (words.len() / pixel_format.words()).min(RUN);
    let mut put = |index: usize, red: f32, green: f32, blue: f32| {
        r[index] = clean(red);
        g[index] = clean(green);
        b[index] = clean(blue);
    };
    match pixel_format {
        PixelFormat::Hdf | PixelFormat::Radiance => {
            let offset = pixel_format.mantissa_offset();
            for (index, &word) in words[..count].iter().enumerate() {
                // 2^(E - 128), built from its bits.
                let scale = f32::from_bits((word >> 24).saturating_sub(1) << 23);
                let channel = |shift: u32| {
                    // A signed conversion is the one that AVX2 has.
                    let mantissa = (word >> shift & 255) as i32 as f32;
                    (mantissa + offset) * (1.0 / 256.0) * scale
                };
                put(index, channel(0), channel(8), channel(16));
            }
        }
        PixelFormat::Half => {
            let mut pixels = [[0.0; 4]; RUN];
            let halves = bytemuck::cast_slice::<_, f16>(words);
            halves.convert_to_f32_slice(pixels[..count].as_flattened_mut());
            for (index, pixel) in pixels.iter().enumerate() {
                put(index, pixel[0], pixel[1], pixel[2]);
            }
        }
        PixelFormat::Float => {
            let pixels = bytemuck::cast_slice::<_, [f32; 4]>(words);
            for (index, pixel) in pixels[..count].iter().enumerate() {
                put(index, pixel[0], pixel[1], pixel[2]);
            }
        }
        PixelFormat::Xyze => {
            for index in 0..count {
                let pixel = pixel_format.unpack(&words[index..]);
                put(index, pixel.x, pixel.y, pixel.z);
            }
        }
    }
    for index in count..RUN {
        put(index, 0.0, 0.0, 0.0);
    }
}

/// As [`unpack`], but the values are as they are stored, NaN included.
#[inline(always)]
pub(crate) fn unpack_stored(pixel_format: PixelFormat, words: &[u32], planes: &mut [Plane; 3]) {
    unpack_through(pixel_format, words, planes, |value| value);
}

/// The alpha of up to [`RUN`] pixels as it is stored; the rest is 1.
#[inline(always)]
pub(crate) fn unpack_alpha(pixel_format: PixelFormat, words: &[u32], plane: &mut Plane) {
    *plane = [1.0; RUN];
    match pixel_format {
        PixelFormat::Half => {
            let mut halves = [f16::ONE; RUN];
            for (half, [_, blue_and_alpha]) in halves.iter_mut().zip(words.as_chunks().0) {
                *half = f16::from_bits((blue_and_alpha >> 16) as u16);
            }
            halves.convert_to_f32_slice(plane);
        }
        PixelFormat::Float => {
            for (value, [_, _, _, alpha]) in plane.iter_mut().zip(words.as_chunks().0) {
                *value = f32::from_bits(*alpha);
            }
        }
        PixelFormat::Hdf | PixelFormat::Radiance | PixelFormat::Xyze => {}
    }
}

/// Each pixel's weighted sum of R, G and B.
#[inline(always)]
pub(crate) fn weigh(weights: Vec3, [r, g, b]: &[Plane; 3], out: &mut Plane) {
    for index in 0..RUN {
        out[index] = weights.x * r[index] + weights.y * g[index] + weights.z * b[index];
    }
}

/// Each pixel through a matrix.
#[inline(always)]
pub(crate) fn transform(matrix: Mat3, [r, g, b]: &mut [Plane; 3]) {
    for index in 0..RUN {
        [r[index], g[index], b[index]] = (matrix * Vec3::new(r[index], g[index], b[index])).into();
    }
}
