//! Decoding a JPEG's coded data.
//!
//! `zune-jpeg` goes first. What it refuses, such as 3×1 sampling or padding between segments, goes
//! to `libjpeg-turbo-rs`, whose rounding differs a little.

use super::segments::{Segments, marker};
use crate::base::{Size, require_memory, zeroed};
use crate::colour::ColourModel;
use crate::error::{Error, Result};
use crate::image::raster::{Raster, Samples};
use crate::image::{Alpha, FileMetadata};
use libjpeg_turbo_rs::{DecodeWarning, PixelFormat};
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions};

/// What the frame header says.
pub(super) struct FrameHeader {
    size: Size,
    pub components: u8,
    is_progressive: bool,
    /// Where the first scan's coded data starts.
    scan_start: usize,
}

impl FrameHeader {
    /// Finds the frame header, and holds its size against the file's length.
    pub fn find(segments: &Segments<'_>, file_bytes: usize) -> Result<Self> {
        // The three gaps in this range are tables.
        let is_frame =
            |marker: u8| (0xc0..=0xcf).contains(&marker) && ![0xc4, 0xc8, 0xcc].contains(&marker);
        let header = segments.iter().find(|segment| is_frame(segment.marker));
        let Some((marker, &[_, h0, h1, w0, w1, components, ..])) =
            header.map(|header| (header.marker, header.body))
        else {
            return Err(damaged("it has no frame header"));
        };
        let size = Size::new(
            u16::from_be_bytes([w0, w1]).into(),
            u16::from_be_bytes([h0, h1]).into(),
        )?;
        // Each 8×8 block takes at least a bit.
        size.require_bytes(size.pixels() as u64 / 64 / 8, file_bytes as u64)?;
        Ok(Self {
            size,
            components,
            is_progressive: marker & 3 == 2,
            scan_start: segments.iter().last().map_or(0, |scan| scan.end()),
        })
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!(
        "damaged or cut-off JPEG: {}",
        cause.to_string().trim()
    ))
}

/// The picture as RGB. Four inks are turned into that as if there were no profile.
pub(super) fn rgb(file: &[u8], frame: &FrameHeader) -> Result<Raster> {
    Ok(Raster::new(
        frame.size,
        3,
        Samples::U8(rgb_samples(file, frame)?),
    ))
}

/// As [`rgb`], but coded data that ends early is an error in a progressive file too.
pub(super) fn whole_rgb(file: &[u8], frame: &FrameHeader) -> Result<Raster> {
    let samples = by_libjpeg(file, frame, PixelFormat::Rgb)?;
    Ok(Raster::new(frame.size, 3, Samples::U8(samples)))
}

/// A picture of one component.
pub(super) fn grey(file: &[u8], frame: &FrameHeader) -> Result<Raster> {
    let samples = rgb_samples(file, frame)?.into_iter().step_by(3).collect();
    Ok(Raster::new(frame.size, 1, Samples::U8(samples)))
}

/// The samples of [`rgb`].
pub(super) fn rgb_samples(file: &[u8], frame: &FrameHeader) -> Result<Vec<u8>> {
    match by_zune(without_end_marker(file, frame), frame) {
        Err(error) if !error.is_out_of_memory() => {
            // If both refuse, the first one's words are the clearer.
            let samples = by_libjpeg(file, frame, PixelFormat::Rgb).map_err(|_| error)?;
            // A whole file that only needed its marker is rounded like any other.
            Ok(by_zune(file, frame).unwrap_or(samples))
        }
        outcome => outcome,
    }
}

/// At that marker `zune-jpeg` makes up what is missing; without it, it tells. A progressive file
/// needs it.
fn without_end_marker<'a>(file: &'a [u8], frame: &FrameHeader) -> &'a [u8] {
    if frame.is_progressive {
        return file;
    }
    let scan = file.get(frame.scan_start..).unwrap_or_default();
    match memchr::memmem::find(scan, &[0xff, marker::END_OF_IMAGE]) {
        Some(length) => &file[..frame.scan_start + length],
        None => file,
    }
}

/// A picture of four components as amounts of ink.
pub(super) fn inks(file: &[u8], frame: &FrameHeader) -> Result<Raster> {
    let mut samples = by_libjpeg(file, frame, PixelFormat::Cmyk)?;
    // Photoshop stores bare paper as 255, and every other writer has followed it.
    for sample in &mut samples {
        *sample = !*sample;
    }
    Ok(Raster {
        model: ColourModel::Cmyk,
        alpha: Alpha::None,
        metadata: FileMetadata::with_channels("CMYK"),
        ..Raster::new(frame.size, 4, Samples::U8(samples))
    })
}

fn by_zune(file: &[u8], frame: &FrameHeader) -> Result<Vec<u8>> {
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(u16::MAX.into())
        .set_max_height(u16::MAX.into())
        .jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = zune_jpeg::JpegDecoder::new_with_options(ZCursor::new(file), options);
    decoder.decode_headers().map_err(damaged)?;
    let mut samples = zeroed(frame.size.pixels() * 3)?;
    if decoder.output_buffer_size() != Some(samples.len()) {
        return Err(damaged("its frame headers disagree"));
    }
    if frame.is_progressive {
        // It keeps every coefficient, in 16 bits.
        require_memory(frame.size.pixels() * 8)?;
    }
    decoder.decode_into(&mut samples).map_err(damaged)?;
    Ok(samples)
}

fn by_libjpeg(file: &[u8], frame: &FrameHeader, format: PixelFormat) -> Result<Vec<u8>> {
    // Coefficients, planes and the result.
    require_memory(frame.size.pixels() * 16)?;
    let mut decoder = libjpeg_turbo_rs::Decoder::new(file).map_err(damaged)?;
    decoder.set_output_format(format);
    let decoded = decoder.decode_image().map_err(damaged)?;
    let is_padding =
        |warning: &DecodeWarning| matches!(warning, DecodeWarning::ExtraneousData { .. });
    if !decoded.warnings.iter().all(is_padding)
        || decoded.data.len() != frame.size.pixels() * format.bytes_per_pixel()
    {
        return Err(damaged("its coded data is not whole"));
    }
    Ok(decoded.data)
}
