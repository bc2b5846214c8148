//! An opened file: its headers, and its blocks on demand.

use super::bytes::damaged;
use super::channel;
use super::compression::Compression;
use super::deep::{DeepChunk, Flattener};
use super::header::{self, Header};
use super::layout::{Block, Level};
use super::offsets::{self, MISSING};
use super::plane::Plane;
use crate::base::{Rect, Reservation, Size, zeroed};
use crate::error::{Error, Result};
use crate::formats::byte_source::ByteSource;
use crate::formats::options::ExrCompression;
use glam::{IVec2, UVec2};
use rayon::prelude::*;
use std::io::{Read, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError};

const MAX_BLOCK_BYTES: usize = 1 << 30;
/// A chunk has at least an offset in the table.
const FEWEST_CHUNK_BYTES: u64 = 8;

/// An input that knows its position, so that reading on from there keeps the buffer.
struct Stream {
    input: ByteSource,
    position: u64,
}

impl Stream {
    fn seek(&mut self, position: u64) -> Result<()> {
        if position > self.input.length {
            return Err(Error::cut_off());
        }
        let distance = position as i64 - self.position as i64;
        self.input.reader.seek_relative(distance)?;
        self.position = position;
        Ok(())
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.position += N as u64;
        self.input.read_array()
    }

    fn bytes(&mut self, count: u64) -> Result<Vec<u8>> {
        if count > self.input.length.saturating_sub(self.position) {
            return Err(Error::cut_off());
        }
        let mut bytes = zeroed(count as usize)?;
        self.position += count;
        self.input.reader.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

/// A chunk's bytes, still compressed.
enum Chunk {
    Flat(Vec<u8>),
    Deep(DeepChunk),
}

/// An opened OpenEXR file.
pub(crate) struct Reader {
    /// One for each part; never empty.
    pub(super) headers: Vec<Header>,
    is_multi_part: bool,
    /// For each part, where each of its chunks starts.
    offsets: Vec<Vec<u64>>,
    length: u64,
    stream: Mutex<Stream>,
}

impl Reader {
    /// Reads the headers and the offset tables.
    pub(in crate::formats) fn new(mut input: ByteSource) -> Result<Self> {
        let length = input.length;
        let mut limited = (&mut input.reader).take(length);
        let headers = header::read(&mut limited)?;
        let position = length - limited.limit();
        let mut stream = Stream { input, position };

        let mut offsets: Vec<Vec<u64>> = Vec::new();
        for header in &headers.parts {
            let count = match (header.compression, header.attributes.numbers("chunkCount")) {
                // The other parts of the file can still be read.
                (Compression::Unread(_), Some([count])) if headers.is_multi_part => count as u64,
                (Compression::Unread(_), _) => return Err(header.compression.refusal()),
                _ => header.chunk_count(),
            };
            let size = header.data_window.size;
            let size = Size::claimed(size.x.into(), size.y.into())?;
            size.require_bytes(count.saturating_mul(FEWEST_CHUNK_BYTES), length)?;
            let table = stream.bytes(count * size_of::<u64>() as u64)?;
            let (table, _) = table.as_chunks();
            offsets.push(table.iter().copied().map(u64::from_le_bytes).collect());
        }
        let is_known = |header: &Header| !matches!(header.compression, Compression::Unread(_));
        if offsets.iter().flatten().any(|&offset| offset == MISSING)
            && headers.parts.iter().all(is_known)
        {
            let Stream { input, position } = &mut stream;
            offsets::rebuild(
                input,
                *position,
                &headers.parts,
                headers.is_multi_part,
                &mut offsets,
            );
            *position = input.reader.stream_position()?;
        }
        Ok(Self {
            headers: headers.parts,
            is_multi_part: headers.is_multi_part,
            offsets,
            length,
            stream: Mutex::new(stream),
        })
    }

    /// Checks that a part can be read, before anything is allocated for its pixels.
    pub(super) fn check_part(&self, part: usize) -> Result<()> {
        let header = &self.headers[part];
        if let Compression::Unread(_) = header.compression {
            return Err(header.compression.refusal());
        }
        let window = header.data_window;
        for channel in header
            .channels
            .iter()
            .filter(|channel| channel.is_subsampled())
        {
            let fits = window.corner % channel.sampling == IVec2::ZERO
                && window.end() % channel.sampling == IVec2::ZERO;
            if !fits || header.tiles.is_some() || header.is_deep {
                return Err(damaged("a channel's subsampling does not fit its part"));
            }
        }
        let missing = self.missing_chunks(part);
        if missing == self.offsets[part].len() {
            return Err(damaged("its pixels were never written"));
        }
        let is_plain = header.compression == Compression::Written(ExrCompression::None);
        if is_plain && !header.is_deep && missing == 0 {
            let needed = channel::block_byte_count(&header.channels, window);
            Size::new(window.size.x, window.size.y)?.require_bytes(needed as u64, self.length)?;
        }
        let largest = header.levels()[0].block(UVec2::ZERO);
        // A tall, narrow block of many channels has more bytes of bookkeeping than of samples.
        let line_count = largest.area.size.y as usize * header.channels.len();
        let sample_bytes = channel::block_byte_count(&header.channels, largest.area);
        check_block_bytes(sample_bytes.max(line_count * size_of::<channel::Line>()))
    }

    fn missing_chunks(&self, part: usize) -> usize {
        let offsets = self.offsets[part].iter();
        offsets.filter(|&&offset| offset == MISSING).count()
    }

    /// The warning for a part that was not written to its end.
    pub(super) fn warning_of_missing(&self, part: usize) -> Option<String> {
        let missing = self.missing_chunks(part);
        let all = self.offsets[part].len();
        (missing > 0).then(|| {
            format!(
                "this file is unfinished: {missing} of its {all} blocks are missing, and read as 0"
            )
        })
    }

    fn read_chunk(&self, part: usize, block: &Block) -> Result<Chunk> {
        let header = &self.headers[part];
        let offset = self.offsets[part][block.chunk];
        let mut stream = self.stream.lock().unwrap_or_else(PoisonError::into_inner);
        stream.seek(offset)?;
        if self.is_multi_part && u32::from_le_bytes(stream.array()?) as usize != part {
            return Err(damaged("a block is in the wrong part"));
        }
        for expected in block.coordinates(header.tiles.is_some()) {
            if i32::from_le_bytes(stream.array()?) != expected {
                return Err(damaged("a block is not where the offset table says"));
            }
        }
        if !header.is_deep {
            let length = u32::from_le_bytes(stream.array()?);
            return stream.bytes(length.into()).map(Chunk::Flat);
        }
        let counts_length = u64::from_le_bytes(stream.array()?);
        let samples_length = u64::from_le_bytes(stream.array()?);
        let sample_byte_count = u64::from_le_bytes(stream.array()?) as usize;
        check_block_bytes(sample_byte_count)?;
        Ok(Chunk::Deep(DeepChunk {
            compressed_counts: stream.bytes(counts_length)?,
            compressed_samples: stream.bytes(samples_length)?,
            sample_byte_count,
        }))
    }

    /// Whether a part's last block comes before its first.
    pub(super) fn is_bottom_up(&self, part: usize) -> bool {
        let mut written = self.offsets[part]
            .iter()
            .filter(|&&offset| offset != MISSING);
        let first = written.next();
        written.next_back().is_some_and(|last| Some(last) < first)
    }

    /// The blocks that have pixels in a region, in the file's order.
    pub(super) fn blocks_in(&self, part: usize, level: &Level, region: Rect) -> Vec<Block> {
        let mut blocks = level.blocks_in(region);
        blocks.sort_by_key(|block| self.offsets[part][block.chunk]);
        blocks
    }

    /// A block's lines; a deep one comes flattened. The part must have passed [`Self::check_part`].
    pub(super) fn read_block(&self, part: usize, block: &Block) -> Result<Vec<u8>> {
        let header = &self.headers[part];
        let byte_count = channel::block_byte_count(&header.channels, block.area);
        if self.offsets[part][block.chunk] == MISSING {
            return zeroed(byte_count);
        }
        let chunk = self.read_chunk(part, block)?;
        let _room = Reservation::new(match &chunk {
            Chunk::Flat(_) => header.compression.working_bytes(byte_count),
            Chunk::Deep(deep) => header
                .compression
                .working_bytes(byte_count + deep.sample_byte_count),
        })?;
        let decode = || match chunk {
            Chunk::Flat(bytes) => {
                header
                    .compression
                    .decompress(bytes, &header.channels, block.area)
            }
            Chunk::Deep(chunk) => Flattener::new(header).flatten(chunk, block.area),
        };
        // The compressors are another crate's, and trust some of what they read.
        catch_unwind(AssertUnwindSafe(decode)).map_err(|_| damaged("a block cannot be decoded"))?
    }

    /// Some of a part's channels over a region. What the level does not cover is zero.
    pub(super) fn read_planes(
        &self,
        part: usize,
        level: &Level,
        region: Rect,
        wanted: &[usize],
    ) -> Result<Vec<Plane>> {
        let channels = &self.headers[part].channels;
        let mut planes = Vec::new();
        let mut plane_indices = vec![None; channels.len()];
        for &index in wanted {
            let channel = &channels[index];
            plane_indices[index] = Some(planes.len());
            planes.push(Plane::zeroed(
                channel.sample_type,
                channel.samples_in(region),
            )?);
        }
        let locked: Vec<_> = planes.iter_mut().map(Mutex::new).collect();
        let blocks = self.blocks_in(part, level, region).into_iter().par_bridge();
        blocks.try_for_each(|block| -> Result<()> {
            let bytes = self.read_block(part, &block)?;
            for line in channel::lines(channels, block.area) {
                if let Some(plane_index) = plane_indices[line.channel] {
                    let mut plane = locked[plane_index]
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner);
                    plane.put_line(line.start, &bytes[line.bytes]);
                }
            }
            Ok(())
        })?;
        Ok(planes)
    }
}

fn check_block_bytes(byte_count: usize) -> Result<()> {
    if byte_count > MAX_BLOCK_BYTES {
        let cause = "one block of pixels is larger than the 1 GiB limit";
        return Err(Error::limit(cause));
    }
    Ok(())
}
