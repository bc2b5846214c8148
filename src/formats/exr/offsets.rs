//! Finding the chunks of a file whose writer never filled in its offset tables.
//!
//! A renderer does that last, so it is how a render that was stopped looks.

use super::header::Header;
use super::layout::Level;
use crate::formats::byte_source::ByteSource;
use glam::UVec2;

/// What a table has for a chunk that was never written.
pub(super) const MISSING: u64 = 0;

/// A walk along the chunks, each of which says what it is and how long.
struct Walk<'a> {
    input: &'a mut ByteSource,
    position: u64,
}

/// Fills in each part's table from the chunks that follow `start`, as far as they are whole.
pub(super) fn rebuild(
    input: &mut ByteSource,
    start: u64,
    headers: &[Header],
    is_multi_part: bool,
    tables: &mut [Vec<u64>],
) {
    let levels: Vec<_> = headers.iter().map(Header::levels).collect();
    let mut walk = Walk {
        input,
        position: start,
    };
    let mut note_next = || {
        let offset = walk.position;
        let part = if is_multi_part { walk.u32()? } else { 0 } as usize;
        let chunk = walk.chunk(headers.get(part)?, &levels[part])?;
        *tables[part].get_mut(chunk)? = offset;
        Some(())
    };
    while note_next().is_some() {}
}

impl Walk<'_> {
    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        let bytes = self.input.read_range(self.position, N as u64).ok()?;
        self.position += N as u64;
        bytes.try_into().ok()
    }

    fn u32(&mut self) -> Option<u32> {
        self.array().map(u32::from_le_bytes)
    }

    fn u64(&mut self) -> Option<u64> {
        self.array().map(u64::from_le_bytes)
    }

    /// Goes past a chunk, and gives its position in its part's table.
    fn chunk(&mut self, header: &Header, levels: &[Level]) -> Option<usize> {
        let (level, tile) = if header.tiles.is_some() {
            let tile = UVec2::new(self.u32()?, self.u32()?);
            let number = UVec2::new(self.u32()?, self.u32()?);
            (levels.iter().find(|level| level.number == number)?, tile)
        } else {
            let level = levels.first()?;
            let row = self.u32()?.cast_signed().checked_sub(level.area.corner.y)?;
            let row = u32::try_from(row).ok()?;
            (level, UVec2::new(0, row / level.block_size.y))
        };
        let length = if header.is_deep {
            let compressed = self.u64()?.checked_add(self.u64()?)?;
            let _unpacked = self.u64()?;
            compressed
        } else {
            self.u32()?.into()
        };
        self.position = self.position.checked_add(length)?;
        let is_whole = length > 0 && self.position <= self.input.length;
        (is_whole && level.has_block(tile)).then(|| level.block(tile).chunk)
    }
}
