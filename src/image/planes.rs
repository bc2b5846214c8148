//! Short runs of pixels as planes of f32, which the compiler can vectorise over.

use crate::colour::HUGE;
use crate::colour::LUMINANCE;
use crate::image::PixelFormat;
use half::slice::HalfFloatSliceExt;

/// Pixels in a run.
pub(crate) const RUN: usize = 256;

pub(crate) type Plane = [f32; RUN];

/// Displayable R, G and B of up to [`RUN`] pixels; the rest is black.
#[inline(always)]
pub(crate) fn unpack(pixel_format: PixelFormat, words: &[u32], [r, g, b]: &mut [Plane; 3]) {
    let count = (words.len() / pixel_format.words()).min(RUN);
    let mut put = |index: usize, [red, green, blue]: [f32; 3]| {
        let displayable = |value: f32| {
            if value > 0.0 {
                if value < HUGE as f32 {
                    value
                } else {
                    HUGE as f32
                }
            } else {
                0.0
            }
        };
        (r[index], g[index], b[index]) = (displayable(red), displayable(green), displayable(blue));
    };
    match pixel_format {
        PixelFormat::Hdf | PixelFormat::Radiance => {
            let offset = pixel_format.mantissa_offset();
            for (index, &word) in words[..count].iter().enumerate() {
                let scale = f32::from_bits((word >> 24).saturating_sub(1) << 23);
                let channel = |shift: u32| {
                    ((word >> shift & 255) as i32 as f32 + offset) * (1.0 / 256.0) * scale
                };
                put(index, [channel(0), channel(8), channel(16)]);
            }
        }
        PixelFormat::Half => {
            let mut floats = [[0.0; 4]; RUN];
            bytemuck::cast_slice::<_, half::f16>(words)
                .convert_to_f32_slice(floats[..count].as_flattened_mut());
            floats
                .iter()
                .enumerate()
                .for_each(|(index, pixel)| put(index, [pixel[0], pixel[1], pixel[2]]));
        }
        PixelFormat::Float => {
            let pixels = &bytemuck::cast_slice::<_, [f32; 4]>(words)[..count];
            pixels
                .iter()
                .enumerate()
                .for_each(|(index, pixel)| put(index, [pixel[0], pixel[1], pixel[2]]));
        }
        PixelFormat::Xyze => (0..count).for_each(|index| {
            put(
                index,
                pixel_format.unpack(&words[index..]).truncate().into(),
            )
        }),
    }
    (count..RUN).for_each(|index| put(index, [0.0; 3]));
}

#[inline(always)]
pub(crate) fn luminance([r, g, b]: &[Plane; 3], out: &mut Plane) {
    let weights = LUMINANCE.as_vec3();
    for index in 0..RUN {
        out[index] = weights.x * r[index] + weights.y * g[index] + weights.z * b[index];
    }
}
