//! A page of linear floats, whose rows need no more than copying.

use super::chunks::ChunkReader;
use super::compression::Compression;
use super::samples::read_floats;
use super::storage::Storage;
use crate::error::Result;
use crate::formats::byte_source::ByteSource;
use crate::formats::rows::{BlockDecoder, Blocks};
use crate::image::PixelFormat;
use crate::image::raster::pack_floats;
use std::ops::Range;
use std::sync::Mutex;

/// One layer of such a page.
pub(super) struct FloatRows {
    pub input: Mutex<ByteSource>,
    pub storage: Storage,
    /// The indices of its samples within the file's pixels.
    pub wanted: Vec<usize>,
    pub pixel_format: PixelFormat,
}

impl BlockDecoder for FloatRows {
    fn blocks(&self) -> Blocks {
        Blocks {
            rows: self
                .storage
                .chunk_size
                .height()
                .min(self.storage.size.height()),
            offset: 0,
            is_bottom_up: false,
            is_compressed: self.storage.compression != Compression::None,
        }
    }

    fn read(&self, rows: Range<u32>, words: &mut [u32]) -> Result<()> {
        let reader = ChunkReader {
            storage: &self.storage,
            wanted: &self.wanted,
        };
        let width = self.storage.size.width() as usize;
        let chunk_height = self.storage.chunk_size.height();
        let mut outputs = words.chunks_exact_mut(width * self.pixel_format.words());
        for chunk_row in rows.start / chunk_height..rows.end.div_ceil(chunk_height) {
            let samples = read_floats(&self.input, &reader, chunk_row)?;
            let skipped = rows.start.saturating_sub(chunk_row * chunk_height) as usize;
            let stored = samples
                .chunks_exact(width * self.wanted.len())
                .skip(skipped);
            for (row, out) in stored.zip(&mut outputs) {
                pack_floats(row, self.wanted.len(), self.pixel_format, out);
            }
        }
        Ok(())
    }
}
