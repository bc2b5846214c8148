//! The index of a file's further JPEGs: the Multi-Picture Format of CIPA DC-007.

use super::directory::Structure;
use crate::formats::registry::jpeg::segments::{MULTI_PICTURE, Segments, marker, segment};

const VERSION_TAG: u16 = 0xb000;
const COUNT_TAG: u16 = 0xb001;
const LIST_TAG: u16 = 0xb002;
/// Each picture has its kind, length and offset, and two numbers of other pictures.
const RECORD_BYTES: usize = 16;
/// The kind "baseline primary image".
const PRIMARY: u32 = 0x03_0000;
/// The second byte of the kinds "large thumbnail".
const PREVIEW_CLASS: u32 = 1;
/// Offsets count from after the segment's marker, length and signature.
const BEFORE_ORIGIN: usize = 4 + MULTI_PICTURE.len();
/// No camera lists more; a damaged index may.
const MAX_PICTURES: usize = 16;

/// A picture after the first.
struct Record {
    kind: u32,
    start: usize,
}

/// Where the pictures after the first one start, by the index. Empty if there is none.
pub(super) fn further_pictures(segments: &Segments<'_>) -> Vec<usize> {
    let records = records(segments).unwrap_or_default();
    records.iter().map(|record| record.start).collect()
}

/// How many of them are not just previews of the first.
pub(in crate::formats::registry::jpeg) fn count_further_pictures(segments: &Segments<'_>) -> usize {
    let is_preview = |record: &Record| record.kind >> 16 & 0xff == PREVIEW_CLASS;
    let records = records(segments).unwrap_or_default();
    records.iter().filter(|record| !is_preview(record)).count()
}

fn records(segments: &Segments<'_>) -> Option<Vec<Record>> {
    let is_index = |body: &[u8]| body.starts_with(MULTI_PICTURE);
    let index = segments
        .iter()
        .find(|segment| segment.marker == marker::APP2 && is_index(segment.body))?;
    let bytes = &index.body[MULTI_PICTURE.len()..];
    let structure = Structure::new(bytes, bytes.get(..2)?)?;
    let list = structure.entry(structure.u32_at(4)? as usize, LIST_TAG)?;
    let count = (list.count as usize / RECORD_BYTES).min(MAX_PICTURES);
    let record = |picture: usize| {
        let position = list.offset + picture * RECORD_BYTES;
        Some(Record {
            kind: structure.u32_at(position)?,
            start: index.start + BEFORE_ORIGIN + structure.u32_at(position + 8)? as usize,
        })
    };
    (1..count).map(record).collect()
}

/// The index of two pictures, for a segment that will start at `position` in the first.
pub(super) fn index(position: usize, first_length: usize, second_length: usize) -> Vec<u8> {
    const UNDEFINED: u16 = 7;
    const LONG: u16 = 4;
    let entry = |tag: u16, kind: u16, count: u32, value: [u8; 4]| {
        [
            &tag.to_be_bytes()[..],
            &kind.to_be_bytes(),
            &count.to_be_bytes(),
            &value,
        ]
        .concat()
    };
    // The header, the number of entries, three entries, and the offset of no next directory.
    let list_offset: u32 = 8 + 2 + 3 * 12 + 4;
    let second_offset = first_length.saturating_sub(position + BEFORE_ORIGIN);
    let records = [
        [PRIMARY, first_length as u32, 0, 0],
        [0, second_length as u32, second_offset as u32, 0],
    ];
    let records: Vec<u8> = records
        .as_flattened()
        .iter()
        .flat_map(|word| word.to_be_bytes())
        .collect();
    let parts: [&[u8]; 8] = [
        MULTI_PICTURE,
        b"MM\0\x2a\0\0\0\x08",
        &3_u16.to_be_bytes(),
        &entry(VERSION_TAG, UNDEFINED, 4, *b"0100"),
        &entry(COUNT_TAG, LONG, 1, 2_u32.to_be_bytes()),
        &entry(
            LIST_TAG,
            UNDEFINED,
            records.len() as u32,
            list_offset.to_be_bytes(),
        ),
        &[0; 4],
        &records,
    ];
    segment(marker::APP2, &parts)
}
