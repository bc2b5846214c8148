//! The open bitstream units (OBUs) that an AV1 stream is made of: section 5.3 of its specification.

// The types of unit that make up a picture.
pub(super) const SEQUENCE_HEADER: u8 = 1;
const TEMPORAL_DELIMITER: u8 = 2;
const FRAME_HEADER: u8 = 3;
const TILE_GROUP: u8 = 4;
const FRAME: u8 = 6;
const REDUNDANT_FRAME_HEADER: u8 = 7;

// Flags in a unit's first byte.
const HAS_EXTENSION: u8 = 0b100;
const HAS_LENGTH: u8 = 0b10;

/// One unit of a stream.
pub(super) struct Obu<'a> {
    pub kind: u8,
    /// What follows its header and its length.
    pub body: &'a [u8],
    /// All of it.
    bytes: &'a [u8],
}

impl<'a> Obu<'a> {
    /// The unit that `stream` starts with; `None` if it is not all there.
    fn first(stream: &'a [u8]) -> Option<Self> {
        let (&header, mut rest) = stream.split_first()?;
        if header & HAS_EXTENSION != 0 {
            rest = rest.get(1..)?;
        }
        let length = if header & HAS_LENGTH != 0 {
            take_leb128(&mut rest)?
        } else {
            rest.len()
        };
        let (body, after) = rest.split_at_checked(length)?;
        Some(Self {
            kind: header >> 3 & 0xf,
            body,
            bytes: &stream[..stream.len() - after.len()],
        })
    }

    fn is_part_of_picture(&self) -> bool {
        matches!(
            self.kind,
            SEQUENCE_HEADER
                | TEMPORAL_DELIMITER
                | FRAME_HEADER
                | TILE_GROUP
                | FRAME
                | REDUNDANT_FRAME_HEADER
        )
    }
}

/// A stream's units. Damage ends the list early.
pub(super) fn units(mut stream: &[u8]) -> impl Iterator<Item = Obu<'_>> {
    std::iter::from_fn(move || {
        let unit = Obu::first(stream)?;
        stream = &stream[unit.bytes.len()..];
        Some(unit)
    })
}

/// The stream without metadata, padding and units of unknown types, none of which changes a pixel.
///
/// The decoder must never see metadata: it panics on an ITU-T T.35 message that is too short.
pub(super) fn picture_only(stream: &[u8]) -> Vec<u8> {
    let mut kept = Vec::with_capacity(stream.len());
    for unit in units(stream).filter(Obu::is_part_of_picture) {
        kept.extend_from_slice(unit.bytes);
    }
    kept
}

/// Takes a number in up to eight groups of seven bits, the lowest first.
fn take_leb128(bytes: &mut &[u8]) -> Option<usize> {
    const HAS_MORE: u8 = 0x80;
    let mut number = 0;
    for group in 0..8 {
        let byte = *bytes.split_off_first()?;
        number |= u64::from(byte & !HAS_MORE) << (7 * group);
        if byte & HAS_MORE == 0 {
            return usize::try_from(number).ok();
        }
    }
    None
}
