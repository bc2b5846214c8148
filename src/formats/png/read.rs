//! Reading a PNG's samples, and what its chunks say about them.

use super::description;
use crate::base::{Size, zeroed};
use crate::colour::icc::MAX_PROFILE_BYTES;
use crate::colour::{Cicp, ColourTag, Encoding, Eotf, Origin, Primaries};
use crate::error::{Error, Result};
use crate::formats::byte_source::{BEST_DEFLATE_RATIO, ByteSource};
use crate::formats::deflate::{InflateError, inflate};
use crate::formats::exif;
use crate::formats::messages::FIRST_FRAME_ONLY;
use crate::image::FileMetadata;
use crate::image::raster::{Raster, Samples};
use png::BitDepth;
use std::io::Seek;
use std::ops::Range;

const SIGNATURE_BYTES: u64 = 8;
/// No more than this is read of a chunk beside the pixels.
const MAX_CHUNK_BYTES: u64 = 2 * MAX_PROFILE_BYTES as u64;
/// `gAMA` and `cHRM` hold their numbers times this.
const FIXED_POINT: f64 = 100_000.0;

fn error(error: png::DecodingError) -> Error {
    match error {
        png::DecodingError::IoError(error) => error.into(),
        other => Error::invalid(format!("damaged PNG: {other}")).with_source(other),
    }
}

pub(super) fn read(mut input: ByteSource) -> Result<Raster> {
    let mut metadata = FileMetadata::default();
    let chunks = walk(&mut input, &mut metadata);
    if let Some(Err(_)) = chunks.cicp.as_deref().map(cicp) {
        // The crate would refuse the whole picture for it.
        let mut file = input.read_range(0, input.length)?;
        let Range { start, end } = chunks.cicp_position;
        file.drain(start as usize..file.len().min(end as usize));
        input = ByteSource::from_bytes(file);
    }
    input.reader.rewind()?;
    let mut decoder = png::Decoder::new(input.reader);
    decoder.set_transformations(png::Transformations::EXPAND);
    decoder.set_ignore_iccp_chunk(true);
    decoder.set_ignore_text_chunk(true);
    let header = decoder.read_header_info().map_err(error)?;
    let size = Size::new(header.width, header.height)?;
    let raw_bytes = size.pixels() as u64 * header.bits_per_pixel() as u64 / 8;
    size.require_bytes(raw_bytes / BEST_DEFLATE_RATIO, input.length)?;

    let mut reader = decoder.read_info().map_err(error)?;
    let (colour_type, depth) = reader.output_color_type();
    let count = size.pixels() * colour_type.samples();
    let samples = if depth == BitDepth::Sixteen {
        let mut samples = zeroed::<u16>(count)?;
        reader
            .next_frame(bytemuck::cast_slice_mut(&mut samples))
            .map_err(error)?;
        for sample in &mut samples {
            *sample = u16::from_be(*sample);
        }
        Samples::U16(samples)
    } else {
        let mut samples = zeroed(count)?;
        reader.next_frame(&mut samples).map_err(error)?;
        Samples::U8(samples)
    };

    let info = reader.info();
    let mut raster = Raster::new(size, colour_type.samples(), samples);
    if info.color_type == png::ColorType::Grayscale && (info.bit_depth as u8) < 8 {
        raster.stretched_from = Some((1 << info.bit_depth as u8) - 1);
    }
    metadata.layers = std::mem::take(&mut raster.metadata.layers);
    raster.colour = chunks.tag(&mut metadata.warnings);
    // The picture that is read may stand in for the frames, rather than be the first.
    let has_stand_in = info.frame_control.is_none();
    if (info.animation_control).is_some_and(|control| control.num_frames > 1 || has_stand_in) {
        metadata.warnings.push(FIRST_FRAME_ONLY.to_owned());
    }
    raster.metadata = metadata;
    exif::apply(&mut raster)?;
    Ok(raster)
}

/// Goes through all chunks. Those of colour are returned, and the description is read.
///
/// Naming any damage to their structure is left to the crate.
fn walk(input: &mut ByteSource, metadata: &mut FileMetadata) -> ColourChunks {
    let mut colour = ColourChunks::default();
    let mut described = description::Reader::new(metadata);
    let mut is_before_pixels = true;
    let mut position = SIGNATURE_BYTES;
    while let Ok(&[length, kind]) = input.read_range(position, 8).as_deref().map(words) {
        let length = u64::from(u32::from_be_bytes(length));
        let body_start = position + 8;
        // A checksum follows the body.
        let chunk = position..body_start + length + 4;
        position = chunk.end;
        let mut body = || {
            input
                .read_range(body_start, length.min(MAX_CHUNK_BYTES))
                .ok()
        };
        let slot = match &kind {
            b"IEND" => break,
            b"IDAT" => {
                is_before_pixels = false;
                continue;
            }
            b"cICP" if is_before_pixels && colour.cicp.is_none() => {
                colour.cicp_position = chunk;
                &mut colour.cicp
            }
            b"iCCP" if is_before_pixels => &mut colour.iccp,
            b"sRGB" if is_before_pixels => &mut colour.srgb,
            b"gAMA" if is_before_pixels => &mut colour.gama,
            b"cHRM" if is_before_pixels => &mut colour.chrm,
            _ if kind.iter().all(u8::is_ascii_alphabetic) => {
                described.add(&kind, body);
                continue;
            }
            _ => break,
        };
        if slot.is_none() {
            *slot = body();
        }
    }
    described.finish();
    colour
}

fn words(bytes: &[u8]) -> &[[u8; 4]] {
    bytes.as_chunks().0
}

/// The bodies of the chunks that describe colour. The crate drops a damaged one without a word.
#[derive(Default)]
struct ColourChunks {
    cicp: Option<Vec<u8>>,
    /// The bytes of the file that the whole `cICP` chunk takes.
    cicp_position: Range<u64>,
    iccp: Option<Vec<u8>>,
    srgb: Option<Vec<u8>>,
    gama: Option<Vec<u8>>,
    chrm: Option<Vec<u8>>,
}

impl ColourChunks {
    /// The usable tag of the highest rank. Each damaged one above it gets a warning.
    fn tag(&self, warnings: &mut Vec<String>) -> ColourTag {
        let srgb = ColourTag::Stated(Encoding::SRGB, Origin::Tag("sRGB chunk"));
        let has_gamma = self.gama.is_some() || self.chrm.is_some();
        let ranked = [
            ("cICP", self.cicp.as_deref().map(cicp)),
            ("iCCP", self.iccp.as_deref().map(profile)),
            ("sRGB", self.srgb.as_ref().map(|_| Ok(srgb))),
            (
                "gAMA or cHRM",
                has_gamma.then(|| self.by_gamma_and_chromaticities()),
            ),
        ];
        let mut faults = Vec::new();
        let mut chosen = ("sRGB".to_owned(), ColourTag::None);
        for (name, outcome) in ranked {
            let Some(outcome) = outcome else { continue };
            match outcome {
                Ok(tag) => {
                    // Code points that leave something open count only if nothing else is said.
                    let is_open = matches!(tag, ColourTag::Cicp(cicp) if !cicp.is_complete());
                    chosen = (format!("its {name} chunk says"), tag);
                    if !is_open {
                        break;
                    }
                }
                Err(error) => faults.push(format!("the {name} chunk is not used ({error})")),
            }
        }
        let (reading, tag) = chosen;
        for fault in faults {
            warnings.push(format!("{fault}; the picture is read as {reading}"));
        }
        tag
    }

    fn by_gamma_and_chromaticities(&self) -> Result<ColourTag> {
        let primaries = match self.chrm.as_deref().map(numbers).as_deref() {
            None => Primaries::REC_709,
            Some(
                &[
                    white_x,
                    white_y,
                    red_x,
                    red_y,
                    green_x,
                    green_y,
                    blue_x,
                    blue_y,
                ],
            ) => {
                let stated = [
                    [red_x, red_y],
                    [green_x, green_y],
                    [blue_x, blue_y],
                    [white_x, white_y],
                ];
                Primaries(stated).snapped()
            }
            Some(_) => return Err(damaged()),
        };
        let eotf = match self.gama.as_deref().map(numbers).as_deref() {
            None => Eotf::Srgb,
            // Writers put 1 / 2.2, rounded one way or the other, where they mean sRGB.
            Some(&[0.4545..=0.4546]) if primaries == Primaries::REC_709 => Eotf::Srgb,
            Some(&[gamma @ 0.05..=20.0]) => Eotf::Gamma(gamma.recip()),
            Some(_) => return Err(damaged()),
        };
        let origin = match (&self.gama, &self.chrm) {
            (Some(_), Some(_)) => "gAMA and cHRM",
            (Some(_), None) => "gAMA",
            (None, _) => "cHRM",
        };
        Ok(ColourTag::Stated(
            Encoding::new(primaries, eotf),
            Origin::Tag(origin),
        ))
    }
}

fn damaged() -> Error {
    Error::invalid("it is damaged")
}

fn numbers(body: &[u8]) -> Vec<f64> {
    words(body)
        .iter()
        .map(|&word| f64::from(u32::from_be_bytes(word)) / FIXED_POINT)
        .collect()
}

fn cicp(body: &[u8]) -> Result<ColourTag> {
    // The third number is the YCbCr matrix, and a PNG has none.
    let &[primaries, transfer, 0, range @ (0 | 1)] = body else {
        return Err(damaged());
    };
    let cicp = Cicp {
        primaries,
        transfer,
        is_full_range: range == 1,
    };
    cicp.encoding()?;
    Ok(ColourTag::Cicp(cicp))
}

/// The body is a name, a zero, the compression method 0, and the deflated profile.
fn profile(body: &[u8]) -> Result<ColourTag> {
    let name_length = body
        .iter()
        .position(|&byte| byte == 0)
        .ok_or_else(damaged)?;
    let [0, 0, deflated @ ..] = &body[name_length..] else {
        return Err(damaged());
    };
    let most = deflated.len().saturating_mul(BEST_DEFLATE_RATIO as usize);
    let mut room = zeroed(most.min(MAX_PROFILE_BYTES))?;
    match inflate(deflated, &mut room) {
        Ok(length) => Ok(ColourTag::Icc(room[..length].to_vec())),
        Err(InflateError::TooLong) => {
            let limit = MAX_PROFILE_BYTES >> 20;
            Err(Error::limit(format!(
                "its ICC profile is larger than the {limit} MiB limit"
            )))
        }
        Err(_) => Err(Error::invalid("its ICC profile is damaged")),
    }
}
