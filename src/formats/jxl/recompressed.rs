//! What a recompressed JPEG was, going by the start of its `jbrd` box (ISO/IEC 18181-2).

use crate::description::Description;
use crate::description::exif::Tag;
use crate::description::xmp::ULTRA_HDR;

const FIRST_MARKER: u32 = 0xc0;
const END_OF_IMAGE: u32 = 0xd9;
const APPLICATION_MARKERS: std::ops::RangeInclusive<u32> = 0xe0..=0xef;
const APP2: u32 = 0xe2;
/// The type of a segment that is no profile, EXIF or XMP.
const UNKNOWN_TYPE: u32 = 0;
/// The length of the segment by which ISO 21496-1 announces a gain map.
const ANNOUNCEMENT_BYTES: u32 = 34;

/// Whether the JPEG had a gain map, which recompression keeps only as bytes.
pub(super) fn had_gain_map(reconstruction: &[u8], description: &Description) -> bool {
    let lengths = unknown_app2_lengths(reconstruction).unwrap_or_default();
    // Apple announces its own kind nowhere, and needs the index of further pictures for it.
    let is_apples = description.exif.text(Tag::Make).as_deref() == Some("Apple");
    lengths.contains(&ANNOUNCEMENT_BYTES)
        || description.xmp.uses(ULTRA_HDR)
        || (is_apples && !lengths.is_empty())
}

/// The lengths of the JPEG's APP2 segments, other than a profile's.
fn unknown_app2_lengths(reconstruction: &[u8]) -> Option<Vec<u32>> {
    let mut position = 0;
    // Fields start at the lowest bit of a byte.
    let mut field = |bits: u32| {
        let mut value = 0;
        for shift in 0..bits {
            let byte = reconstruction.get(position / 8)?;
            value |= u32::from(byte >> (position % 8) & 1) << shift;
            position += 1;
        }
        Some(value)
    };
    let _is_grey = field(1)?;
    let mut markers = Vec::new();
    while markers.last() != Some(&END_OF_IMAGE) {
        markers.push(FIRST_MARKER + field(6)?);
    }
    markers.retain(|marker| APPLICATION_MARKERS.contains(marker));
    let mut lengths = Vec::new();
    for marker in markers {
        let kind = match field(2)? {
            2 => 2 + field(1)?,
            3 => 4 + field(2)?,
            small => small,
        };
        let length = field(16)?;
        if marker == APP2 && kind == UNKNOWN_TYPE {
            lengths.push(length);
        }
    }
    Some(lengths)
}
