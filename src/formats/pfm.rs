//! Portable float maps: `PF`, `Pf`, four-channel `PF4`, and half-float `PH` and `Ph`. Rows go bottom to top.

use super::input::Input;
use super::pnm;
use crate::error::{Error, Result};
use crate::image::raster::to_rgba;
use crate::image::{Alpha, FileMetadata, Image, ImageSpec, PixelFormat};
use half::f16;
use std::io::{Read, Write};

pub(super) fn read(mut input: Input) -> Result<Image> {
    let (channels, sample_bytes) = match pnm::word(&mut input)?.as_str() {
        "PF4" => (4, 4),
        "PF" => (3, 4),
        "Pf" => (1, 4),
        "PH" => (3, 2),
        _ => (1, 2),
    };
    let size = pnm::size(&mut input)?;
    let scale: f32 = pnm::number(&mut input, "scale")?;
    if scale == 0.0 || !scale.is_finite() {
        return Err(Error::invalid(format!(
            "the scale is {scale}, which gives no byte order"
        )));
    }
    let pixel_bytes = channels * sample_bytes;
    pnm::skip_to_data(&mut input, size, size.pixels() as u64 * pixel_bytes as u64)?;

    let pixel_format = if sample_bytes == 2 && scale.abs() == 1.0 {
        PixelFormat::Half
    } else {
        PixelFormat::Float
    };
    let alpha = if channels == 4 {
        Alpha::Premultiplied
    } else {
        Alpha::None
    };
    let mut metadata = FileMetadata::with_channel_count(channels);
    metadata.add("scale", scale);
    let mut image = Image::zeroed(ImageSpec {
        size,
        pixel_format,
        alpha,
        metadata,
    })?;
    let row_words = image.spec.row_words();
    let mut bytes = vec![0; size.width() as usize * pixel_bytes];
    for row in image.words.chunks_exact_mut(row_words).rev() {
        input.reader.read_exact(&mut bytes)?;
        for (pixel, words) in bytes
            .chunks_exact(pixel_bytes)
            .zip(row.chunks_exact_mut(pixel_format.words()))
        {
            let mut samples = [0.0; 4];
            for (value, bytes) in samples.iter_mut().zip(pixel.chunks_exact(sample_bytes)) {
                *value = sample(bytes, scale < 0.0) * scale.abs();
            }
            pixel_format.pack(to_rgba(&samples[..channels], 1.0).into(), words);
        }
    }
    Ok(image)
}

fn sample(bytes: &[u8], little_endian: bool) -> f32 {
    match (bytes, little_endian) {
        (&[a, b], true) | (&[b, a], false) => f16::from_le_bytes([a, b]).to_f32(),
        (&[a, b, c, d], true) | (&[d, c, b, a], false) => f32::from_le_bytes([a, b, c, d]),
        _ => 0.0,
    }
}

pub(super) fn write(image: &Image, out: &mut dyn Write) -> Result<()> {
    let size = image.size();
    write!(out, "PF\n{} {}\n-1.0\n", size.width(), size.height())?;
    for y in (0..size.height()).rev() {
        let row: Vec<_> = image
            .rows(y..y + 1)
            .pixels()
            .map(|pixel| pixel.truncate().to_array().map(f32::to_le_bytes))
            .collect();
        out.write_all(bytemuck::cast_slice(&row))?;
    }
    Ok(())
}
