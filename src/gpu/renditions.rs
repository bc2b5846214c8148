//! The renditions of a gain-map picture on the GPU.

use super::image::{Derived, GpuImage};
use crate::error::Result;
use std::sync::Arc;

/// The last rendition between SDR and full HDR that was asked for.
struct Blended {
    weight: f32,
    image: Arc<GpuImage>,
}

impl Derived for Blended {
    const SURVIVES_EDITS: bool = false;
}

impl GpuImage {
    /// The rendition for a headroom, unless it would have to be blended first. It never blocks.
    #[cfg(feature = "viewer")]
    pub(crate) fn ready_rendition_at(self: &Arc<Self>, headroom: f64) -> Option<Arc<Self>> {
        let Some((sdr, blend)) = &self.sdr_rendition else {
            return Some(self.clone());
        };
        match blend.weight(headroom) {
            0.0 => Some(sdr.clone()),
            1.0 => Some(self.clone()),
            weight => self.blended(weight),
        }
    }

    /// The rendition that was blended last, if it has this weight.
    fn blended(&self, weight: f32) -> Option<Arc<Self>> {
        let blended = self.cached::<Blended>()?;
        (blended.weight == weight).then(|| blended.image.clone())
    }

    /// The twin of `Image::rendition`. `None` stands for this picture itself.
    pub(crate) fn rendition_at(&self, headroom: f64) -> Result<Option<Arc<Self>>> {
        let Some((sdr, blend)) = &self.sdr_rendition else {
            return Ok(None);
        };
        let weight = blend.weight(headroom);
        if weight == 0.0 {
            return Ok(Some(sdr.clone()));
        }
        if weight == 1.0 {
            return Ok(None);
        }
        if let Some(blended) = self.blended(weight) {
            return Ok(Some(blended));
        }
        // A display's headroom seldom changes, so this is not worth a pass of its own.
        let mixed = blend.between(&sdr.download()?, &self.download()?, weight)?;
        let image = Arc::new(self.gpu.upload(&mixed)?);
        self.keep(Blended {
            weight,
            image: image.clone(),
        });
        Ok(Some(image))
    }
}
