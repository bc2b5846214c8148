//! Radiance pictures (`.hdr`, `.pic`), with their pixels kept packed.
//!
//! The codec is ours because the `image` crate's unpacks RGBE to floats, and refuses XYZE and seven
//! of the eight orientations.

mod description;
mod header;
mod scanline;

use crate::description::Description;
use crate::error::Result;
use crate::formats::byte_source::ByteSource;
use crate::formats::codec::{
    AlphaHandling, Calibration, Codec, Decoded, LinearWrite, LinearWriter,
};
use crate::formats::options::{Saved, WriteOptions};
use crate::formats::output::{Access, WriteSeek};
use crate::formats::rows::{RowReader, Source};
use crate::image::metadata::Depth;
use crate::image::orientation::Orientation;
use crate::image::{ImageSpec, PixelFormat, Rows};
use scanline::ScanlineReader;
use std::io::BufRead;

pub(super) static CODEC: Codec = Codec {
    extensions: &["hdr", "pic", "rgbe", "xyze", "radiance"],
    mime_types: &["image/vnd.radiance", "image/x-hdr"],
    sniff: |head| head.starts_with(header::SIGNATURE),
    read: |input, _| open(input),
    linear: Some(LinearWriter {
        depths: &[Depth::ThirtyTwo],
        access: Access::Sequential,
        alpha: AlphaHandling::OverBlack,
        keeps_primaries,
        names_primaries: |_| true,
        calibration: Calibration::All,
        keeps: description::keeps,
        write: LinearWrite::Rows(write),
    }),
    display: None,
};

/// Reads as far as the header's end or its limit, and fails if it is no Radiance header.
pub(in crate::formats) fn check_header(mut reader: impl BufRead) -> Result<()> {
    header::read(&mut reader).map(drop)
}

fn open(mut input: ByteSource) -> Result<Decoded> {
    let (spec, orientation) = header::read(&mut input.reader)?;
    let stored_size = spec.size;
    let present = input.remaining()?;
    let needed = u64::from(stored_size.height()) * scanline::fewest_bytes(stored_size.width());
    stored_size.require_bytes(needed, present)?;
    let scanlines = ScanlineReader::new(stored_size, present);
    let reader = RowReader::new(spec, input, Some(Box::new(scanlines)))?;
    if orientation == Orientation::default() {
        return Ok(Decoded::Rows(reader));
    }
    let mut image = reader.read_whole()?;
    orientation.make_upright(&mut image.spec.size, &mut image.words)?;
    Ok(Decoded::Linear(image))
}

fn pixel_format(options: &WriteOptions) -> PixelFormat {
    if options.extension == "xyze" {
        PixelFormat::Xyze
    } else {
        PixelFormat::Radiance
    }
}

/// Few readers heed `PRIMARIES`, so only a picture that came with that line keeps its primaries.
fn keeps_primaries(spec: &ImageSpec, options: &WriteOptions) -> bool {
    let variables = spec.metadata.radiance.as_ref();
    let has_line = variables.is_some_and(|variables| variables.primaries.is_some());
    has_line && pixel_format(options) == PixelFormat::Radiance
}

fn write(
    source: Source<'_>,
    options: &WriteOptions,
    description: &Description,
    out: &mut dyn WriteSeek,
) -> Result<Saved> {
    let pixel_format = pixel_format(options);
    header::write(source.spec(), pixel_format, description, out)?;
    let encode = |rows: Rows<'_>, _: &mut _, scanlines: &mut Vec<u8>| {
        scanlines.clear();
        for row in rows.each() {
            scanlines.extend(scanline::encode(&row.repacked(pixel_format)));
        }
        Ok(())
    };
    source.for_each_strip(encode, |scanlines| Ok(out.write_all(scanlines)?))?;
    Ok(Saved::default())
}
