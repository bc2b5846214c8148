//! How a gain map's two renditions are mixed.

use glam::Vec3;

/// How the two renditions are mixed for a display: the gain between them, raised to a weight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Blend {
    /// The headroom, in stops, up to which the SDR rendition is shown as it is.
    pub(super) sdr_stops: f32,
    /// The headroom from which the HDR one is.
    pub(super) hdr_stops: f32,
    pub(super) sdr_offset: Vec3,
    pub(super) hdr_offset: Vec3,
}

impl Blend {
    /// How much of the gain a display gets, from 0 to 1. Headroom is its peak over SDR white.
    pub fn weight(self, headroom: f64) -> f32 {
        let above_sdr = headroom.log2() as f32 - self.sdr_stops;
        if above_sdr <= 0.0 {
            return 0.0;
        }
        (above_sdr / (self.hdr_stops - self.sdr_stops)).min(1.0)
    }
}
