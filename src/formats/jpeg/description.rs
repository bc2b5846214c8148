//! A JPEG's EXIF, XMP, resolution and comments, in both directions.

use super::segments::{
    EXIF, EXTENDED_XMP, ICC, ISO_GAIN_MAP, JFIF, MULTI_PICTURE, Segment, Segments, XMP, marker,
    segment,
};
use crate::base::Size;
use crate::description::exif::utf8_or_latin1;
use crate::description::{Description, Resolution};
use crate::formats::exif::{self, Container};
use crate::image::FileMetadata;
use glam::DVec2;

/// What a segment's body can hold.
const SEGMENT_BYTES: usize = 65533;
/// What the properties that announce a gain map add to a packet.
const GAIN_MAP_XMP_BYTES: usize = 1024;

// JFIF's units.
const PER_INCH: u8 = 1;
const PER_CENTIMETRE: u8 = 2;

/// Takes in all segments that describe the picture.
pub(super) fn read(segments: &Segments<'_>, metadata: &mut FileMetadata) {
    let description = metadata.description_mut();
    if let Some(bytes) = segments.payload(marker::APP1, EXIF) {
        exif::read(bytes, description);
    }
    for packet in segments.payloads(marker::APP1, XMP) {
        description.add_xmp(packet);
    }
    if let Some(packet) = extended_xmp(segments) {
        description.add_xmp(&packet);
    }
    for name in segments.iter().filter_map(unread_name) {
        description.add_unread(name);
    }
    for comment in segments.payloads(marker::COMMENT, b"") {
        metadata.add_text(Description::COMMENT, &utf8_or_latin1(comment));
    }
    if let Some(&[_, _, unit, x0, x1, y0, y1, ..]) = segments.payload(marker::APP0, JFIF) {
        let pixels = [[x0, x1], [y0, y1]].map(|count| f64::from(u16::from_be_bytes(count)));
        read_density(unit, pixels.into(), metadata);
    }
}

fn read_density(unit: u8, pixels: DVec2, metadata: &mut FileMetadata) {
    metadata.set_pixel_aspect(pixels.y / pixels.x);
    let of_jfif = match unit {
        // Some writers mean no unit by this.
        _ if pixels.x == 1.0 => None,
        PER_INCH => Resolution::per_inch(pixels),
        PER_CENTIMETRE => Resolution::per_metre(100.0 * pixels),
        _ => None,
    };
    // EXIF's has fractions, but must be there even if nobody chose one.
    let resolution = &mut metadata.description_mut().resolution;
    if resolution.is_none_or(Resolution::is_placeholder) {
        *resolution = of_jfif.or(*resolution);
    }
}

/// The part of the XMP that did not fit one segment.
fn extended_xmp(segments: &Segments<'_>) -> Option<Vec<u8>> {
    // Each piece starts with a checksum and the length of the whole, and then its own offset.
    const BEFORE_OFFSET: usize = 32 + 4;

    let payloads = segments.payloads(marker::APP1, EXTENDED_XMP);
    let mut pieces: Vec<_> = payloads
        .filter_map(|piece| piece.get(BEFORE_OFFSET..)?.split_first_chunk::<4>())
        .collect();
    pieces.sort();
    let bytes = pieces.iter().flat_map(|(_, bytes)| *bytes);
    (!pieces.is_empty()).then(|| bytes.copied().collect())
}

/// What an application segment is, if it is neither read nor about the file's own coding.
fn unread_name(segment: Segment<'_>) -> Option<String> {
    const HANDLED: [&[u8]; 10] = [
        JFIF,
        b"JFXX\0",
        EXIF,
        XMP,
        EXTENDED_XMP,
        ICC,
        MULTI_PICTURE,
        ISO_GAIN_MAP,
        b"Adobe",
        b"Ducky",
    ];
    const IPTC_RESOURCE: &[u8] = b"8BIM\x04\x04";

    let Segment { marker, body, .. } = segment;
    let number = marker
        .checked_sub(marker::APP0)
        .filter(|&number| number < 16)?;
    if HANDLED.iter().any(|signature| body.starts_with(signature)) {
        return None;
    }
    Some(match number {
        13 if memchr::memmem::find(body, IPTC_RESOURCE).is_some() => "IPTC".to_owned(),
        13 => "Photoshop's resources".to_owned(),
        11 if body.starts_with(b"JP") => "content credentials".to_owned(),
        _ => format!("the APP{number} segment"),
    })
}

/// What a JPEG keeps. Of EXIF or XMP that does not fit a segment, the largest parts are left out.
pub(super) fn keeps(description: &Description) -> Description {
    let mut kept = description.standard_parts();
    let most_xmp_bytes = SEGMENT_BYTES - XMP.len() - GAIN_MAP_XMP_BYTES;
    kept.xmp.shrink_to(most_xmp_bytes);

    let mut by_size: Vec<_> = description.exif.fields().collect();
    by_size.sort_by_key(|(_, value)| value.bytes.len());
    let is_too_long = |kept: &Description| {
        let bytes = exif::to_bytes(kept, Container::Jpeg(Size::ONE), true);
        bytes.is_some_and(|bytes| EXIF.len() + bytes.len() > SEGMENT_BYTES)
    };
    while is_too_long(&kept) {
        // Only a damaged file has hundreds of fields.
        let leaving = by_size.split_off(by_size.len() - by_size.len().div_ceil(200));
        kept.exif
            .retain(|tag| leaving.iter().all(|&(other, _)| other != tag));
    }

    let fits = |(keyword, text): &&(String, String)| {
        keyword == Description::COMMENT && text.len() <= SEGMENT_BYTES
    };
    kept.texts = description.texts.iter().filter(fits).cloned().collect();
    kept
}

/// Puts the resolution into the body of a JFIF segment, if that can hold it.
pub(super) fn set_density(jfif: &mut [u8], resolution: Resolution) {
    let pixels = resolution.in_inches().round();
    if pixels.min_element() >= 1.0
        && pixels.max_element() <= f64::from(u16::MAX)
        && let Some([unit, density @ ..]) = jfif.get_mut(JFIF.len() + 2..JFIF.len() + 7)
    {
        *unit = PER_INCH;
        let counts = pixels.to_array().map(|count| (count as u16).to_be_bytes());
        density.copy_from_slice(counts.as_flattened());
    }
}

/// The segments of a description that [`keeps`] gave. EXIF's is the first.
pub(super) fn segments(description: &Description, size: Size, is_srgb: bool) -> Vec<u8> {
    let mut bytes = Vec::new();
    if let Some(structure) = exif::to_bytes(description, Container::Jpeg(size), is_srgb) {
        bytes.extend(segment(marker::APP1, &[EXIF, &structure]));
    }
    if let Some(packet) = description.xmp.to_packet() {
        bytes.extend(segment(marker::APP1, &[XMP, packet.as_bytes()]));
    }
    for (_, comment) in &description.texts {
        bytes.extend(segment(marker::COMMENT, &[comment.as_bytes()]));
    }
    bytes
}
