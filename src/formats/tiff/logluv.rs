//! SGI LogL and LogLuv32, after Ward Larson, "LogLuv PixelFormat for Full-Gamut, High-Dynamic Range Images" (1998).

use super::directory::Chunks;
use crate::colour::XYZ_TO_RADIANCE;
use crate::error::{Error, Result};
use crate::formats::input::Input;
use crate::image::{FileMetadata, Image, ImageSpec, PixelFormat};
use glam::DVec3;

pub(super) fn read(input: &mut Input, chunks: &Chunks, has_colour: bool) -> Result<Image> {
    let (size, chunk) = (chunks.size, chunks.chunk);
    let planes = if has_colour { 4 } else { 2 };
    // Two bytes of code give at most 129 of a plane.
    size.require_bytes(size.pixels() as u64 * planes * 2 / 129, input.length)?;
    let metadata = FileMetadata::with_channels(if has_colour { "RGB" } else { "Y" });
    let mut image = Image::zeroed(ImageSpec {
        metadata,
        ..ImageSpec::new(size, PixelFormat::Float)
    })?;
    let mut codes = vec![0; chunk.width() as usize];
    for ((left, top), &(start, length)) in chunks.corners().zip(&chunks.ranges) {
        let bytes = input.read_range(start, length)?;
        let mut rest = bytes.as_slice();
        for y in top..size.height().min(top + chunk.height()) {
            codes.fill(0);
            (0..planes).try_for_each(|_| shift_in_plane(&mut rest, &mut codes))?;
            for (x, &code) in (left..size.width()).zip(&codes) {
                let colour = if has_colour {
                    colour(code)
                } else {
                    DVec3::splat(luminance(code))
                };
                PixelFormat::Float.pack(
                    colour.as_vec3().extend(1.0),
                    &mut image.words[size.index(x, y) * 4..][..4],
                );
            }
        }
    }
    Ok(image)
}

/// A row is stored as run-length planes of bytes, the highest first.
fn shift_in_plane(bytes: &mut &[u8], mut codes: &mut [u32]) -> Result<()> {
    while !codes.is_empty() {
        let header = usize::from(*bytes.split_off_first().ok_or_else(Error::cut_off)?);
        let (count, stored) = if header >= 128 {
            (header - 126, 1)
        } else {
            (header, header)
        };
        let values = bytes.split_off(..stored).ok_or_else(Error::cut_off)?;
        let run = codes
            .split_off_mut(..count)
            .ok_or_else(|| Error::invalid("a LogLuv run goes past the end of its line"))?;
        run.iter_mut()
            .zip(values.iter().cycle())
            .for_each(|(code, &byte)| *code = *code << 8 | u32::from(byte));
    }
    Ok(())
}

fn luminance(code: u32) -> f64 {
    let magnitude = match code & 0x7fff {
        0 => 0.0,
        logarithm => ((f64::from(logarithm) + 0.5) / 256.0 - 64.0).exp2(),
    };
    if code & 0x8000 == 0 {
        magnitude
    } else {
        -magnitude
    }
}

fn colour(code: u32) -> DVec3 {
    let y = luminance(code >> 16).max(0.0);
    let [u, v] = [code >> 8, code].map(|byte| (f64::from(byte as u8) + 0.5) / 410.0);
    *XYZ_TO_RADIANCE * DVec3::new(9.0 * u, 4.0 * v, 12.0 - 3.0 * u - 20.0 * v) * (y / (4.0 * v))
}
