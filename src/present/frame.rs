//! The visible part of a picture, at the screen's size. Its cost does not depend on the picture's.

use crate::base::Size;
use crate::error::Result;
use crate::geometry::resample::{Placement, resample};
use crate::gpu::{Bands, Gpu, GpuImage, Recorder, Texel};
use crate::look::Look;
use crate::tone::gpu::{GpuTone, ToneDispatch};

/// All three have the same bands.
pub(super) struct Frame {
    pub linear: Bands,
    pub marks: Bands,
    pub toned: Bands,
    resampled: Option<(u64, Placement)>,
    toned_with: Option<Look>,
}

impl Frame {
    pub fn new(gpu: &Gpu, size: Size) -> Result<Self> {
        let linear = Bands::new(gpu, "frame", size, Texel::FLOAT)?;
        let words = || Bands::with_rows(gpu, "frame", size, Texel::Words(1), linear.band_rows);
        Ok(Self {
            marks: words()?,
            toned: words()?,
            linear,
            resampled: None,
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
        let subject = Some((image.revision(), placement));
        if self.resampled != subject {
            resample(recorder, image, placement, &self.linear, &self.marks)?;
            (self.resampled, self.toned_with) = (subject, None);
        }
        if self.toned_with != Some(tone.look) {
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
            self.toned_with = Some(tone.look);
        }
        Ok(())
    }
}
