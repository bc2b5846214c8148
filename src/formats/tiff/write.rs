//! Writing a tagged, Deflate-compressed TIFF, as BigTIFF where four gigabytes might not do.
//!
//! Strips are compressed on their own, in parallel. The directory follows them.

use super::tag::{self, compression, extra_sample, photometric, sample_format};
use crate::base::{Size, zeroed};
use crate::colour::icc::profile_bytes;
use crate::colour::{Encoding, Eotf};
use crate::description::Description;
use crate::description::exif::{FieldType, Value};
use crate::error::Result;
use crate::formats::deflate::with_search;
use crate::formats::display::{DisplayEncoding, DisplayLayout, SampleFormat, Strips, strip_rows};
use crate::formats::exif::{self, Container};
use crate::formats::ifd::{Fields, Flavour};
use crate::formats::options::{Saved, WriteOptions};
use crate::formats::output::WriteSeek;
use crate::formats::rows::Source;
use crate::image::{Alpha, Rows};
use std::io::SeekFrom;

/// Samples of more bytes than this may not fit a classic TIFF's 32-bit offsets.
const LARGEST_CLASSIC: u64 = 4_000_000_000;
/// The quickest level that fits its codes to the data.
const DEFLATE_LEVEL: i32 = 2;
const NO_UNIT: u16 = 1;

/// What is said about the samples.
struct Page<'a> {
    size: Size,
    alpha: Alpha,
    /// 32 are those of a float.
    sample_bits: u16,
    /// `None` for data.
    encoding: Option<Encoding>,
    pixel_aspect: Option<f64>,
    nits_per_unit: Option<f64>,
    description: &'a Description,
}

/// Writes linear values as 32-bit floats.
pub(super) fn write_float(
    source: Source<'_>,
    _: &WriteOptions,
    description: &Description,
    out: &mut dyn WriteSeek,
) -> Result<Saved> {
    let spec = source.spec();
    let linear = Encoding::new(spec.colour.primaries(), Eotf::Linear);
    let page = Page {
        size: spec.size,
        alpha: spec.alpha,
        sample_bits: 32,
        encoding: (!spec.colour.is_data).then_some(linear),
        pixel_aspect: spec.metadata.pixel_aspect,
        nits_per_unit: spec.metadata.chosen_nits_per_unit(),
        description,
    };
    let channels = page.channels();
    let encode = |rows: Rows<'_>, _: &mut _, deflated: &mut Vec<u8>| {
        let mut samples = zeroed::<[u8; 4]>(rows.pixel_count() * channels)?;
        for (samples, pixel) in samples.chunks_exact_mut(channels).zip(rows.pixels()) {
            samples.copy_from_slice(&pixel.to_array().map(f32::to_le_bytes)[..channels]);
        }
        *deflated = with_search(samples.as_flattened(), DEFLATE_LEVEL)?;
        Ok(())
    };
    page.write(out, &mut |sink| {
        source.for_each_strip(encode, |deflated| sink(deflated))
    })?;
    Ok(Saved::default())
}

/// Compresses a strip of display values.
pub(super) fn encode_strip(
    layout: &DisplayLayout,
    rgba: &[u8],
    deflated: &mut Vec<u8>,
) -> Result<()> {
    let mut samples = Vec::new();
    layout.pack_strip(rgba, &mut samples)?;
    if layout.sample_format == SampleFormat::U16 {
        for sample in samples.as_chunks_mut::<2>().0 {
            sample.reverse();
        }
    }
    *deflated = with_search(&samples, DEFLATE_LEVEL)?;
    Ok(())
}

/// Writes the strips that [`encode_strip`] made.
pub(super) fn write_display(
    layout: &DisplayLayout,
    out: &mut dyn WriteSeek,
    strips: Strips<'_>,
) -> Result<()> {
    let page = Page {
        size: layout.size,
        alpha: if layout.has_alpha {
            Alpha::Straight
        } else {
            Alpha::None
        },
        sample_bits: 8 * layout.sample_bytes() as u16,
        encoding: match layout.encoding {
            DisplayEncoding::Colour(encoding) => Some(encoding),
            DisplayEncoding::Untagged => None,
        },
        pixel_aspect: None,
        nits_per_unit: None,
        description: &layout.description,
    };
    page.write(out, strips)
}

impl Page<'_> {
    fn channels(&self) -> usize {
        if self.alpha == Alpha::None { 3 } else { 4 }
    }

    fn write(&self, out: &mut dyn WriteSeek, strips: Strips<'_>) -> Result<()> {
        let pixel_bytes = self.channels() as u64 * u64::from(self.sample_bits / 8);
        let flavour = if self.size.pixels() as u64 * pixel_bytes > LARGEST_CLASSIC {
            Flavour::Big
        } else {
            Flavour::Classic
        };
        let is_srgb = self.encoding == Some(Encoding::SRGB);
        let mut tree = exif::tree(self.description, Container::Tiff, is_srgb);
        let head = tree.head(flavour);
        out.write_all(&head)?;

        let mut position = head.len() as u64;
        let mut offsets = Vec::new();
        let mut lengths = Vec::new();
        strips(&mut |strip| {
            let padding = &[0][..strip.len() % 2];
            out.write_all(strip)?;
            out.write_all(padding)?;
            offsets.push(position);
            lengths.push(strip.len() as u64);
            position += (strip.len() + padding.len()) as u64;
            Ok(())
        })?;

        let fields = &mut tree.image;
        fields.insert(tag::STRIP_OFFSETS, flavour.offsets(&offsets));
        fields.insert(tag::STRIP_BYTE_COUNTS, flavour.offsets(&lengths));
        self.add_storage(fields);
        self.add_meaning(fields);
        out.write_all(&tree.directories(flavour, position))?;
        out.seek(SeekFrom::Start(0))?;
        Ok(out.write_all(&flavour.header(position))?)
    }

    /// Adds the fields that say how the samples lie in the strips.
    fn add_storage(&self, fields: &mut Fields) {
        let short = |code: u64| Value::shorts(&[code as u16]);
        let for_each_channel = |number: u16| Value::shorts(&[number; 4][..self.channels()]);
        let number_format = match self.sample_bits {
            32 => sample_format::FLOAT,
            _ => sample_format::UNSIGNED,
        };
        let rows = strip_rows(self.size).min(self.size.height());
        fields.extend([
            (tag::IMAGE_WIDTH, Value::longs(&[self.size.width()])),
            (tag::IMAGE_LENGTH, Value::longs(&[self.size.height()])),
            (tag::BITS_PER_SAMPLE, for_each_channel(self.sample_bits)),
            (tag::COMPRESSION, short(compression::DEFLATE)),
            (tag::PHOTOMETRIC_INTERPRETATION, short(photometric::RGB)),
            (tag::SAMPLES_PER_PIXEL, short(self.channels() as u64)),
            (tag::ROWS_PER_STRIP, Value::longs(&[rows])),
            (
                tag::PLANAR_CONFIGURATION,
                short(tag::planar_configuration::INTERLEAVED),
            ),
            (tag::SAMPLE_FORMAT, for_each_channel(number_format as u16)),
        ]);
        let extra_sample = match self.alpha {
            Alpha::None => return,
            Alpha::Premultiplied => extra_sample::ASSOCIATED_ALPHA,
            Alpha::Straight => extra_sample::UNASSOCIATED_ALPHA,
        };
        fields.insert(tag::EXTRA_SAMPLES, short(extra_sample));
    }

    /// Adds the fields that say what the samples mean, and the XMP.
    fn add_meaning(&self, fields: &mut Fields) {
        if self.description.resolution.is_none() {
            let down = self.pixel_aspect.unwrap_or(1.0);
            fields.insert(tag::X_RESOLUTION, Value::fractions(&[1.0]));
            fields.insert(tag::Y_RESOLUTION, Value::fractions(&[down]));
            fields.insert(tag::RESOLUTION_UNIT, Value::shorts(&[NO_UNIT]));
        }
        if let Some(encoding) = self.encoding {
            let profile = Value::new(FieldType::Undefined, profile_bytes(encoding));
            fields.insert(tag::ICC_PROFILE, profile);
        }
        if let Some(nits) = self.nits_per_unit {
            let factor = Value::new(FieldType::Double, nits.to_le_bytes());
            fields.insert(tag::STO_NITS, factor);
        }
        if let Some(packet) = self.description.xmp.to_packet() {
            fields.insert(tag::XMP, Value::new(FieldType::Byte, packet.into_bytes()));
        }
    }
}
