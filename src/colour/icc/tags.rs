//! A profile's header and its table of tags (ICC.1:2022, clause 7).
//!
//! The parser is ours because it reads a tag only when that is needed. `moxcms` refuses a whole
//! profile for any one tag, and misreads a table's curves at an offset that is no multiple of 4.

use crate::error::{Error, Result};
use glam::DVec3;

const COLOUR_SPACE_OFFSET: usize = 16;
const CONNECTION_SPACE_OFFSET: usize = 20;
const MAGIC_OFFSET: usize = 36;
const TAG_COUNT_OFFSET: usize = 128;
/// A signature, an offset and a length.
const TAG_ENTRY_BYTES: usize = 12;
/// A tag's data starts with its type and four reserved bytes.
pub(super) const TYPE_BYTES: usize = 8;

/// The four letters that name a tag, a type or a colour space.
pub(super) type Signature = [u8; 4];

pub(super) fn damaged() -> Error {
    Error::invalid("it is damaged")
}

/// Big-endian fields, by their offsets.
#[derive(Clone, Copy)]
pub(super) struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    /// All from an offset on.
    pub fn from(self, offset: usize) -> Result<Self> {
        self.0.get(offset..).map(Self).ok_or_else(damaged)
    }

    pub fn slice(self, offset: usize, length: usize) -> Result<&'a [u8]> {
        self.from(offset)?.0.get(..length).ok_or_else(damaged)
    }

    pub fn array<const N: usize>(self, offset: usize) -> Result<[u8; N]> {
        let bytes = self.from(offset)?.0.first_chunk();
        bytes.copied().ok_or_else(damaged)
    }

    pub fn u16(self, offset: usize) -> Result<usize> {
        Ok(u16::from_be_bytes(self.array(offset)?).into())
    }

    pub fn u32(self, offset: usize) -> Result<usize> {
        Ok(u32::from_be_bytes(self.array(offset)?) as usize)
    }

    /// So many numbers with 16 bits of fraction.
    pub fn fixed_points(self, offset: usize, count: usize) -> Result<Vec<f64>> {
        let (words, _) = self.slice(offset, 4 * count)?.as_chunks();
        let number = |&word| f64::from(i32::from_be_bytes(word)) / 65536.0;
        Ok(words.iter().map(number).collect())
    }

    /// So many samples of one or two bytes, scaled to 0..1.
    pub fn samples(self, offset: usize, count: usize, sample_bytes: usize) -> Result<Vec<f32>> {
        let bytes = self.slice(offset, count.saturating_mul(sample_bytes))?;
        let wide = |&pair| f32::from(u16::from_be_bytes(pair)) / 65535.0;
        match sample_bytes {
            1 => Ok(bytes.iter().map(|&code| f32::from(code) / 255.0).collect()),
            2 => Ok(bytes.as_chunks().0.iter().map(wide).collect()),
            _ => Err(damaged()),
        }
    }
}

/// A profile whose tags can be looked up.
pub(super) struct Tags<'a> {
    profile: Bytes<'a>,
    entries: &'a [[u8; TAG_ENTRY_BYTES]],
    pub colour_space: Signature,
    /// Otherwise its connection space is XYZ.
    pub is_lab: bool,
}

impl<'a> Tags<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let profile = Bytes(bytes);
        if profile.array(MAGIC_OFFSET)? != *b"acsp" {
            return Err(damaged());
        }
        let table_bytes = TAG_ENTRY_BYTES.saturating_mul(profile.u32(TAG_COUNT_OFFSET)?);
        let (entries, _) = profile
            .slice(TAG_COUNT_OFFSET + 4, table_bytes)?
            .as_chunks();
        Ok(Self {
            profile,
            entries,
            colour_space: profile.array(COLOUR_SPACE_OFFSET)?,
            is_lab: profile.array(CONNECTION_SPACE_OFFSET)? == *b"Lab ",
        })
    }

    /// A tag's data, as far as the profile has it.
    pub fn get(&self, signature: &Signature) -> Option<Bytes<'a>> {
        let mut entries = self.entries.iter();
        let entry = Bytes(entries.find(|entry| entry.starts_with(signature))?);
        let data = self.profile.0.get(entry.u32(4).ok()?..).unwrap_or_default();
        Some(Bytes(&data[..data.len().min(entry.u32(8).ok()?)]))
    }

    /// The colour of an `XYZ` tag.
    pub fn xyz(&self, signature: &Signature) -> Result<DVec3> {
        let data = self.get(signature).ok_or_else(damaged)?;
        Ok(DVec3::from_slice(&data.fixed_points(TYPE_BYTES, 3)?))
    }

    /// The profile's name, in English if it has several.
    pub fn description(&self) -> Option<String> {
        let data = self.get(b"desc")?;
        let text = match &data.array(0).ok()? {
            b"text" => data.from(TYPE_BYTES).ok()?.0,
            b"desc" => data.slice(12, data.u32(TYPE_BYTES).ok()?).ok()?,
            b"mluc" => return translation(data).ok(),
            _ => return None,
        };
        Some(String::from_utf8_lossy(text).into_owned())
    }
}

/// One text of a `multiLocalizedUnicodeType`.
fn translation(data: Bytes<'_>) -> Result<String> {
    /// A language and a country, a length, and an offset.
    const RECORD_BYTES: usize = 12;

    let table = data.slice(16, RECORD_BYTES.saturating_mul(data.u32(TYPE_BYTES)?))?;
    let (records, _) = table.as_chunks::<RECORD_BYTES>();
    let english = records.iter().find(|record| record.starts_with(b"en"));
    let record = Bytes(english.or(records.first()).ok_or_else(damaged)?);
    let (pairs, _) = data.slice(record.u32(8)?, record.u32(4)?)?.as_chunks();
    let units: Vec<_> = pairs.iter().copied().map(u16::from_be_bytes).collect();
    Ok(String::from_utf16_lossy(&units))
}
