//! Text that comes from files or goes to people.

pub(crate) use crate::error::printable;
use crate::error::{Error, InFile, Result};
use std::io::Read;
use std::path::Path;

/// The largest look, list or response curve that is read.
const MAX_TEXT_BYTES: u64 = 1 << 20;

/// The last part of a path, fit to be shown.
pub(crate) fn file_name(path: &Path) -> String {
    printable(
        &path
            .file_name()
            .unwrap_or(path.as_os_str())
            .to_string_lossy(),
    )
}

/// A value to so many significant digits, without trailing zeros.
pub(crate) fn significant(value: f64, digits: i32) -> String {
    if value == 0.0 || !value.is_finite() {
        return value.to_string();
    }
    let magnitude = value.abs().log10().floor() as i32;
    if !(-4..7).contains(&magnitude) {
        return format!("{value:.*e}", (digits - 1).max(0) as usize);
    }
    let fixed = format!("{value:.*}", (digits - 1 - magnitude).max(0) as usize);
    if fixed.contains('.') {
        fixed.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        fixed
    }
}

/// Reads a small text file, however an editor saved it.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_TEXT_BYTES + 1).read_to_end(&mut bytes))
        .in_file(path)?;
    if bytes.len() as u64 > MAX_TEXT_BYTES {
        return Err(Error::limit("larger than the 1 MiB limit for text files").in_file(path));
    }
    Ok(decode_text(&bytes))
}

/// Decodes UTF-8, UTF-16 or Latin-1, drops byte-order marks and turns every line end into LF.
pub(crate) fn decode_text(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8(bytes.to_vec())
            .unwrap_or_else(|_| bytes.iter().copied().map(char::from).collect()),
    };
    text.replace('\u{feff}', "")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

/// The lines that are neither blank nor a `#` comment, trimmed, with their numbers.
pub(crate) fn content_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_escaped_and_accents_kept() {
        assert_eq!(
            printable("é\x1b[2J\n\u{9b}\u{202e}"),
            "é\\u{1b}[2J\\n\\u{9b}\\u{202e}"
        );
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = "\u{feff}é 1\r\nb\r";
        let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            marked.as_bytes(),
            &little,
            &big,
            &little[2..],
            &big[2..],
            b"\xe9 1\nb\n",
        ] {
            assert_eq!(decode_text(bytes), "é 1\nb\n");
        }
    }

    #[test]
    fn numbers_keep_their_significant_digits() {
        let shown = [0.18, 1234.56, 100.0, -1.5e-9, f64::NAN].map(|value| significant(value, 4));
        assert_eq!(shown, ["0.18", "1235", "100", "-1.500e-9", "NaN"]);
    }
}
