//! Reading a TIFF structure's header, and its directories.

use crate::description::exif::{FieldType, Value};
use crate::error::{Error, Result};
use crate::formats::byte_source::ByteSource;
use std::collections::{BTreeMap, HashSet};

const CLASSIC_VERSION: u8 = 42;
const BIG_VERSION: u8 = 43;

/// Entries beyond this many in a directory are not looked at.
const MAX_ENTRIES: u64 = 4096;
const MAX_VALUES: u64 = 1 << 24;
const MAX_DIRECTORIES: usize = 1 << 16;

/// Whether a file starts as a TIFF does.
pub(in crate::formats) fn has_signature(head: &[u8]) -> bool {
    matches!(
        *head,
        [b'I', b'I', CLASSIC_VERSION | BIG_VERSION, 0, ..]
            | [b'M', b'M', 0, CLASSIC_VERSION | BIG_VERSION, ..]
    )
}

/// The order of the bytes in a file's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formats) enum ByteOrder {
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

/// One tag of a directory.
struct Entry {
    field_type: FieldType,
    count: u64,
    /// The values if they fit, else their offset in the file.
    field: Vec<u8>,
}

/// The tags of one page.
pub(in crate::formats) struct Directory {
    pub byte_order: ByteOrder,
    /// The size of an offset in its file.
    offset_bytes: u64,
    entries: BTreeMap<u16, Entry>,
}

/// A walk along a file's directories.
pub(in crate::formats) struct Chain {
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
    /// A walk from an offset, in a file whose offsets have so many bytes.
    fn new(byte_order: ByteOrder, offset_bytes: u64, start: u64) -> Self {
        Self {
            byte_order,
            offset_bytes,
            count_bytes: if offset_bytes == 8 { 8 } else { 2 },
            next_offset: start,
            visited: HashSet::new(),
            bytes_read: 0,
        }
    }

    /// Reads the file's header.
    pub fn start(input: &mut ByteSource) -> Result<Self> {
        let head = input.read_range(0, 4)?;
        let byte_order = match head[0] {
            b'I' => ByteOrder::LittleEndian,
            _ => ByteOrder::BigEndian,
        };
        let is_big = byte_order.integer(&head[2..]) == u64::from(BIG_VERSION);
        let offset_bytes = if is_big { 8 } else { 4 };
        // In both kinds of header, the first offset lies as far in as it is long.
        let first = byte_order.integer(&input.read_range(offset_bytes, offset_bytes)?);
        Ok(Self::new(byte_order, offset_bytes, first))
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
            offset_bytes: self.offset_bytes,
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
    /// Another directory of the same file, such as one that a field points to.
    pub fn at(&self, input: &mut ByteSource, offset: u64) -> Result<Self> {
        let found = Chain::new(self.byte_order, self.offset_bytes, offset).next(input)?;
        found.ok_or_else(|| Error::invalid("a pointer leads to no directory"))
    }

    /// The tags of its fields, in order.
    pub fn tags(&self) -> impl Iterator<Item = u16> {
        self.entries.keys().copied()
    }

    /// Whether it has a field with this tag.
    pub fn has(&self, tag: u16) -> bool {
        self.entries.contains_key(&tag)
    }

    /// A tag's first value.
    pub fn integer(&self, input: &mut ByteSource, tag: u16) -> Result<Option<u64>> {
        Ok(self.integers(input, tag, 1)?.first().copied())
    }

    /// At most `wanted` of a tag's values. There are none if it is missing or holds no integers.
    pub fn integers(&self, input: &mut ByteSource, tag: u16, wanted: u64) -> Result<Vec<u64>> {
        let Some(integer) = self.field_type(tag).filter(|kind| kind.is_integer()) else {
            return Ok(Vec::new());
        };
        let bytes = self.value_bytes(input, tag, wanted)?;
        let values = bytes.chunks_exact(integer.value_bytes());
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

    /// A field with its type. `None` if it is missing or damaged.
    pub fn value(&self, input: &mut ByteSource, tag: u16) -> Option<Value> {
        let field_type = self.field_type(tag)?;
        let mut bytes = self.bytes(input, tag).ok()?;
        if self.byte_order == ByteOrder::BigEndian {
            for number in bytes.chunks_exact_mut(field_type.number_bytes()) {
                number.reverse();
            }
        }
        Some(Value { field_type, bytes })
    }

    /// The bytes that a field claims for its values.
    pub fn byte_count(&self, tag: u16) -> u64 {
        let bytes =
            |entry: &Entry| (entry.field_type.value_bytes() as u64).saturating_mul(entry.count);
        self.entries.get(&tag).map_or(0, bytes)
    }

    /// Where a field's values are, if they do not fit into the directory.
    pub fn offset_of(&self, tag: u16) -> u64 {
        let offset = |entry: &Entry| self.byte_order.integer(&entry.field);
        self.entries.get(&tag).map_or(0, offset)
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
        let value_size = entry.field_type.value_bytes() as u64;
        let length = entry.count.min(wanted) * value_size;
        if entry.count * value_size <= entry.field.len() as u64 {
            return Ok(entry.field[..length as usize].to_vec());
        }
        input.read_range(self.byte_order.integer(&entry.field), length)
    }
}
