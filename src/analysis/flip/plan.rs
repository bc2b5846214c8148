//! What is settled before any pixel's error is computed.

use super::exposures::Exposures;
use super::filters::{self, Tap};
use super::pixel::View;
use crate::analysis::difference::same_size;
use crate::base::{Size, bounded};
use crate::colour::ImageState;
use crate::error::Result;
use crate::image::{Image, ImageSpec};

bounded! {
    /// The pixels in one degree of the viewer's field of view.
    ///
    /// The default is a 4K monitor, 0.7 m wide, from 0.7 m away.
    pub struct PixelsPerDegree(1.0..=1000.0, default 67.0);
}

/// What the reference, the fast path and the GPU all read.
pub(super) struct FlipPlan {
    pub size: Size,
    /// From the leftmost to the rightmost; their number is odd.
    pub taps: Vec<Tap>,
    /// `None` for LDR-FLIP.
    pub exposures: Option<Exposures>,
}

impl FlipPlan {
    pub fn new(picture: &ImageSpec, reference: &Image, ppd: PixelsPerDegree) -> Result<Self> {
        same_size(picture.size, reference.size())?;
        let specs = [picture, &reference.spec];
        let are_sdr = specs
            .iter()
            .all(|spec| spec.colour.state == ImageState::Sdr);
        let exposures = (!are_sdr).then(|| Exposures::of(reference));
        Ok(Self {
            size: picture.size,
            taps: filters::taps(ppd.get()),
            exposures: exposures.transpose()?,
        })
    }

    /// How many pixels the filters reach each way.
    pub fn radius(&self) -> usize {
        self.taps.len() / 2
    }

    /// Each way in which the two pictures are put on a display.
    pub fn views(&self) -> Vec<View> {
        match self.exposures {
            Some(exposures) => exposures.gains().map(View::ToneMapped).collect(),
            None => vec![View::Direct],
        }
    }
}
