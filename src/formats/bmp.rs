//! Windows bitmaps, through the `image` crate.

use super::input::Input;
use super::output::DisplayLayout;
use crate::base::Size;
use crate::base::zeroed;
use crate::error::{Error, Result};
use crate::image::raster::{Raster, Samples};
use ::image::codecs::bmp::{BmpDecoder, BmpEncoder};
use ::image::{ExtendedColorType, ImageDecoder, ImageError};
use std::io::Write;

fn error(error: ImageError) -> Error {
    match error {
        ImageError::IoError(error) => error.into(),
        ImageError::Unsupported(_) => Error::unsupported(error),
        other => Error::invalid(other),
    }
}

pub(super) fn read(input: Input) -> Result<Raster> {
    let decoder = BmpDecoder::new(input.reader).map_err(error)?;
    let (width, height) = decoder.dimensions();
    let size = Size::new(width, height)?;
    // Two bytes of run-length code give at most 255 pixels.
    size.require_bytes(size.pixels() as u64 / 128, input.length)?;
    let channels = usize::from(decoder.color_type().channel_count());
    let mut samples = zeroed(size.pixels() * channels)?;
    decoder.read_image(&mut samples).map_err(error)?;
    Ok(Raster::new(size, channels, Samples::U8(samples)))
}

pub(super) fn write(layout: &DisplayLayout, samples: &[u8], mut out: &mut dyn Write) -> Result<()> {
    let colour = if layout.has_alpha {
        ExtendedColorType::Rgba8
    } else {
        ExtendedColorType::Rgb8
    };
    BmpEncoder::new(&mut out)
        .encode(samples, layout.size.width(), layout.size.height(), colour)
        .map_err(error)
}
