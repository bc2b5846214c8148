//! The boxes of ISO/IEC 14496-12, which AVIF and JPEG XL files are made of.
//!
//! They are read here because AVIF's container is ours, for the reason that `avif` gives.

#![cfg_attr(
    not(feature = "avif"),
    allow(dead_code, reason = "JPEG XL needs only a part")
)]

use crate::error::{Error, Result};

/// The four letters that say what a box, an item or a reference is.
pub(super) type FourCc = [u8; 4];

/// A box's length when it runs to the end of its parent.
const TO_THE_END: u32 = 0;
/// A box's length when the real one follows in 64 bits.
const LARGE: u32 = 1;

/// Big-endian fields, read one after the other.
#[derive(Clone, Copy)]
pub(super) struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    /// The next bytes.
    pub fn take(&mut self, count: u64) -> Result<&'a [u8]> {
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        let Some((taken, rest)) = self.0.split_at_checked(count) else {
            return Err(Error::invalid("a box is cut off"));
        };
        self.0 = rest;
        Ok(taken)
    }

    /// An unsigned number of up to eight bytes. One of no bytes is 0.
    pub fn number(&mut self, bytes: u8) -> Result<u64> {
        let bytes = self.take(bytes.into())?.iter();
        Ok(bytes.fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    pub fn u8(&mut self) -> Result<u8> {
        Ok(self.number(1)? as u8)
    }

    pub fn u16(&mut self) -> Result<u16> {
        Ok(self.number(2)? as u16)
    }

    pub fn u32(&mut self) -> Result<u32> {
        Ok(self.number(4)? as u32)
    }

    pub fn four_cc(&mut self) -> Result<FourCc> {
        Ok(self.u32()?.to_be_bytes())
    }

    /// The version and the flags that a "full box" starts with.
    pub fn version_and_flags(&mut self) -> Result<(u8, u32)> {
        Ok((self.u8()?, self.number(3)? as u32))
    }

    /// The next box's type and body, or `None` at the end.
    pub fn next_box(&mut self) -> Result<Option<(FourCc, Self)>> {
        if self.0.is_empty() {
            return Ok(None);
        }
        let length = self.u32()?;
        let kind = self.four_cc()?;
        let body_length = match length {
            TO_THE_END => Some(self.0.len() as u64),
            LARGE => self.number(8)?.checked_sub(16),
            _ => u64::from(length).checked_sub(8),
        };
        let Some(body_length) = body_length else {
            return Err(Error::invalid("a box is shorter than its own header"));
        };
        Ok(Some((kind, Self(self.take(body_length)?))))
    }

    /// The body of the first box of a type.
    pub fn find_box(mut self, wanted: &FourCc) -> Result<Option<Self>> {
        while let Some((kind, body)) = self.next_box()? {
            if kind == *wanted {
                return Ok(Some(body));
            }
        }
        Ok(None)
    }
}

/// The TIFF structure in an EXIF box or item, which starts with the offset to it.
pub(super) fn exif_payload(bytes: &[u8]) -> Option<&[u8]> {
    let (offset, rest) = bytes.split_first_chunk()?;
    rest.get(u32::from_be_bytes(*offset) as usize..)
}
