//! The numbers in a TIFF's first directory. The `tiff` crate will not open a LogLuv file even to read its tags.

use crate::base::Size;
use crate::error::{Error, Result};
use crate::formats::input::Input;
use std::collections::HashMap;
use tiff::tags::Tag;

pub(super) struct Directory {
    is_little_endian: bool,
    /// By tag: the size of a value, their count, and the field that holds them or their offset.
    entries: HashMap<u16, (u64, u64, Vec<u8>)>,
}

impl Directory {
    pub fn read(input: &mut Input) -> Result<Self> {
        let head = input.read_range(0, 8)?;
        let mut directory = Self {
            is_little_endian: head[0] == b'I',
            entries: HashMap::new(),
        };
        let (word, count_bytes) = if directory.integer(&head[2..4]) == 43 {
            (8, 8)
        } else {
            (4, 2)
        };
        let start = directory.integer(&input.read_range(word, word)?);
        let count = directory
            .integer(&input.read_range(start, count_bytes)?)
            .min(4096);
        let entry_bytes = 4 + 2 * word;
        for entry in input
            .read_range(start + count_bytes, count * entry_bytes)?
            .chunks_exact(entry_bytes as usize)
        {
            let value_bytes = match directory.integer(&entry[2..4]) {
                1 => 1,
                3 => 2,
                4 | 13 => 4,
                16 | 18 => 8,
                _ => continue,
            };
            let (count, field) = entry[4..].split_at(word as usize);
            directory.entries.insert(
                directory.integer(&entry[..2]) as u16,
                (value_bytes, directory.integer(count), field.to_vec()),
            );
        }
        Ok(directory)
    }

    fn integer(&self, bytes: &[u8]) -> u64 {
        let push = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
        if self.is_little_endian {
            bytes.iter().rev().fold(0, push)
        } else {
            bytes.iter().fold(0, push)
        }
    }

    pub fn has(&self, tag: u16) -> bool {
        self.entries.contains_key(&tag)
    }

    /// Empty where the tag is missing.
    pub fn values(&self, input: &mut Input, tag: Tag) -> Result<Vec<u64>> {
        let Some((value_bytes, count, field)) = self.entries.get(&tag.to_u16()) else {
            return Ok(Vec::new());
        };
        if *count > 1 << 24 {
            return Err(Error::limit(format!(
                "the TIFF tag {tag:?} has more values than the limit of 16777216"
            )));
        }
        let length = count * value_bytes;
        let bytes = match field.get(..length as usize) {
            Some(inline) => inline.to_vec(),
            None => input.read_range(self.integer(field), length)?,
        };
        Ok(bytes
            .chunks_exact(*value_bytes as usize)
            .map(|value| self.integer(value))
            .collect())
    }

    pub fn value(&self, input: &mut Input, tag: Tag) -> Result<Option<u64>> {
        Ok(self.values(input, tag)?.first().copied())
    }

    /// The picture's size, and how it is cut into strips or tiles that all lie within the file.
    pub fn chunks(&self, input: &mut Input) -> Result<Chunks> {
        let mut value = |tag| self.value(input, tag);
        let size = Size::claimed(
            value(Tag::ImageWidth)?.unwrap_or(0),
            value(Tag::ImageLength)?.unwrap_or(0),
        )?;
        let (width, height) = (u64::from(size.width()), u64::from(size.height()));
        let (chunk, offsets, lengths) = match value(Tag::TileWidth)? {
            Some(tile_width) => (
                Size::claimed(tile_width, value(Tag::TileLength)?.unwrap_or(0))?,
                Tag::TileOffsets,
                Tag::TileByteCounts,
            ),
            None => (
                Size::claimed(
                    width,
                    value(Tag::RowsPerStrip)?.unwrap_or(height).min(height),
                )?,
                Tag::StripOffsets,
                Tag::StripByteCounts,
            ),
        };
        let ranges: Vec<_> = self
            .values(input, offsets)?
            .into_iter()
            .zip(self.values(input, lengths)?)
            .collect();
        let needed = width.div_ceil(chunk.width().into()) * height.div_ceil(chunk.height().into());
        if (ranges.len() as u64) < needed {
            return Err(Error::invalid(format!(
                "{size} pixels need {needed} strips or tiles, and there are {}",
                ranges.len()
            )));
        }
        if ranges
            .iter()
            .any(|(start, length)| start.saturating_add(*length) > input.length)
        {
            return Err(Error::cut_off());
        }
        Ok(Chunks {
            size,
            chunk,
            ranges,
        })
    }
}

pub(super) struct Chunks {
    pub size: Size,
    pub chunk: Size,
    /// Each chunk's offset and length.
    pub ranges: Vec<(u64, u64)>,
}

impl Chunks {
    /// Each chunk's first column and row, in the order in which one plane has them.
    pub fn corners(&self) -> impl Iterator<Item = (u32, u32)> + use<> {
        let (size, chunk) = (self.size, self.chunk);
        let row = move |top| {
            (0..size.width())
                .step_by(chunk.width() as usize)
                .map(move |left| (left, top))
        };
        (0..size.height())
            .step_by(chunk.height() as usize)
            .flat_map(row)
    }
}
