//! Decoding a JPEG's samples.

use crate::base::{Size, require_memory, zeroed};
use crate::error::{Error, Result};
use crate::formats::exif;
use crate::formats::input::Input;
use crate::image::raster::{Raster, Samples};
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions};


pub(super) fn read(mut input: Input) -> Result<Raster> {
    let damaged = |error: zune_jpeg::errors::DecodeErrors| {
        Error::invalid(format!(
            "damaged or cut-off JPEG: {}",
            error.to_string().trim()
        ))
    };
    let bytes = input.read_range(0, input.length)?;
    let options = DecoderOptions::default()
        .set_strict_mode(true)
        .set_max_width(65535)
        .set_max_height(65535);
    let mut decoder = zune_jpeg::JpegDecoder::new_with_options(
        ZCursor::new(&bytes),
        options.jpeg_set_out_colorspace(ColorSpace::RGB),
    );
    decoder.decode_headers().map_err(damaged)?;
    let info = decoder.info().ok_or_else(Error::cut_off)?;
    let size = Size::new(info.width.into(), info.height.into())?;
    // Each 8×8 block takes at least a bit.
    size.require_bytes(size.pixels() as u64 / 64 / 8, input.length)?;
    let mut samples = zeroed(size.pixels() * 3)?;
    if info.sof.is_progressive() {
        require_memory(size.pixels() * 8)?;
    }
    decoder.decode_into(&mut samples).map_err(damaged)?;
    let mut image = Raster::new(size, 3, Samples::U8(samples));
    exif::apply(
        decoder
            .exif()
            .and_then(|raw| exif::parse(raw.clone())),
        &mut image,
    )?;
    Ok(image)
}

