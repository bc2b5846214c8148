//! JPEG. Strips are compressed on their own, in parallel, and joined with restart markers.

use super::input::Input;
use super::output::{DisplayLayout, Strips};
use crate::base::Size;
use crate::base::{require_memory, zeroed};
use crate::error::{Error, Result};
use crate::image::raster::{Raster, Samples};
use libjpeg_turbo_rs::{PixelFormat, Subsampling};
use std::io::Write;
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions};

pub(super) const MAX_SIDE: u32 = 65500;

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
    super::exif::apply(
        decoder
            .exif()
            .and_then(|raw| super::exif::parse(raw.clone())),
        &mut image,
    )?;
    Ok(image)
}

/// From quality 90 up, colour keeps its full resolution. Gives the side of a coding unit too.
fn subsampling(layout: &DisplayLayout) -> (Subsampling, u32) {
    if layout.quality.get() >= 90.0 {
        (Subsampling::S444, 8)
    } else {
        (Subsampling::S420, 16)
    }
}

/// Compresses rows of RGBA as a JPEG of their own.
pub(super) fn encode_strip(layout: &DisplayLayout, rgba: &[u8]) -> Result<Vec<u8>> {
    let width = layout.size.width() as usize;
    let quality = layout.quality.get().round() as u8;
    libjpeg_turbo_rs::compress(
        rgba,
        width,
        rgba.len() / 4 / width,
        PixelFormat::Rgba,
        quality,
        subsampling(layout).0,
    )
    .map_err(Error::invalid)
}

/// Where a strip's frame header and scan header start, and where its coded data does.
fn landmarks(jpeg: &[u8]) -> Option<(usize, usize, usize)> {
    let (mut at, mut frame) = (2, None);
    loop {
        let &[_, marker, high, low] = jpeg.get(at..)?.first_chunk()?;
        let next = at + 2 + usize::from(u16::from_be_bytes([high, low]));
        match marker {
            0xc0 | 0xc1 => frame = Some(at),
            0xda => return Some((frame?, at, next)),
            _ => {}
        }
        at = next;
    }
}

pub(super) fn write(layout: &DisplayLayout, out: &mut dyn Write, strips: Strips<'_>) -> Result<()> {
    let unit = subsampling(layout).1;
    let units_per_strip =
        (layout.size.width().div_ceil(unit) * (layout.strip_rows() / unit)) as u16;
    let mut count = 0_u32;
    strips(&mut |jpeg| {
        let (frame, scan, data) =
            landmarks(jpeg).ok_or_else(|| Error::invalid("the JPEG encoder wrote no scan"))?;
        if count == 0 {
            let (height, restart_interval) = (
                (layout.size.height() as u16).to_be_bytes(),
                units_per_strip.to_be_bytes(),
            );
            let parts: [&[u8]; 6] = [
                &jpeg[..frame + 5],
                &height,
                &jpeg[frame + 7..scan],
                &[0xff, 0xdd, 0, 4],
                &restart_interval,
                &jpeg[scan..data],
            ];
            out.write_all(&parts.concat())?;
        } else {
            out.write_all(&[0xff, 0xd0 + ((count - 1) % 8) as u8])?;
        }
        count += 1;
        Ok(out.write_all(&jpeg[data..jpeg.len() - 2])?)
    })?;
    Ok(out.write_all(&[0xff, 0xd9])?)
}
