//! The header that PPM, PGM and PFM share.
//!
//! These formats are ours because the `image` crate reads no PFM, and the header is most of a PPM's
//! parser.

use super::byte_source::ByteSource;
use crate::base::Size;
use crate::error::{Error, Result};
use std::io::{BufRead, Read};

/// No number or signature is longer than this.
const MAX_WORD_BYTES: usize = 64;

/// Whether a byte is whitespace or starts a comment.
pub(super) fn ends_word(byte: u8) -> bool {
    byte.is_ascii_whitespace() || byte == b'#'
}

/// The next word, after any whitespace and comments. The byte that ends it stays unread.
pub(super) fn word(input: &mut ByteSource) -> Result<String> {
    let mut word = String::new();
    while let Some(&byte) = input.reader.fill_buf()?.first() {
        if !ends_word(byte) {
            word.push(byte.into());
        } else if !word.is_empty() {
            break;
        }
        if word.len() > MAX_WORD_BYTES {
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

/// The next word as a number. `what` names it in an error.
pub(super) fn number<T: std::str::FromStr>(input: &mut ByteSource, what: &str) -> Result<T> {
    let word = word(input)?;
    word.parse()
        .map_err(|_| Error::invalid(format!("'{word}' is not a valid {what}")))
}

/// The next two words as a width and a height.
pub(super) fn size(input: &mut ByteSource) -> Result<Size> {
    Size::claimed(number(input, "width")?, number(input, "height")?)
}

/// Steps to the first of `needed` bytes of data.
///
/// The rule is one whitespace byte, but writers also end the line with spaces, a comment or CRLF,
/// and the data may itself start with such bytes. So more is skipped only where the file has that
/// much to spare.
pub(super) fn skip_to_data(input: &mut ByteSource, size: Size, needed: u64) -> Result<()> {
    let present = input.remaining()?.saturating_sub(1);
    size.require_bytes(needed, present)?;
    let spare_bytes = (present - needed + 1).min(4096);
    let mut spare = Vec::new();
    input
        .reader
        .by_ref()
        .take(spare_bytes)
        .read_to_end(&mut spare)?;
    let unread = spare.len() - padding_length(&spare);
    Ok(input.reader.seek_relative(-(unread as i64))?)
}

/// How many of the spare bytes come before the data.
fn padding_length(spare: &[u8]) -> usize {
    let is_padding = |line: &[u8]| matches!(line.trim_ascii_start(), [] | [b'#', ..]);
    let mut lines = spare.split(|&byte| byte == b'\n');
    // Further blank or comment lines count when they are exactly what the file has to spare.
    if spare.len() > 2 && spare.ends_with(b"\n") && lines.clone().all(is_padding) {
        return spare.len();
    }
    match lines.next() {
        Some(first) if first.len() < spare.len() && is_padding(first) => first.len() + 1,
        _ => spare.len().min(1),
    }
}
