//! The visible part of a picture, at the screen's size.

use crate::base::Size;
use crate::error::Result;
use crate::geometry::Placement;
use crate::geometry::resample::resample;
use crate::gpu::{Bands, Gpu, GpuImage, PixelLayout, Recorder};
use crate::look::{Output, Pipeline};
use crate::tone::AlphaUse;
use crate::tone::gpu::{GpuTone, ToneDispatch};

/// A pane's pixels at each stage. Its cost does not depend on the size of the picture.
///
/// All three stages have the same bands.
pub(super) struct PaneBuffers {
    /// The resampled picture.
    pub linear: Bands,
    /// For each pixel, whether a NaN, an infinity or a negative value went into it.
    pub marks: Bands,
    pub toned: Bands,
    /// How `toned` is encoded.
    pub output: Output,
    /// The revision and the placement of the picture in `linear`.
    resampled_from: Option<(u64, Placement)>,
    /// The same for `toned`, and its pipeline.
    toned_from: Option<(u64, Placement, Pipeline)>,
}

/// The pixels that are toned.
enum Stage {
    Stored,
    Resampled(Placement),
}

impl PaneBuffers {
    /// A frame that shows nothing yet.
    pub fn new(gpu: &Gpu, size: Size, output: Output) -> Result<Self> {
        let linear = Bands::new(gpu, "frame", size, PixelLayout::FLOAT)?;
        let bands = |label, words| {
            Bands::with_rows(
                gpu,
                label,
                size,
                PixelLayout::Words(words),
                linear.band_rows,
            )
        };
        Ok(Self {
            marks: bands("frame marks", 1)?,
            toned: bands("toned frame", output.words())?,
            output,
            linear,
            resampled_from: None,
            toned_from: None,
        })
    }

    /// Reruns only the passes whose input changed.
    pub fn refresh(
        &mut self,
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        placement: Placement,
        pipeline: &Pipeline,
    ) -> Result<()> {
        let source = Some((image.revision(), placement));
        if self.resampled_from != source {
            resample(recorder, image, placement, &self.linear, &self.marks)?;
            self.resampled_from = source;
        }
        self.tone(recorder, image, Stage::Resampled(placement), pipeline)
    }

    /// As [`Self::refresh`], for a picture of the frame's size and bands. It fills only `toned`.
    pub fn refresh_directly(
        &mut self,
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        pipeline: &Pipeline,
    ) -> Result<()> {
        self.tone(recorder, image, Stage::Stored, pipeline)
    }

    fn tone(
        &mut self,
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        stage: Stage,
        pipeline: &Pipeline,
    ) -> Result<()> {
        let (source, placement) = match stage {
            Stage::Stored => (&image.bands, Placement::EXACT),
            Stage::Resampled(placement) => (&self.linear, placement),
        };
        let wanted = Some((image.revision(), placement, pipeline.clone()));
        if self.toned_from != wanted {
            let (start, end) = placement.covered(image.size(), self.linear.size);
            let dispatch = ToneDispatch {
                placement,
                rows: start.y..end.y,
                output: Some(&self.toned),
                ..ToneDispatch::over(source)
            };
            let alpha_use = AlphaUse::new(image.spec.alpha, false);
            GpuTone::new(image, pipeline, alpha_use)?.run(recorder, &dispatch)?;
            self.toned_from = wanted;
        }
        Ok(())
    }
}
