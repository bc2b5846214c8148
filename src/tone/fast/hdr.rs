//! From the exposed scene to HDR display light, on runs of colours.

use super::colours::Colours;
use super::curve::Curve;
use super::lut;
use super::operators::{FastOperator, curve_of};
use super::sdr::{SdrTone, apply_levels_unrounded, stretch};
use crate::base::{Simd, vectorised};
use crate::colour::{REC_709_TO_2020, srgb_to_linear};
use crate::image::planes::RUN;
use crate::look::operator::Highlights;
use crate::look::{Levels, Operator};
use crate::tone::highlights::FastExpansion;
use crate::tone::plan::TonePlan;
use crate::tone::transfer::{extended_transfer, inverse_transfer};
use glam::{UVec2, Vec3};

/// Where the light comes from.
enum Steps {
    /// A LUT that stands for the operator gives SDR, which the curve makes linear.
    SceneLut(SdrTone, Curve),
    Operator(FastOperator, Option<Grade>),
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
        let steps = if plan.pipeline.scene_lut().is_some() {
            Steps::SceneLut(SdrTone::new(plan, false)?, Curve::new(srgb_to_linear))
        } else {
            let is_graded = plan.pipeline.lut.is_some() || plan.look.levels != Levels::default();
            let grade = is_graded.then(|| Grade {
                transfer: curve_of(plan, |light, plan| extended_transfer(&plan.look, light)),
                inverse: curve_of(plan, |code, plan| inverse_transfer(&plan.look, code)),
            });
            Steps::Operator(FastOperator::new(plan)?, grade)
        };
        Some(Self { plan, steps })
    }

    /// Leaves light in Rec. 2020, between 0 and the headroom.
    pub fn light(&self, simd: Simd, colours: &mut Colours, first: UVec2) {
        match &self.steps {
            Steps::SceneLut(sdr, to_linear) => {
                sdr.encode(simd, colours, first);
                apply_levels_unrounded(simd, colours, self.plan.look.levels);
                to_linear.apply_to_each(simd, colours);
            }
            Steps::Operator(operator, grade) => {
                self.hdr_operator(operator, simd, colours, first);
                if let Some(grade) = grade {
                    self.hdr_grade(grade, simd, colours);
                }
            }
        }
        if self.plan.look.operator.stays_sdr() {
            colours.clamp(simd, f32::MIN, 1.0);
        }
        colours.transform(simd, REC_709_TO_2020.as_mat3());
        colours.clamp(simd, 0.0, self.plan.headroom as f32);
    }

    fn hdr_operator(&self, fast: &FastOperator, simd: Simd, colours: &mut Colours, first: UVec2) {
        let operator = self.plan.look.operator;
        if operator.cuts_in_own_primaries() {
            if operator == Operator::Graded {
                fast.apply(simd, colours, first);
            }
            return self.cut_in_own_primaries(simd, colours);
        }
        let scene = colours.clone();
        fast.apply(simd, colours, first);
        if operator.highlights() == Highlights::Expanded {
            FastExpansion::new(self.plan).apply(simd, colours, &scene);
        }
        if matches!(fast, FastOperator::PerChannel(_)) {
            vectorised!(simd, {
                for index in 0..RUN {
                    let (scene, light) = (scene.get(index), colours.get(index));
                    let ratio = light.max_element() / scene.max_element();
                    let shrinking = if scene.max_element() > 0.0 {
                        ratio
                    } else {
                        0.0
                    };
                    colours.set(index, light + scene.min(Vec3::ZERO) * shrinking);
                }
            });
        }
    }

    fn cut_in_own_primaries(&self, simd: Simd, colours: &mut Colours) {
        let headroom = self.plan.headroom as f32;
        let Some([to_rec_709, to_own]) = self.plan.input_matrices else {
            return colours.clamp(simd, f32::MIN, headroom);
        };
        colours.transform(simd, to_own.as_mat3());
        colours.clamp(simd, f32::MIN, headroom);
        colours.transform(simd, to_rec_709.as_mat3());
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
