//! PNG, through the `png` crate. Its samples are taken to be sRGB.

use super::input::Input;
use super::output::{DisplayLayout, Strips};
use crate::base::Size;
use crate::base::zeroed;
use crate::error::{Error, Result};
use crate::image::raster::{Raster, Samples};
use png::{BitDepth, ColorType};
use std::io::Write;

/// Deflate cannot shrink data by more than this.
pub(super) const BEST_DEFLATE_RATIO: u64 = 1032;

fn read_error(error: png::DecodingError) -> Error {
    match error {
        png::DecodingError::IoError(error) => error.into(),
        other => Error::invalid(format!("damaged PNG: {other}")),
    }
}

fn write_error(error: png::EncodingError) -> Error {
    match error {
        png::EncodingError::IoError(error) => error.into(),
        other => Error::invalid(other),
    }
}

pub(super) fn read(input: Input) -> Result<Raster> {
    let mut decoder = png::Decoder::new(input.reader);
    decoder.set_transformations(png::Transformations::EXPAND);
    let header = decoder.read_header_info().map_err(read_error)?;
    let size = Size::new(header.width, header.height)?;
    size.require_bytes(
        size.pixels() as u64 * header.bits_per_pixel() as u64 / 8 / BEST_DEFLATE_RATIO,
        input.length,
    )?;
    let mut reader = decoder.read_info().map_err(read_error)?;
    let (colour, depth) = reader.output_color_type();
    let count = size.pixels() * colour.samples();
    let samples = if depth == BitDepth::Sixteen {
        let mut samples = zeroed::<u16>(count)?;
        reader
            .next_frame(bytemuck::cast_slice_mut(&mut samples))
            .map_err(read_error)?;
        samples
            .iter_mut()
            .for_each(|sample| *sample = u16::from_be(*sample));
        Samples::U16(samples)
    } else {
        let mut samples = zeroed(count)?;
        reader.next_frame(&mut samples).map_err(read_error)?;
        Samples::U8(samples)
    };
    // Text and EXIF may follow the pixels. Damage there costs only them.
    reader.finish().ok();
    let mut image = Raster::new(size, colour.samples(), samples);
    for chunk in &reader.info().uncompressed_latin1_text {
        image.metadata.add(&chunk.keyword, &chunk.text);
    }
    super::exif::apply(
        reader
            .info()
            .exif_metadata
            .as_ref()
            .and_then(|raw| super::exif::parse(raw.to_vec())),
        &mut image,
    )?;
    Ok(image)
}

pub(super) fn write(layout: &DisplayLayout, out: &mut dyn Write, strips: Strips<'_>) -> Result<()> {
    let mut encoder = png::Encoder::new(out, layout.size.width(), layout.size.height());
    encoder.set_color(if layout.has_alpha {
        ColorType::Rgba
    } else {
        ColorType::Rgb
    });
    encoder.set_depth(if layout.is_deep {
        BitDepth::Sixteen
    } else {
        BitDepth::Eight
    });
    encoder.set_compression(png::Compression::Fast);
    encoder.set_filter(png::Filter::Paeth);
    for (keyword, text) in &layout.text {
        encoder
            .add_text_chunk(keyword.clone(), text.clone())
            .map_err(write_error)?;
    }
    let mut writer = encoder.write_header().map_err(write_error)?;
    let mut stream = writer
        .stream_writer_with_size(256 << 10)
        .map_err(write_error)?;
    strips(&mut |bytes| Ok(stream.write_all(bytes)?))?;
    stream
        .finish()
        .and_then(|()| writer.finish())
        .map_err(write_error)
}
