//! Keeping a window's histograms current without stalling it.

use super::gpu::{GpuTone, ToneDispatch};
use super::histogram::HistogramBuffer;
use crate::base::Size;
use crate::error::Result;
use crate::gpu::{
    Bands, Binding, Gpu, GpuImage, Kernel, Pass, PixelLayout, Recorder, Resource, rows_within,
    shader_struct, wgsl,
};
use crate::look::{Levels, Pipeline};
use glam::UVec2;

/// While a look changes, about this many pixels stand in for the picture.
const PREVIEW_PIXELS: usize = 1 << 17;
/// While the picture itself keeps changing, about this many do.
const PLAYBACK_PIXELS: usize = 1 << 14;
/// Once it rests, this many are counted with each frame.
const PIXELS_PER_STEP: u64 = 1 << 22;

/// Takes the pixels that a lens leaves black out of a histogram.
pub(crate) static DISCOUNT: Pass = Pass {
    entry_point: "discount",
    sources: &[&wgsl!("tone/surround.wgsl")],
    bindings: &[
        Binding::uniform::<DiscountParams>("params"),
        Binding::read("black"),
        Binding::write("histogram"),
    ],
};

shader_struct! {
    struct DiscountParams {
        surround_pixels: u32,
    }
}

/// The twin of [`DISCOUNT`]. `black` is the intensity that the look gives to black.
pub(crate) fn without_surround(mut bins: [u32; 256], black: u8, pixels: u32) -> [u32; 256] {
    let bin = &mut bins[usize::from(black)];
    *bin = bin.saturating_sub(pixels);
    bins
}

/// Records [`DISCOUNT`].
fn discount(
    recorder: &mut Recorder<'_>,
    histogram: &HistogramBuffer,
    tone: &GpuTone,
    surround_pixels: u32,
) -> Result<()> {
    if surround_pixels == 0 {
        return Ok(());
    }
    // False colour and LUTs move black, and only the device knows to the last code where.
    let pixel = Bands::new(recorder.gpu, "black", Size::new(1, 1)?, PixelLayout::FLOAT)?;
    let black = HistogramBuffer::new(recorder.gpu)?;
    let dispatch = ToneDispatch {
        histogram: Some(&black),
        ..ToneDispatch::over(&pixel)
    };
    tone.run(recorder, &dispatch)?;
    let params = DiscountParams { surround_pixels };
    let resources = [
        Resource::uniform(&params),
        Resource::Buffer(&black.buffer),
        Resource::Buffer(&histogram.buffer),
    ];
    recorder.dispatch(&Kernel::new(&DISCOUNT), &resources, UVec2::ONE)
}

/// Histograms that show an estimate at once, and the exact counts some frames later.
pub(crate) struct LiveHistograms {
    pub shown: HistogramBuffer,
    /// How many of the picture's pixels are the black around a lens's image, and do not count.
    pub surround_pixels: u32,
    /// Whether the picture is about to change again, so that a rough estimate will do.
    pub is_picture_changing: bool,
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
            surround_pixels: 0,
            is_picture_changing: false,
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
        } else if self.next_row < image.size().height() && !self.is_picture_changing {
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
        let sampled = if self.is_picture_changing {
            PLAYBACK_PIXELS
        } else {
            PREVIEW_PIXELS
        };
        let is_small = size.pixels() <= 4 * sampled;
        let stride = if is_small {
            1
        } else {
            size.sampling_stride((size.pixels() / sampled) as u32)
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
        tone.run(recorder, &dispatch)?;
        discount(
            recorder,
            &self.shown,
            tone,
            self.surround_pixels.div_ceil(stride),
        )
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
            discount(recorder, &self.counting, tone, self.surround_pixels)?;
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
    use crate::image::Image;
    use crate::tone::AlphaUse;

    #[test]
    fn a_stride_visits_every_column() {
        assert_eq!(Size::new(1920, 1).unwrap().sampling_stride(15), 17);
        assert_eq!(Size::new(4096, 1).unwrap().sampling_stride(64), 65);
    }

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
