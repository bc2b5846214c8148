//! Radiance pictures (`.hdr`, `.pic`), with their pixels kept packed.

mod header;
mod scanline;

pub(super) use scanline::ScanlineReader;

use super::Decoded;
use super::input::Input;
use super::packed::PackedReader;
use crate::error::Result;
use crate::image::orientation::Orientation;
use crate::image::{Encoding, Image, Rows};
use rayon::prelude::*;
use std::borrow::Cow;
use std::io::Write;

pub(super) fn open(mut input: Input) -> Result<Decoded> {
    let (description, orientation) = header::read(&mut input.reader)?;
    let (stored, present) = (description.size, input.remaining()?);
    stored.require_bytes(
        u64::from(stored.height()) * scanline::fewest_bytes(stored.width()),
        present,
    )?;
    let scanlines = ScanlineReader::new(stored, present);
    let reader = PackedReader::new(description, input, Some(scanlines))?;
    if orientation == Orientation::default() {
        return Ok(Decoded::Packed(reader));
    }
    let mut image = reader.read_whole()?;
    orientation.make_upright(&mut image.description.size, &mut image.words)?;
    Ok(Decoded::Linear(image))
}

/// A row in a four-byte encoding. Between HDF and Radiance the bytes stay as they are.
pub(super) fn pack_row(row: Rows<'_>, target: Encoding) -> Cow<'_, [u32]> {
    let source = row.description.encoding;
    if source == target || (source.is_rgbe() && target.is_rgbe()) {
        return row.words.into();
    }
    let mut words = vec![0; row.pixel_count()];
    row.pixels()
        .zip(words.chunks_exact_mut(1))
        .for_each(|(pixel, word)| target.encode(pixel, word));
    words.into()
}

pub(super) fn write(image: &Image, encoding: Encoding, out: &mut dyn Write) -> Result<()> {
    header::write(&image.description, encoding, out)?;
    let rows: Vec<_> = image.rows(0..image.size().height()).each().collect();
    for batch in rows.chunks(256) {
        let encoded: Vec<_> = batch
            .par_iter()
            .map(|&row| scanline::encode(&pack_row(row, encoding)))
            .collect();
        encoded.iter().try_for_each(|bytes| out.write_all(bytes))?;
    }
    Ok(())
}
