//! An operator's rendition for a display with headroom or a wide gamut, on runs of colours.

use super::colours::Colours;
use super::operators::FastOperator;
use crate::base::{Simd, vectorised};
use crate::image::planes::RUN;
use crate::look::Operator;
use crate::look::operator::Highlights;
use crate::tone::highlights::FastExpansion;
use crate::tone::plan::TonePlan;
use glam::{Mat3, UVec2, Vec3};

/// The twin of `TonePlan::hdr_operator`.
pub(super) struct HdrOperator {
    operator: Operator,
    fast: FastOperator,
    expansion: FastExpansion,
    /// From the picture's primaries to Rec. 709, and back.
    input_matrices: Option<[Mat3; 2]>,
    headroom: f32,
}

impl HdrOperator {
    /// `None` for an operator that only the reference computes.
    pub fn new(plan: &TonePlan) -> Option<Self> {
        let matrices = plan.input_matrices;
        Some(Self {
            operator: plan.look.operator,
            fast: FastOperator::new(plan)?,
            expansion: FastExpansion::new(plan),
            input_matrices: matrices.map(|pair| pair.map(|matrix| matrix.as_mat3())),
            headroom: plan.headroom as f32,
        })
    }

    /// Leaves linear Rec. 709. `first` is the first pixel's position.
    pub fn apply(&self, simd: Simd, colours: &mut Colours, first: UVec2) {
        if self.operator.cuts_in_own_primaries() {
            if self.operator == Operator::Graded {
                self.fast.apply(simd, colours, first);
            }
            return self.cut_in_own_primaries(simd, colours);
        }
        let scene = colours.clone();
        self.fast.apply(simd, colours, first);
        if self.operator.highlights() == Highlights::Expanded {
            self.expansion.apply(simd, colours, &scene);
        }
        if matches!(self.fast, FastOperator::PerChannel(_)) {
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
        let Some([to_rec_709, to_own]) = self.input_matrices else {
            return colours.clamp(simd, f32::MIN, self.headroom);
        };
        colours.transform(simd, to_own);
        colours.clamp(simd, f32::MIN, self.headroom);
        colours.transform(simd, to_rec_709);
    }
}
