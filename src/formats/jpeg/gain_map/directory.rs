//! A TIFF-style directory of tags, as the multi-picture index and Apple's maker note have one.

/// Bytes that hold numbers in one order.
#[derive(Clone, Copy)]
pub(super) struct Structure<'a> {
    pub bytes: &'a [u8],
    is_big_endian: bool,
}

/// What a directory says of one tag.
pub(super) struct Entry {
    pub count: u32,
    /// Where its values are, if they take more than four bytes.
    pub offset: usize,
}

impl<'a> Structure<'a> {
    /// `order` is `II` or `MM`. Offsets count from the start of `bytes`.
    pub fn new(bytes: &'a [u8], order: &[u8]) -> Option<Self> {
        let is_big_endian = match order {
            b"MM" => true,
            b"II" => false,
            _ => return None,
        };
        Some(Self {
            bytes,
            is_big_endian,
        })
    }

    fn big_endian<const N: usize>(self, offset: usize) -> Option<[u8; N]> {
        let mut bytes = *self.bytes.get(offset..)?.first_chunk()?;
        if !self.is_big_endian {
            <[u8]>::reverse(&mut bytes);
        }
        Some(bytes)
    }

    pub fn u32_at(self, offset: usize) -> Option<u32> {
        self.big_endian(offset).map(u32::from_be_bytes)
    }

    fn u16_at(self, offset: usize) -> Option<u16> {
        self.big_endian(offset).map(u16::from_be_bytes)
    }

    /// A tag's entry in the directory that starts at an offset.
    pub fn entry(self, directory: usize, tag: u16) -> Option<Entry> {
        const ENTRY_BYTES: usize = 12;
        let count = usize::from(self.u16_at(directory)?);
        let mut starts = (0..count).map(|index| directory + 2 + ENTRY_BYTES * index);
        let start = starts.find(|&start| self.u16_at(start) == Some(tag))?;
        Some(Entry {
            count: self.u32_at(start + 4)?,
            offset: self.u32_at(start + 8)? as usize,
        })
    }
}
