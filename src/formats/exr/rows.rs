//! Copying a layer's blocks straight into rows of pixels, for channels that have every pixel.

use super::channel;
use super::compression::Compression;
use super::header::Header;
use super::layout::Level;
use super::reader::Reader;
use crate::base::Rect;
use crate::error::Result;
use crate::formats::contents::SampleType;
use crate::formats::layers::{ALPHA_SLOT, Group};
use crate::formats::options::ExrCompression;
use crate::formats::rows::{BlockDecoder, Blocks};
use crate::image::PixelFormat;
use half::f16;
use std::ops::Range;

/// One layer of an opened file.
pub(super) struct LayerRows {
    reader: Reader,
    part: usize,
    level: Level,
    /// The part's channel for each of R, G, B and alpha.
    slots: [Option<usize>; 4],
    /// The picture, in the file's coordinates.
    region: Rect,
    pixel_format: PixelFormat,
}

impl LayerRows {
    pub fn new(reader: Reader, group: &Group, region: Rect, pixel_format: PixelFormat) -> Self {
        Self {
            level: reader.headers[group.part].levels().swap_remove(0),
            reader,
            part: group.part,
            slots: group.slots,
            region,
            pixel_format,
        }
    }

    fn header(&self) -> &Header {
        &self.reader.headers[self.part]
    }

    /// Copies the part of a block that lies in `region`, whose pixels are `words`.
    fn copy_block(&self, area: Rect, bytes: &[u8], region: Rect, words: &mut [u32]) {
        let channels = &self.header().channels;
        let first_column = area.corner.x.max(region.corner.x);
        let skipped_samples = (first_column - area.corner.x) as usize;
        let skipped_words = (first_column - region.corner.x) as usize * self.pixel_format.words();
        let row_words = region.size.x as usize * self.pixel_format.words();
        for line in channel::lines(channels, area) {
            if !self.slots.contains(&Some(line.channel)) || !region.rows().contains(&line.start.y) {
                continue;
            }
            let sample_type = channels[line.channel].sample_type;
            let samples = &bytes[line.bytes][skipped_samples * sample_type.byte_count()..];
            let row = (line.start.y - region.corner.y) as usize;
            let pixels = &mut words[row * row_words..][skipped_words..row_words];
            for slot in (0..4).filter(|&slot| self.slots[slot] == Some(line.channel)) {
                let from_half = |bytes| f16::from_le_bytes(bytes).to_f32();
                let from_uint = |bytes| u32::from_le_bytes(bytes) as f32;
                match (self.pixel_format, sample_type) {
                    (PixelFormat::Half, _) => spread(samples, pixels, slot, u16::from_le_bytes),
                    (_, SampleType::Half) => spread(samples, pixels, slot, from_half),
                    (_, SampleType::Float) => spread(samples, pixels, slot, f32::from_le_bytes),
                    (_, SampleType::Uint) => spread(samples, pixels, slot, from_uint),
                }
            }
        }
    }
}

impl BlockDecoder for LayerRows {
    fn blocks(&self) -> Blocks {
        let rows = self.level.block_size.y.min(self.level.area.size.y);
        let start = i64::from(self.level.area.corner.y) - i64::from(self.region.corner.y);
        Blocks {
            rows,
            offset: start.rem_euclid(rows.into()) as u32,
            is_bottom_up: self.reader.is_bottom_up(self.part),
            is_compressed: self.header().compression != Compression::Written(ExrCompression::None),
        }
    }

    fn read(&self, rows: Range<u32>, words: &mut [u32]) -> Result<()> {
        let top = self.region.corner.y + rows.start as i32;
        let region = Rect {
            corner: self.region.corner.with_y(top),
            size: self.region.size.with_y(rows.end - rows.start),
        };
        if self.slots[ALPHA_SLOT].is_none() {
            match self.pixel_format {
                PixelFormat::Half => fill_black(words, f16::ONE),
                _ => fill_black(words, 1.0_f32),
            }
        }
        for block in self.reader.blocks_in(self.part, &self.level, region) {
            let lines = self.reader.read_block(self.part, &block)?;
            self.copy_block(block.area, &lines, region, words);
        }
        Ok(())
    }
}

/// Puts a line's samples into one slot of a row's pixels.
fn spread<const N: usize, T: bytemuck::Pod>(
    samples: &[u8],
    pixels: &mut [u32],
    slot: usize,
    convert: impl Fn([u8; N]) -> T,
) {
    let (samples, _) = samples.as_chunks();
    let pixels = bytemuck::cast_slice_mut::<_, [T; 4]>(pixels);
    for (sample, pixel) in samples.iter().zip(pixels) {
        pixel[slot] = convert(*sample);
    }
}

fn fill_black<T: bytemuck::Pod>(words: &mut [u32], alpha: T) {
    let zero = T::zeroed();
    bytemuck::cast_slice_mut::<_, [T; 4]>(words).fill([zero, zero, zero, alpha]);
}
