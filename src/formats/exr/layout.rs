//! How a part's pixels are divided into levels and blocks. Each block is one chunk of the file.

use super::bytes::{Fields, damaged};
use crate::base::Rect;
use crate::error::Result;
use glam::UVec2;

/// Which smaller copies of the picture a tiled part has. The numbers are the file's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LevelMode {
    One = 0,
    /// Halved in both directions at once.
    Mip = 1,
    /// Halved in each direction separately.
    Rip = 2,
}

/// The `tiles` attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tiles {
    pub size: UVec2,
    pub level_mode: LevelMode,
    /// Whether half of an odd length is rounded up.
    pub rounds_up: bool,
}

impl Tiles {
    /// Reads a `tiledesc`.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let mut fields = Fields(bytes);
        let size = UVec2::new(fields.u32()?, fields.u32()?);
        if size.min_element() == 0 {
            return Err(damaged("its tiles have no pixels"));
        }
        let modes = fields.u8()?;
        let level_mode = match modes & 0xf {
            0 => LevelMode::One,
            1 => LevelMode::Mip,
            2 => LevelMode::Rip,
            _ => return Err(damaged("its tiles have an unknown level mode")),
        };
        Ok(Self {
            size,
            level_mode,
            rounds_up: modes >> 4 != 0,
        })
    }

    /// The bytes of a `tiledesc`.
    pub fn to_bytes(self) -> Vec<u8> {
        let mut bytes = self.size.to_array().map(u32::to_le_bytes).concat();
        bytes.push(self.level_mode as u8 | u8::from(self.rounds_up) << 4);
        bytes
    }

    fn level_count(self, length: u32) -> u32 {
        if self.rounds_up {
            length.next_power_of_two().ilog2() + 1
        } else {
            length.ilog2() + 1
        }
    }

    fn level_length(self, length: u32, level: u32) -> u32 {
        if self.rounds_up {
            length.div_ceil(1 << level)
        } else {
            (length >> level).max(1)
        }
    }

    /// The levels of a data window, in the order of the offset table.
    pub fn levels(self, window: Rect) -> Vec<Level> {
        let counts = window.size.map(|length| self.level_count(length));
        let numbers: Vec<_> = match self.level_mode {
            LevelMode::One => vec![UVec2::ZERO],
            LevelMode::Mip => (0..counts.max_element()).map(UVec2::splat).collect(),
            LevelMode::Rip => (0..counts.y)
                .flat_map(|y| (0..counts.x).map(move |x| UVec2::new(x, y)))
                .collect(),
        };
        let mut levels = Vec::new();
        for number in numbers {
            let width = self.level_length(window.size.x, number.x);
            let height = self.level_length(window.size.y, number.y);
            levels.push(Level {
                number,
                area: Rect {
                    corner: window.corner,
                    size: UVec2::new(width, height),
                },
                block_size: self.size,
                first_chunk: chunk_count(&levels),
            });
        }
        levels
    }
}

/// The picture at one resolution.
#[derive(Clone, Copy, Debug)]
pub(super) struct Level {
    /// How often the width and the height were halved.
    pub number: UVec2,
    /// Every level starts at the data window's corner.
    pub area: Rect,
    pub block_size: UVec2,
    /// The position of its first block in the part's offset table.
    first_chunk: u64,
}

/// A tile, or some whole rows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Block {
    /// Its position in the part's offset table.
    pub chunk: usize,
    /// Its column and row among the level's blocks.
    pub tile: UVec2,
    pub level: UVec2,
    pub area: Rect,
}

impl Block {
    /// The numbers by which a chunk says that it is this block.
    pub fn coordinates(&self, is_tiled: bool) -> Vec<i32> {
        if is_tiled {
            let numbers = [self.tile.x, self.tile.y, self.level.x, self.level.y];
            numbers.map(u32::cast_signed).to_vec()
        } else {
            vec![self.area.corner.y]
        }
    }
}

impl Level {
    /// For a part with no other levels.
    pub fn only(area: Rect, block_size: UVec2) -> Self {
        Self {
            number: UVec2::ZERO,
            area,
            block_size,
            first_chunk: 0,
        }
    }

    /// The columns and rows of blocks that it takes to cover so many pixels.
    fn blocks_over(&self, size: UVec2) -> UVec2 {
        UVec2::new(
            size.x.div_ceil(self.block_size.x),
            size.y.div_ceil(self.block_size.y),
        )
    }

    /// Whether it has a block in a column and row.
    pub fn has_block(&self, tile: UVec2) -> bool {
        tile.cmplt(self.blocks_over(self.area.size)).all()
    }

    /// The block in a column and row. Those at the right and the bottom may be smaller.
    pub fn block(&self, tile: UVec2) -> Block {
        let offset = tile * self.block_size;
        let columns = self.blocks_over(self.area.size).x as usize;
        Block {
            chunk: self.first_chunk as usize + tile.y as usize * columns + tile.x as usize,
            tile,
            level: self.number,
            area: Rect {
                corner: self.area.corner + offset.as_ivec2(),
                size: self.block_size.min(self.area.size - offset),
            },
        }
    }

    /// The blocks that have pixels in a region, row by row.
    pub fn blocks_in(&self, region: Rect) -> Vec<Block> {
        let covered = region.intersection(self.area).relative_to(self.area.corner);
        if covered.pixels() == 0 {
            return Vec::new();
        }
        let first = covered.corner.as_uvec2() / self.block_size;
        let end = self.blocks_over(covered.end().as_uvec2());
        let mut blocks = Vec::new();
        for y in first.y..end.y {
            blocks.extend((first.x..end.x).map(|x| self.block(UVec2::new(x, y))));
        }
        blocks
    }
}

/// The blocks in these levels, which are a part's first ones.
pub(super) fn chunk_count(levels: &[Level]) -> u64 {
    let Some(last) = levels.last() else {
        return 0;
    };
    let blocks = last.blocks_over(last.area.size).as_u64vec2();
    last.first_chunk.saturating_add(blocks.element_product())
}
