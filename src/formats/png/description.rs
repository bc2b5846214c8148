//! A PNG's EXIF, XMP, resolution and texts, in both directions.

use crate::base::zeroed;
use crate::description::exif::{Tag, utf8_or_latin1};
use crate::description::xmp::MAX_PACKET_BYTES;
use crate::description::{Description, Resolution};
use crate::error::Error;
use crate::formats::byte_source::BEST_DEFLATE_RATIO;
use crate::formats::deflate::inflate;
use crate::formats::exif::{self, Container};
use crate::formats::messages::unused_gain_map;
use crate::image::FileMetadata;
use glam::DVec2;

const XMP_KEYWORD: &str = "XML:com.adobe.xmp";
/// ImageMagick's older way to hold EXIF and the like, in hexadecimal. The kind follows.
const RAW_PROFILE: &str = "Raw profile type ";
const METRES: u8 = 1;

/// PNG's keywords for what EXIF has fields for.
const IN_EXIF: [(&str, Tag); 4] = [
    ("Author", Tag::Artist),
    ("Copyright", Tag::Copyright),
    ("Description", Tag::ImageDescription),
    ("Software", Tag::Software),
];

/// How keywords start whose texts are about the old file, or are copies of its tags.
const OF_THE_FILE: [&str; 7] = [
    "date:", "exif:", "hdrvis:", "icc:", "png:", "Thumb::", "tiff:",
];

/// The four letters that say what a chunk is.
pub(super) type ChunkType = [u8; 4];

/// The chunks that are about the file's own pixels, frames or colour, or its last change.
const OF_THE_CODING: [&ChunkType; 21] = [
    b"IHDR", b"PLTE", b"tRNS", b"acTL", b"fcTL", b"fdAT", b"bKGD", b"cHRM", b"cICP", b"cLLI",
    b"cLLi", b"gAMA", b"hIST", b"iCCP", b"iDOT", b"mDCV", b"mDCv", b"sBIT", b"sPLT", b"sRGB",
    b"tIME",
];

/// Takes in chunks, one after the other.
pub(super) struct Reader<'a> {
    metadata: &'a mut FileMetadata,
    /// So many more bytes may be inflated.
    room: usize,
}

impl<'a> Reader<'a> {
    pub fn new(metadata: &'a mut FileMetadata) -> Self {
        Self {
            metadata,
            room: 2 * MAX_PACKET_BYTES,
        }
    }

    /// Takes in a chunk, whose body it may ask for. One that it cannot read is noted as such.
    pub fn add(&mut self, kind: &ChunkType, body: impl FnOnce() -> Option<Vec<u8>>) {
        let outcome = match kind {
            b"eXIf" => body().map(|body| exif::read(&body, self.metadata.description_mut())),
            b"pHYs" => body().and_then(|body| self.add_density(&body)),
            b"tEXt" | b"zTXt" | b"iTXt" => body().and_then(|body| self.add_text(kind, &body)),
            b"gdAT" => {
                let cause = Error::unsupported("it is not read in a PNG");
                return self.metadata.warnings.push(unused_gain_map(&cause));
            }
            _ => OF_THE_CODING.contains(&kind).then_some(()),
        };
        if outcome.is_none() {
            let name = format!("a {} chunk", utf8_or_latin1(kind));
            self.metadata.description_mut().add_unread(name);
        }
    }

    /// Lets the texts fill the gaps in EXIF, so that they reach other formats.
    pub fn finish(self) {
        let Description { exif, texts, .. } = self.metadata.description_mut();
        for (keyword, tag) in IN_EXIF {
            texts.retain(|(other, text)| {
                if other == keyword && exif.text(tag).is_none() {
                    exif.set_text(tag, text);
                }
                other != keyword || exif.text(tag).as_ref() != Some(text)
            });
        }
    }

    fn add_density(&mut self, body: &[u8]) -> Option<()> {
        let (&[across, down], &[unit]) = body.as_chunks::<4>() else {
            return None;
        };
        let pixels = DVec2::from([across, down].map(|count| u32::from_be_bytes(count).into()));
        self.metadata.set_pixel_aspect(pixels.y / pixels.x);
        if unit == METRES {
            self.metadata.description_mut().resolution = Resolution::per_metre(pixels);
        }
        Some(())
    }

    fn add_text(&mut self, kind: &ChunkType, body: &[u8]) -> Option<()> {
        let (keyword, rest) = split_at_zero(body)?;
        let keyword = utf8_or_latin1(keyword);
        let text = match (kind, rest) {
            (b"tEXt", text) => text.to_vec(),
            (b"zTXt", [0, deflated @ ..]) => self.inflated(deflated)?,
            (b"iTXt", [is_deflated, _, rest @ ..]) => {
                let (_language, rest) = split_at_zero(rest)?;
                let (_translated_keyword, text) = split_at_zero(rest)?;
                match is_deflated {
                    0 => text.to_vec(),
                    _ => self.inflated(text)?,
                }
            }
            _ => return None,
        };
        if keyword == XMP_KEYWORD {
            self.metadata.description_mut().add_xmp(&text);
        } else if let Some(profile) = keyword.strip_prefix(RAW_PROFILE) {
            let bytes = from_raw_profile(&text)?;
            let description = self.metadata.description_mut();
            match profile {
                "exif" | "APP1" => exif::read(&bytes, description),
                "xmp" => description.add_xmp(&bytes),
                "iptc" | "8bim" => description.add_unread("IPTC"),
                _ => description.add_unread(keyword),
            }
        } else if OF_THE_FILE.iter().any(|start| keyword.starts_with(start)) {
            self.metadata.add(keyword, utf8_or_latin1(&text));
        } else {
            self.metadata.add_text(&keyword, &utf8_or_latin1(&text));
        }
        Some(())
    }

    fn inflated(&mut self, deflated: &[u8]) -> Option<Vec<u8>> {
        let most = deflated.len().saturating_mul(BEST_DEFLATE_RATIO as usize);
        let mut bytes = zeroed(most.min(self.room)).ok()?;
        let outcome = inflate(deflated, &mut bytes);
        self.room -= *outcome.as_ref().unwrap_or(&bytes.len());
        bytes.truncate(outcome.ok()?);
        Some(bytes)
    }
}

fn split_at_zero(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let length = memchr::memchr(0, bytes)?;
    Some((&bytes[..length], &bytes[length + 1..]))
}

/// The text is a name, a length, and lines of hexadecimal digits.
fn from_raw_profile(text: &[u8]) -> Option<Vec<u8>> {
    let lines = str::from_utf8(text).ok()?.split_whitespace().skip(2);
    let digits: Vec<_> = lines.flat_map(str::chars).collect();
    let byte = |[high, low]: &[char; 2]| Some((16 * high.to_digit(16)? + low.to_digit(16)?) as u8);
    digits.as_chunks().0.iter().map(byte).collect()
}

/// What a PNG keeps.
pub(super) fn keeps(description: &Description) -> Description {
    let mut kept = description.standard_parts();
    let texts = description.texts.iter();
    kept.texts = texts
        .filter(|(keyword, _)| is_valid(keyword))
        .cloned()
        .collect();
    kept
}

fn is_valid(keyword: &str) -> bool {
    (1..80).contains(&keyword.chars().count()) && to_latin1(keyword).is_some()
}

fn to_latin1(text: &str) -> Option<Vec<u8>> {
    let bytes = text.chars().map(|character| u8::try_from(character).ok());
    bytes.collect()
}

/// The chunks of a description that [`keeps`] gave.
pub(super) fn chunks(description: &Description, is_srgb: bool) -> Vec<(ChunkType, Vec<u8>)> {
    let mut chunks = Vec::new();
    if let Some(resolution) = description.resolution {
        let [across, down] = resolution.in_metres().map(u32::to_be_bytes);
        chunks.push((*b"pHYs", [&across[..], &down, &[METRES]].concat()));
    }
    if let Some(structure) = exif::to_bytes(description, Container::Other, is_srgb) {
        chunks.push((*b"eXIf", structure));
    }
    if let Some(packet) = description.xmp.to_packet() {
        chunks.push(international_text(XMP_KEYWORD, &packet));
    }
    // Many programs read only these.
    for (keyword, tag) in IN_EXIF {
        if let Some(text) = description.exif.text(tag) {
            chunks.push(text_chunk(keyword, &text));
        }
    }
    for (keyword, text) in &description.texts {
        chunks.push(text_chunk(keyword, text));
    }
    chunks
}

fn text_chunk(keyword: &str, text: &str) -> (ChunkType, Vec<u8>) {
    if !text.is_ascii() {
        return international_text(keyword, text);
    }
    let keyword = to_latin1(keyword).unwrap_or_default();
    (*b"tEXt", [&keyword[..], &[0], text.as_bytes()].concat())
}

fn international_text(keyword: &str, text: &str) -> (ChunkType, Vec<u8>) {
    // The keyword's end; no compression, in two bytes; no language; no translated keyword.
    let fields = [0; 5];
    let keyword = to_latin1(keyword).unwrap_or_default();
    (*b"iTXt", [&keyword[..], &fields, text.as_bytes()].concat())
}
