//! From the exposed scene to HDR display light, on runs of colours.

use super::colours::Colours;
use super::curve::Curve;
use super::hdr_operator::HdrOperator;
use super::lut;
use super::operators::curve_of;
use super::sdr::{SdrTone, apply_levels_unrounded, stretch};
use crate::base::Simd;
use crate::colour::srgb_to_linear;
use crate::look::Levels;
use crate::tone::plan::TonePlan;
use crate::tone::transfer::{extended_transfer, inverse_transfer};
use glam::UVec2;

/// Where the light comes from.
enum Steps {
    /// The SDR codes, which the curve makes linear.
    SdrOnly(SdrTone, Curve),
    Operator(HdrOperator, Option<Grade>),
}

/// The curves into and out of the encoded values that a display LUT and levels act on.
struct Grade {
    transfer: Curve,
    inverse: Curve,
}

/// The twin of `TonePlan::hdr_light`.
pub(super) struct HdrTone<'a> {
    plan: &'a TonePlan,
    steps: Steps,
}

impl<'a> HdrTone<'a> {
    pub fn new(plan: &'a TonePlan) -> Option<Self> {
        let steps = if plan.is_sdr_only {
            Steps::SdrOnly(SdrTone::new(plan, false)?, Curve::new(srgb_to_linear))
        } else {
            let is_graded = plan.pipeline.lut.is_some() || plan.look.levels != Levels::default();
            let grade = is_graded.then(|| Grade {
                transfer: curve_of(plan, |light, plan| extended_transfer(&plan.look, light)),
                inverse: curve_of(plan, |code, plan| inverse_transfer(&plan.look, code)),
            });
            Steps::Operator(HdrOperator::new(plan)?, grade)
        };
        Some(Self { plan, steps })
    }

    /// Leaves light in the display's primaries, between 0 and the headroom.
    pub fn light(&self, simd: Simd, colours: &mut Colours, first: UVec2) {
        match &self.steps {
            Steps::SdrOnly(sdr, to_linear) => {
                sdr.encode(simd, colours, first);
                apply_levels_unrounded(simd, colours, self.plan.look.levels);
                to_linear.apply_to_each(simd, colours);
            }
            Steps::Operator(operator, grade) => {
                operator.apply(simd, colours, first);
                if let Some(grade) = grade {
                    self.hdr_grade(grade, simd, colours);
                }
            }
        }
        if self.plan.look.operator.stays_sdr() {
            colours.clamp(simd, f32::MIN, 1.0);
        }
        colours.transform(simd, self.plan.to_display.as_mat3());
        colours.clamp(simd, 0.0, self.plan.headroom as f32);
    }

    fn hdr_grade(&self, grade: &Grade, simd: Simd, colours: &mut Colours) {
        grade.transfer.apply_mirrored(simd, colours);
        if let Some(table) = &self.plan.pipeline.lut {
            let scales = colours.peaks(simd, 1.0);
            colours.scale(simd, &scales.map(f32::recip));
            lut::apply(table, simd, colours);
            colours.clamp(simd, 0.0, 1.0);
            colours.scale(simd, &scales);
        }
        stretch(simd, colours, self.plan.look.levels, f32::INFINITY);
        grade.inverse.apply_mirrored(simd, colours);
    }
}
