//! Writing a picture's directory, with those of EXIF. All is little-endian, at even offsets.

use crate::description::exif::{FieldType, Tag, Value};
use std::collections::BTreeMap;

// The fields that lead to the directories of EXIF.
pub(in crate::formats) const EXIF_POINTER: u16 = Tag::ExifIFDPointer.1;
pub(in crate::formats) const GPS_POINTER: u16 = Tag::GPSInfoIFDPointer.1;
pub(in crate::formats) const INTEROPERABILITY_POINTER: u16 = Tag::InteropIFDPointer.1;

/// The furthest into a file that a maker's note is put, to have it where it was.
const FURTHEST_MAKER_NOTE: u64 = 32 << 10;

/// The fields of one directory, by their tags.
pub(in crate::formats) type Fields = BTreeMap<u16, Value>;

/// The two kinds of TIFF.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::formats) enum Flavour {
    Classic,
    /// With offsets of 64 bits.
    Big,
}

impl Flavour {
    fn offset_bytes(self) -> usize {
        match self {
            Self::Classic => 4,
            Self::Big => 8,
        }
    }

    /// The bytes that start a file, up to and with the offset of its first directory.
    pub fn header(self, first_directory: u64) -> Vec<u8> {
        let signature: &[u8] = match self {
            Self::Classic => b"II\x2a\0",
            Self::Big => b"II\x2b\0\x08\0\0\0",
        };
        [signature, &self.offsets(&[first_directory]).bytes].concat()
    }

    /// A field of offsets or lengths. In a classic file they must fit 32 bits.
    pub fn offsets(self, offsets: &[u64]) -> Value {
        let field_type = match self {
            Self::Classic => FieldType::Long,
            Self::Big => FieldType::Long8,
        };
        let bytes = |offset: &u64| offset.to_le_bytes().into_iter().take(self.offset_bytes());
        Value::new(field_type, offsets.iter().flat_map(bytes))
    }
}

/// A picture's directory, and those that hang on it. An empty one is left out.
#[derive(Default)]
pub(in crate::formats) struct Tree {
    pub image: Fields,
    pub exif: Fields,
    pub gps: Fields,
    /// Where the maker's note, if `exif` has one, was in its first file.
    pub maker_note_offset: u64,
}

impl Tree {
    /// A whole TIFF structure with no pixels, as other formats embed it.
    pub fn to_bytes(&self) -> Vec<u8> {
        let flavour = Flavour::Classic;
        let mut bytes = self.head(flavour);
        let start = bytes.len() as u64;
        let header = flavour.header(start);
        bytes[..header.len()].copy_from_slice(&header);
        bytes.extend(self.directories(flavour, start));
        bytes
    }

    /// The start of a file: a header that leads nowhere yet, and any maker's note.
    pub fn head(&self, flavour: Flavour) -> Vec<u8> {
        let mut head = flavour.header(0);
        if let Some(note) = self.exif.get(&Tag::MakerNote.number()) {
            head.resize(self.maker_note_position(flavour) as usize, 0);
            head.extend(&note.bytes);
            pad(&mut head);
        }
        head
    }

    fn maker_note_position(&self, flavour: Flavour) -> u64 {
        let header_bytes = flavour.header(0).len() as u64;
        if (header_bytes..=FURTHEST_MAKER_NOTE).contains(&self.maker_note_offset) {
            self.maker_note_offset
        } else {
            header_bytes
        }
    }

    /// The directories with their values, for an even offset. The picture's is the first.
    pub fn directories(&self, flavour: Flavour, start: u64) -> Vec<u8> {
        let mut children = vec![(EXIF_POINTER, &self.exif), (GPS_POINTER, &self.gps)];
        children.retain(|(_, fields)| !fields.is_empty());
        let mut image = self.image.clone();
        // A directory's length does not depend on where its pointers lead.
        for &(pointer, _) in &children {
            image.insert(pointer, flavour.offsets(&[0]));
        }
        let children_start = start + self.directory(&image, flavour, start).len() as u64;
        let mut of_children = Vec::new();
        for (pointer, fields) in children {
            let offset = children_start + of_children.len() as u64;
            image.insert(pointer, flavour.offsets(&[offset]));
            of_children.extend(self.directory(fields, flavour, offset));
        }
        [self.directory(&image, flavour, start), of_children].concat()
    }

    /// One directory, followed by the values that do not fit into it.
    fn directory(&self, fields: &Fields, flavour: Flavour, start: u64) -> Vec<u8> {
        let offset_bytes = flavour.offset_bytes();
        let word = |number: u64| flavour.offsets(&[number]).bytes;
        let mut table = match flavour {
            Flavour::Classic => (fields.len() as u16).to_le_bytes().to_vec(),
            Flavour::Big => word(fields.len() as u64),
        };
        let table_bytes = table.len() + fields.len() * (4 + 2 * offset_bytes) + offset_bytes;
        let mut values = Vec::new();
        for (&tag, value) in fields {
            table.extend(tag.to_le_bytes());
            table.extend((value.field_type as u16).to_le_bytes());
            table.extend(word(value.count() as u64));
            if value.bytes.len() <= offset_bytes {
                table.extend(&value.bytes);
                table.resize(table.len() + offset_bytes - value.bytes.len(), 0);
            } else if tag == Tag::MakerNote.number() {
                table.extend(word(self.maker_note_position(flavour)));
            } else {
                table.extend(word(start + (table_bytes + values.len()) as u64));
                values.extend(&value.bytes);
                pad(&mut values);
            }
        }
        let no_next_directory = word(0);
        [table, no_next_directory, values].concat()
    }
}

fn pad(bytes: &mut Vec<u8>) {
    bytes.resize(bytes.len().next_multiple_of(2), 0);
}
