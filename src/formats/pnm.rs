//! PPM and PGM, and the header that PFM shares with them.

use super::input::Input;
use super::output::DisplayLayout;
use crate::base::Size;
use crate::base::zeroed;
use crate::error::{Error, Result};
use crate::image::raster::{Raster, Samples};
use std::io::{BufRead, Read};

/// The next word, after any whitespace and comments. The byte that ends it stays unread.
pub(super) fn word(input: &mut Input) -> Result<String> {
    let mut word = String::new();
    while let Some(&byte) = input.reader.fill_buf()?.first() {
        if !byte.is_ascii_whitespace() && byte != b'#' {
            word.push(byte.into());
        } else if !word.is_empty() {
            break;
        }
        if word.len() > 64 {
            return Err(Error::invalid(
                "the header is damaged: a value does not end",
            ));
        }
        if byte == b'#' {
            input.reader.skip_until(b'\n')?;
        } else {
            input.reader.consume(1);
        }
    }
    if word.is_empty() {
        Err(Error::cut_off())
    } else {
        Ok(word)
    }
}

pub(super) fn number<T: std::str::FromStr>(input: &mut Input, what: &str) -> Result<T> {
    let word = word(input)?;
    word.parse()
        .map_err(|_| Error::invalid(format!("'{word}' is not a valid {what}")))
}

pub(super) fn size(input: &mut Input) -> Result<Size> {
    Size::claimed(number(input, "width")?, number(input, "height")?)
}

/// Steps to the first of `needed` bytes of data.
///
/// The rule is one whitespace byte, but writers also end the line with spaces, a comment or CRLF, and the data
/// may itself start with such bytes. So the line's rest is skipped only where the file is long enough for that.
pub(super) fn skip_to_data(input: &mut Input, size: Size, needed: u64) -> Result<()> {
    let present = input.remaining()?.saturating_sub(1);
    size.require_bytes(needed, present)?;
    let mut ahead = Vec::new();
    input
        .reader
        .by_ref()
        .take((present - needed + 1).min(4096))
        .read_to_end(&mut ahead)?;
    let is_padding = |bytes: &[u8]| {
        bytes
            .trim_ascii_start()
            .first()
            .is_none_or(|&byte| byte == b'#')
    };
    let line_end = ahead
        .iter()
        .position(|&byte| byte == b'\n')
        .filter(|&end| is_padding(&ahead[..end]));
    let skipped = match line_end {
        // Further blank or comment lines count when they are exactly what the file has to spare.
        _ if ahead.len() > 2
            && ahead.ends_with(b"\n")
            && ahead.split(|&byte| byte == b'\n').all(is_padding) =>
        {
            ahead.len()
        }
        Some(end) => end + 1,
        None => 1,
    };
    Ok(input
        .reader
        .seek_relative(skipped as i64 - ahead.len() as i64)?)
}

pub(super) fn read(mut input: Input) -> Result<Raster> {
    let (channels, is_text) = match word(&mut input)?.as_str() {
        "P2" => (1, true),
        "P3" => (3, true),
        "P5" => (1, false),
        "P6" => (3, false),
        other => {
            return Err(Error::unsupported(format!(
                "Netpbm type {other} (PBM or PAM) is not read, only PGM and PPM"
            )));
        }
    };
    let size = size(&mut input)?;
    let largest = u32::from(number::<std::num::NonZeroU16>(&mut input, "largest value")?.get());
    let count = size.pixels() * channels;
    let sample_bytes = if is_text || largest > 255 { 2 } else { 1 };
    let mut samples: Vec<u16>;
    if is_text {
        size.require_bytes(2 * count as u64, input.remaining()?)?;
        samples = zeroed(count)?;
        samples
            .iter_mut()
            .try_for_each(|sample| number(&mut input, "sample").map(|value| *sample = value))?;
    } else {
        skip_to_data(&mut input, size, (count * sample_bytes) as u64)?;
        let mut bytes = zeroed(count * sample_bytes)?;
        input.reader.read_exact(&mut bytes)?;
        if largest == 255 {
            return Ok(Raster::new(size, channels, Samples::U8(bytes)));
        }
        samples = zeroed(count)?;
        for (sample, big_endian) in samples.iter_mut().zip(bytes.chunks_exact(sample_bytes)) {
            *sample = big_endian
                .iter()
                .fold(0, |value, &byte| value << 8 | u16::from(byte));
        }
    }
    let rescaled =
        |sample: u16, to: u32| (u32::from(sample).min(largest) * to + largest / 2) / largest;
    let samples = if largest <= 255 {
        Samples::U8(
            samples
                .iter()
                .map(|&sample| rescaled(sample, 255) as u8)
                .collect(),
        )
    } else {
        Samples::U16(
            samples
                .into_iter()
                .map(|sample| rescaled(sample, 65535) as u16)
                .collect(),
        )
    };
    Ok(Raster::new(size, channels, samples))
}

pub(super) fn header(layout: &DisplayLayout) -> String {
    format!(
        "P6\n{} {}\n{}\n",
        layout.size.width(),
        layout.size.height(),
        if layout.is_deep { 65535 } else { 255 }
    )
}
