//! Radiance's three kinds of scanline: flat, old run-length and new run-length.

use crate::base::Size;
use crate::error::{Error, Result};
use crate::formats::rows::RowDecoder;
use std::io::Read;
use std::ops::RangeInclusive;

/// The widths that a new-style scanline can have.
const NEW_STYLE_WIDTHS: RangeInclusive<usize> = 8..=32767;
/// Runs are copied in blocks of this size, whatever their length, so both buffers have
/// this much slack.
const BLOCK: usize = 128;

/// The shortest a scanline can be:
/// one pixel, then old-style run markers that each hold a byte of the count.
pub(super) fn fewest_bytes(width: u32) -> u64 {
    4 + 4 * u64::from((u32::BITS - (width - 1).leading_zeros()).div_ceil(8))
}

/// Decodes scanlines from a window that slides over the file.
pub(super) struct ScanlineReader {
    window: Vec<u8>,
    /// The part of the window that is read but not yet decoded.
    start: usize,
    end: usize,
    planes: Vec<u8>,
    row: u32,
    previous_pixel: Option<u32>,
    /// The file has exactly four bytes a pixel.
    has_flat_length: bool,
}

impl ScanlineReader {
    pub(super) fn new(size: Size, data_bytes: u64) -> Self {
        let width = size.width() as usize;
        Self {
            window: vec![0; longest_line(width) + data_bytes.min(256 << 10) as usize + BLOCK],
            start: 0,
            end: 0,
            planes: vec![0; 4 * width + BLOCK],
            row: 0,
            previous_pixel: None,
            has_flat_length: data_bytes == 4 * size.pixels() as u64,
        }
    }
}

impl RowDecoder for ScanlineReader {
    fn restart(&mut self) {
        self.start = 0;
        self.end = 0;
        self.row = 0;
        self.previous_pixel = None;
    }

    fn read_row(&mut self, reader: &mut dyn Read, row: &mut [u32]) -> Result<()> {
        self.refill(reader, longest_line(row.len()))?;
        let padded = &self.window[self.start..];
        let present = self.end - self.start;
        let old_style =
            |row: &mut [u32]| decode_old_style(&padded[..present], self.previous_pixel, row);
        // A flat line may start with 2, 2 too; only the width after them makes it new-style.
        let used = if NEW_STYLE_WIDTHS.contains(&row.len())
            && padded[..present].starts_with(&new_style_marker(row.len()))
        {
            match decode_new_style(padded, present, &mut self.planes, row) {
                Err(_) if self.has_flat_length => old_style(row),
                outcome => outcome,
            }
        } else {
            old_style(row)
        };
        self.row += 1;
        self.start +=
            used.map_err(|cause| Error::invalid(format!("{cause} (scanline {})", self.row)))?;
        self.previous_pixel = row.last().copied();
        Ok(())
    }
}

impl ScanlineReader {
    /// Reads on until the window has `wanted` unused bytes, or the file ends.
    fn refill(&mut self, reader: &mut dyn Read, wanted: usize) -> Result<()> {
        if self.end - self.start >= wanted {
            return Ok(());
        }
        self.window.copy_within(self.start..self.end, 0);
        self.end -= self.start;
        self.start = 0;
        let capacity = self.window.len() - BLOCK;
        while self.end < wanted {
            match reader.read(&mut self.window[self.end..capacity]) {
                Ok(0) => break,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }
}

/// Two bytes for every sample, and the marker.
fn longest_line(width: usize) -> usize {
    8 * width + 16
}

fn new_style_marker(width: usize) -> [u8; 4] {
    [2, 2, (width >> 8) as u8, width as u8]
}

const CUT_OFF: &str = "the file is cut off";
const EMPTY_RUN: &str = "a run has zero length";
const LONG_RUN: &str = "a run goes past the end of its line";

/// Gives the number of bytes used.
/// `padded` has `present` real bytes, then at least a block of slack.
fn decode_new_style(
    padded: &[u8],
    present: usize,
    planes: &mut [u8],
    row: &mut [u32],
) -> Result<usize, &'static str> {
    let width = row.len();
    // Positions in the input, after the marker, and in the four planes laid end to end.
    let mut from = 4;
    let mut to = 0;
    for plane_end in [width, 2 * width, 3 * width, 4 * width] {
        while to < plane_end {
            if from + 2 > present {
                return Err(if from < present && padded[from] == 0 {
                    EMPTY_RUN
                } else {
                    CUT_OFF
                });
            }
            let code = usize::from(padded[from]);
            let block = &mut planes[to..to + BLOCK];
            if code > 128 {
                block.fill(padded[from + 1]);
                from += 2;
                to += code - 128;
            } else if code > 0 {
                block.copy_from_slice(&padded[from + 1..][..BLOCK]);
                from += 1 + code;
                to += code;
            } else {
                return Err(EMPTY_RUN);
            }
        }
        if to > plane_end {
            return Err(LONG_RUN);
        }
    }
    if from > present {
        return Err(CUT_OFF);
    }
    let [r, g, b, e] = [0, 1, 2, 3].map(|plane| &planes[plane * width..][..width]);
    for x in 0..width {
        row[x] = u32::from_le_bytes([r[x], g[x], b[x], e[x]]);
    }
    Ok(from)
}

/// Flat pixels, among which 1, 1, 1, n repeats the last one.
/// Markers in a row hold ever higher bytes of the count.
fn decode_old_style(
    bytes: &[u8],
    mut previous: Option<u32>,
    row: &mut [u32],
) -> Result<usize, &'static str> {
    let mut x = 0;
    let mut used = 0;
    // Which bits of the count the next marker holds.
    let mut shift = 0;
    // The markers so far held only zeros, so another must follow.
    let mut owes_count = false;
    while x < row.len() {
        let pixel = *bytes[used..].first_chunk::<4>().ok_or(CUT_OFF)?;
        used += 4;
        if let [1, 1, 1, count] = pixel {
            if shift > 16 {
                return Err(if count == 0 { EMPTY_RUN } else { LONG_RUN });
            }
            let length = usize::from(count) << shift;
            row[x..]
                .get_mut(..length)
                .ok_or(LONG_RUN)?
                .fill(previous.ok_or("a run has no pixel to repeat")?);
            owes_count = count == 0 && (shift == 0 || owes_count);
            x += length;
            shift += 8;
        } else if owes_count {
            return Err(EMPTY_RUN);
        } else {
            row[x] = u32::from_le_bytes(pixel);
            previous = Some(row[x]);
            x += 1;
            shift = 0;
        }
    }
    Ok(used)
}

/// A row as a new-style scanline, or as a flat one where its width rules that out.
pub(super) fn encode(row: &[u32]) -> Vec<u8> {
    if !NEW_STYLE_WIDTHS.contains(&row.len()) {
        // A flat line cannot hold the bytes of a run marker, so that pixel takes the
        // next lower exponent.
        let unambiguous = |word: &u32| match word.to_le_bytes() {
            [1, 1, 1, 0] => [0; 4],
            [1, 1, 1, exponent] => [2, 2, 2, exponent - 1],
            bytes => bytes,
        };
        return row.iter().flat_map(unambiguous).collect();
    }
    let mut out = new_style_marker(row.len()).to_vec();
    for channel in 0..4 {
        let plane: Vec<u8> = row.iter().map(|word| word.to_le_bytes()[channel]).collect();
        encode_plane(&plane, &mut out);
    }
    out
}

fn encode_plane(plane: &[u8], out: &mut Vec<u8>) {
    let literals = |bytes: &[u8], out: &mut Vec<u8>| {
        for part in bytes.chunks(128) {
            out.push(part.len() as u8);
            out.extend_from_slice(part);
        }
    };
    let mut written = 0;
    let mut at = 0;
    for run in plane.chunk_by(|a, b| a == b) {
        // A shorter run costs more than it saves.
        if run.len() >= 4 {
            literals(&plane[written..at], out);
            out.extend(
                run.chunks(127)
                    .flat_map(|part| [128 + part.len() as u8, part[0]]),
            );
            written = at + run.len();
        }
        at += run.len();
    }
    literals(&plane[written..], out);
}
