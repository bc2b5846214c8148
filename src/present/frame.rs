//! The visible part of a picture, at the screen's size.

use crate::base::Size;
use crate::error::Result;
use crate::geometry::Placement;
use crate::geometry::resample::resample;
use crate::gpu::{Bands, Gpu, GpuImage, Recorder, Texel};
use crate::look::Pipeline;
use crate::tone::gpu::{GpuTone, ToneDispatch};

/// A pane's pixels at each stage. Its cost does not depend on the size of the picture.
///
/// All three stages have the same bands.
pub(super) struct Frame {
    /// The resampled picture.
    pub linear: Bands,
    /// For each pixel, whether a NaN, an infinity or a negative value went into it.
    pub marks: Bands,
    pub toned: Bands,
    /// The revision and the placement of the picture in `linear`.
    resampled_from: Option<(u64, Placement)>,
    toned_with: Option<Pipeline>,
}

impl Frame {
    /// A frame that shows nothing yet.
    pub fn new(gpu: &Gpu, size: Size) -> Result<Self> {
        let linear = Bands::new(gpu, "frame", size, Texel::FLOAT)?;
        let words = |label| Bands::with_rows(gpu, label, size, Texel::Words(1), linear.band_rows);
        Ok(Self {
            marks: words("frame marks")?,
            toned: words("toned frame")?,
            linear,
            resampled_from: None,
            toned_with: None,
        })
    }

    /// Reruns only the passes whose input changed.
    pub fn refresh(
        &mut self,
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        placement: Placement,
        tone: &GpuTone,
    ) -> Result<()> {
        let source = Some((image.revision(), placement));
        if self.resampled_from != source {
            resample(recorder, image, placement, &self.linear, &self.marks)?;
            self.resampled_from = source;
            self.toned_with = None;
        }
        if self.toned_with.as_ref() != Some(&tone.pipeline) {
            let (start, end) = placement.covered(image.size(), self.linear.size);
            tone.run(
                recorder,
                &ToneDispatch {
                    placement,
                    rows: start.y..end.y,
                    output: Some(&self.toned),
                    ..ToneDispatch::over(&self.linear)
                },
            )?;
            self.toned_with = Some(tone.pipeline.clone());
        }
        Ok(())
    }
}
