//! How a page's samples lie in the file: their type, their chunks and their compression.

use super::channels::{Channels, Photometric};
use super::compression::{ChunkShape, Compression};
use super::predictor::Predictor;
use super::tag::{self, fill_order, planar_configuration, sample_format, unsupported};
use crate::base::Size;
use crate::error::{Error, Result};
use crate::formats::byte_source::ByteSource;
use crate::formats::ifd::{ByteOrder, Directory};

/// What kind of number a sample is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Number {
    Unsigned,
    Signed,
    Float,
}

/// Where one strip or tile is in the file.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub offset: u64,
    /// 0 for a chunk that a sparse file leaves out. Its samples are 0.
    pub length: u64,
}

/// All that it takes to get at a page's samples.
pub(super) struct Storage {
    pub size: Size,
    pub number: Number,
    pub bits: u32,
    pub byte_order: ByteOrder,
    pub compression: Compression,
    pub predictor: Predictor,
    /// Every byte in the file has its bits in reverse order.
    pub is_bit_reversed: bool,
    /// A chunk holds one sample of each of its pixels, rather than all of them.
    pub is_planar: bool,
    /// The samples that a chunk has for each pixel.
    pub samples_per_pixel: usize,
    pub chunk_size: Size,
    /// Row by row, and in a planar page plane by plane.
    extents: Vec<Extent>,
}

impl Storage {
    /// # Errors
    /// The tags name something that is not read, contradict each other, or lead outside the file.
    pub fn read(
        directory: &Directory,
        input: &mut ByteSource,
        channels: &Channels,
    ) -> Result<Self> {
        let mut value = |tag| directory.integer(input, tag);
        let width = value(tag::IMAGE_WIDTH)?.unwrap_or(0);
        let height = value(tag::IMAGE_LENGTH)?.unwrap_or(0);
        let size = Size::claimed(width, height)?;
        let chunk_size = match value(tag::TILE_WIDTH)? {
            Some(tile_width) => Size::claimed(tile_width, value(tag::TILE_LENGTH)?.unwrap_or(0))?,
            None => Size::claimed(
                width,
                value(tag::ROWS_PER_STRIP)?.unwrap_or(height).min(height),
            )?,
        };
        if value(tag::IMAGE_DEPTH)?.is_some_and(|depth| depth > 1) {
            return Err(unsupported("a volume of several slices"));
        }
        let is_planar = value(tag::PLANAR_CONFIGURATION)? == Some(planar_configuration::SEPARATE);
        let is_bit_reversed = value(tag::FILL_ORDER)? == Some(fill_order::LOWEST_BIT_FIRST);
        let compression_code = value(tag::COMPRESSION)?.unwrap_or(tag::compression::NONE);
        let compression = Compression::from_code(compression_code)?;
        let predictor = match value(tag::PREDICTOR)? {
            Some(code) if compression.takes_predictor() => Predictor::from_code(code)?,
            _ => Predictor::None,
        };
        let mut storage = Self {
            size,
            number: Number::Unsigned,
            bits: 0,
            byte_order: directory.byte_order,
            compression,
            predictor,
            is_bit_reversed,
            is_planar,
            samples_per_pixel: if is_planar { 1 } else { channels.count },
            chunk_size,
            extents: Vec::new(),
        };
        if storage.compression == Compression::SgiLog {
            storage.set_log_codes(channels.photometric, compression_code)?;
        } else {
            storage.read_sample_type(directory, input, channels)?;
        }
        storage.read_extents(directory, input, channels.count)?;
        storage.split_single_strip()?;
        Ok(storage)
    }

    /// Takes an uncompressed page that is one strip as many, which can then be read one by one.
    fn split_single_strip(&mut self) -> Result<()> {
        const ROWS: u32 = 16;
        let shape = self.chunk_shape(0);
        let is_whole = |extent: &Extent| extent.length >= shape.byte_count() as u64;
        let is_single = self.chunk_size == self.size && self.extents.iter().all(is_whole);
        if !is_single || self.compression != Compression::None || self.size.height() <= ROWS {
            return Ok(());
        }
        let strip_bytes = shape.row_bytes * ROWS as usize;
        let strips_of = |extent: &Extent| {
            let offset = extent.offset;
            (0..shape.byte_count())
                .step_by(strip_bytes)
                .map(move |start| Extent {
                    offset: offset + start as u64,
                    length: strip_bytes.min(shape.byte_count() - start) as u64,
                })
        };
        self.extents = self.extents.iter().flat_map(strips_of).collect();
        self.chunk_size = Size::new(self.size.width(), ROWS)?;
        Ok(())
    }

    /// The tags of a LogLuv page say what a library should decode to. Its pixels are single codes.
    fn set_log_codes(&mut self, photometric: Photometric, compression_code: u64) -> Result<()> {
        self.byte_order = ByteOrder::BigEndian;
        self.bits = match photometric {
            Photometric::LogL => 16,
            Photometric::LogLuv if compression_code == tag::compression::SGI_LOG => 32,
            Photometric::LogLuv => {
                self.compression = Compression::None;
                24
            }
            _ => {
                return Err(Error::invalid(
                    "SGILog compression holds only LogL and LogLuv",
                ));
            }
        };
        Ok(())
    }

    fn read_sample_type(
        &mut self,
        directory: &Directory,
        input: &mut ByteSource,
        channels: &Channels,
    ) -> Result<()> {
        let mut shared_value = |tag| {
            let values = directory.integers(input, tag, channels.count as u64)?;
            if values.iter().any(|&value| value != values[0]) {
                return Err(unsupported("channels of different types"));
            }
            Ok(values.first().copied())
        };
        let format = shared_value(tag::SAMPLE_FORMAT)?.unwrap_or(sample_format::UNSIGNED);
        let bits = shared_value(tag::BITS_PER_SAMPLE)?.unwrap_or(1);
        self.number = match (format, bits) {
            (sample_format::UNSIGNED | sample_format::UNDEFINED, 1..=32 | 64) => Number::Unsigned,
            (sample_format::SIGNED, 2..=32 | 64) => Number::Signed,
            (sample_format::FLOAT, 16 | 24 | 32 | 64) => Number::Float,
            (sample_format::FLOAT, _) => return Err(unsupported(format!("{bits}-bit floats"))),
            (..=sample_format::UNDEFINED, _) => {
                return Err(unsupported(format!("{bits}-bit integers")));
            }
            _ => return Err(unsupported("complex samples")),
        };
        self.bits = bits as u32;
        if self.predictor != Predictor::None && !bits.is_multiple_of(8) {
            return Err(unsupported(format!("a predictor on {bits}-bit samples")));
        }

        let mut is_jpeg = false;
        if let Compression::Jpeg { tables } = &mut self.compression {
            if self.number != Number::Unsigned || bits != 8 {
                return Err(unsupported(format!("{bits}-bit JPEG")));
            }
            *tables = directory.bytes(input, tag::JPEG_TABLES)?;
            // libtiff leaves JPEG's bytes alone whatever the fill order.
            self.is_bit_reversed = false;
            is_jpeg = true;
        }
        match channels.photometric {
            Photometric::YCbCr if !is_jpeg => Err(unsupported("YCbCr colour outside JPEG")),
            Photometric::LogL | Photometric::LogLuv => Err(unsupported("LogLuv outside SGILog")),
            Photometric::Palette if self.number != Number::Unsigned || bits > 16 => Err(
                Error::invalid("a palette needs unsigned indices of at most 16 bits"),
            ),
            _ => Ok(()),
        }
    }

    fn read_extents(
        &mut self,
        directory: &Directory,
        input: &mut ByteSource,
        channel_count: usize,
    ) -> Result<()> {
        let planes = (channel_count / self.samples_per_pixel) as u64;
        let needed = planes * u64::from(self.chunks_across()) * u64::from(self.chunks_down());
        let [offsets_tag, lengths_tag] = if directory.has(tag::TILE_OFFSETS) {
            [tag::TILE_OFFSETS, tag::TILE_BYTE_COUNTS]
        } else {
            [tag::STRIP_OFFSETS, tag::STRIP_BYTE_COUNTS]
        };
        let offsets = directory.integers(input, offsets_tag, needed)?;
        let lengths = directory.integers(input, lengths_tag, needed)?;
        for (offset, length) in offsets.into_iter().zip(lengths) {
            if length > 0 && offset.saturating_add(length) > input.length {
                return Err(Error::cut_off());
            }
            self.extents.push(Extent { offset, length });
        }
        if (self.extents.len() as u64) < needed {
            return Err(Error::invalid(format!(
                "{} pixels need {needed} strips or tiles, and there are {}",
                self.size,
                self.extents.len()
            )));
        }
        self.check_lengths(input.length)
    }

    /// Keeps a small file from asking for much memory or time.
    fn check_lengths(&self, file_length: u64) -> Result<()> {
        let decoded_bytes = self.decoded_bytes();
        let at_best = decoded_bytes / self.compression.best_ratio();
        self.size.require_bytes(at_best, file_length)?;
        // Equal tiles may share their bytes, so together they can be longer than the file.
        let lengths = self.extents.iter().map(|extent| extent.length);
        if lengths.fold(0, u64::saturating_add) > file_length.saturating_add(decoded_bytes) {
            return Err(Error::invalid("the strips or tiles overlap"));
        }
        Ok(())
    }

    /// What the chunks that are in the file come to, once they are decompressed.
    fn decoded_bytes(&self) -> u64 {
        let mut decoded_bytes = 0_u64;
        let chunk_rows = self.extents.chunks(self.chunks_across() as usize);
        for (row, extents) in (0..self.chunks_down()).cycle().zip(chunk_rows) {
            let present = extents.iter().filter(|extent| extent.length > 0).count() as u64;
            let row_bytes = present.saturating_mul(self.chunk_shape(row).byte_count() as u64);
            decoded_bytes = decoded_bytes.saturating_add(row_bytes);
        }
        decoded_bytes
    }

    pub fn chunks_across(&self) -> u32 {
        self.size.width().div_ceil(self.chunk_size.width())
    }

    pub fn chunks_down(&self) -> u32 {
        self.size.height().div_ceil(self.chunk_size.height())
    }

    /// The shape of each chunk in one row of chunks.
    pub fn chunk_shape(&self, chunk_row: u32) -> ChunkShape {
        let samples = self.chunk_size.width() as usize * self.samples_per_pixel;
        let rows_left = self.size.height() - chunk_row * self.chunk_size.height();
        ChunkShape {
            size: self.chunk_size,
            row_bytes: (samples * self.bits as usize).div_ceil(8),
            rows: rows_left.min(self.chunk_size.height()) as usize,
        }
    }

    /// The chunks of one row of chunks in one plane, from left to right.
    pub fn extents(&self, plane: usize, chunk_row: u32) -> &[Extent] {
        let across = self.chunks_across() as usize;
        let row = plane * self.chunks_down() as usize + chunk_row as usize;
        &self.extents[row * across..][..across]
    }
}
