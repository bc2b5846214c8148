//! Histograms that stay on the GPU, and keeping them current without stalling a window.

use super::bands::rows_within;
use super::shaders::Shader;
use super::tone::{GpuTone, ToneRun};
use super::work::{Bind, Kernel, Work};
use super::{Gpu, GpuImage};
use crate::cpu::reference::levels::Histograms;
use crate::cpu::reference::statistics::SCENE_BINS;
use crate::error::Result;
use crate::look::{Levels, Look};
use glam::UVec2;

const INTENSITY_BYTES: u64 = 256 * 4;
/// While a look changes, about this many pixels stand in for the picture.
const PREVIEW_PIXELS: usize = 1 << 17;
/// Once it rests, this many are counted with each frame.
const PIXELS_PER_STEP: u64 = 1 << 22;

/// Mirrors `Histograms` in `wgsl/histogram.wgsl`.
pub(crate) struct HistogramBuffer {
    pub(super) buffer: wgpu::Buffer,
}

impl HistogramBuffer {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        Ok(Self {
            buffer: gpu.storage(4 * (256 + 256 + SCENE_BINS + 4))?,
        })
    }

    pub fn clear(&self, work: &mut Work<'_>) {
        work.encoder
            .clear_buffer(&self.buffer, 0, Some(INTENSITY_BYTES));
    }

    /// Derives the adjusted histogram, and finds the largest bins.
    pub fn adjust(&self, work: &mut Work<'_>, levels: Levels) -> Result<()> {
        let levels = [levels.black(), levels.white(), 0, 0].map(f32::from);
        work.dispatch(
            &Kernel::new(Shader::Histogram, "adjust"),
            &[Bind::uniform(&levels), Bind::Write(&self.buffer)],
            UVec2::ONE,
        )
    }

    pub fn read(&self, work: Work<'_>) -> Result<Histograms> {
        let mut bins = [[0; 256]; 2];
        work.read(&self.buffer, &mut bins)?;
        Ok(Histograms {
            original: bins[0],
            adjusted: bins[1],
        })
    }
}

/// Shows an estimate at once, and the exact counts some frames later.
pub(crate) struct LiveHistograms {
    pub shown: HistogramBuffer,
    counting: HistogramBuffer,
    /// The picture's revision and the look, without its levels: those need no new count.
    subject: Option<(u64, Look)>,
    next_row: u32,
    adjusted_for: Option<Levels>,
}

impl LiveHistograms {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        Ok(Self {
            shown: HistogramBuffer::new(gpu)?,
            counting: HistogramBuffer::new(gpu)?,
            subject: None,
            next_row: 0,
            adjusted_for: None,
        })
    }

    /// Does one frame's share. Says whether the counts are now exact.
    pub fn step(&mut self, work: &mut Work<'_>, image: &GpuImage, tone: &GpuTone) -> Result<bool> {
        let (size, subject) = (
            image.size(),
            Some((
                image.revision(),
                Look {
                    levels: Levels::default(),
                    ..tone.look
                },
            )),
        );
        if self.subject != subject {
            // An odd stride does not fall into step with the width or with a pattern.
            let stride = if size.pixels() <= 4 * PREVIEW_PIXELS {
                1
            } else {
                (size.pixels() / PREVIEW_PIXELS) as u32 | 1
            };
            self.shown.clear(work);
            self.counting.clear(work);
            tone.run(
                work,
                &ToneRun {
                    stride,
                    histogram: Some(&self.shown),
                    ..ToneRun::over(&image.bands)
                },
            )?;
            (self.subject, self.next_row, self.adjusted_for) =
                (subject, if stride == 1 { size.height() } else { 0 }, None);
        } else if self.next_row < size.height() {
            let rows = self.next_row
                ..size
                    .height()
                    .min(self.next_row + rows_within(PIXELS_PER_STEP, size.width().into()));
            self.next_row = rows.end;
            tone.run(
                work,
                &ToneRun {
                    rows,
                    histogram: Some(&self.counting),
                    ..ToneRun::over(&image.bands)
                },
            )?;
            if self.next_row == size.height() {
                work.encoder.copy_buffer_to_buffer(
                    &self.counting.buffer,
                    0,
                    &self.shown.buffer,
                    0,
                    INTENSITY_BYTES,
                );
                self.adjusted_for = None;
            }
        }
        if self.adjusted_for.replace(tone.look.levels) != Some(tone.look.levels) {
            self.shown.adjust(work, tone.look.levels)?;
        }
        Ok(self.next_row == size.height())
    }

    pub fn set_scene(&mut self, gpu: &Gpu, bins: &[u32]) {
        gpu.queue.write_buffer(
            &self.shown.buffer,
            2 * INTENSITY_BYTES,
            bytemuck::cast_slice(bins),
        );
        self.adjusted_for = None;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cpu::reference::AlphaUse;
    use crate::image::{Image, Size};

    #[test]
    fn the_estimate_gives_way_to_exact_counts() {
        let gpu = Gpu::new().unwrap().with_band_bytes(1 << 20);
        let image = gpu
            .upload(
                &Image::from_fn(Size::new(1000, 700).unwrap(), |x, y| {
                    [(x * y) as f32 / 1e5; 3]
                })
                .unwrap(),
            )
            .unwrap();
        let look = Look {
            levels: Levels::new(10, 200).unwrap(),
            ..Look::default()
        };
        let mut live = LiveHistograms::new(&gpu).unwrap();
        let mut step = || {
            let mut work = gpu.work();
            let tone = GpuTone::new(&mut work, &image, look, AlphaUse::Opaque).unwrap();
            (
                live.step(&mut work, &image, &tone).unwrap(),
                live.shown.read(work).unwrap(),
            )
        };
        let (is_exact, estimate) = step();
        assert!(!is_exact && (100_000..200_000).contains(&estimate.original.iter().sum::<u32>()));
        assert_eq!(
            step(),
            (true, image.tone_map(look, AlphaUse::Opaque, 0).unwrap().1)
        );
    }
}
