//! Filtering and deflating a strip on its own, so that strips can be done in parallel.

use crate::base::{Simd, vectorised};
use crate::error::Result;
use crate::formats::deflate;
use crate::formats::display::DisplayLayout;
use zlib_rs::adler32::{adler32, adler32_combine};

/// The filter types that start a row.
const SUB: u8 = 1;
const PAETH: u8 = 4;
/// The Adler-32 of no data.
pub(super) const FIRST_CHECKSUM: u32 = 1;

/// What follows a strip's Deflate blocks: the checksum of its filtered rows, and their length.
type Trailer = [u64; 2];

/// Compresses rows of RGBA.
pub(super) fn encode(layout: &DisplayLayout, rgba: &[u8], encoded: &mut Vec<u8>) -> Result<()> {
    layout.pack_strip(rgba, encoded)?;
    let filtered = filter(layout, encoded);
    encoded.clear();
    deflate::append(&filtered, encoded);
    let trailer: Trailer = [
        adler32(FIRST_CHECKSUM, &filtered).into(),
        filtered.len() as u64,
    ];
    encoded.extend(bytemuck::bytes_of(&trailer));
    Ok(())
}

/// The Deflate blocks of what [`encode`] made. Their data is added to the checksum.
pub(super) fn blocks<'a>(encoded: &'a [u8], checksum: &mut u32) -> &'a [u8] {
    let (blocks, trailer) = encoded.split_at(encoded.len() - size_of::<Trailer>());
    let [own_checksum, length]: Trailer = bytemuck::pod_read_unaligned(trailer);
    *checksum = adler32_combine(*checksum, own_checksum as u32, length);
    blocks
}

/// The first row cannot see the one above it, which is in another strip.
fn filter(layout: &DisplayLayout, packed: &[u8]) -> Vec<u8> {
    let step = layout.channels() * layout.sample_bytes();
    let row_bytes = step * layout.size.width() as usize;
    let mut filtered = vec![0; packed.len() / row_bytes * (1 + row_bytes)];
    let mut above = None;
    for (row, out) in packed
        .chunks_exact(row_bytes)
        .zip(filtered.chunks_exact_mut(1 + row_bytes))
    {
        out[0] = if above.is_some() { PAETH } else { SUB };
        let out = &mut out[1..];
        vectorised!(Simd::detect(), {
            match above {
                Some(above) => paeth(row, above, step, out),
                None => sub(row, step, out),
            }
        });
        above = Some(row);
    }
    filtered
}

#[inline(always)]
fn sub(row: &[u8], step: usize, out: &mut [u8]) {
    out[..step].copy_from_slice(&row[..step]);
    for ((out, byte), left) in out[step..].iter_mut().zip(&row[step..]).zip(row) {
        *out = byte.wrapping_sub(*left);
    }
}

#[inline(always)]
fn paeth(row: &[u8], above: &[u8], step: usize, out: &mut [u8]) {
    for index in 0..step {
        out[index] = row[index].wrapping_sub(above[index]);
    }
    let neighbours = row.iter().zip(&above[step..]).zip(above);
    for ((out, byte), ((&a, &b), &c)) in out[step..].iter_mut().zip(&row[step..]).zip(neighbours) {
        // The letters are the standard's: left, above, and above left.
        let (down, across) = (i16::from(b) - i16::from(c), i16::from(a) - i16::from(c));
        let (pa, pb, pc) = (down.abs(), across.abs(), (down + across).abs());
        let b_or_c = if pb <= pc { b } else { c };
        *out = byte.wrapping_sub(if (pa <= pb) & (pa <= pc) { a } else { b_or_c });
    }
}
