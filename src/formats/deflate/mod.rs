//! A quick Deflate (RFC 1951) for differences between pixels: runs, and a fitted Huffman code.
//!
//! On a photograph, searching for longer matches gains nothing and takes ten times as long.
//!
//! `zlib-rs` makes such pieces too, with `Strategy::Rle` and `SyncFlush`. Ours stays because that
//! takes over four times as long, for the same size. These are CPU times on an AMD EPYC for the
//! strips of a 4096×2048 mosaic of photographs, each the median of five alternating runs:
//!
//! | Rows of | Ours | `zlib-rs` 0.6 |
//! |---|---|---|
//! | 8-bit PNG | 54 ms, 8.6 MB | 252 ms, 8.8 MB |
//! | 16-bit PNG | 97 ms, 34.4 MB | 475 ms, 34.5 MB |
//! | Half OpenEXR | 69 ms, 18.1 MB | 315 ms, 18.2 MB |
//!
//! Inflating, and deflating with a search for matches, are left to `zlib-rs`.

mod bits;
mod huffman;
mod zlib;

pub(super) use zlib::{InflateError, inflate, with_search};

use bits::BitWriter;
use huffman::Code;
use std::ops::Range;

/// The two bytes that start a zlib stream.
pub(super) const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
/// An empty last block. The Adler-32 of the data follows it in a zlib stream.
pub(super) const LAST_BLOCK: [u8; 2] = [0x03, 0x00];

/// So many bytes share one code.
const BLOCK_BYTES: usize = 96 << 10;
/// With this limit, four codes fit one write.
const LONGEST_CODE: u8 = 14;
const END_OF_BLOCK: usize = 256;
const SYMBOL_COUNT: usize = 286;
const SHORTEST_MATCH: usize = 3;
const LONGEST_MATCH: usize = 258;

/// Appends blocks that end on a whole byte, so that more may follow, and at last [`LAST_BLOCK`].
pub(super) fn append(data: &[u8], out: &mut Vec<u8>) {
    const HEADER_BYTES: usize = 320;
    let start = out.len();
    // A fitted code is never much worse than nine bits for each byte.
    let most = data.len() + data.len() / 4 + HEADER_BYTES * (data.len() / BLOCK_BYTES + 2);
    out.resize(start + most, 0);
    let mut writer = BitWriter::new(&mut out[start..]);
    for block in data.chunks(BLOCK_BYTES) {
        write_block(block, &mut writer);
    }
    // An empty stored block: its header, padding, and its length and that inverted.
    writer.put(0, 3);
    writer.pad_to_byte();
    writer.put(0xffff_0000, 32);
    let length = writer.bytes_written();
    out.truncate(start + length);
}

/// The stretches in which every byte is the one before. Those under 15 bytes may be missed.
fn find_runs(data: &[u8]) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    let mut position = 1;
    while let Some(next) = data.get(position..).and_then(<[u8]>::first_chunk::<8>) {
        let byte = data[position - 1];
        if *next != [byte; 8] {
            position += 8;
            continue;
        }
        let earliest = runs.last().map_or(0, |run| run.end);
        let same_before = data[earliest..position]
            .iter()
            .rev()
            .take_while(|&&other| other == byte);
        let start = position + 1 - same_before.count().max(1);
        let (words, _) = data[position..].as_chunks::<8>();
        position += 8 * words.iter().take_while(|&&word| word == [byte; 8]).count();
        position += data[position..]
            .iter()
            .take_while(|&&other| other == byte)
            .count();
        // What is left after the longest matches must be a match too.
        let rest = (position - start) % LONGEST_MATCH;
        runs.push(start..position - if rest < SHORTEST_MATCH { rest } else { 0 });
        position += 1;
    }
    runs
}

/// A match's length as its symbol, and the value and number of its extra bits.
fn length_symbol(length: usize) -> (usize, u64, u32) {
    let above = length - SHORTEST_MATCH;
    if length == LONGEST_MATCH {
        return (SYMBOL_COUNT - 1, 0, 0);
    }
    let extra_bits = (above | 4).ilog2() - 2;
    let symbol = END_OF_BLOCK + 1 + 4 * extra_bits as usize + (above >> extra_bits);
    (symbol, (above % (1 << extra_bits)) as u64, extra_bits)
}

/// The block as its literal bytes, each stretch with the length of the run after it.
fn pieces<'a>(data: &'a [u8], runs: &'a [Range<usize>]) -> impl Iterator<Item = (&'a [u8], usize)> {
    let starts = std::iter::once(0).chain(runs.iter().map(|run| run.end));
    let runs = runs
        .iter()
        .cloned()
        .chain(std::iter::once(data.len()..data.len()));
    starts
        .zip(runs)
        .map(|(start, run)| (&data[start..run.start], run.len()))
}

fn match_lengths(run_length: usize) -> impl Iterator<Item = usize> {
    let starts = (0..run_length).step_by(LONGEST_MATCH);
    starts.map(move |start| (run_length - start).min(LONGEST_MATCH))
}

fn count_symbols(data: &[u8], runs: &[Range<usize>]) -> [u32; SYMBOL_COUNT] {
    // Neighbours count apart, so that none waits for the one before.
    let mut copies = [[0_u32; 4]; SYMBOL_COUNT];
    copies[END_OF_BLOCK][0] = 1;
    for (literals, run_length) in pieces(data, runs) {
        let (groups, rest) = literals.as_chunks::<4>();
        for group in groups {
            for (copy, &byte) in group.iter().enumerate() {
                copies[usize::from(byte)][copy] += 1;
            }
        }
        for &byte in rest {
            copies[usize::from(byte)][0] += 1;
        }
        for length in match_lengths(run_length) {
            copies[length_symbol(length).0][0] += 1;
        }
    }
    copies.map(|copies| copies.iter().sum())
}

fn write_block(data: &[u8], out: &mut BitWriter<'_>) {
    let runs = find_runs(data);
    let codes = huffman::fit(&count_symbols(data, &runs), LONGEST_CODE);
    write_header(&codes, out);
    for (literals, run_length) in pieces(data, &runs) {
        out.put_literals(literals, &codes);
        for (symbol, extra, extra_bits) in match_lengths(run_length).map(length_symbol) {
            out.put_code(codes[symbol]);
            // The distance of 1 is a zero bit.
            out.put(extra, extra_bits + 1);
        }
    }
    out.put_code(codes[END_OF_BLOCK]);
}

/// Starts a block that has these codes, and two distance codes of one bit.
fn write_header(codes: &[Code; SYMBOL_COUNT], out: &mut BitWriter<'_>) {
    const NOT_LAST_AND_DYNAMIC: u64 = 0b100;
    const ORDER: [usize; 19] = [
        16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15,
    ];
    const ZEROS: usize = 18;
    const FEWEST_ZEROS: usize = 11;
    const MOST_ZEROS: usize = 138;

    let lengths: Vec<_> = codes.iter().map(|code| code.length).chain([1, 1]).collect();
    // Each is a symbol, and how many lengths it stands for.
    let mut symbols = Vec::new();
    for equal in lengths
        .chunk_by(u8::eq)
        .flat_map(|equal| equal.chunks(MOST_ZEROS))
    {
        if equal[0] == 0 && equal.len() >= FEWEST_ZEROS {
            symbols.push((ZEROS, equal.len()));
        } else {
            symbols.extend(equal.iter().map(|&length| (usize::from(length), 1)));
        }
    }
    let mut counts = [0; ORDER.len()];
    for &(symbol, _) in &symbols {
        counts[symbol] += 1;
    }
    let length_codes = huffman::fit(&counts, 7);

    out.put(NOT_LAST_AND_DYNAMIC, 3);
    out.put(SYMBOL_COUNT as u64 - 257, 5);
    out.put(2 - 1, 5);
    out.put(ORDER.len() as u64 - 4, 4);
    for symbol in ORDER {
        out.put(length_codes[symbol].length.into(), 3);
    }
    for (symbol, count) in symbols {
        out.put_code(length_codes[symbol]);
        if symbol == ZEROS {
            out.put((count - FEWEST_ZEROS) as u64, 7);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Compresses the pieces one by one, and checks what `zlib-rs` makes of the whole.
    fn round_trip(pieces: &[&[u8]]) -> usize {
        let mut stream = ZLIB_HEADER.to_vec();
        for piece in pieces {
            append(piece, &mut stream);
        }
        let data = pieces.concat();
        stream.extend(LAST_BLOCK);
        stream.extend(zlib_rs::adler32::adler32(1, &data).to_be_bytes());
        let mut room = vec![0; data.len()];
        assert_eq!(inflate(&stream, &mut room), Ok(data.len()));
        assert!(room == data);
        stream.len()
    }

    fn noise(count: u32) -> impl Iterator<Item = u32> {
        (1..=count).map(|index| index.wrapping_mul(index).wrapping_mul(2_654_435_761))
    }

    #[test]
    fn runs_of_every_length_and_place_survive() {
        for length in 0..800 {
            let data = [vec![7; length % 11], vec![9; length], vec![0; length % 29]].concat();
            round_trip(&[&data, &[], &data[..length]]);
        }
    }

    #[test]
    fn noise_grows_little_and_flat_data_vanishes() {
        let bytes: Vec<_> = noise(300_000).map(|word| (word >> 24) as u8).collect();
        assert!(round_trip(&[&bytes]) < 301_500);
        assert!(round_trip(&[&[128; 300_000]]) < 450);
    }

    #[test]
    fn counts_that_want_very_long_codes_are_limited() {
        let bytes: Vec<_> = (1..BLOCK_BYTES)
            .map(|index| index.trailing_zeros() as u8)
            .collect();
        assert!(round_trip(&[&bytes]) < bytes.len() * 26 / 100);
    }
}
