//! The HDR rendition of an operator that knows only SDR. The twin is `wgsl/tone/lift.wgsl`.
//!
//! Below a knee nothing changes. Above it, the SDR curve bends away from its tangent to stay under
//! white. The light that it thereby holds back is added again, as far as the headroom allows.

use super::fast::Colours;
use super::operators::Shape;
use super::plan::{BRIGHTEST, TonePlan};
use crate::base::fast_math::{max, min};
use crate::base::{Simd, vectorised};
use crate::look::Operator;
use crate::look::operator::Highlights;
use glam::{DVec3, UVec2};

/// The knee is where the operator gives this much of SDR white: code 186 of 255.
const KNEE_OUTPUT: f64 = 0.5;

/// Where an operator's curve for greys reaches [`KNEE_OUTPUT`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Knee {
    /// The exposed value there.
    pub input: f64,
    /// The curve's slope there.
    pub slope: f64,
}

impl Knee {
    /// For a plan that lifts nothing.
    pub const NEVER: Self = Self {
        input: BRIGHTEST,
        slope: 1.0,
    };

    /// The knee of the plan's operator.
    pub fn of(plan: &TonePlan) -> Self {
        let shape = match plan.look.operator {
            // It evens the picture out, and then lifts the curve of `aces`.
            Operator::Local => Shape::of(Operator::Aces),
            operator if operator.highlights() == Highlights::Lifted => Shape::of(operator),
            _ => return Self::NEVER,
        };
        let curve = |grey: f64| shape.apply(DVec3::splat(grey), UVec2::ZERO, plan).y;
        let mut below = -BRIGHTEST.log2();
        let mut above = BRIGHTEST.log2();
        for _ in 0..40 {
            let middle = (below + above) / 2.0;
            if curve(middle.exp2()) < KNEE_OUTPUT {
                below = middle;
            } else {
                above = middle;
            }
        }
        let input = above.exp2();
        let step = input / 1024.0;
        let slope = (curve(input + step) - curve(input - step)) / (2.0 * step);
        if slope > 0.0 {
            Self { input, slope }
        } else {
            Self::NEVER
        }
    }
}

/// An operator's SDR result, with the highlights of the exposed colour risen into the headroom.
pub(super) fn lift(sdr: DVec3, exposed: DVec3, plan: &TonePlan) -> DVec3 {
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

/// [`lift`] for the fast path.
#[derive(Clone, Copy)]
pub(super) struct FastLift {
    room: f32,
    knee_input: f32,
    knee_slope: f32,
}

impl FastLift {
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
