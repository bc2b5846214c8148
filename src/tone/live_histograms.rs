//! Keeping a window's histograms current without stalling it.

use super::gpu::{GpuTone, ToneDispatch};
use super::histogram::HistogramBuffer;
use crate::error::Result;
use crate::gpu::{Gpu, GpuImage, Recorder, rows_within};
use crate::look::{Levels, Pipeline};

/// While a look changes, about this many pixels stand in for the picture.
const PREVIEW_PIXELS: usize = 1 << 17;
/// Once it rests, this many are counted with each frame.
const PIXELS_PER_STEP: u64 = 1 << 22;

/// Histograms that show an estimate at once, and the exact counts some frames later.
pub(crate) struct LiveHistograms {
    pub shown: HistogramBuffer,
    counting: HistogramBuffer,
    /// The picture's revision, and the pipeline without its levels: those need no new count.
    counted_for: Option<(u64, Pipeline)>,
    /// The first row that the exact count has not reached.
    next_row: u32,
    adjusted_for: Option<Levels>,
}

impl LiveHistograms {
    /// With nothing counted yet.
    pub fn new(gpu: &Gpu) -> Result<Self> {
        Ok(Self {
            shown: HistogramBuffer::new(gpu)?,
            counting: HistogramBuffer::new(gpu)?,
            counted_for: None,
            next_row: 0,
            adjusted_for: None,
        })
    }

    /// Does one frame's work, and says whether the counts are now exact. `tone` is for SDR.
    pub fn step(
        &mut self,
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        tone: &GpuTone,
    ) -> Result<bool> {
        let mut unlevelled = tone.pipeline.clone();
        let levels = std::mem::take(&mut unlevelled.look.levels);
        let wanted = Some((image.revision(), unlevelled));
        if self.counted_for != wanted {
            self.estimate(recorder, image, tone)?;
            self.counted_for = wanted;
        } else if self.next_row < image.size().height() {
            self.count_on(recorder, image, tone)?;
        }
        if self.adjusted_for != Some(levels) {
            self.shown.adjust(recorder, levels)?;
            self.adjusted_for = Some(levels);
        }
        Ok(self.next_row == image.size().height())
    }

    /// Counts a sample of a large picture's pixels, or all of a small one's.
    fn estimate(
        &mut self,
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        tone: &GpuTone,
    ) -> Result<()> {
        let size = image.size();
        let is_small = size.pixels() <= 4 * PREVIEW_PIXELS;
        // An odd stride does not fall into step with the width or with a pattern.
        let stride = if is_small {
            1
        } else {
            (size.pixels() / PREVIEW_PIXELS) as u32 | 1
        };
        self.shown.clear(recorder);
        self.counting.clear(recorder);
        self.next_row = if is_small { size.height() } else { 0 };
        self.adjusted_for = None;
        let dispatch = ToneDispatch {
            stride,
            histogram: Some(&self.shown),
            ..ToneDispatch::over(&image.bands)
        };
        tone.run(recorder, &dispatch)
    }

    /// Counts the next rows. After the last, the exact counts replace the estimate.
    fn count_on(
        &mut self,
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        tone: &GpuTone,
    ) -> Result<()> {
        let size = image.size();
        let end = self.next_row + rows_within(PIXELS_PER_STEP, size.width().into());
        let dispatch = ToneDispatch {
            rows: self.next_row..end.min(size.height()),
            histogram: Some(&self.counting),
            ..ToneDispatch::over(&image.bands)
        };
        tone.run(recorder, &dispatch)?;
        self.next_row = dispatch.rows.end;
        if self.next_row == size.height() {
            self.shown.copy_from(recorder, &self.counting);
            self.adjusted_for = None;
        }
        Ok(())
    }

    /// Sets the scene histogram, which does not depend on the look.
    pub fn set_scene(&mut self, gpu: &Gpu, bins: &[u32]) {
        self.shown.set_scene(gpu, bins);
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
        let size = Size::new(1000, 700).unwrap();
        let ramp = Image::from_fn(size, |x, y| [(x * y) as f32 / 1e5; 3]).unwrap();
        let image = gpu.upload(&ramp).unwrap();
        let mut pipeline = Pipeline::default();
        pipeline.look.levels = Levels::new(10, 200).unwrap();
        let tone = GpuTone::new(&image, &pipeline, AlphaUse::Opaque).unwrap();
        let mut live = LiveHistograms::new(&gpu).unwrap();
        let mut step = || {
            let mut recorder = gpu.recorder();
            let is_exact = live.step(&mut recorder, &image, &tone).unwrap();
            (is_exact, live.shown.read(recorder).unwrap())
        };

        let (is_exact, estimate) = step();
        assert!(!is_exact);
        assert!((100_000..200_000).contains(&estimate.original.iter().sum::<u32>()));
        let exact = image.count(&pipeline, AlphaUse::Opaque).unwrap();
        assert_eq!(step(), (true, exact));
    }
}
