//! How a pixel is packed into 32-bit words. The WGSL twin is `wgsl/image/pixel.wgsl`.

use crate::colour::{RADIANCE_TO_XYZ, XYZ_TO_RADIANCE};
use glam::{Vec3, Vec4};
use half::f16;
use half::slice::HalfFloatSliceExt;

/// How a pixel is packed. The discriminants are the `PIXEL_FORMAT` values in WGSL.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PixelFormat {
    /// Bytes R, G, B, E; a channel is `m * 2^(E - 136)`.
    Hdf = 0,
    /// Bytes R, G, B, E; a channel is `(m + 0.5) * 2^(E - 136)`.
    Radiance = 1,
    /// As `Radiance`, holding X, Y and Z.
    Xyze = 2,
    /// R, G, B and alpha as `f16`.
    Half = 3,
    /// R, G, B and alpha as `f32`.
    Float = 4,
}

impl PixelFormat {
    /// The 32-bit words in a pixel.
    pub const fn words(self) -> usize {
        match self {
            Self::Hdf | Self::Radiance | Self::Xyze => 1,
            Self::Half => 2,
            Self::Float => 4,
        }
    }

    /// Red, green and blue that share an exponent byte.
    pub fn is_rgbe(self) -> bool {
        matches!(self, Self::Hdf | Self::Radiance)
    }

    /// About the largest finite value that it holds.
    pub fn largest(self) -> f32 {
        if self == Self::Half {
            f16::MAX.to_f32()
        } else {
            f32::MAX
        }
    }

    /// What is added to a mantissa byte.
    pub fn mantissa_offset(self) -> f32 {
        if self == Self::Hdf { 0.0 } else { 0.5 }
    }

    /// The pixel that `words` starts with.
    #[inline]
    pub fn unpack(self, words: &[u32]) -> Vec4 {
        match self {
            Self::Hdf | Self::Radiance => unpack_rgbe(words[0], self.mantissa_offset()).extend(1.0),
            Self::Xyze => (*XYZ_TO_RADIANCE * unpack_rgbe(words[0], 0.5).as_dvec3())
                .as_vec3()
                .extend(1.0),
            Self::Half => {
                let mut pixel = [0.0; 4];
                bytemuck::cast_slice::<_, f16>(&words[..2]).convert_to_f32_slice(&mut pixel);
                pixel.into()
            }
            Self::Float => Vec4::from_slice(bytemuck::cast_slice(&words[..4])),
        }
    }

    /// Stores pixels in `words`, which are as many as they take.
    pub fn pack_all(self, pixels: &[[f32; 4]], words: &mut [u32]) {
        match self {
            Self::Half => {
                bytemuck::cast_slice_mut::<_, f16>(words)
                    .convert_from_f32_slice(pixels.as_flattened());
            }
            Self::Float => words.copy_from_slice(bytemuck::cast_slice(pixels)),
            Self::Hdf | Self::Radiance | Self::Xyze => {
                for (&pixel, word) in pixels.iter().zip(words.chunks_exact_mut(1)) {
                    self.pack(pixel.into(), word);
                }
            }
        }
    }

    /// Stores a pixel in `words`, which are as many as it takes.
    #[inline]
    pub fn pack(self, pixel: Vec4, words: &mut [u32]) {
        match self {
            Self::Hdf | Self::Radiance => words[0] = pack_rgbe(pixel.truncate()),
            Self::Xyze => {
                let rgb = pixel.truncate().map(|v| {
                    if v.is_nan() {
                        0.0
                    } else {
                        v.clamp(f32::MIN, f32::MAX)
                    }
                });
                words[0] = pack_rgbe((*RADIANCE_TO_XYZ * rgb.as_dvec3()).as_vec3());
            }
            Self::Half => {
                bytemuck::cast_slice_mut::<_, f16>(words).convert_from_f32_slice(&pixel.to_array())
            }
            Self::Float => pixel.write_to_slice(bytemuck::cast_slice_mut(words)),
        }
    }
}

fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

#[inline]
fn unpack_rgbe(word: u32, offset: f32) -> Vec3 {
    let [r, g, b, exponent] = word.to_le_bytes();
    if exponent == 0 {
        return Vec3::ZERO;
    }
    (Vec3::new(r.into(), g.into(), b.into()) + offset)
        * power_of_two(i32::from(exponent) - 136) as f32
}

/// Rounds down, with the largest channel's byte in 128..=255. NaN and negatives become 0.
fn pack_rgbe(colour: Vec3) -> u32 {
    let channels = Vec3::select(colour.cmpgt(Vec3::ZERO), colour, Vec3::ZERO).as_dvec3();
    let exponent = ((channels.max_element().to_bits() >> 52) as i32 - 1023 + 129).min(255);
    if exponent < 1 {
        return 0;
    }
    let mantissas = channels * power_of_two(136 - exponent);
    u32::from_le_bytes([
        mantissas.x as u8,
        mantissas.y as u8,
        mantissas.z as u8,
        exponent as u8,
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_documented_pixel_decodes_exactly() {
        let word = u32::from_le_bytes([0x80, 0x40, 0x20, 0x81]);
        assert_eq!(
            PixelFormat::Hdf.unpack(&[word]),
            Vec4::new(1.0, 0.5, 0.25, 1.0)
        );
        assert_eq!(PixelFormat::Radiance.unpack(&[word]).x, 128.5 / 128.0);
        assert_eq!(pack_rgbe(Vec3::new(1.0, 0.5, 0.25)), word);
    }

    #[test]
    fn every_exponent_survives_a_round_trip() {
        for exponent in 1..=255 {
            let word = u32::from_le_bytes([200, 3, 128, exponent]);
            assert_eq!(
                [0.0, 0.5].map(|offset| pack_rgbe(unpack_rgbe(word, offset))),
                [word; 2]
            );
        }
    }

    #[test]
    fn values_that_rgbe_cannot_hold_are_clamped() {
        assert_eq!(
            pack_rgbe(Vec3::new(f32::NAN, -1.0, f32::INFINITY)).to_le_bytes(),
            [0, 0, 255, 255]
        );
        assert_eq!(pack_rgbe(Vec3::splat(1e-44)), 0);
    }
}
