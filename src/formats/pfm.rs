//! Portable float maps: `PF`, `Pf`, four-channel `PF4`, and half-float `PH` and `Ph`.
//!
//! Rows go from the bottom to the top.

use crate::error::{Error, Result};
use crate::formats::atomic::{Access, WriteSeek};
use crate::formats::codec::{AlphaHandling, Codec, Decoded, LinearWriter};
use crate::formats::input::Input;
use crate::formats::netpbm;
use crate::formats::options::{Saved, WriteOptions};
use crate::image::metadata::Depth;
use crate::image::raster::to_rgba;
use crate::image::{Alpha, FileMetadata, Image, ImageSpec, PixelFormat};
use half::f16;
use std::io::Read;

pub(super) static CODEC: Codec = Codec {
    extensions: &["pfm", "phm"],
    mime_types: &["image/x-pfm", "image/x-portable-floatmap"],
    sniff,
    read: |input, _| read(input).map(Decoded::Linear),
    linear: Some(LinearWriter {
        depths: &[Depth::ThirtyTwo],
        access: Access::Sequential,
        // Scripts read a PFM for the numbers that `Image::pixel` gives.
        alpha: AlphaHandling::Dropped,
        keeps_primaries: |_, _| false,
        write,
    }),
    display: None,
};

fn sniff(head: &[u8]) -> bool {
    match *head {
        [b'P', b'F', b'4', next, ..] => netpbm::ends_word(next),
        [b'P', b'F' | b'f' | b'H' | b'h', next, ..] => netpbm::ends_word(next),
        _ => false,
    }
}

fn read(mut input: Input) -> Result<Image> {
    let (channels, sample_bytes) = match netpbm::word(&mut input)?.as_str() {
        "PF4" => (4, 4),
        "PF" => (3, 4),
        "Pf" => (1, 4),
        "PH" => (3, 2),
        _ => (1, 2),
    };
    let size = netpbm::size(&mut input)?;
    let scale: f32 = netpbm::number(&mut input, "scale")?;
    if scale == 0.0 || !scale.is_finite() {
        return Err(Error::invalid(format!(
            "the scale is {scale}, which gives no byte order"
        )));
    }
    let is_little_endian = scale < 0.0;
    let pixel_bytes = channels * sample_bytes;
    netpbm::skip_to_data(&mut input, size, size.pixels() as u64 * pixel_bytes as u64)?;

    let stays_half = sample_bytes == 2 && scale.abs() == 1.0;
    let pixel_format = if stays_half {
        PixelFormat::Half
    } else {
        PixelFormat::Float
    };
    let mut spec = ImageSpec::new(size, pixel_format);
    if channels == 4 {
        spec.alpha = Alpha::Premultiplied;
    }
    spec.metadata = FileMetadata::with_channel_count(channels);
    spec.metadata.add("scale", scale);

    let row_words = spec.row_words();
    let mut image = Image::zeroed(spec)?;
    let mut bytes = vec![0; size.width() as usize * pixel_bytes];
    for row in image.words.chunks_exact_mut(row_words).rev() {
        input.reader.read_exact(&mut bytes)?;
        let pixels = bytes.chunks_exact(pixel_bytes);
        for (pixel, words) in pixels.zip(row.chunks_exact_mut(pixel_format.words())) {
            let mut samples = [0.0; 4];
            for (value, bytes) in samples.iter_mut().zip(pixel.chunks_exact(sample_bytes)) {
                *value = sample(bytes, is_little_endian) * scale.abs();
            }
            pixel_format.pack(to_rgba(&samples[..channels], 1.0).into(), words);
        }
    }
    Ok(image)
}

fn sample(bytes: &[u8], is_little_endian: bool) -> f32 {
    match (bytes, is_little_endian) {
        (&[a, b], true) | (&[b, a], false) => f16::from_le_bytes([a, b]).to_f32(),
        (&[a, b, c, d], true) | (&[d, c, b, a], false) => f32::from_le_bytes([a, b, c, d]),
        _ => 0.0,
    }
}

fn write(image: &Image, options: &WriteOptions, out: &mut dyn WriteSeek) -> Result<Saved> {
    let is_half = options.extension == "phm";
    let signature = if is_half { "PH" } else { "PF" };
    let size = image.size();
    write!(
        out,
        "{signature}\n{} {}\n-1.0\n",
        size.width(),
        size.height()
    )?;
    let largest_half = f16::MAX.to_f32();
    let mut saved = Saved::default();
    let mut bytes = Vec::new();
    for y in (0..size.height()).rev() {
        bytes.clear();
        for pixel in image.rows(y..y + 1).pixels() {
            let colour = pixel.truncate().to_array();
            if !is_half {
                bytes.extend_from_slice(colour.map(f32::to_le_bytes).as_flattened());
                continue;
            }
            for mut value in colour {
                if value.is_finite() && value.abs() > largest_half {
                    value = largest_half.copysign(value);
                    saved.clamped += 1;
                }
                bytes.extend(f16::from_f32(value).to_le_bytes());
            }
        }
        out.write_all(&bytes)?;
    }
    Ok(saved)
}
