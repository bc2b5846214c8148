//! From the bytes of one strip or tile in the file to its rows.

use super::logluv;
use super::tag::{compression, unsupported};
use crate::base::{Size, require_memory, zeroed};
use crate::error::{Error, Result};
use crate::formats::byte_source::BEST_DEFLATE_RATIO;
use crate::formats::deflate::{InflateError, inflate};
use std::io::Read;
use weezl::{BitOrder, LzwStatus};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::options::DecoderOptions;

const JPEG_START: &[u8] = &[0xff, 0xd8];
const JPEG_END: &[u8] = &[0xff, 0xd9];

/// How a page's chunks are compressed.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Compression {
    None,
    PackBits,
    Lzw,
    Deflate,
    Zstandard,
    /// With the tables that all chunks share, as a JPEG stream without a picture.
    Jpeg {
        tables: Vec<u8>,
    },
    /// The run lengths of LogL and LogLuv32.
    SgiLog,
}

/// What is wanted of one chunk.
#[derive(Clone, Copy)]
pub(super) struct ChunkShape {
    /// Its whole size, with what overhangs the picture.
    pub size: Size,
    pub row_bytes: usize,
    /// The rows that lie within the picture.
    pub rows: usize,
}

impl ChunkShape {
    /// The size of the wanted rows.
    pub fn byte_count(self) -> usize {
        self.rows * self.row_bytes
    }
}

/// A function that fills its second slice from the compressed bytes in its first.
type Decode<'a> = &'a dyn Fn(&[u8], &mut [u8]) -> Result<()>;

fn damaged(name: &str, error: impl std::fmt::Display) -> Error {
    Error::invalid(format!("damaged {name} data in a TIFF: {error}"))
}

impl Compression {
    /// JPEG's tables are still to be filled in.
    pub fn from_code(code: u64) -> Result<Self> {
        match code {
            compression::NONE => Ok(Self::None),
            compression::PACK_BITS => Ok(Self::PackBits),
            compression::LZW => Ok(Self::Lzw),
            compression::DEFLATE | compression::OLD_DEFLATE => Ok(Self::Deflate),
            compression::ZSTANDARD => Ok(Self::Zstandard),
            compression::JPEG => Ok(Self::Jpeg { tables: Vec::new() }),
            compression::SGI_LOG | compression::SGI_LOG_24 => Ok(Self::SgiLog),
            compression::CCITT_RLE..=compression::CCITT_GROUP_4 => {
                Err(unsupported("CCITT fax compression"))
            }
            compression::OLD_JPEG => Err(unsupported("old-style JPEG compression")),
            compression::LZMA => Err(unsupported("LZMA compression")),
            compression::WEBP => Err(unsupported("WebP compression")),
            other => Err(unsupported(format!("compression {other}"))),
        }
    }

    /// No data shrinks by more than this.
    pub fn best_ratio(&self) -> u64 {
        match self {
            Self::None => 1,
            // Two bytes give a run of at most 129.
            Self::PackBits | Self::SgiLog => 65,
            Self::Deflate => BEST_DEFLATE_RATIO,
            Self::Lzw | Self::Jpeg { .. } => 4096,
            // Four bytes give a block of at most 128 KiB.
            Self::Zstandard => 32768,
        }
    }

    /// Whether the specification lets a predictor go before it.
    pub fn takes_predictor(&self) -> bool {
        matches!(self, Self::Lzw | Self::Deflate | Self::Zstandard)
    }

    /// Gives exactly the wanted rows.
    pub fn decompress(&self, compressed: Vec<u8>, shape: ChunkShape) -> Result<Vec<u8>> {
        let fill = |decode: Decode<'_>| {
            let mut rows = zeroed(shape.byte_count())?;
            decode(&compressed, &mut rows)?;
            Ok::<_, Error>(rows)
        };
        let pixel_bytes = shape.row_bytes / shape.size.width() as usize;
        let mut rows = match self {
            Self::None => compressed,
            Self::PackBits => fill(&unpack_bits)?,
            Self::Lzw => fill(&decode_lzw)?,
            Self::Deflate => fill(&decode_deflate)?,
            Self::Zstandard => fill(&decode_zstandard)?,
            Self::Jpeg { tables } => decode_jpeg(tables, &compressed, shape)?,
            Self::SgiLog => {
                fill(&|runs, rows| logluv::expand_runs(runs, rows, shape.row_bytes, pixel_bytes))?
            }
        };
        if rows.len() < shape.byte_count() {
            return Err(Error::cut_off());
        }
        rows.truncate(shape.byte_count());
        Ok(rows)
    }
}

fn unpack_bits(mut packed: &[u8], mut out: &mut [u8]) -> Result<()> {
    while !out.is_empty() {
        let header = packed
            .split_off_first()
            .ok_or_else(Error::cut_off)?
            .cast_signed();
        if header == i8::MIN {
            continue;
        }
        let count = (usize::from(header.unsigned_abs()) + 1).min(out.len());
        let (run, rest) = out.split_at_mut(count);
        if header >= 0 {
            run.copy_from_slice(packed.split_off(..count).ok_or_else(Error::cut_off)?);
        } else {
            run.fill(*packed.split_off_first().ok_or_else(Error::cut_off)?);
        }
        out = rest;
    }
    Ok(())
}

fn decode_lzw(mut codes: &[u8], mut out: &mut [u8]) -> Result<()> {
    // It stops when the rows are full, since many writers leave the end code out or get it wrong.
    let mut decoder = weezl::decode::Configuration::with_tiff_size_switch(BitOrder::Msb, 8)
        .with_yield_on_full_buffer(true)
        .build();
    loop {
        let step = decoder.decode_bytes(codes, out);
        codes = &codes[step.consumed_in..];
        out = &mut out[step.consumed_out..];
        if out.is_empty() {
            return Ok(());
        }
        let status = step.status.map_err(|error| damaged("LZW", error))?;
        // The decoder reports no progress when it reads no input, though it may still give output.
        let is_stuck = step.consumed_in == 0 && step.consumed_out == 0;
        match status {
            LzwStatus::Done => return Err(Error::cut_off()),
            LzwStatus::NoProgress if is_stuck => return Err(Error::cut_off()),
            LzwStatus::Ok | LzwStatus::NoProgress => {}
        }
    }
}

fn decode_deflate(stream: &[u8], out: &mut [u8]) -> Result<()> {
    match inflate(stream, out) {
        Ok(length) if length == out.len() => Ok(()),
        // The rest is the rows below the picture.
        Err(InflateError::TooLong) => Ok(()),
        Ok(_) | Err(InflateError::CutOff) => Err(Error::cut_off()),
        Err(InflateError::WrongChecksum) => Err(damaged("Deflate", "the checksum is wrong")),
        Err(InflateError::Damaged) => Err(damaged("Deflate", "it cannot be decoded")),
    }
}

fn decode_zstandard(frame: &[u8], out: &mut [u8]) -> Result<()> {
    let decoder = ruzstd::decoding::StreamingDecoder::new(frame);
    let mut decoder = decoder.map_err(|error| damaged("Zstandard", error))?;
    decoder
        .read_exact(out)
        .map_err(|error| damaged("Zstandard", error))
}

/// Gives the components as they are. The TIFF's tags say what they mean.
fn decode_jpeg(tables: &[u8], chunk: &[u8], shape: ChunkShape) -> Result<Vec<u8>> {
    let stream = match (
        tables.strip_suffix(JPEG_END),
        chunk.strip_prefix(JPEG_START),
    ) {
        (Some(tables), Some(picture)) => [tables, picture].concat(),
        _ => chunk.to_vec(),
    };
    let options = DecoderOptions::default()
        .set_max_width(shape.size.width() as usize)
        .set_max_height(u16::MAX.into());
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(&stream), options);
    decoder
        .decode_headers()
        .map_err(|error| damaged("JPEG", error))?;
    let (Some(info), Some(components)) = (decoder.info(), decoder.input_colorspace()) else {
        return Err(Error::cut_off());
    };
    if usize::from(info.width) * components.num_components() != shape.row_bytes {
        return Err(damaged(
            "JPEG",
            "its rows are not those of its strip or tile",
        ));
    }
    let size = Size::new(info.width.into(), info.height.into())?;
    // Each block of 8x8 takes at least a bit.
    size.require_bytes(size.pixels() as u64 / 64 / 8, chunk.len() as u64)?;
    if info.sof.is_progressive() {
        require_memory(size.pixels() * 8)?;
    }
    decoder.set_options(options.jpeg_set_out_colorspace(components));
    let mut rows = zeroed(size.pixels() * components.num_components())?;
    decoder
        .decode_into(&mut rows)
        .map_err(|error| damaged("JPEG", error))?;
    Ok(rows)
}
