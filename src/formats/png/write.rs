//! Writing a tagged PNG as its strips come.

use crate::colour::Cicp;
use crate::error::{Error, Result};
use crate::formats::atomic::WriteSeek;
use crate::formats::display::{DisplayLayout, SampleFormat, Signal, Strips};
use png::{BitDepth, ColorType};
use std::io::Write;

/// The most image data in one chunk.
const CHUNK_BYTES: usize = 256 << 10;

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
    encoder.set_compression(png::Compression::Fast);
    encoder.set_filter(png::Filter::Paeth);
    for (keyword, text) in &layout.text {
        encoder
            .add_text_chunk(keyword.clone(), text.clone())
            .map_err(error)?;
    }
    if layout.signal == Signal::Srgb {
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    }
    let mut writer = encoder.write_header().map_err(error)?;
    if let Signal::Pq(levels) = layout.signal {
        let Cicp {
            primaries,
            transfer,
            is_full_range,
        } = Cicp::REC_2100_PQ;
        let no_matrix = 0;
        let code_points = [primaries, transfer, no_matrix, is_full_range.into()];
        writer
            .write_chunk(png::chunk::cICP, &code_points)
            .map_err(error)?;
        // The chunk counts in 0.0001 cd/m².
        let fields = [levels.max_nits, levels.mean_nits]
            .map(|nits| ((nits * 1e4).round() as u32).to_be_bytes());
        writer
            .write_chunk(png::chunk::cLLI, fields.as_flattened())
            .map_err(error)?;
    }
    let mut stream = writer.stream_writer_with_size(CHUNK_BYTES).map_err(error)?;
    strips(&mut |bytes| Ok(stream.write_all(bytes)?))?;
    stream.finish().map_err(error)?;
    writer.finish().map_err(error)
}
