//! Float and integer samples, decoded by the `tiff` crate one strip or tile at a time.
//!
//! The crate's own reading of a whole picture fails on tiles that are also planar, and on sparse files.

use super::directory::{Chunks, Directory};
use super::{error, unsupported};
use crate::base::{require_memory, zeroed};
use crate::error::{Error, Result};
use crate::formats::Decoded;
use crate::formats::input::Input;
use crate::image::raster::{Raster, Samples, to_rgba};
use crate::image::{Alpha, FileMetadata, Image, ImageSpec, PixelFormat};
use std::io::{Read, Seek};
use tiff::decoder::{Decoder, Limits};
use tiff::tags::Tag;

const UNSIGNED: u64 = 1;
const FLOAT: u64 = 3;
const YCBCR: u64 = 6;

struct Reader<'a, R: Read + Seek> {
    decoder: Decoder<R>,
    chunks: &'a Chunks,
    chunk_bytes: usize,
    /// Grey or colour, and alpha. Further samples are passed over.
    channels: usize,
    is_planar: bool,
    alpha: Alpha,
}

pub(super) fn read(input: &mut Input, directory: &Directory, chunks: &Chunks) -> Result<Decoded> {
    let mut value = |tag, default| {
        directory
            .value(input, tag)
            .map(|value| value.unwrap_or(default))
    };
    let (format, bits, stored) = (
        value(Tag::SampleFormat, UNSIGNED)?,
        value(Tag::BitsPerSample, 1)?,
        value(Tag::SamplesPerPixel, 1)?,
    );
    if !matches!((format, bits), (UNSIGNED, 8 | 16) | (FLOAT, 16 | 32 | 64)) {
        let kind = match format {
            UNSIGNED => "integer",
            FLOAT => "float",
            _ => "signed or complex",
        };
        return unsupported(&format!("{bits}-bit {kind} samples"));
    }
    // Three bands that claim to be grey are shown as colour.
    let photometric = value(Tag::PhotometricInterpretation, 1)?;
    let colours = if photometric >= 2 || stored >= 3 && value(Tag::ExtraSamples, 0)? == 0 {
        3
    } else {
        1
    };
    if !(colours..=64).contains(&stored) {
        return unsupported(&format!("{stored} samples a pixel"));
    }
    let alpha = match value(Tag::ExtraSamples, 2)? {
        1 if stored > colours => Alpha::Premultiplied,
        2 if stored > colours => Alpha::Straight,
        _ => Alpha::None,
    };
    let (channels, is_planar) = (
        colours as usize + usize::from(alpha != Alpha::None),
        value(Tag::PlanarConfiguration, 1)? == 2,
    );
    // LZW reaches a ratio of about 1300; no other compression read here does better. A sparse file has empty tiles.
    let best_ratio = if value(Tag::Compression, 1)? == 1 {
        1
    } else {
        4096
    };
    if chunks.ranges.iter().all(|range| range.1 > 0) {
        chunks.size.require_bytes(
            chunks.size.pixels() as u64 * stored * bits / 8 / best_ratio,
            input.length,
        )?;
    }
    let chunk_bytes = (chunks.chunk.pixels() as u64 * stored * bits / 8) as usize;

    let mut limits = Limits::default();
    limits.decoding_buffer_size = limits.decoding_buffer_size.max(chunk_bytes);
    limits.intermediate_buffer_size = limits.intermediate_buffer_size.max(input.length as usize);
    input.reader.rewind()?;
    let decoder = Decoder::new(&mut input.reader)
        .map_err(error)?
        .with_limits(limits);
    let mut reader = Reader {
        decoder,
        chunks,
        chunk_bytes,
        channels,
        is_planar,
        alpha,
    };
    let coded = |samples| {
        Decoded::Raster(Raster {
            alpha,
            ..Raster::new(chunks.size, channels, samples)
        })
    };
    let mut decoded = match (format, bits) {
        (UNSIGNED, 8) => {
            let mut samples = reader.interleaved()?;
            if photometric == YCBCR {
                samples.chunks_exact_mut(channels).for_each(ycbcr_to_rgb);
            }
            coded(Samples::U8(samples))
        }
        (UNSIGNED, _) => coded(Samples::U16(reader.interleaved()?)),
        (_, 16) => reader.linear(PixelFormat::Half, half::f16::to_f32)?,
        (_, 32) => reader.linear(PixelFormat::Float, |value: f32| value)?,
        _ => reader.linear(PixelFormat::Float, |value: f64| value as f32)?,
    };
    for tag in [
        Tag::Software,
        Tag::ImageDescription,
        Tag::Artist,
        Tag::Copyright,
        Tag::DateTime,
    ] {
        if let Ok(text) = reader.decoder.get_tag_ascii_string(tag) {
            decoded.metadata().add(format!("{tag:?}"), text);
        }
    }
    Ok(decoded)
}

impl<R: Read + Seek> Reader<'_, R> {
    fn interleaved<T: bytemuck::Pod>(&mut self) -> Result<Vec<T>> {
        let (size, channels) = (self.chunks.size, self.channels);
        let mut samples = zeroed::<T>(size.pixels() * channels)?;
        require_memory(2 * self.chunk_bytes)?;
        let (planes, per_plane) = if self.is_planar {
            (channels, 1)
        } else {
            (1, channels)
        };
        let places =
            (0..planes).flat_map(|plane| self.chunks.corners().map(move |corner| (plane, corner)));
        for (index, (plane, (left, top))) in (0..).zip(places) {
            if self
                .chunks
                .ranges
                .get(index as usize)
                .ok_or_else(Error::cut_off)?
                .1
                == 0
            {
                continue;
            }
            let mut chunk = self.decoder.read_chunk(index).map_err(error)?;
            let buffer = chunk.as_buffer(0);
            let (values, (width, height)) = (
                bytemuck::try_cast_slice::<_, T>(buffer.as_bytes()).unwrap_or_default(),
                self.decoder.chunk_data_dimensions(index),
            );
            let stored = values.len() / (width as usize * height as usize).max(1);
            if stored < per_plane || left + width > size.width() {
                return unsupported("this arrangement of samples");
            }
            for (y, row) in (top..size.height()).zip(values.chunks_exact(width as usize * stored)) {
                for (pixel, stored) in samples[size.index(left, y) * channels..]
                    .chunks_exact_mut(channels)
                    .zip(row.chunks_exact(stored))
                {
                    pixel[plane..][..per_plane].copy_from_slice(&stored[..per_plane]);
                }
            }
        }
        Ok(samples)
    }

    fn linear<T: bytemuck::Pod + Sync>(
        &mut self,
        pixel_format: PixelFormat,
        to_f32: impl Fn(T) -> f32 + Sync,
    ) -> Result<Decoded> {
        let (samples, size, channels) = (self.interleaved()?, self.chunks.size, self.channels);
        let spec = ImageSpec {
colour: Default::default(),
            size,
            pixel_format,
            alpha: self.alpha,
            metadata: FileMetadata::with_channel_count(channels),
        };
        let pixel = |x, y| {
            let values = [0, 1, 2, 3].map(|channel| {
                to_f32(samples[size.index(x, y) * channels + channel.min(channels - 1)])
            });
            to_rgba(&values[..channels], 1.0).into()
        };
        Image::generate(spec, pixel).map(Decoded::Linear)
    }
}

/// JPEG-compressed TIFFs come out of the crate as full-range YCbCr.
fn ycbcr_to_rgb(pixel: &mut [u8]) {
    let (y, cb, cr) = (
        f32::from(pixel[0]),
        f32::from(pixel[1]) - 128.0,
        f32::from(pixel[2]) - 128.0,
    );
    let rgb = [
        y + 1.402 * cr,
        y - 0.344136 * cb - 0.714136 * cr,
        y + 1.772 * cb,
    ];
    pixel[..3].copy_from_slice(&rgb.map(|value| value.round() as u8));
}
