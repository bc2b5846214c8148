//! Reading a WebP's samples, profile and description.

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

/// Where the extended header, if the file starts with one, has its flags.
const FLAGS_POSITION: usize = 20;
const PROFILE_FLAG: u8 = 0x20;
/// The chunks that those flags announce.
const ANNOUNCED: [(&[u8], u8); 3] = [(b"ICCP", PROFILE_FLAG), (b"EXIF", 0x08), (b"XMP ", 0x04)];

fn error(error: DecodingError) -> Error {
    match error {
        DecodingError::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => error.into(),
        other => Error::invalid(format!("damaged WebP: {other}")).with_source(other),
    }
}

pub(super) fn read(mut input: ByteSource, _: &ReadOptions) -> Result<Decoded> {
    let mut bytes = input.read_range(0, input.length)?;
    let lacks_profile = clear_false_flags(&mut bytes) & PROFILE_FLAG != 0;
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
    if lacks_profile {
        let warning = "the ICC profile that it announces is missing; the picture is read as sRGB";
        warnings.push(warning.to_owned());
    }
    match decoder.icc_profile() {
        Ok(Some(profile)) => raster.colour = ColourTag::Icc(profile),
        Ok(None) => {}
        Err(cause) => warnings.push(format!(
            "the ICC profile is not used ({cause}); the picture is read as sRGB"
        )),
    }
    let description = raster.metadata.description_mut();
    for (kind, body) in chunks(&bytes) {
        match kind {
            b"EXIF" => exif::read(body, description),
            b"XMP " => description.add_xmp(body),
            b"VP8X" | b"VP8 " | b"VP8L" | b"ALPH" | b"ICCP" | b"ANIM" | b"ANMF" => {}
            _ => description.add_unread(format!("a {} chunk", kind.escape_ascii())),
        }
    }
    exif::apply(&mut raster)?;
    Ok(Decoded::Raster(raster))
}

/// The type and the body of each whole chunk.
fn chunks(file: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    const RIFF_HEADER_BYTES: usize = 12;

    let mut rest = file.get(RIFF_HEADER_BYTES..);
    std::iter::from_fn(move || {
        let (kind, after_kind) = rest?.split_at_checked(4)?;
        let (length, after_length) = after_kind.split_first_chunk()?;
        let length = u32::from_le_bytes(*length) as usize;
        let body = after_length.get(..length)?;
        rest = after_length.get(length.next_multiple_of(2)..);
        Some((kind, body))
    })
}

/// Clears the flags of chunks that were stripped, for which the crate refuses a file. Gives them.
fn clear_false_flags(file: &mut [u8]) -> u8 {
    let Some((b"VP8X", &[flags, ..])) = chunks(file).next() else {
        return 0;
    };
    let mut cleared = 0;
    for (wanted, flag) in ANNOUNCED {
        if chunks(file).all(|(kind, _)| kind != wanted) {
            cleared |= flags & flag;
        }
    }
    file[FLAGS_POSITION] &= !cleared;
    cleared
}
