//! The HDR rendition of an operator that knows only SDR. The twin is `wgsl/tone/highlights.wgsl`.
//!
//! Below a knee nothing changes. Above it, the SDR curve bends away from its tangent to stay under
//! white. The light that it thereby holds back is added again, as far as the headroom allows.

use super::fast::Colours;
use super::plan::{BRIGHTEST, TonePlan};
use crate::base::fast_math::{max, min};
use crate::base::{Simd, vectorised};
use glam::DVec3;

/// The knee is where the operator gives this much of SDR white: code 186 of 255.
pub(super) const KNEE_OUTPUT: f64 = 0.5;

/// An operator's SDR result, with the highlights of the exposed colour risen into the headroom.
pub(super) fn expand_highlights(sdr: DVec3, exposed: DVec3, plan: &TonePlan) -> DVec3 {
    let room = plan.headroom - 1.0;
    if room <= 0.0 {
        return sdr.min(DVec3::ONE);
    }
    // How far the tangent has risen since the knee, and how much of that a shoulder would lose.
    let rise =
        (plan.knee.slope * (exposed - plan.knee.input)).clamp(DVec3::ZERO, DVec3::splat(BRIGHTEST));
    let held_back = rise * rise / (rise + (1.0 - KNEE_OUTPUT));
    sdr.min(DVec3::ONE) + room * held_back / (room + held_back)
}

/// [`expand_highlights`] for the fast path.
#[derive(Clone, Copy)]
pub(super) struct FastExpansion {
    room: f32,
    knee_input: f32,
    knee_slope: f32,
}

impl FastExpansion {
    pub fn new(plan: &TonePlan) -> Self {
        Self {
            room: (plan.headroom - 1.0) as f32,
            knee_input: plan.knee.input as f32,
            knee_slope: plan.knee.slope as f32,
        }
    }

    /// Turns SDR results into HDR ones.
    pub fn apply(self, simd: Simd, light: &mut Colours, exposed: &Colours) {
        if self.room <= 0.0 {
            return light.clamp(simd, f32::MIN, 1.0);
        }
        vectorised!(simd, {
            for (light, &exposed) in light.values().iter_mut().zip(exposed.0.as_flattened()) {
                let rise = self.knee_slope * (exposed - self.knee_input);
                let rise = min(max(rise, 0.0), BRIGHTEST as f32);
                let held_back = rise * rise / (rise + (1.0 - KNEE_OUTPUT) as f32);
                *light = min(*light, 1.0) + self.room * held_back / (self.room + held_back);
            }
        });
    }
}
