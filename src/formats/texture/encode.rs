//! From a picture to the texels of its faces and mips.

use super::mips;
use super::shape::{full_mip_count, mip_size};
use crate::base::{Size, zeroed};
use crate::error::{Error, Result};
use crate::formats::options::{Saved, Texel, TextureOptions};
use crate::image::Image;
use crate::image::metadata::FACE_NAMES;
use block_compression::encode::compress_rgba16;
use block_compression::{BC6HSettings, CompressionVariant};
use glam::{Vec3, Vec4};
use half::f16;
use rayon::prelude::*;
use std::borrow::Cow;

/// The pixels along a side of a BC6H block.
const BLOCK_SIDE: u32 = 4;
const MANTISSA_BITS: i32 = 9;
const EXPONENT_BIAS: i32 = 15;
/// The largest value of RGB9E5.
const RGB9E5_MAX: f32 = 65408.0;

/// A texture that is ready for its header.
pub(crate) struct Encoded {
    /// Of one face of the largest mip.
    pub size: Size,
    /// The largest first. Each holds its faces one after the other.
    pub mips: Vec<Vec<u8>>,
    pub face_count: usize,
    pub saved: Saved,
}

/// The bytes in a texel, or in a block of BC6H.
pub(crate) fn block_bytes(texel: Texel) -> usize {
    match texel {
        Texel::Rgb9e5 => 4,
        Texel::Rgba16f => 8,
        Texel::Rgba32f | Texel::Bc6h => 16,
    }
}

impl Encoded {
    /// Packs the given mips, of which there is at least one, and any more that the options ask for.
    pub fn new(given: &[&Image], options: TextureOptions) -> Result<Self> {
        let whole = given[0].size();
        let mut face_count = 1;
        if options.is_cube_map {
            face_count = FACE_NAMES.len() as u32;
            if whole.height() != face_count * whole.width() {
                return Err(Error::usage(format!(
                    "{whole} is not six square faces from top to bottom, as a cube map needs"
                )));
            }
        }
        let size = Size::new(whole.width(), whole.height() / face_count)?;
        let mut mips = Vec::new();
        let mut saved = Saved::default();
        for (mip, image) in (0..).zip(given) {
            mips.push(pack(image, mip_size(size, mip)?, options.texel)?);
            count_losses(image, options.texel, &mut saved);
        }
        if options.has_mips {
            let mut level = Cow::Borrowed(given[given.len() - 1]);
            for mip in given.len() as u32..full_mip_count(size.uvec2().max_element()) {
                let face = mip_size(size, mip)?;
                let strip = Size::new(face.width(), face.height() * face_count)?;
                level = Cow::Owned(mips::reduced(&level, strip)?);
                mips.push(pack(&level, face, options.texel)?);
            }
        }
        Ok(Self {
            size,
            mips,
            face_count: face_count as usize,
            saved,
        })
    }
}

/// Counts the values that a texel cannot hold.
fn count_losses(image: &Image, texel: Texel, saved: &mut Saved) {
    if texel == Texel::Rgba32f {
        return;
    }
    let largest = f16::MAX.to_f32();
    for pixel in image.rows(0..image.size().height()).pixels() {
        for value in pixel.truncate().to_array() {
            if texel == Texel::Rgba16f {
                saved.clamped += u64::from(value.is_finite() && value.abs() > largest);
            } else {
                saved.clamped += u64::from(value > largest);
                saved.zeroed += u64::from(value < 0.0 || value.is_nan());
            }
        }
    }
}

/// The texels of a picture that is one or more faces of a size, from top to bottom.
fn pack(image: &Image, face: Size, texel: Texel) -> Result<Vec<u8>> {
    match texel {
        Texel::Rgba16f => pack_pixels(image, |pixel| {
            let halves = pixel.to_array().map(|value| to_half(value).to_le_bytes());
            bytemuck::cast::<_, [u8; 8]>(halves)
        }),
        Texel::Rgba32f => pack_pixels(image, |pixel| {
            bytemuck::cast::<_, [u8; 16]>(pixel.to_array().map(f32::to_le_bytes))
        }),
        Texel::Rgb9e5 => pack_pixels(image, |pixel| to_rgb9e5(pixel.truncate()).to_le_bytes()),
        Texel::Bc6h => pack_bc6h(image, face),
    }
}

fn pack_pixels<const BYTES: usize>(
    image: &Image,
    pack_pixel: impl Fn(Vec4) -> [u8; BYTES] + Sync,
) -> Result<Vec<u8>> {
    let size = image.size();
    let mut bytes = zeroed(size.pixels() * BYTES)?;
    let rows = bytes.par_chunks_mut(size.width() as usize * BYTES);
    rows.zip(0..size.height()).for_each(|(row, y)| {
        let texels = row.as_chunks_mut().0.iter_mut();
        for (texel, pixel) in texels.zip(image.rows(y..y + 1).pixels()) {
            *texel = pack_pixel(pixel);
        }
    });
    Ok(bytes)
}

/// A finite value stays finite.
fn to_half(value: f32) -> f16 {
    let half = f16::from_f32(value);
    if value.is_finite() {
        half.clamp(f16::MIN, f16::MAX)
    } else {
        half
    }
}

/// Brings a colour into 0..=`largest`. NaN becomes 0, and so does -0, whose sign BC6H would read.
fn unsigned(colour: Vec3, largest: f32) -> Vec3 {
    Vec3::select(colour.cmpgt(Vec3::ZERO), colour, Vec3::ZERO).min(Vec3::splat(largest))
}

/// Rounds to nearest, as the Vulkan specification's "RGB to shared exponent conversion" does.
fn to_rgb9e5(colour: Vec3) -> u32 {
    let colour = unsigned(colour, RGB9E5_MAX);
    let floor_of_log2 = (colour.max_element().to_bits() >> 23) as i32 - 127;
    let mut exponent = (floor_of_log2 + 1 + EXPONENT_BIAS).max(0);
    let mantissas_at = |exponent: i32| {
        let scale = 2.0_f32.powi(EXPONENT_BIAS + MANTISSA_BITS - exponent);
        (colour * scale).round().as_uvec3()
    };
    if mantissas_at(exponent).max_element() == 1 << MANTISSA_BITS {
        exponent += 1;
    }
    let [red, green, blue] = mantissas_at(exponent).to_array();
    red | green << 9 | blue << 18 | (exponent as u32) << 27
}

/// Blocks that reach beyond a face repeat its edge.
fn pack_bc6h(image: &Image, face: Size) -> Result<Vec<u8>> {
    let variant = CompressionVariant::BC6H(BC6HSettings::basic());
    let padded_width = face.width().next_multiple_of(BLOCK_SIDE);
    let rows_in_face = face.height().div_ceil(BLOCK_SIDE);
    let row_count = rows_in_face * (image.size().height() / face.height());
    let row_bytes = (padded_width / BLOCK_SIDE) as usize * block_bytes(Texel::Bc6h);
    let mut bytes = zeroed(row_bytes * row_count as usize)?;
    let rows = bytes.par_chunks_mut(row_bytes).zip(0..row_count);
    rows.for_each(|(blocks, row)| {
        let face_top = row / rows_in_face * face.height();
        let top = row % rows_in_face * BLOCK_SIDE;
        let mut halves = Vec::with_capacity((4 * padded_width * BLOCK_SIDE) as usize);
        for y in top..top + BLOCK_SIDE {
            for x in 0..padded_width {
                let pixel = image.at(x.min(face.width() - 1), face_top + y.min(face.height() - 1));
                let colour = unsigned(pixel.truncate(), f16::MAX.to_f32());
                halves.extend(colour.extend(1.0).to_array().map(f16::from_f32));
            }
        }
        let stride = 4 * padded_width;
        compress_rgba16(variant, &halves, blocks, padded_width, BLOCK_SIDE, stride);
    });
    Ok(bytes)
}
