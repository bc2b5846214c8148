//! Histograms that stay on the GPU, and keeping them current without stalling a window.

use super::gpu::{GpuTone, LEVELS, ToneDispatch};
use crate::analysis::statistics::SCENE_BINS;
use crate::error::Result;
use crate::gpu::{Binding, Gpu, GpuImage, Kernel, Pass, Recorder, Resource, rows_within, wgsl};
use crate::look::{Levels, Look};
use crate::tone::levels::Histograms;
use glam::{UVec2, Vec4};

/// Derives the adjusted histogram, and finds the largest bins.
pub(crate) static ADJUST: Pass = Pass {
    entry_point: "adjust",
    sources: &[&LEVELS, &wgsl!("tone/histogram.wgsl")],
    bindings: &[
        Binding::uniform::<Vec4>("levels"),
        Binding::write("histograms"),
    ],
};

const INTENSITY_BYTES: u64 = 256 * 4;
/// While a look changes, about this many pixels stand in for the picture.
const PREVIEW_PIXELS: usize = 1 << 17;
/// Once it rests, this many are counted with each frame.
const PIXELS_PER_STEP: u64 = 1 << 22;

/// Mirrors `Histograms` in `wgsl/tone/histogram.wgsl`.
pub(crate) struct HistogramBuffer {
    pub buffer: wgpu::Buffer,
}

impl HistogramBuffer {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        Ok(Self {
            buffer: gpu.storage("histograms", 4 * (256 + 256 + SCENE_BINS + 4))?,
        })
    }

    pub fn clear(&self, recorder: &mut Recorder<'_>) {
        recorder
            .encoder
            .clear_buffer(&self.buffer, 0, Some(INTENSITY_BYTES));
    }

    /// Derives the adjusted histogram, and finds the largest bins.
    pub fn adjust(&self, recorder: &mut Recorder<'_>, levels: Levels) -> Result<()> {
        let levels = Vec4::new(levels.black().into(), levels.white().into(), 0.0, 0.0);
        recorder.dispatch(
            &Kernel::new(&ADJUST),
            &[Resource::uniform(&levels), Resource::Buffer(&self.buffer)],
            UVec2::ONE,
        )
    }

    pub fn read(&self, recorder: Recorder<'_>) -> Result<Histograms> {
        let mut bins = [[0; 256]; 2];
        recorder.read(&self.buffer, &mut bins)?;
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
    pub fn step(
        &mut self,
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        tone: &GpuTone,
    ) -> Result<bool> {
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
            self.shown.clear(recorder);
            self.counting.clear(recorder);
            tone.run(
                recorder,
                &ToneDispatch {
                    stride,
                    histogram: Some(&self.shown),
                    ..ToneDispatch::over(&image.bands)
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
                recorder,
                &ToneDispatch {
                    rows,
                    histogram: Some(&self.counting),
                    ..ToneDispatch::over(&image.bands)
                },
            )?;
            if self.next_row == size.height() {
                recorder.encoder.copy_buffer_to_buffer(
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
            self.shown.adjust(recorder, tone.look.levels)?;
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
    use crate::base::Size;
    use crate::image::Image;
    use crate::tone::AlphaUse;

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
            let mut recorder = gpu.recorder();
            let tone = GpuTone::new(&mut recorder, &image, look, AlphaUse::Opaque).unwrap();
            (
                live.step(&mut recorder, &image, &tone).unwrap(),
                live.shown.read(recorder).unwrap(),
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
