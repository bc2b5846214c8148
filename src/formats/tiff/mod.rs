//! TIFF: float and integer samples through the `tiff` crate, LogLuv by ourselves.

mod directory;
mod logluv;
mod write;

pub(super) use write::{write_display, write_float};

use super::Decoded;
use super::input::Input;
use crate::error::{Error, Result};
use crate::image::coded::{CodedImage, Samples, to_rgba};
use crate::image::orientation::Orientation;
use crate::image::size::{require_memory, zeroed};
use crate::image::{Alpha, Description, Encoding, Image, Metadata, Size};
use directory::{Chunks, Directory};
use std::io::Seek;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

const DNG_VERSION_TAG: u16 = 50706;
const SUB_DIRECTORIES_TAG: u16 = 330;
const EXIF_DIRECTORY_TAG: u16 = 34665;
const SGI_LOG: u64 = 34676;
const SGI_LOG_24: u64 = 34677;

fn error(error: tiff::TiffError) -> Error {
    match error {
        tiff::TiffError::IoError(error) => error.into(),
        tiff::TiffError::UnsupportedError(feature) => {
            Error::unsupported(format!("TIFF feature not supported: {feature}"))
        }
        other => Error::invalid(format!("damaged TIFF: {other}")),
    }
}

fn unsupported<T>(feature: &str) -> Result<T> {
    Err(Error::unsupported(format!("TIFF with {feature} is not supported")))
}

pub(super) fn read(mut input: Input) -> Result<Decoded> {
    let directory = Directory::read(&mut input)?;
    let mut value = |tag| directory.value(&mut input, tag);
    let (photometric, compression) =
        (value(Tag::PhotometricInterpretation)?.unwrap_or(1), value(Tag::Compression)?.unwrap_or(1));
    // Raw files lead with a preview, and keep the sensor's data in a subdirectory.
    let leads_with_preview = value(Tag::NewSubfileType)? == Some(1) && directory.has(SUB_DIRECTORIES_TAG);
    if directory.has(DNG_VERSION_TAG) || leads_with_preview || matches!(photometric, 32803 | 34892) {
        return Err(Error::unsupported("this is camera raw (such as DNG, NEF or ARW), which hdrvis does not read"));
    }
    let orientation = Orientation::from_tag(value(Tag::Orientation)?.unwrap_or(1) as u32);
    let chunks = directory.chunks(&mut input)?;
    let mut decoded = match (compression, photometric) {
        (SGI_LOG_24, _) => return unsupported("24-bit LogLuv (SGILog24)"),
        (SGI_LOG, _) => Decoded::Linear(logluv::read(&mut input, &chunks, photometric == 32845)?),
        (_, 0..=2) | (7, 6) => read_samples(&mut input, &directory, &chunks)?,
        (_, 3) => return unsupported("a colour palette"),
        (_, 5) => return unsupported("CMYK colour"),
        (_, other) => return unsupported(&format!("photometric interpretation {other}")),
    };
    match &mut decoded {
        Decoded::Linear(image) => orientation.make_upright(&mut image.description.size, &mut image.words)?,
        Decoded::Coded(image) => {
            image.make_upright(orientation)?;
            if directory.has(EXIF_DIRECTORY_TAG) || input.length < 1 << 28 {
                // EXIF offsets point anywhere in the file, so its reader needs all of it.
                let length = input.length;
                super::exif::parse(input.read_range(0, length)?).inspect(|exif| super::exif::describe(exif, image));
            }
        }
        Decoded::Packed(_) => {}
    }
    Ok(decoded)
}

/// How the samples that the crate returns are arranged.
struct Arrangement {
    size: Size,
    /// Samples that a pixel has, and how many of them are shown.
    stored: usize,
    shown: usize,
    is_planar: bool,
    alpha: Alpha,
}

fn read_samples(input: &mut Input, directory: &Directory, chunks: &Chunks) -> Result<Decoded> {
    let mut value = |tag, default| directory.value(input, tag).map(|value| value.unwrap_or(default));
    let (bits, stored, photometric) =
        (value(Tag::BitsPerSample, 1)?, value(Tag::SamplesPerPixel, 1)?, value(Tag::PhotometricInterpretation, 1)?);
    if !matches!(bits, 8 | 16 | 32 | 64) {
        return unsupported(&format!(
            "{bits}-bit {} samples",
            if value(Tag::SampleFormat, 1)? == 3 { "float" } else { "integer" }
        ));
    }
    let colours = if photometric >= 2 || stored >= 3 && value(Tag::ExtraSamples, 0)? == 0 { 3 } else { 1 };
    if !(colours..=64).contains(&stored) {
        return unsupported(&format!("{stored} samples a pixel"));
    }
    let alpha = match value(Tag::ExtraSamples, 2)? {
        1 if stored > colours => Alpha::Premultiplied,
        2 if stored > colours => Alpha::Straight,
        _ => Alpha::None,
    };
    let (size, shown) = (chunks.size, colours as usize + usize::from(alpha != Alpha::None));
    let is_planar = value(Tag::PlanarConfiguration, 1)? == 2;
    let bytes = size.pixels() as u64 * stored * bits / 8;
    // LZW reaches a ratio of about 1300; no other compression read here does better.
    let best_ratio = if value(Tag::Compression, 1)? == 1 { 1 } else { 4096 };
    size.require_bytes(bytes / best_ratio, input.length)?;
    require_memory((bytes + chunks.chunk.pixels() as u64 * stored * bits / 8) as usize)?;

    let mut limits = Limits::default();
    limits.decoding_buffer_size = limits.decoding_buffer_size.max(bytes as usize);
    limits.intermediate_buffer_size = limits.intermediate_buffer_size.max(input.length as usize);
    input.reader.rewind()?;
    let mut decoder = Decoder::new(&mut input.reader).map_err(error)?.with_limits(limits);
    let mut samples = DecodingResult::U8(Vec::new());
    decoder.read_image_to_buffer(&mut samples).map_err(error)?;
    let mut decoded =
        Arrangement { size, stored: stored as usize, shown, is_planar, alpha }.decode(samples, photometric == 6)?;
    for tag in [Tag::Software, Tag::ImageDescription, Tag::Artist, Tag::Copyright, Tag::DateTime] {
        if let Ok(text) = decoder.get_tag_ascii_string(tag) {
            decoded.metadata().add(format!("{tag:?}"), text);
        }
    }
    Ok(decoded)
}

impl Arrangement {
    fn decode(&self, samples: DecodingResult, is_ycbcr: bool) -> Result<Decoded> {
        let coded = |samples| {
            Decoded::Coded(CodedImage { alpha: self.alpha, ..CodedImage::new(self.size, self.shown, samples) })
        };
        match samples {
            DecodingResult::U8(samples) => {
                let mut samples = self.interleaved(samples)?;
                if is_ycbcr {
                    samples.chunks_exact_mut(self.shown).for_each(ycbcr_to_rgb);
                }
                Ok(coded(Samples::Eight(samples)))
            }
            DecodingResult::U16(samples) => Ok(coded(Samples::Sixteen(self.interleaved(samples)?))),
            DecodingResult::F16(samples) => self.linear(samples, Encoding::Half, half::f16::to_f32),
            DecodingResult::F32(samples) => self.linear(samples, Encoding::Float, |value| value),
            DecodingResult::F64(samples) => self.linear(samples, Encoding::Float, |value| value as f32),
            _ => unsupported("signed or 32-bit integer samples"),
        }
    }

    fn interleaved<T: bytemuck::Pod>(&self, samples: Vec<T>) -> Result<Vec<T>> {
        let pixels = self.size.pixels();
        if samples.len() < pixels * self.stored {
            return unsupported("this arrangement of extra samples");
        }
        if !self.is_planar && self.shown == self.stored {
            return Ok(samples);
        }
        let (pixel_step, channel_step) = if self.is_planar { (1, pixels) } else { (self.stored, 1) };
        let mut shown = zeroed(pixels * self.shown)?;
        for (index, sample) in shown.iter_mut().enumerate() {
            *sample = samples[index / self.shown * pixel_step + index % self.shown * channel_step];
        }
        Ok(shown)
    }

    fn linear<T: bytemuck::Pod + Sync>(
        &self,
        samples: Vec<T>,
        encoding: Encoding,
        to_f32: impl Fn(T) -> f32 + Sync,
    ) -> Result<Decoded> {
        let samples = self.interleaved(samples)?;
        let description = Description {
            size: self.size,
            encoding,
            alpha: self.alpha,
            metadata: Metadata::with_channel_count(self.shown),
        };
        let pixel = |x, y| {
            let start = self.size.index(x, y) * self.shown;
            let values = [0, 1, 2, 3].map(|channel| to_f32(samples[start + channel.min(self.shown - 1)]));
            to_rgba(&values[..self.shown], 1.0).into()
        };
        Image::generate(description, pixel).map(Decoded::Linear)
    }
}

/// JPEG-compressed TIFFs come out of the crate as full-range YCbCr.
fn ycbcr_to_rgb(pixel: &mut [u8]) {
    let (y, cb, cr) = (f32::from(pixel[0]), f32::from(pixel[1]) - 128.0, f32::from(pixel[2]) - 128.0);
    let rgb = [y + 1.402 * cr, y - 0.344136 * cb - 0.714136 * cr, y + 1.772 * cb];
    pixel[..3].copy_from_slice(&rgb.map(|value| value.round() as u8));
}
