//! A picture of one AV1 item or of a grid of them, read by rows without joining the tiles.

use super::av1::{Planes, Stream};
use super::container::{Container, Item};
use super::properties::Properties;
use super::sequence_header::{SampleFormat, Siting};
use crate::base::{Size, require_memory};
use crate::error::{Error, Result};
use crate::formats::isobmff::Fields;
use rayon::prelude::*;
use std::collections::HashSet;

/// The items that make a picture, and how they are laid out.
pub(super) struct Grid<'a> {
    /// Row by row.
    pub tiles: Vec<&'a Item<'a>>,
    columns: usize,
    /// `None` for a lone tile, which has its own.
    size: Option<Size>,
}

impl<'a> Grid<'a> {
    /// The tiles of a grid item, or else the item alone.
    pub fn of(container: &'a Container<'a>, item: &'a Item<'a>) -> Result<Self> {
        if item.kind != *b"grid" {
            return Ok(Self {
                tiles: vec![item],
                columns: 1,
                size: None,
            });
        }
        let data = container.data(item)?;
        let mut fields = Fields(&data);
        let _version = fields.u8()?;
        let side_bytes = if fields.u8()? & 1 == 0 { 2 } else { 4 };
        let rows = usize::from(fields.u8()?) + 1;
        let columns = usize::from(fields.u8()?) + 1;
        let size = Size::claimed(fields.number(side_bytes)?, fields.number(side_bytes)?)?;

        let ids: Vec<_> = item.targets(b"dimg").collect();
        if ids.len() != rows * columns || HashSet::<_>::from_iter(&ids).len() != ids.len() {
            return Err(misfit());
        }
        let tiles = ids.into_iter().map(|id| container.item(id));
        Ok(Self {
            tiles: tiles.collect::<Result<_>>()?,
            columns,
            size: Some(size),
        })
    }

    /// The same layout of other items.
    pub fn with_tiles(&self, tiles: Vec<&'a Item<'a>>) -> Self {
        Self { tiles, ..*self }
    }

    /// Decodes every tile, once the sizes have been checked.
    pub fn decode(&self, container: &Container<'_>) -> Result<Mosaic> {
        let mut streams = Vec::new();
        let mut stream_bytes = 0;
        for &tile in &self.tiles {
            if tile.kind != *b"av01" {
                let kind = tile.kind.escape_ascii();
                return Err(Error::unsupported(format!(
                    "this AVIF has a picture of the type '{kind}', which is not read"
                )));
            }
            let data = container.data(tile)?;
            // Tiles may share their data, so it can come to far more than the file has.
            stream_bytes += data.len();
            require_memory(stream_bytes)?;
            streams.push(Stream::new(&data, &Properties::of(tile)?)?);
        }
        let first = &streams[0];
        let size = self.size.unwrap_or(first.size);
        let is_alike = |other: &Stream| other.size == first.size && other.format == first.format;
        if !streams.iter().all(is_alike) || !self.is_covered_by(first, size) {
            return Err(misfit());
        }
        require_memory(first.working_bytes().saturating_mul(streams.len()))?;

        let threads = rayon::current_num_threads() / streams.len();
        let tiles = streams.par_iter().map(|stream| stream.decode(threads));
        Ok(Mosaic {
            tiles: tiles.collect::<Result<_>>()?,
            columns: self.columns,
            tile_size: first.size,
            size,
            format: first.format,
        })
    }

    /// Whether such tiles fill the picture, with none left over and no chroma sample cut in two.
    fn is_covered_by(&self, tile: &Stream, size: Size) -> bool {
        let counts = [self.columns, self.tiles.len() / self.columns];
        let sitings = tile.format.chroma.unwrap_or([Siting::Full; 2]);
        (0..2).all(|axis| {
            let side = tile.size.uvec2()[axis];
            let splits_chroma = counts[axis] > 1 && sitings[axis] != Siting::Full && side % 2 == 1;
            size.uvec2()[axis].div_ceil(side) as usize == counts[axis] && !splits_chroma
        })
    }
}

fn misfit() -> Error {
    Error::invalid("damaged AVIF: the tiles do not fit their grid")
}

/// The decoded tiles of a picture.
pub(super) struct Mosaic {
    tiles: Vec<Planes>,
    columns: usize,
    tile_size: Size,
    pub size: Size,
    pub format: SampleFormat,
}

impl Mosaic {
    /// Fills `codes` with a row of a plane. Both are in that plane's own samples.
    #[inline(always)]
    pub fn read_row(&self, plane: usize, y: usize, codes: &mut [f32]) {
        let [across, down] = match self.format.chroma {
            Some(sitings) if plane > 0 => sitings,
            _ => [Siting::Full; 2],
        };
        let tile_width = across.count(self.tile_size.width() as usize);
        let tile_height = down.count(self.tile_size.height() as usize);
        let tiles = &self.tiles[y / tile_height * self.columns..];
        for (codes, tile) in codes.chunks_mut(tile_width).zip(tiles) {
            let bytes = tile.row(plane, y % tile_height);
            if self.format.bits == 8 {
                for (code, &byte) in codes.iter_mut().zip(bytes) {
                    *code = byte.into();
                }
            } else {
                for (code, &pair) in codes.iter_mut().zip(bytes.as_chunks().0) {
                    *code = u16::from_ne_bytes(pair).into();
                }
            }
        }
    }
}
