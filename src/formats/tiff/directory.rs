//! A TIFF's header, and its image file directories: the tags of each page.

use crate::error::{Error, Result};
use crate::formats::byte_source::ByteSource;
use std::collections::{HashMap, HashSet};

const CLASSIC_VERSION: u8 = 42;
const BIG_VERSION: u8 = 43;

/// Entries beyond this many in a directory are not looked at.
const MAX_ENTRIES: u64 = 4096;
const MAX_VALUES: u64 = 1 << 24;
const MAX_DIRECTORIES: usize = 1 << 16;

/// Whether a file starts as a TIFF does.
pub(super) fn has_signature(head: &[u8]) -> bool {
    matches!(
        *head,
        [b'I', b'I', CLASSIC_VERSION | BIG_VERSION, 0, ..]
            | [b'M', b'M', 0, CLASSIC_VERSION | BIG_VERSION, ..]
    )
}

/// The order of the bytes in a file's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ByteOrder {
    LittleEndian,
    BigEndian,
}

impl ByteOrder {
    /// The unsigned integer in up to eight bytes.
    fn integer(self, bytes: &[u8]) -> u64 {
        let push = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
        match self {
            Self::LittleEndian => bytes.iter().rev().fold(0, push),
            Self::BigEndian => bytes.iter().fold(0, push),
        }
    }
}

/// What a tag's values are, as far as reading them goes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum FieldType {
    /// Of this many bytes. Text and undefined data count as integers of one.
    Integer(u64),
    /// Two integers of four bytes.
    Rational,
}

impl FieldType {
    /// `None` for the types that no tag which is read here has.
    fn from_code(code: u64) -> Option<Self> {
        const BYTE: u64 = 1;
        const ASCII: u64 = 2;
        const SHORT: u64 = 3;
        const LONG: u64 = 4;
        const RATIONAL: u64 = 5;
        const UNDEFINED: u64 = 7;
        const SSHORT: u64 = 8;
        const SLONG: u64 = 9;
        const IFD: u64 = 13;
        const LONG8: u64 = 16;
        const IFD8: u64 = 18;

        match code {
            BYTE | ASCII | UNDEFINED => Some(Self::Integer(1)),
            SHORT | SSHORT => Some(Self::Integer(2)),
            LONG | SLONG | IFD => Some(Self::Integer(4)),
            LONG8 | IFD8 => Some(Self::Integer(8)),
            RATIONAL => Some(Self::Rational),
            _ => None,
        }
    }

    fn byte_count(self) -> u64 {
        match self {
            Self::Integer(count) => count,
            Self::Rational => 8,
        }
    }
}

/// One tag of a directory.
struct Entry {
    field_type: FieldType,
    count: u64,
    /// The values if they fit, else their offset in the file.
    field: Vec<u8>,
}

/// The tags of one page.
pub(super) struct Directory {
    pub byte_order: ByteOrder,
    entries: HashMap<u16, Entry>,
}

/// A walk along a file's directories.
pub(super) struct Chain {
    byte_order: ByteOrder,
    /// The size of an offset, and that of a directory's count of entries.
    offset_bytes: u64,
    count_bytes: u64,
    /// 0 after the last directory.
    next_offset: u64,
    visited: HashSet<u64>,
    /// Sound directories do not overlap, so together they are no longer than the file.
    bytes_read: u64,
}

impl Chain {
    /// Reads the file's header.
    pub fn start(input: &mut ByteSource) -> Result<Self> {
        let head = input.read_range(0, 4)?;
        let byte_order = match head[0] {
            b'I' => ByteOrder::LittleEndian,
            _ => ByteOrder::BigEndian,
        };
        let is_big = byte_order.integer(&head[2..]) == u64::from(BIG_VERSION);
        let offset_bytes = if is_big { 8 } else { 4 };
        Ok(Self {
            byte_order,
            offset_bytes,
            count_bytes: if is_big { 8 } else { 2 },
            // In both kinds of header, the first offset lies as far in as it is long.
            next_offset: byte_order.integer(&input.read_range(offset_bytes, offset_bytes)?),
            visited: HashSet::new(),
            bytes_read: 0,
        })
    }

    /// The next directory, if there is one.
    pub fn next(&mut self, input: &mut ByteSource) -> Result<Option<Directory>> {
        let start = self.next_offset;
        if start == 0 || !self.visited.insert(start) {
            return Ok(None);
        }
        if self.visited.len() > MAX_DIRECTORIES {
            let cause = format!("there are more directories than the limit of {MAX_DIRECTORIES}");
            return Err(Error::limit(cause));
        }
        if self.bytes_read > input.length {
            return Err(Error::invalid("the directories overlap"));
        }
        let count = self.read_integer(input, start, self.count_bytes)?;
        let entry_bytes = 4 + 2 * self.offset_bytes;
        let table_start = start + self.count_bytes;
        let table = input.read_range(table_start, count.min(MAX_ENTRIES) * entry_bytes)?;
        self.bytes_read += table.len() as u64;

        // Some writers end the file without the last directory's link.
        let link = table_start.saturating_add(count.saturating_mul(entry_bytes));
        self.next_offset = self
            .read_integer(input, link, self.offset_bytes)
            .unwrap_or(0);

        let entries = table.chunks_exact(entry_bytes as usize);
        Ok(Some(Directory {
            byte_order: self.byte_order,
            entries: entries
                .filter_map(|entry| self.parse_entry(entry))
                .collect(),
        }))
    }

    fn read_integer(&self, input: &mut ByteSource, start: u64, length: u64) -> Result<u64> {
        Ok(self.byte_order.integer(&input.read_range(start, length)?))
    }

    fn parse_entry(&self, bytes: &[u8]) -> Option<(u16, Entry)> {
        let tag = self.byte_order.integer(&bytes[..2]) as u16;
        let (count, field) = bytes[4..].split_at(self.offset_bytes as usize);
        let entry = Entry {
            field_type: FieldType::from_code(self.byte_order.integer(&bytes[2..4]))?,
            count: self.byte_order.integer(count),
            field: field.to_vec(),
        };
        Some((tag, entry))
    }
}

impl Directory {
    pub fn has(&self, tag: u16) -> bool {
        self.entries.contains_key(&tag)
    }

    /// A tag's first value.
    pub fn integer(&self, input: &mut ByteSource, tag: u16) -> Result<Option<u64>> {
        Ok(self.integers(input, tag, 1)?.first().copied())
    }

    /// At most `wanted` of a tag's values. There are none if it is missing or holds no integers.
    pub fn integers(&self, input: &mut ByteSource, tag: u16, wanted: u64) -> Result<Vec<u64>> {
        let Some(FieldType::Integer(byte_count)) = self.field_type(tag) else {
            return Ok(Vec::new());
        };
        let bytes = self.value_bytes(input, tag, wanted)?;
        let values = bytes.chunks_exact(byte_count as usize);
        Ok(values.map(|value| self.byte_order.integer(value)).collect())
    }

    /// A tag's first fractions, if it has that many.
    pub fn rationals<const N: usize>(&self, input: &mut ByteSource, tag: u16) -> Option<[f64; N]> {
        if self.field_type(tag)? != FieldType::Rational {
            return None;
        }
        let mut values = Vec::new();
        for pair in self.value_bytes(input, tag, N as u64).ok()?.chunks_exact(8) {
            let numerator = self.byte_order.integer(&pair[..4]);
            let denominator = self.byte_order.integer(&pair[4..]);
            values.push(numerator as f64 / denominator as f64);
        }
        values.try_into().ok()
    }

    /// All of a tag's values as the file has them. Empty where it is missing.
    pub fn bytes(&self, input: &mut ByteSource, tag: u16) -> Result<Vec<u8>> {
        self.value_bytes(input, tag, MAX_VALUES)
    }

    fn field_type(&self, tag: u16) -> Option<FieldType> {
        Some(self.entries.get(&tag)?.field_type)
    }

    fn value_bytes(&self, input: &mut ByteSource, tag: u16, wanted: u64) -> Result<Vec<u8>> {
        let Some(entry) = self.entries.get(&tag) else {
            return Ok(Vec::new());
        };
        if entry.count > MAX_VALUES {
            let cause = format!("TIFF tag {tag} has more values than the limit of {MAX_VALUES}");
            return Err(Error::limit(cause));
        }
        let value_size = entry.field_type.byte_count();
        let length = entry.count.min(wanted) * value_size;
        if entry.count * value_size <= entry.field.len() as u64 {
            return Ok(entry.field[..length as usize].to_vec());
        }
        input.read_range(self.byte_order.integer(&entry.field), length)
    }
}
