//! Taking little-endian numbers and names off the front of some bytes.

use crate::error::{Error, Result};
use std::fmt::Display;

/// The error for a file that breaks OpenEXR's rules.
pub(super) fn damaged(cause: impl Display) -> Error {
    Error::invalid(format!("damaged or cut-off OpenEXR file ({cause})"))
}

/// Text from a file. Writers store UTF-8.
pub(super) fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// Bytes that are still to be read.
pub(super) struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    /// The next so many bytes.
    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        let taken = self.0.split_off(..count);
        taken.ok_or_else(|| damaged("a value ends too soon"))
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut array = [0; N];
        array.copy_from_slice(self.take(N)?);
        Ok(array)
    }

    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_le_bytes)
    }

    pub fn i32(&mut self) -> Result<i32> {
        self.array().map(i32::from_le_bytes)
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    pub fn u64(&mut self) -> Result<u64> {
        self.array().map(u64::from_le_bytes)
    }

    /// The bytes before the next zero, which is skipped.
    pub fn name(&mut self) -> Result<&'a [u8]> {
        let length = self.0.iter().take_while(|&&byte| byte != 0).count();
        let name = self.take(length)?;
        self.u8()?;
        Ok(name)
    }
}
