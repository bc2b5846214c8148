//! From the numbers in a page to a raster: sample types, palettes, YCbCr and LogLuv.

use super::channels::{Photometric, Selection};
use super::chunks::ChunkReader;
use super::logluv;
use super::storage::{Number, Storage};
use super::tag;
use crate::base::zeroed;
use crate::error::{Error, Result};
use crate::formats::byte_source::ByteSource;
use crate::formats::ifd::Directory;
use crate::image::Alpha;
use crate::image::raster::{Raster, Samples};
use half::f16;
use rayon::prelude::*;
use std::sync::Mutex;

/// Reads one layer of a page. The raster has no colour tag or metadata yet.
pub(super) fn read(
    input: &mut ByteSource,
    directory: &Directory,
    storage: &Storage,
    selection: &Selection,
) -> Result<Raster> {
    let reader = ChunkReader {
        storage,
        wanted: &selection.samples,
    };
    let samples = match selection.photometric {
        Photometric::LogL | Photometric::LogLuv => read_logarithmic(input, &reader)?,
        Photometric::Palette => {
            let palette = Palette::read(directory, input, storage.bits)?;
            palette.look_up(&reader.read(input, |bits| bits as u16)?, selection.alpha)?
        }
        _ => read_numbers(input, &reader)?,
    };
    let mut raster = Raster::new(storage.size, selection.layer.channels.len(), samples);
    raster.model = selection.photometric.model();
    raster.alpha = selection.alpha;
    if !raster.is_float() && selection.photometric != Photometric::Palette {
        raster.bits = raster.bits.min(storage.bits);
    }
    match selection.photometric {
        Photometric::InvertedGrey => invert_grey(&mut raster),
        Photometric::YCbCr => convert_y_cb_cr(&mut raster),
        _ => {}
    }
    Ok(raster)
}

fn read_numbers(input: &mut ByteSource, reader: &ChunkReader<'_>) -> Result<Samples> {
    let depth = reader.storage.bits;
    Ok(match (reader.storage.number, depth) {
        (Number::Unsigned, ..=8) => Samples::U8(reader.read(input, |bits| bits as u8)?),
        (Number::Unsigned, ..=16) => Samples::U16(reader.read(input, |bits| bits as u16)?),
        (Number::Unsigned, ..=32) => Samples::U32(reader.read(input, |bits| bits as u32)?),
        (Number::Unsigned, _) => Samples::U32(reader.read(input, |bits| (bits >> 32) as u32)?),
        (Number::Signed, _) => Samples::F32(reader.read(input, |bits| from_signed(bits, depth))?),
        (Number::Float, 16) => Samples::F32(reader.read(input, from_float_16)?),
        (Number::Float, 24) => Samples::F32(reader.read(input, from_float_24)?),
        (Number::Float, 32) => {
            Samples::F32(reader.read(input, |bits| f32::from_bits(bits as u32))?)
        }
        (Number::Float, _) => Samples::F32(reader.read(input, |bits| f64::from_bits(bits) as f32)?),
    })
}

/// One row of chunks of a page of floats.
pub(super) fn read_floats(
    input: &Mutex<ByteSource>,
    reader: &ChunkReader<'_>,
    row: u32,
) -> Result<Vec<f32>> {
    match reader.storage.bits {
        16 => reader.read_chunk_row(input, row, from_float_16),
        24 => reader.read_chunk_row(input, row, from_float_24),
        32 => reader.read_chunk_row(input, row, |bits| f32::from_bits(bits as u32)),
        _ => reader.read_chunk_row(input, row, |bits| f64::from_bits(bits) as f32),
    }
}

/// A two's-complement integer as a fraction of the largest one.
fn from_signed(bits: u64, depth: u32) -> f32 {
    let unused = u64::BITS - depth;
    let value = (bits << unused).cast_signed() >> unused;
    let largest = i64::MAX >> unused;
    (value as f64 / largest as f64) as f32
}

fn from_float_16(bits: u64) -> f32 {
    f16::from_bits(bits as u16).to_f32()
}

/// Adobe's 24-bit float: a sign, 7 bits of exponent with a bias of 63, and 16 bits of fraction.
fn from_float_24(bits: u64) -> f32 {
    const FRACTION_BITS: i32 = 16;
    const BIAS: i32 = 63;
    const NOT_FINITE: i32 = 0x7f;

    let fraction = (bits & 0xffff) as f32 / (1 << FRACTION_BITS) as f32;
    let magnitude = match (bits >> FRACTION_BITS) as i32 & 0x7f {
        0 => fraction * 2_f32.powi(1 - BIAS),
        NOT_FINITE if fraction == 0.0 => f32::INFINITY,
        NOT_FINITE => f32::NAN,
        exponent => (1.0 + fraction) * 2_f32.powi(exponent - BIAS),
    };
    let is_negative = bits >> 23 == 1;
    if is_negative { -magnitude } else { magnitude }
}

fn read_logarithmic(input: &mut ByteSource, reader: &ChunkReader<'_>) -> Result<Samples> {
    let to_colour = match reader.storage.bits {
        16 => {
            let luminances = reader.read(input, |code| logluv::from_log_l(code as u32) as f32)?;
            return Ok(Samples::F32(luminances));
        }
        24 => logluv::from_log_luv_24,
        _ => logluv::from_log_luv_32,
    };
    let colours = reader.read(input, |code| to_colour(code as u32).as_vec3().to_array())?;
    Ok(Samples::F32(colours.into_flattened()))
}

/// Turns each pixel's first sample upside down. Alpha stays.
fn invert_grey(raster: &mut Raster) {
    fn invert<T: Copy + std::ops::Sub<Output = T>>(samples: &mut [T], channels: usize, white: T) {
        for grey in samples.iter_mut().step_by(channels) {
            *grey = white - *grey;
        }
    }

    let white = raster.full_scale();
    match &mut raster.samples {
        Samples::U8(samples) => invert(samples, raster.channels, white as u8),
        Samples::U16(samples) => invert(samples, raster.channels, white as u16),
        Samples::U32(samples) => invert(samples, raster.channels, white as u32),
        Samples::F32(samples) => invert(samples, raster.channels, white as f32),
    }
}

/// From JPEG's full-range BT.601 to RGB. Such a page always has 8 bits.
fn convert_y_cb_cr(raster: &mut Raster) {
    let Samples::U8(samples) = &mut raster.samples else {
        return;
    };
    samples
        .par_chunks_exact_mut(raster.channels)
        .for_each(|pixel| {
            let y = f32::from(pixel[0]);
            let cb = f32::from(pixel[1]) - 128.0;
            let cr = f32::from(pixel[2]) - 128.0;
            pixel[0] = (y + 1.402 * cr).round() as u8;
            pixel[1] = (y - 0.344136 * cb - 0.714136 * cr).round() as u8;
            pixel[2] = (y + 1.772 * cb).round() as u8;
        });
}

/// A colour map: 16-bit red, green and blue for every index.
struct Palette(Vec<[u16; 3]>);

impl Palette {
    fn read(directory: &Directory, input: &mut ByteSource, index_bits: u32) -> Result<Self> {
        let count = 1_usize << index_bits;
        let values = directory.integers(input, tag::COLOR_MAP, 3 * count as u64)?;
        if values.len() < 3 * count {
            return Err(Error::invalid(format!(
                "the palette lacks some of its {count} colours"
            )));
        }
        // Some writers put 8-bit values in the map, which libtiff tells by their all being small.
        let is_8_bit = values.iter().all(|&value| value <= 0xff);
        let scale = if is_8_bit { 257 } else { 1 };
        let colour =
            |index| [0, 1, 2].map(|channel| values[channel * count + index] as u16 * scale);
        Ok(Self((0..count).map(colour).collect()))
    }

    /// Whether its colours are 8-bit ones, widened either by repeating the byte or by a zero byte.
    fn is_8_bit(&self) -> bool {
        let values = self.0.as_flattened();
        let are_multiples_of = |factor| values.iter().all(|value| value.is_multiple_of(factor));
        are_multiples_of(257) || are_multiples_of(256)
    }

    /// `stored` has each pixel's index, and then its alpha if there is any.
    fn look_up(&self, stored: &[u16], alpha: Alpha) -> Result<Samples> {
        if self.is_8_bit() {
            return Ok(Samples::U8(
                self.expand(stored, alpha, |code| (code >> 8) as u8)?,
            ));
        }
        Ok(Samples::U16(self.expand(stored, alpha, |code| code)?))
    }

    fn expand<T: bytemuck::Pod>(
        &self,
        stored: &[u16],
        alpha: Alpha,
        narrow: impl Fn(u16) -> T,
    ) -> Result<Vec<T>> {
        let alpha_count = usize::from(alpha != Alpha::None);
        let stored_pixels = stored.chunks_exact(1 + alpha_count);
        let mut samples = zeroed(stored_pixels.len() * (3 + alpha_count))?;
        // Alpha has as many bits as an index.
        let opaque = self.0.len() - 1;
        for (stored, pixel) in stored_pixels.zip(samples.chunks_exact_mut(3 + alpha_count)) {
            pixel[..3].copy_from_slice(&self.0[usize::from(stored[0])].map(&narrow));
            if let [_, alpha] = *stored {
                pixel[3] = narrow((usize::from(alpha) * usize::from(u16::MAX) / opaque) as u16);
            }
        }
        Ok(samples)
    }
}
