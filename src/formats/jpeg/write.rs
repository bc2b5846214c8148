//! Writing JPEG. Strips are compressed on their own, in parallel, and joined with restart markers.

use super::description;
use super::segments::{ICC, Segments, marker, segment};
use crate::colour::icc::profile_bytes;
use crate::error::{Error, Result};
use crate::formats::display::{DisplayEncoding, DisplayLayout, Strips, strip_rows};
use libjpeg_turbo_rs::{PixelFormat, Subsampling};
use std::io::Write;

/// From this quality up, colour keeps its full resolution.
const FULL_COLOUR_QUALITY: f64 = 90.0;

/// The subsampling of colour, and the side of a coding unit under it.
fn subsampling(layout: &DisplayLayout) -> (Subsampling, u32) {
    if layout.options.quality.get() >= FULL_COLOUR_QUALITY {
        (Subsampling::S444, 8)
    } else {
        (Subsampling::S420, 16)
    }
}

/// Compresses rows of RGBA as a JPEG of their own.
pub(super) fn encode_strip(
    layout: &DisplayLayout,
    rgba: &[u8],
    encoded: &mut Vec<u8>,
) -> Result<()> {
    *encoded = compress(layout, rgba, PixelFormat::Rgba)?;
    Ok(())
}

/// As [`encode_strip`], for pixels in any format.
pub(super) fn compress(
    layout: &DisplayLayout,
    pixels: &[u8],
    format: PixelFormat,
) -> Result<Vec<u8>> {
    let width = layout.size.width() as usize;
    let height = pixels.len() / format.bytes_per_pixel() / width;
    let quality = layout.options.quality.get().round() as u8;
    let (subsampling, _) = subsampling(layout);
    libjpeg_turbo_rs::compress(pixels, width, height, format, quality, subsampling)
        .map_err(|error| Error::invalid(&error).with_source(error))
}

/// Whether a strip decodes on its own as it does among the others. Halved colour spreads over.
pub(super) fn has_separate_strips(layout: &DisplayLayout) -> bool {
    subsampling(layout).0 == Subsampling::S444
}

/// Joins the strips' coded data into one file.
pub(super) fn write(layout: &DisplayLayout, out: &mut dyn Write, strips: Strips<'_>) -> Result<()> {
    let mut count = 0_u32;
    strips(&mut |strip| {
        let segments = Segments::of(strip);
        let Some(scan) = segments
            .iter()
            .find(|segment| segment.marker == marker::START_OF_SCAN)
        else {
            return Err(Error::invalid("the JPEG encoder wrote no scan"));
        };
        if count == 0 {
            out.write_all(&header(layout, &segments))?;
        } else {
            // The eight restart markers take turns.
            out.write_all(&[0xff, marker::FIRST_RESTART + ((count - 1) % 8) as u8])?;
        }
        count += 1;
        let end_marker_start = strip.len() - 2;
        Ok(out.write_all(&strip[scan.end()..end_marker_start])?)
    })?;
    Ok(out.write_all(&[0xff, marker::END_OF_IMAGE])?)
}

/// The first strip's segments, made to stand for the whole picture.
fn header(layout: &DisplayLayout, first_strip: &Segments<'_>) -> Vec<u8> {
    let (_, unit) = subsampling(layout);
    let units_per_strip = layout.size.width().div_ceil(unit) * (strip_rows(layout.size) / unit);
    let mut header = vec![0xff, marker::START_OF_IMAGE];
    for original in first_strip.iter() {
        let mut body = original.body.to_vec();
        match original.marker {
            // The sample precision comes first, then the height.
            marker::BASELINE_FRAME | marker::EXTENDED_FRAME => {
                body[1..3].copy_from_slice(&(layout.size.height() as u16).to_be_bytes());
            }
            marker::START_OF_SCAN => {
                let interval = (units_per_strip as u16).to_be_bytes();
                header.extend(segment(marker::RESTART_INTERVAL, &[&interval]));
            }
            marker::APP0 => {
                if let Some(resolution) = layout.description.resolution {
                    description::set_density(&mut body, resolution);
                }
            }
            _ => {}
        }
        header.extend(segment(original.marker, &[&body]));
        if original.marker == marker::APP0 {
            header.extend(tags(layout));
        }
    }
    header
}

/// The segments of the description and of the profile.
fn tags(layout: &DisplayLayout) -> Vec<u8> {
    let mut segments = description::segments(&layout.description, layout.size, layout.is_srgb());
    if let DisplayEncoding::Colour(encoding) = layout.encoding {
        let first_of_one = [1, 1];
        let profile = profile_bytes(encoding);
        segments.extend(segment(marker::APP2, &[ICC, &first_of_one, &profile]));
    }
    segments
}

/// The whole file of some strips.
pub(super) fn joined(layout: &DisplayLayout, strips: &[Vec<u8>]) -> Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(strips.iter().map(Vec::len).sum());
    write(layout, &mut bytes, &mut |sink| {
        strips.iter().try_for_each(|strip| sink(strip))
    })?;
    Ok(bytes)
}
