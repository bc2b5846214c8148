//! Writing a tagged PNG as its strips come.

use super::description::{self, ChunkType};
use super::strip;
use crate::colour::icc::profile_bytes;
use crate::colour::{Cicp, Encoding, Eotf};
use crate::error::{Error, Result};
use crate::formats::deflate::{self, LAST_BLOCK, ZLIB_HEADER};
use crate::formats::display::{DisplayEncoding, DisplayLayout, LightLevels, SampleFormat, Strips};
use crate::formats::output::WriteSeek;
use png::{BitDepth, ColorType};
use std::io::SeekFrom;
use zlib_rs::crc32::crc32;

/// A chunk of image data is written once it is this long.
const CHUNK_BYTES: usize = 64 << 10;
/// Where a PQ file has the data of cLLI: after the signature, IHDR, cICP and its own length and
/// name.
const LIGHT_LEVELS_POSITION: u64 = 8 + (12 + 13) + (12 + 4) + 8;

fn error(error: png::EncodingError) -> Error {
    match error {
        png::EncodingError::IoError(error) => error.into(),
        other => Error::invalid(&other).with_source(other),
    }
}

pub(super) fn write(
    layout: &DisplayLayout,
    out: &mut dyn WriteSeek,
    strips: Strips<'_>,
) -> Result<()> {
    let mut encoder = png::Encoder::new(out, layout.size.width(), layout.size.height());
    encoder.set_color(if layout.has_alpha {
        ColorType::Rgba
    } else {
        ColorType::Rgb
    });
    encoder.set_depth(match layout.sample_format {
        SampleFormat::U8 => BitDepth::Eight,
        SampleFormat::U16 => BitDepth::Sixteen,
    });
    let mut writer = encoder.write_header().map_err(error)?;
    let described = description::chunks(&layout.description, layout.is_srgb());
    for (kind, body) in colour_chunks(layout.encoding)?.into_iter().chain(described) {
        writer
            .write_chunk(png::chunk::ChunkType(kind), &body)
            .map_err(error)?;
    }
    let mut checksum = strip::FIRST_CHECKSUM;
    let mut chunk = ZLIB_HEADER.to_vec();
    strips(&mut |encoded| {
        chunk.extend_from_slice(strip::blocks(encoded, &mut checksum));
        if chunk.len() >= CHUNK_BYTES {
            writer
                .write_chunk(png::chunk::IDAT, &chunk)
                .map_err(error)?;
            chunk.clear();
        }
        Ok(())
    })?;
    chunk.extend(LAST_BLOCK);
    chunk.extend(checksum.to_be_bytes());
    writer
        .write_chunk(png::chunk::IDAT, &chunk)
        .map_err(error)?;
    writer.finish().map_err(error)
}

/// The chunks that say what the samples mean. They follow the header at once.
fn colour_chunks(encoding: DisplayEncoding) -> Result<Vec<(ChunkType, Vec<u8>)>> {
    const PERCEPTUAL: u8 = 0;
    const NO_MATRIX: u8 = 0;

    Ok(match encoding {
        DisplayEncoding::Untagged => Vec::new(),
        DisplayEncoding::Colour(Encoding::SRGB) => vec![(*b"sRGB", vec![PERCEPTUAL])],
        DisplayEncoding::Colour(encoding) if encoding.eotf == Eotf::Pq => {
            let Some(cicp) = Cicp::for_pq(encoding.primaries) else {
                return Err(Error::usage(format!(
                    "a PNG cannot be tagged as {encoding}"
                )));
            };
            let range = cicp.is_full_range.into();
            let code_points = vec![cicp.primaries, cicp.transfer, NO_MATRIX, range];
            vec![(*b"cICP", code_points), (*b"cLLI", vec![0; 8])]
        }
        DisplayEncoding::Colour(encoding) => {
            // A name, its end, and the compression method.
            let mut body = b"ICC profile\0\0".to_vec();
            body.extend(deflate::with_search(&profile_bytes(encoding), 6)?);
            vec![(*b"iCCP", body)]
        }
    })
}

/// Replaces the empty cLLI of a PQ file. The levels are known only at its end.
pub(super) fn fill_in_light_levels(levels: LightLevels, out: &mut dyn WriteSeek) -> Result<()> {
    // The chunk counts in 0.0001 cd/m².
    let field = |nits: f64| ((nits * 1e4).round() as u32).to_be_bytes();
    let data = [field(levels.max_nits), field(levels.mean_nits)].concat();
    let checksum = crc32(crc32(0, &png::chunk::cLLI.0), &data);
    out.seek(SeekFrom::Start(LIGHT_LEVELS_POSITION))?;
    out.write_all(&data)?;
    out.write_all(&checksum.to_be_bytes())?;
    Ok(())
}
