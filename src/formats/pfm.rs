//! Portable float maps: `PF`, `Pf`, four-channel `PF4`, and half-float `PH` and `Ph`.
//!
//! Rows go from the bottom to the top.

use crate::base::Size;
use crate::description::Description;
use crate::error::{Error, Result};
use crate::formats::byte_source::ByteSource;
use crate::formats::codec::{
    AlphaHandling, Calibration, Codec, Decoded, LinearWrite, LinearWriter,
};
use crate::formats::netpbm;
use crate::formats::options::{Saved, WriteOptions};
use crate::formats::output::{Access, WriteSeek};
use crate::formats::rows::{BlockDecoder, Blocks, RowReader};
use crate::image::metadata::Depth;
use crate::image::raster::pack_floats;
use crate::image::{Alpha, FileMetadata, Image, ImageSpec, PixelFormat};
use half::f16;
use std::io::Seek;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

pub(super) static CODEC: Codec = Codec {
    extensions: &["pfm", "phm"],
    mime_types: &["image/x-pfm", "image/x-portable-floatmap"],
    sniff,
    read: |input, _| open(input).map(Decoded::Rows),
    linear: Some(LinearWriter {
        depths: &[Depth::ThirtyTwo],
        access: Access::Sequential,
        // Scripts read a PFM for the numbers that `Image::pixel` gives.
        alpha: AlphaHandling::Dropped,
        keeps_primaries: |_, _| false,
        names_primaries: |_| false,
        calibration: Calibration::None,
        keeps: Description::nothing,
        write: LinearWrite::Whole(write),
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

fn open(mut input: ByteSource) -> Result<RowReader> {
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

    let name = input.name.clone();
    let rows = PfmRows {
        data_start: input.reader.stream_position()?,
        input: input.into(),
        size,
        pixel_format,
        channels,
        sample_bytes,
        scale,
    };
    Ok(RowReader::of_blocks(spec, name, rows))
}

/// The samples of an opened file.
struct PfmRows {
    input: Mutex<ByteSource>,
    data_start: u64,
    size: Size,
    pixel_format: PixelFormat,
    channels: usize,
    sample_bytes: usize,
    /// Negative if the samples are little-endian.
    scale: f32,
}

impl PfmRows {
    fn samples(&self, bytes: &[u8]) -> Vec<f32> {
        fn scaled<const N: usize>(
            bytes: &[u8],
            by: f32,
            read: impl Fn([u8; N]) -> f32,
        ) -> Vec<f32> {
            bytes
                .as_chunks()
                .0
                .iter()
                .map(|&sample| read(sample) * by)
                .collect()
        }
        let factor = self.scale.abs();
        match (self.sample_bytes, self.scale < 0.0) {
            (2, true) => scaled(bytes, factor, |half| f16::from_le_bytes(half).to_f32()),
            (2, false) => scaled(bytes, factor, |half| f16::from_be_bytes(half).to_f32()),
            (_, true) => scaled(bytes, factor, f32::from_le_bytes),
            (_, false) => scaled(bytes, factor, f32::from_be_bytes),
        }
    }
}

impl BlockDecoder for PfmRows {
    fn blocks(&self) -> Blocks {
        Blocks {
            rows: 1,
            offset: 0,
            is_bottom_up: true,
            is_compressed: false,
        }
    }

    fn read(&self, rows: Range<u32>, words: &mut [u32]) -> Result<()> {
        let width = self.size.width() as usize;
        let row_bytes = width * self.channels * self.sample_bytes;
        let start = self.data_start + u64::from(self.size.height() - rows.end) * row_bytes as u64;
        let mut input = self.input.lock().unwrap_or_else(PoisonError::into_inner);
        let bytes = input.read_range(start, (rows.len() * row_bytes) as u64)?;
        drop(input);
        let outputs = words.chunks_exact_mut(width * self.pixel_format.words());
        for (row, out) in bytes.chunks_exact(row_bytes).rev().zip(outputs) {
            pack_floats(&self.samples(row), self.channels, self.pixel_format, out);
        }
        Ok(())
    }
}

fn write(
    image: &Image,
    options: &WriteOptions,
    _: &Description,
    out: &mut dyn WriteSeek,
) -> Result<Saved> {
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
