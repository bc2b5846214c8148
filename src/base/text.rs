//! Text that comes from files or goes to people.

pub(crate) use crate::error::printable;
use crate::error::{Error, InFile, Result};
use std::io::Read;
use std::path::Path;

/// The largest look, list or response curve that is read.
const MAX_TEXT_BYTES: u64 = 1 << 20;

/// The last part of a path, fit to be shown.
pub(crate) fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str());
    printable(&name.to_string_lossy())
}

/// Words as a sentence lists them: "a, b or c", with `conjunction` before the last.
pub(crate) fn listed(words: impl IntoIterator<Item = impl ToString>, conjunction: &str) -> String {
    let words: Vec<_> = words.into_iter().map(|word| word.to_string()).collect();
    match &words[..] {
        [] | [_] => words.concat(),
        [others @ .., last] => format!("{} {conjunction} {last}", others.join(", ")),
    }
}

/// As [`listed`] with "and", for names of which there may be many: "a, b, c and 9 more".
pub(crate) fn listed_briefly(names: &[impl ToString]) -> String {
    const MOST: usize = 4;
    let mut shown: Vec<_> = names.iter().take(MOST).map(ToString::to_string).collect();
    if names.len() > MOST {
        shown[MOST - 1] = format!("{} more", names.len() - (MOST - 1));
    }
    listed(shown, "and")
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

/// A number with a decimal point or a decimal comma.
pub(crate) fn parse_decimal(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok()
}

/// Reads a small text file, however an editor saved it.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    read_text_within(path, MAX_TEXT_BYTES, "text files")
}

/// As [`read_text`], for a `kind` of file that has a limit of its own, in whole MiB.
pub(crate) fn read_text_within(path: &Path, max_bytes: u64, kind: &str) -> Result<String> {
    let file = std::fs::File::open(path).in_file(path)?;
    let mut bytes = Vec::new();
    file.take(max_bytes + 1)
        .read_to_end(&mut bytes)
        .in_file(path)?;
    if bytes.len() as u64 > max_bytes {
        let cause = format!("larger than the {} MiB limit for {kind}", max_bytes >> 20);
        return Err(Error::limit(cause).in_file(path));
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
