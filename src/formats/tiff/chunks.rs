//! Putting a page's strips or tiles together into interleaved samples.
//!
//! The file is read in order, a group at a time, and each group's rows of chunks are decoded in
//! parallel.

use super::predictor::{RowFormat, little_endian};
use super::storage::Storage;
use crate::base::zeroed;
use crate::error::Result;
use crate::formats::byte_source::ByteSource;
use rayon::prelude::*;
use std::sync::{Mutex, PoisonError};

/// A group ends once it has this many of the file's bytes.
const GROUP_BYTES: usize = 16 << 20;

/// One strip or tile, as the file has it.
struct Chunk {
    bytes: Vec<u8>,
    /// Its first column in the picture.
    left: usize,
    /// The index of its first sample within the file's pixels: 0 unless the page is planar.
    plane: usize,
}

/// The chunks that share some rows of the picture, and the samples that they are to fill.
struct ChunkRow<'a, T> {
    index: u32,
    chunks: Vec<Chunk>,
    out: &'a mut [T],
}

/// A reader of some of the samples of each pixel.
pub(super) struct ChunkReader<'a> {
    pub storage: &'a Storage,
    /// Their indices within the file's pixels, in the order that they are wanted in.
    pub wanted: &'a [usize],
}

impl ChunkReader<'_> {
    /// The wanted samples of every pixel. `convert` gets the bits of each.
    pub fn read<T: bytemuck::Pod + Send>(
        &self,
        input: &mut ByteSource,
        convert: impl Fn(u64) -> T + Sync,
    ) -> Result<Vec<T>> {
        let storage = self.storage;
        let mut samples = zeroed::<T>(storage.size.pixels() * self.wanted.len())?;
        let row_length = storage.size.width() as usize * self.wanted.len();
        let outputs = samples.chunks_mut(row_length * storage.chunk_size.height() as usize);

        let mut group = Vec::new();
        let mut group_bytes = 0;
        for (index, out) in (0..).zip(outputs) {
            let chunks = self.read_chunks(input, index)?;
            group_bytes += chunks.iter().map(|chunk| chunk.bytes.len()).sum::<usize>();
            group.push(ChunkRow { index, chunks, out });
            if group_bytes >= GROUP_BYTES || index + 1 == storage.chunks_down() {
                let rows = group.par_drain(..);
                rows.try_for_each(|row| self.decode_chunk_row(row, &convert))?;
                group_bytes = 0;
            }
        }
        Ok(samples)
    }

    /// As [`Self::read`] for one row of chunks, on this thread alone.
    pub fn read_chunk_row<T: bytemuck::Pod>(
        &self,
        input: &Mutex<ByteSource>,
        index: u32,
        convert: impl Fn(u64) -> T,
    ) -> Result<Vec<T>> {
        let mut input = input.lock().unwrap_or_else(PoisonError::into_inner);
        let chunks = self.read_chunks(&mut input, index)?;
        drop(input);
        let pixels = self.storage.size.width() as usize * self.storage.chunk_shape(index).rows;
        let mut samples = zeroed(pixels * self.wanted.len())?;
        let out = &mut samples;
        self.decode_chunk_row(ChunkRow { index, chunks, out }, convert)?;
        Ok(samples)
    }

    fn read_chunks(&self, input: &mut ByteSource, chunk_row: u32) -> Result<Vec<Chunk>> {
        let storage = self.storage;
        let planes = if storage.is_planar { self.wanted } else { &[0] };
        let mut chunks = Vec::new();
        for &plane in planes {
            for (column, extent) in storage.extents(plane, chunk_row).iter().enumerate() {
                if extent.length > 0 {
                    chunks.push(Chunk {
                        bytes: input.read_range(extent.offset, extent.length)?,
                        left: column * storage.chunk_size.width() as usize,
                        plane,
                    });
                }
            }
        }
        Ok(chunks)
    }

    fn decode_chunk_row<T>(&self, row: ChunkRow<'_, T>, convert: impl Fn(u64) -> T) -> Result<()> {
        let storage = self.storage;
        let shape = storage.chunk_shape(row.index);
        let row_length = storage.size.width() as usize * self.wanted.len();
        for mut chunk in row.chunks {
            if storage.is_bit_reversed {
                for byte in &mut chunk.bytes {
                    *byte = byte.reverse_bits();
                }
            }
            let mut decoded = storage.compression.decompress(chunk.bytes, shape)?;
            let stored_rows = decoded.chunks_exact_mut(shape.row_bytes);
            for (stored, out) in stored_rows.zip(row.out.chunks_exact_mut(row_length)) {
                let out = &mut out[chunk.left * self.wanted.len()..];
                self.decode_row(stored, chunk.plane, out, &convert);
            }
        }
        Ok(())
    }

    /// Decodes one row of a chunk into the start of `out`, as far as the picture goes.
    fn decode_row<T>(
        &self,
        row: &mut [u8],
        plane: usize,
        out: &mut [T],
        convert: impl Fn(u64) -> T,
    ) {
        let storage = self.storage;
        let bits = storage.bits as usize;
        if !bits.is_multiple_of(8) {
            self.pick(plane, out, |index| convert(packed_sample(row, index, bits)));
            return;
        }
        let format = RowFormat {
            byte_order: storage.byte_order,
            sample_bytes: bits / 8,
            samples_per_pixel: storage.samples_per_pixel,
        };
        storage.predictor.undo(row, format);
        match format.sample_bytes {
            1 => self.pick(plane, out, |index| convert(whole_sample::<1>(row, index))),
            2 => self.pick(plane, out, |index| convert(whole_sample::<2>(row, index))),
            3 => self.pick(plane, out, |index| convert(whole_sample::<3>(row, index))),
            4 => self.pick(plane, out, |index| convert(whole_sample::<4>(row, index))),
            _ => self.pick(plane, out, |index| convert(whole_sample::<8>(row, index))),
        }
    }

    /// Copies the wanted samples that a chunk has. `sample_at` takes an index into its row.
    fn pick<T>(&self, plane: usize, out: &mut [T], sample_at: impl Fn(usize) -> T) {
        let stored_count = self.storage.samples_per_pixel;
        let chunk_width = self.storage.chunk_size.width() as usize;
        for (channel, &sample) in self.wanted.iter().enumerate() {
            if !(plane..plane + stored_count).contains(&sample) {
                continue;
            }
            let pixels = out.chunks_exact_mut(self.wanted.len()).take(chunk_width);
            for (x, pixel) in pixels.enumerate() {
                pixel[channel] = sample_at(x * stored_count + sample - plane);
            }
        }
    }
}

#[inline(always)]
fn whole_sample<const BYTES: usize>(row: &[u8], index: usize) -> u64 {
    little_endian(row.as_chunks::<BYTES>().0[index])
}

/// Samples that are no whole bytes follow each other from the highest bit, in either byte order.
fn packed_sample(row: &[u8], index: usize, bits: usize) -> u64 {
    let start = index * bits;
    let end = start + bits;
    let mut window = 0;
    for &byte in &row[start / 8..end.div_ceil(8)] {
        window = window << 8 | u64::from(byte);
    }
    (window >> (end.next_multiple_of(8) - end)) & ((1 << bits) - 1)
}
