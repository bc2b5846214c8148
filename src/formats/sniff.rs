//! Telling formats apart by their first bytes.

use super::Format;
use crate::error::{Error, Result};

/// Formats that people bring and we do not read: where the signature starts, its bytes, and a name.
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
    (0, b"\xff\x0a", "JPEG XL"),
    (4, b"JXL \r\n", "JPEG XL"),
    (4, b"jP  \r\n", "JPEG 2000"),
    (0, b"II\xbc", "JPEG XR"),
    (4, b"ftypavi", "AVIF"),
    (4, b"ftyphei", "HEIF"),
    (4, b"ftypmif1", "HEIF or AVIF"),
    (4, b"ftypcrx", "camera raw (Canon CR3)"),
    (8, b"CR\x02", "camera raw (Canon CR2)"),
    (6, b"HEAPCCDR", "camera raw (Canon CRW)"),
    (0, b"FUJIFILMCCD-RAW", "camera raw (Fujifilm RAF)"),
    (0, b"IIRO", "camera raw (Olympus ORF)"),
    (0, b"IIU\0", "camera raw (Panasonic RW2)"),
    (8, b"WEBP", "WebP"),
    (0, b"GIF8", "GIF"),
    (0, b"8BPS", "Photoshop"),
    (0, b"DDS ", "DirectDraw Surface"),
    (0, b"\xabKTX", "KTX"),
    (0, b"SDPX", "DPX"),
    (0, b"XPDS", "DPX"),
    (0, b"SIMPLE  =", "FITS"),
    (0, b"\x1f\x8b\x08", "gzip-compressed data"),
];

fn by_signature(head: &[u8]) -> Option<Format> {
    let ends_word = |byte: &u8| byte.is_ascii_whitespace() || *byte == b'#';
    Some(match head {
        [0x76, 0x2f, 0x31, 0x01, ..] => Format::Exr,
        [b'#', b'?', ..] => Format::Radiance,
        [b'H', b'D', b'F', ..] => Format::Hdf,
        [b'P', b'F', b'4', next, ..] | [b'P', b'F' | b'f' | b'H' | b'h', next, ..]
            if ends_word(next) =>
        {
            Format::Pfm
        }
        [b'P', b'1'..=b'7', next, ..] if ends_word(next) => Format::Ppm,
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Format::Tiff,
        [0x89, b'P', b'N', b'G', ..] => Format::Png,
        [0xff, 0xd8, 0xff, ..] => Format::Jpeg,
        [
            b'B',
            b'M',
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            12..=124,
            0,
            0,
            0,
            ..,
        ] => Format::Bmp,
        _ => return None,
    })
}

pub(super) fn foreign() -> Error {
    Error::unsupported("not a picture in a format that hdrvis knows")
}

pub(super) fn recognise(head: &[u8]) -> Result<Format> {
    if head.is_empty() {
        return Err(Error::invalid("the file is empty"));
    }
    let known = by_signature(head);
    // Raw files can start like a TIFF; the pixels of our other formats can spell anything.
    if known.is_none_or(|format| format == Format::Tiff) {
        let at = |start: usize, signature| {
            head.get(start..)
                .is_some_and(|rest| rest.starts_with(signature))
        };
        if let Some((.., name)) = NOT_READ
            .iter()
            .find(|(start, signature, _)| at(*start, signature))
        {
            return Err(Error::unsupported(format!(
                "this is {name}, which hdrvis does not read"
            )));
        }
    }
    // Old Radiance pictures have no signature: they just start with text.
    let first_line = head.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let is_text = first_line
        .iter()
        .all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace());
    known
        .or(is_text.then_some(Format::Radiance))
        .ok_or_else(foreign)
}

pub(super) fn has_picture_signature(path: &std::path::Path) -> bool {
    let head = std::fs::File::open(path).and_then(|mut file| super::input::read_head(&mut file));
    head.is_ok_and(|head| by_signature(&head).is_some())
}
