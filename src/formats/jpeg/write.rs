//! Writing JPEG. Strips are compressed on their own, in parallel, and joined with restart markers.

use crate::error::{Error, Result};
use crate::formats::atomic::WriteSeek;
use crate::formats::display::{DisplayLayout, Strips, strip_rows};
use libjpeg_turbo_rs::{PixelFormat, Subsampling};

/// From quality 90 up, colour keeps its full resolution. Gives the side of a coding unit too.
fn subsampling(layout: &DisplayLayout) -> (Subsampling, u32) {
    if layout.options.quality.get() >= 90.0 {
        (Subsampling::S444, 8)
    } else {
        (Subsampling::S420, 16)
    }
}

/// Compresses rows of RGBA as a JPEG of their own.
pub(super) fn encode_strip(layout: &DisplayLayout, rgba: &[u8], encoded: &mut Vec<u8>) -> Result<()> {
    let width = layout.size.width() as usize;
    let quality = layout.options.quality.get().round() as u8;
    *encoded = libjpeg_turbo_rs::compress(
        rgba,
        width,
        rgba.len() / 4 / width,
        PixelFormat::Rgba,
        quality,
        subsampling(layout).0,
    )
    .map_err(Error::invalid)?;
Ok(())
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

pub(super) fn write(layout: &DisplayLayout, out: &mut dyn WriteSeek, strips: Strips<'_>) -> Result<()> {
    let unit = subsampling(layout).1;
    let units_per_strip =
        (layout.size.width().div_ceil(unit) * (strip_rows(layout.size) / unit)) as u16;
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
