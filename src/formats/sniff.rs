//! Telling formats apart by their first bytes.

use super::byte_source::{read_head, unknown_format};
use super::registry::{Format, radiance};
use crate::base::Choice;
use crate::error::{Error, Result};
use std::io::{BufReader, Read};
use std::path::Path;

/// Formats that people bring and we do not read: where the signature starts, its bytes, a name.
const NOT_READ: &[(usize, &[u8], &str)] = &[
    (
        0,
        b"\x89HDF\r\n",
        "HDF5 scientific data (not the HDF picture format)",
    ),
    (
        512,
        b"\x89HDF\r\n",
        "HDF5 scientific data (not the HDF picture format)",
    ),
    (
        0,
        b"\x0e\x03\x13\x01",
        "HDF4 scientific data (not the HDF picture format)",
    ),
    (4, b"jP  \r\n", "JPEG 2000"),
    (0, b"II\xbc", "JPEG XR"),
    (4, b"ftyphei", "HEIC (HEIF)"),
    (4, b"ftyphev", "HEIC (HEIF)"),
    (4, b"ftypmif1", "HEIC or another kind of HEIF"),
    (4, b"ftypmsf1", "HEIC or another kind of HEIF"),
    (4, b"ftypcrx", "camera raw (Canon CR3)"),
    (8, b"CR\x02", "camera raw (Canon CR2)"),
    (6, b"HEAPCCDR", "camera raw (Canon CRW)"),
    (0, b"FUJIFILMCCD-RAW", "camera raw (Fujifilm RAF)"),
    (0, b"IIRO", "camera raw (Olympus ORF)"),
    (0, b"IIU\0", "camera raw (Panasonic RW2)"),
    (0, b"GIF8", "GIF"),
    (0, b"8BPS", "Photoshop"),
    (0, b"\xabKTX 11", "KTX 1"),
    (0, b"SDPX", "DPX"),
    (0, b"XPDS", "DPX"),
    (0, b"SIMPLE  =", "FITS"),
    (0, b"\x1f\x8b\x08", "gzip-compressed data"),
];

fn by_signature(head: &[u8]) -> Option<Format> {
    Format::all().find(|format| (format.codec().sniff)(head))
}

fn unread_format(head: &[u8]) -> Option<&'static str> {
    for &(start, signature, name) in NOT_READ {
        if head
            .get(start..)
            .is_some_and(|rest| rest.starts_with(signature))
        {
            return Some(name);
        }
    }
    None
}

/// The format of a file that starts with these bytes. The error names one that is not read.
pub(crate) fn recognise(head: &[u8]) -> Result<Format> {
    if head.is_empty() {
        return Err(Error::invalid("the file is empty"));
    }
    let known = by_signature(head);
    // Raw files can start like a TIFF; the pixels of our other formats can spell anything.
    if matches!(known, None | Some(Format::Tiff))
        && let Some(name) = unread_format(head)
    {
        return Err(Error::unsupported(format!(
            "this is {name}, which hdrvis does not read"
        )));
    }
    match known {
        Some(format) => Ok(format),
        // Old Radiance pictures have no signature: they just start with text.
        None if starts_with_text(head) => Ok(Format::Radiance),
        None => Err(unknown_format()),
    }
}

fn starts_with_text(head: &[u8]) -> bool {
    let mut first_line = head.iter().take_while(|&&byte| byte != b'\n');
    first_line.all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
}

/// Reads as much of a pipe as it takes to tell that it brings a picture.
///
/// An endless stream of something else is refused here, before it fills the disk.
pub(super) fn check_stream(mut pipe: &mut dyn Read) -> Result<()> {
    let head = read_head(&mut pipe)?;
    if recognise(&head)? == Format::Radiance {
        radiance::check_header(BufReader::new(head.chain(pipe)))?;
    }
    Ok(())
}

/// Whether a file starts with the signature of a format that is read.
pub(super) fn has_picture_signature(path: &Path) -> bool {
    let head = std::fs::File::open(path).and_then(|mut file| read_head(&mut file));
    head.is_ok_and(|head| by_signature(&head).is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_format_that_is_read_is_listed_as_not_read() {
        for &(start, signature, name) in NOT_READ {
            let mut head = vec![0; start];
            head.extend(signature);
            head.resize(1024, 0);
            assert_eq!(by_signature(&head), None, "{name}");
        }
    }
}
