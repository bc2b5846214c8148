//! Pixels in storage buffers, split by rows because one binding may hold only 128 MiB.

use super::device::Gpu;
use super::pass::{Kernel, Pass, Wgsl, wgsl};
use crate::base::{Size, zeroed};
use crate::error::Result;
use crate::image::PixelFormat;
use glam::UVec2;
use std::ops::Range;

/// Unpacks the pixels of a band, which is binding 0 and is named `pixels`.
pub(crate) static PIXEL: Wgsl = wgsl!(
    "image/pixel.wgsl",
    HDF = PixelFormat::Hdf,
    RADIANCE = PixelFormat::Radiance,
    XYZE = PixelFormat::Xyze,
    HALF = PixelFormat::Half,
    FLOAT = PixelFormat::Float,
    MIP = MIP_FORMAT,
);

/// Shares a run of pixels out among threads.
pub(crate) static SPAN: Wgsl = wgsl!("gpu/span.wgsl", THREADS = THREADS, STEPS = STEPS);

/// Threads in a workgroup of a pass that uses [`SPAN`].
const THREADS: u32 = 256;
/// Pixels that each of those threads visits.
const STEPS: u32 = 32;
/// The number of [`PixelLayout::Mip`] in WGSL. It follows those of [`PixelFormat`].
const MIP_FORMAT: u32 = 5;
/// Uploads go in pieces of this size, which bounds the driver's staging memory.
const UPLOAD_BYTES: u64 = 8 << 20;

/// The workgroups of a pass that uses [`SPAN`].
pub(crate) fn span_groups(pixels: u32) -> UVec2 {
    UVec2::new(pixels.div_ceil(THREADS * STEPS), 1)
}

/// The workgroups of a pass with 32×2 threads over a rectangle.
pub(crate) fn area_groups(area: UVec2) -> UVec2 {
    UVec2::new(area.x.div_ceil(32), area.y.div_ceil(2))
}

/// Cuts rows at every multiple of `step`.
///
/// Bands are a power of two high, so the lowest band's height is a step that suits them all.
pub(crate) fn split(rows: Range<u32>, step: u32) -> impl Iterator<Item = Range<u32>> {
    let parts = rows.start / step..rows.end.div_ceil(step);
    parts.map(move |part| {
        let start = (part * step).max(rows.start);
        let end = ((part + 1) * step).min(rows.end);
        start..end
    })
}

/// The most rows, as a power of two, that stay within a budget.
pub(crate) fn rows_within(budget: u64, cost_of_row: u64) -> u32 {
    // Even a one-pixel-wide band must fit a dispatch of 65,535 workgroups.
    1 << (budget / cost_of_row).clamp(1, 1 << 16).ilog2()
}

/// What one element of a band holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PixelLayout {
    /// A pixel as an `Image` holds it.
    Stored(PixelFormat),
    /// A pixel of a mip: three bfloat16, 12 bits of alpha and 4 bits of marks.
    Mip,
    /// So many words that are no linear colour.
    Words(usize),
}

impl PixelLayout {
    /// Four `f32`.
    pub const FLOAT: Self = Self::Stored(PixelFormat::Float);

    /// Its size in 32-bit words.
    pub fn words(self) -> usize {
        match self {
            Self::Stored(pixel_format) => pixel_format.words(),
            Self::Mip => 2,
            Self::Words(count) => count,
        }
    }

    /// The value of `PIXEL_FORMAT` that reads it. Plain words are never read that way.
    pub fn format_number(self) -> u32 {
        match self {
            Self::Stored(pixel_format) => pixel_format as u32,
            Self::Mip | Self::Words(_) => MIP_FORMAT,
        }
    }
}

/// A rectangle of pixels on the GPU, as one storage buffer for each band of rows.
#[derive(Clone)]
pub(crate) struct Bands {
    pub size: Size,
    pub layout: PixelLayout,
    /// The height of every band but the last: a power of two, and at least 2.
    pub band_rows: u32,
    buffers: Vec<wgpu::Buffer>,
}

impl Bands {
    /// Zero-filled bands, as high as the device allows.
    pub fn new(gpu: &Gpu, label: &str, size: Size, layout: PixelLayout) -> Result<Self> {
        let row_bytes = u64::from(size.width()) * layout.words() as u64 * 4;
        let band_rows = rows_within(gpu.band_bytes, row_bytes).max(2);
        Self::with_rows(gpu, label, size, layout, band_rows)
    }

    /// Zero-filled bands of a given height, to match others.
    pub fn with_rows(
        gpu: &Gpu,
        label: &str,
        size: Size,
        layout: PixelLayout,
        band_rows: u32,
    ) -> Result<Self> {
        let row_bytes = size.width() as usize * layout.words() * 4;
        let buffers = split(0..size.height(), band_rows)
            .map(|rows| gpu.storage(label, rows.len() * row_bytes))
            .collect::<Result<_>>()?;
        Ok(Self {
            size,
            layout,
            band_rows,
            buffers,
        })
    }

    /// A pass that reads these pixels through [`PIXEL`].
    pub fn kernel(&self, pass: &'static Pass) -> Kernel {
        Kernel::new(pass).with("PIXEL_FORMAT", self.layout.format_number())
    }

    /// Each band's rows and buffer.
    pub fn iter(&self) -> impl Iterator<Item = (Range<u32>, &wgpu::Buffer)> {
        split(0..self.size.height(), self.band_rows).zip(&self.buffers)
    }

    /// The buffer of the band that holds a row.
    pub fn buffer(&self, row: u32) -> &wgpu::Buffer {
        &self.buffers[(row / self.band_rows) as usize]
    }

    /// The first row of the band that holds a row.
    pub fn first_row(&self, row: u32) -> u32 {
        row - row % self.band_rows
    }

    /// The index of a row's first pixel within its band.
    pub fn offset(&self, row: u32) -> u32 {
        row % self.band_rows * self.size.width()
    }

    /// The number of pixels in some rows.
    pub fn pixels_in(&self, rows: &Range<u32>) -> u32 {
        (rows.end - rows.start) * self.size.width()
    }

    fn row_words(&self) -> usize {
        self.size.width() as usize * self.layout.words()
    }

    /// Queues pixels that follow each other within one band.
    pub fn write(&self, gpu: &Gpu, position: UVec2, words: &[u32]) {
        let index = self.offset(position.y) + position.x;
        let byte_offset = u64::from(index) * self.layout.words() as u64 * 4;
        let buffer = self.buffer(position.y);
        gpu.queue
            .write_buffer(buffer, byte_offset, bytemuck::cast_slice(words));
    }

    /// Fills all bands, and submits.
    pub fn upload(&self, gpu: &Gpu, words: &[u32]) -> Result<()> {
        let row_words = self.row_words();
        let step = rows_within(UPLOAD_BYTES, row_words as u64 * 4).min(self.band_rows);
        let pieces = words.chunks(step as usize * row_words);
        let mut unsent_bytes = 0;
        for (rows, piece) in split(0..self.size.height(), step).zip(pieces) {
            self.write(gpu, UVec2::new(0, rows.start), piece);
            unsent_bytes += size_of_val(piece) as u64;
            if unsent_bytes >= UPLOAD_BYTES / 2 {
                gpu.recorder().finish()?;
                unsent_bytes = 0;
            }
        }
        gpu.recorder().submit()
    }

    /// Reads all bands back. Blocks.
    pub fn download(&self, gpu: &Gpu) -> Result<Vec<u32>> {
        let mut words = zeroed(self.size.pixels() * self.layout.words())?;
        let band_words = self.band_rows as usize * self.row_words();
        for (buffer, out) in self.buffers.iter().zip(words.chunks_mut(band_words)) {
            gpu.recorder().read(buffer, out)?;
        }
        Ok(words)
    }
}
