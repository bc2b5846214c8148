//! Netpbm's PPM and PGM.

use crate::base::{Size, zeroed};
use crate::colour::LUMINANCE;
use crate::description::Description;
use crate::error::{Error, Result};
use crate::formats::byte_source::ByteSource;
use crate::formats::codec::{Codec, Decoded, DisplayWriter, HdrStorage};
use crate::formats::display::{DisplayLayout, SampleFormat, Strips};
use crate::formats::netpbm::{ends_word, number, size, skip_to_data, word};
use crate::formats::output::{Access, WriteSeek};
use crate::image::metadata::Depth;
use crate::image::raster::{Raster, Samples};
use glam::DVec3;
use std::io::Read;
use std::num::NonZeroU16;

pub(super) static CODEC: Codec = Codec {
    extensions: &["ppm", "pgm", "pnm"],
    mime_types: &["image/x-portable-pixmap", "image/x-portable-graymap"],
    sniff: |head| matches!(head, [b'P', b'1'..=b'7', next, ..] if ends_word(*next)),
    read: |input, _| read(input).map(Decoded::Raster),
    linear: None,
    display: Some(DisplayWriter {
        depths: &[Depth::Eight, Depth::Sixteen],
        keeps_source_depth: false,
        holds_alpha: false,
        max_side: Size::MAX_SIDE,
        access: Access::Sequential,
        hdr: HdrStorage::None,
        names_space: false,
        keeps: Description::nothing,
        encode_strip,
        write,
    }),
};

fn read(mut input: ByteSource) -> Result<Raster> {
    let (channels, is_text) = match word(&mut input)?.as_str() {
        "P2" => (1, true),
        "P3" => (3, true),
        "P5" => (1, false),
        "P6" => (3, false),
        other => {
            let cause = format!("Netpbm type {other} (PBM or PAM) is not read, only PGM and PPM");
            return Err(Error::unsupported(cause));
        }
    };
    let size = size(&mut input)?;
    let largest = number::<NonZeroU16>(&mut input, "largest value")?.get();
    let count = size.pixels() * channels;
    let stretched = |codes| Raster {
        stretched_from: Some(largest),
        ..Raster::new(size, channels, to_full_range(codes, largest))
    };
    if is_text {
        // A sample takes at least a digit and a space.
        size.require_bytes(2 * count as u64, input.remaining()?)?;
        let mut codes = zeroed(count)?;
        for code in &mut codes {
            *code = number(&mut input, "sample")?;
        }
        return Ok(stretched(codes));
    }

    let sample_bytes = if largest > 255 { 2 } else { 1 };
    skip_to_data(&mut input, size, (count * sample_bytes) as u64)?;
    let mut bytes = zeroed(count * sample_bytes)?;
    input.reader.read_exact(&mut bytes)?;
    if largest == 255 {
        return Ok(Raster::new(size, channels, Samples::U8(bytes)));
    }
    let mut codes = zeroed(count)?;
    for (code, sample) in codes.iter_mut().zip(bytes.chunks_exact(sample_bytes)) {
        *code = match *sample {
            [high, low] => u16::from_be_bytes([high, low]),
            _ => sample[0].into(),
        };
    }
    Ok(stretched(codes))
}

/// Scales codes so that the file's largest value becomes 255 or 65535.
fn to_full_range(codes: Vec<u16>, largest: u16) -> Samples {
    let largest = u32::from(largest);
    let scaled = |code: u16, to: u32| (u32::from(code).min(largest) * to + largest / 2) / largest;
    if largest <= 255 {
        Samples::U8(
            codes
                .into_iter()
                .map(|code| scaled(code, 255) as u8)
                .collect(),
        )
    } else {
        Samples::U16(
            codes
                .into_iter()
                .map(|code| scaled(code, 65535) as u16)
                .collect(),
        )
    }
}

fn is_grey(layout: &DisplayLayout) -> bool {
    layout.options.extension == "pgm"
}

/// A PGM gets Rec. 709's luma, as Netpbm defines it. That leaves a grey picture as it is.
fn encode_strip(layout: &DisplayLayout, rgba: &[u8], encoded: &mut Vec<u8>) -> Result<()> {
    if !is_grey(layout) {
        return layout.pack_strip(rgba, encoded);
    }
    let luma = |codes: [u16; 3]| LUMINANCE.dot(DVec3::from(codes.map(f64::from))).round();
    encoded.clear();
    match layout.sample_format {
        SampleFormat::U8 => {
            for &[r, g, b, _] in rgba.as_chunks().0 {
                encoded.push(luma([r, g, b].map(u16::from)) as u8);
            }
        }
        SampleFormat::U16 => {
            for &[r, g, b, _] in rgba.as_chunks().0.as_chunks().0 {
                let code = luma([r, g, b].map(u16::from_ne_bytes)) as u16;
                encoded.extend(code.to_be_bytes());
            }
        }
    }
    Ok(())
}

fn write(layout: &DisplayLayout, out: &mut dyn WriteSeek, strips: Strips<'_>) -> Result<()> {
    let signature = if is_grey(layout) { "P5" } else { "P6" };
    let largest = match layout.sample_format {
        SampleFormat::U8 => 255,
        SampleFormat::U16 => 65535,
    };
    let size = layout.size;
    write!(
        out,
        "{signature}\n{} {}\n{largest}\n",
        size.width(),
        size.height()
    )?;
    strips(&mut |bytes| Ok(out.write_all(bytes)?))
}
