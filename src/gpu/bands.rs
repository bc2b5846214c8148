//! Pixels in storage buffers, split by rows because one binding may hold only 128 MiB.

use super::Gpu;
use super::shaders::Shader;
use super::work::Kernel;
use crate::error::Result;
use crate::image::size::zeroed;
use crate::image::{Encoding, Size};
use glam::UVec2;
use std::ops::Range;

/// `THREADS * STEPS` in `wgsl/span.wgsl`.
const PIXELS_PER_GROUP: u32 = 256 * 32;
/// Uploads go in pieces of this size, which bounds the driver's staging memory.
const UPLOAD_BYTES: u64 = 8 << 20;

/// The workgroups of a pass that uses `wgsl/span.wgsl`.
pub(crate) fn span_groups(pixels: u32) -> UVec2 {
    UVec2::new(pixels.div_ceil(PIXELS_PER_GROUP), 1)
}

/// The workgroups of a pass with 32×2 threads over a rectangle.
pub(crate) fn area_groups(area: UVec2) -> UVec2 {
    UVec2::new(area.x.div_ceil(32), area.y.div_ceil(2))
}

/// Cuts rows at every multiple of `step`. Bands are a power of two high, so the smallest band's height suits all.
pub(crate) fn split(rows: Range<u32>, step: u32) -> impl Iterator<Item = Range<u32>> {
    (rows.start / step..rows.end.div_ceil(step))
        .map(move |part| (part * step).max(rows.start)..((part + 1) * step).min(rows.end))
}

/// The most rows, as a power of two, that stay within a budget.
pub(crate) fn rows_within(budget: u64, cost_of_row: u64) -> u32 {
    // Even a one-pixel-wide band must fit a dispatch of 65,535 workgroups.
    1 << (budget / cost_of_row).clamp(1, 1 << 16).ilog2()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Texel {
    Stored(Encoding),
    /// `REDUCED` in `wgsl/pixel.wgsl`.
    Reduced,
    /// So many words that are no linear colour.
    Words(usize),
}

impl Texel {
    pub const FLOAT: Self = Self::Stored(Encoding::Float);

    fn words(self) -> usize {
        match self {
            Self::Stored(encoding) => encoding.words(),
            Self::Reduced => 2,
            Self::Words(count) => count,
        }
    }

    /// The `ENCODING` of `wgsl/pixel.wgsl`.
    pub fn code(self) -> u32 {
        if let Self::Stored(encoding) = self {
            encoding as u32
        } else {
            5
        }
    }
}

pub(crate) struct Bands {
    pub size: Size,
    pub texel: Texel,
    /// A power of two, and at least 2.
    pub band_rows: u32,
    buffers: Vec<wgpu::Buffer>,
}

impl Bands {
    pub fn new(gpu: &Gpu, size: Size, texel: Texel) -> Result<Self> {
        Self::with_rows(
            gpu,
            size,
            texel,
            rows_within(
                gpu.band_bytes,
                u64::from(size.width()) * texel.words() as u64 * 4,
            )
            .max(2),
        )
    }

    pub fn with_rows(gpu: &Gpu, size: Size, texel: Texel, band_rows: u32) -> Result<Self> {
        let band =
            |rows: Range<u32>| gpu.storage(rows.len() * size.width() as usize * texel.words() * 4);
        Ok(Self {
            size,
            texel,
            band_rows,
            buffers: split(0..size.height(), band_rows)
                .map(band)
                .collect::<Result<_>>()?,
        })
    }

    /// An entry point that reads these pixels through `wgsl/pixel.wgsl`.
    pub fn kernel(&self, shader: Shader, entry_point: &'static str) -> Kernel {
        Kernel::new(shader, entry_point).with("ENCODING", self.texel.code())
    }

    /// Each band's rows and buffer.
    pub fn iter(&self) -> impl Iterator<Item = (Range<u32>, &wgpu::Buffer)> {
        split(0..self.size.height(), self.band_rows).zip(&self.buffers)
    }

    pub fn buffer(&self, row: u32) -> &wgpu::Buffer {
        &self.buffers[(row / self.band_rows) as usize]
    }

    /// The first row of the band that holds this one.
    pub fn first_row(&self, row: u32) -> u32 {
        row - row % self.band_rows
    }

    /// The index of a row's first pixel within its band.
    pub fn offset(&self, row: u32) -> u32 {
        row % self.band_rows * self.size.width()
    }

    pub fn pixels_in(&self, rows: &Range<u32>) -> u32 {
        (rows.end - rows.start) * self.size.width()
    }

    fn row_words(&self) -> usize {
        self.size.width() as usize * self.texel.words()
    }

    /// Queues pixels that follow each other within one band.
    pub fn write(&self, gpu: &Gpu, at: UVec2, words: &[u32]) {
        let offset = u64::from(self.offset(at.y) + at.x) * self.texel.words() as u64 * 4;
        gpu.queue
            .write_buffer(self.buffer(at.y), offset, bytemuck::cast_slice(words));
    }

    pub fn upload(&self, gpu: &Gpu, words: &[u32]) -> Result<()> {
        let row_words = self.row_words();
        let step = rows_within(UPLOAD_BYTES, row_words as u64 * 4).min(self.band_rows);
        let mut unsent = 0;
        for rows in split(0..self.size.height(), step) {
            self.write(
                gpu,
                UVec2::new(0, rows.start),
                &words[rows.start as usize * row_words..rows.end as usize * row_words],
            );
            unsent += (rows.len() * row_words * 4) as u64;
            if unsent >= UPLOAD_BYTES / 2 {
                gpu.work().finish()?;
                unsent = 0;
            }
        }
        gpu.work().submit()
    }

    pub fn download(&self, gpu: &Gpu) -> Result<Vec<u32>> {
        let mut words = zeroed(self.size.pixels() * self.texel.words())?;
        for (buffer, out) in self
            .buffers
            .iter()
            .zip(words.chunks_mut(self.band_rows as usize * self.row_words()))
        {
            gpu.work().read(buffer, out)?;
        }
        Ok(words)
    }
}
