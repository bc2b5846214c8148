//! Radiance pictures (`.hdr`, `.pic`), with their pixels kept packed.

mod header;
mod scanline;

pub(super) use scanline::ScanlineReader;

use super::Decoded;
use super::input::Input;
use super::row_reader::RowReader;
use crate::error::Result;
use crate::image::orientation::Orientation;
use crate::image::{Image, PixelFormat, Rows};
use rayon::prelude::*;
use std::borrow::Cow;
use std::io::Write;

pub(super) fn open(mut input: Input) -> Result<Decoded> {
    let (spec, orientation) = header::read(&mut input.reader)?;
    let (stored, present) = (spec.size, input.remaining()?);
    stored.require_bytes(
        u64::from(stored.height()) * scanline::fewest_bytes(stored.width()),
        present,
    )?;
    let scanlines = ScanlineReader::new(stored, present);
    let reader = RowReader::new(spec, input, Some(scanlines))?;
    if orientation == Orientation::default() {
        return Ok(Decoded::Rows(reader));
    }
    let mut image = reader.read_whole()?;
    orientation.make_upright(&mut image.spec.size, &mut image.words)?;
    Ok(Decoded::Linear(image))
}

/// A row in a four-byte encoding. Between HDF and Radiance the bytes stay as they are.
pub(super) fn pack_row(row: Rows<'_>, target: PixelFormat) -> Cow<'_, [u32]> {
    let source = row.spec.pixel_format;
    if source == target || (source.is_rgbe() && target.is_rgbe()) {
        return row.words.into();
    }
    let mut words = vec![0; row.pixel_count()];
    row.pixels()
        .zip(words.chunks_exact_mut(1))
        .for_each(|(pixel, word)| target.pack(pixel, word));
    words.into()
}

pub(super) fn write(image: &Image, pixel_format: PixelFormat, out: &mut dyn Write) -> Result<()> {
    header::write(&image.spec, pixel_format, out)?;
    let rows: Vec<_> = image.rows(0..image.size().height()).each().collect();
    for batch in rows.chunks(256) {
        let encoded: Vec<_> = batch
            .par_iter()
            .map(|&row| scanline::encode(&pack_row(row, pixel_format)))
            .collect();
        encoded.iter().try_for_each(|bytes| out.write_all(bytes))?;
    }
    Ok(())
}
