//! A file being written: its headers, then its chunks, and at last their offsets.

use super::channel::{self, Channel};
use super::header::{self, Header};
use super::layout::Block;
use crate::base::{Reservation, zeroed};
use crate::error::{Error, Result};
use crate::formats::output::WriteSeek;
use rayon::prelude::*;
use std::io::SeekFrom;

/// The blocks that are compressed in parallel before any is written.
const BLOCKS_AT_ONCE: usize = 128;

/// An OpenEXR file of flat parts that is being written.
pub(super) struct Writer<'a> {
    out: &'a mut dyn WriteSeek,
    headers: &'a [Header],
    /// For each part, where each of its chunks starts.
    offsets: Vec<Vec<u64>>,
    tables_start: u64,
    position: u64,
}

impl<'a> Writer<'a> {
    /// Writes the headers, and leaves room for the offset tables.
    pub fn new(out: &'a mut dyn WriteSeek, headers: &'a [Header]) -> Result<Self> {
        let start = header::to_bytes(headers);
        out.write_all(&start)?;
        let table = |header: &Header| zeroed(header.chunk_count() as usize);
        let mut writer = Self {
            out,
            headers,
            offsets: headers.iter().map(table).collect::<Result<_>>()?,
            tables_start: start.len() as u64,
            position: start.len() as u64,
        };
        writer.write_tables()?;
        Ok(writer)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.position += bytes.len() as u64;
        Ok(self.out.write_all(bytes)?)
    }

    fn write_tables(&mut self) -> Result<()> {
        let offsets = self.offsets.iter().flatten();
        let bytes: Vec<_> = offsets.flat_map(|offset| offset.to_le_bytes()).collect();
        self.write(&bytes)
    }

    /// Compresses blocks on all cores and writes them in their order.
    ///
    /// `channels` are the part's, as the compressor is to see them.
    pub fn write_blocks(
        &mut self,
        part: usize,
        channels: &[Channel],
        blocks: &[Block],
        lines: impl Fn(&Block) -> Result<Vec<u8>> + Sync,
    ) -> Result<()> {
        let header = &self.headers[part];
        let compress = |block: &Block| {
            let block_bytes = channel::block_byte_count(channels, block.area);
            let _room = Reservation::new(header.compression.working_bytes(block_bytes))?;
            header
                .compression
                .compress(lines(block)?, channels, block.area)
        };
        for group in blocks.chunks(BLOCKS_AT_ONCE) {
            let chunks: Vec<_> = group.par_iter().map(compress).collect::<Result<_>>()?;
            for (block, compressed) in group.iter().zip(chunks) {
                let Ok(length) = i32::try_from(compressed.len()) else {
                    return Err(Error::limit("one block of pixels is too large for OpenEXR"));
                };
                self.offsets[part][block.chunk] = self.position;
                if self.headers.len() > 1 {
                    self.write(&(part as u32).to_le_bytes())?;
                }
                for coordinate in block.coordinates(header.tiles.is_some()) {
                    self.write(&coordinate.to_le_bytes())?;
                }
                self.write(&length.to_le_bytes())?;
                self.write(&compressed)?;
            }
        }
        Ok(())
    }

    /// Fills in the offset tables, once every block is written.
    pub fn finish(mut self) -> Result<()> {
        self.out.seek(SeekFrom::Start(self.tables_start))?;
        self.write_tables()
    }
}
