//! Reading a WebP's samples, profile and EXIF.

use crate::base::{Size, require_memory, zeroed};
use crate::colour::ColourTag;
use crate::colour::icc::MAX_PROFILE_BYTES;
use crate::error::{Error, Result};
use crate::formats::byte_source::ByteSource;
use crate::formats::codec::Decoded;
use crate::formats::exif;
use crate::formats::messages::FIRST_FRAME_ONLY;
use crate::formats::options::ReadOptions;
use crate::image::raster::{Raster, Samples};
use image_webp::{DecodingError, WebPDecoder};
use std::io::{Cursor, ErrorKind};

/// The most that the crate allocates for a pixel: an animation's canvas, a frame and its alpha.
const WORKING_BYTES_PER_PIXEL: usize = 14;

fn error(error: DecodingError) -> Error {
    match error {
        DecodingError::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => error.into(),
        other => Error::invalid(format!("damaged WebP: {other}")).with_source(other),
    }
}

pub(super) fn read(mut input: ByteSource, _: &ReadOptions) -> Result<Decoded> {
    let bytes = input.read_range(0, input.length)?;
    let mut decoder = WebPDecoder::new(Cursor::new(&bytes[..])).map_err(error)?;
    decoder.set_memory_limit(MAX_PROFILE_BYTES);
    let (width, height) = decoder.dimensions();
    let size = Size::new(width, height)?;
    let channels = if decoder.has_alpha() { 4 } else { 3 };
    let mut samples = zeroed(size.pixels() * channels)?;
    require_memory(size.pixels() * WORKING_BYTES_PER_PIXEL)?;
    decoder.read_image(&mut samples).map_err(error)?;

    let mut raster = Raster::new(size, channels, Samples::U8(samples));
    let warnings = &mut raster.metadata.warnings;
    if decoder.num_frames() > 1 {
        warnings.push(FIRST_FRAME_ONLY.to_owned());
    }
    match decoder.icc_profile() {
        Ok(Some(profile)) => raster.colour = ColourTag::Icc(profile),
        Ok(None) => {}
        Err(cause) => warnings.push(format!(
            "the ICC profile is not used ({cause}); the picture is read as sRGB"
        )),
    }
    if let Ok(Some(chunk)) = decoder.exif_metadata() {
        // Some writers keep the prefix that EXIF has in a JPEG.
        let tiff = chunk.strip_prefix(b"Exif\0\0").unwrap_or(&chunk);
        exif::apply(exif::parse(tiff.to_vec()), &mut raster)?;
    }
    Ok(Decoded::Raster(raster))
}
