//! From the exposed scene to SDR code values, on runs of colours.

use super::colours::Colours;
use super::curve::Curve;
use super::hdr_operator::HdrOperator;
use super::lut;
use super::operators::{FastOperator, curve_of};
use crate::base::fast_math::{log2, min};
use crate::base::{Simd, vectorised};
use crate::colour::{Lut, PowerCurve, REC_709_TO_AP1, srgb_to_linear};
use crate::image::planes::Plane;
use crate::look::{Levels, LutInput, Transfer};
use crate::tone::levels::INTENSITY_WEIGHTS;
use crate::tone::operators::Shape;
use crate::tone::plan::TonePlan;
use crate::tone::reference::acescct;
use crate::tone::transfer::{extended_transfer, transfer};
use glam::{Mat3, UVec2};

/// What comes before any LUT.
enum Steps {
    None,
    AcesCct,
    /// A curve for each channel and the transfer, as one.
    Joined(Curve),
    OperatorAndTransfer(FastOperator, Curve),
    /// For another output space than sRGB, which sees to the transfer.
    Unclipped(HdrOperator),
}

/// The twin of `TonePlan::in_output_space`.
struct ToOutputSpace {
    /// To the light of an sRGB display. `None` where the colours are that already.
    to_light: Option<Curve>,
    matrix: Mat3,
    curve: Curve,
}

impl ToOutputSpace {
    fn new(plan: &TonePlan, curve: PowerCurve) -> Self {
        let to_light = match (&plan.pipeline.lut, plan.look.transfer) {
            (Some(_), _) => Some(Curve::new(srgb_to_linear)),
            (None, Transfer::Srgb) => None,
            (None, _) => Some(curve_of(plan, |light, plan| {
                srgb_to_linear(extended_transfer(&plan.look, light))
            })),
        };
        Self {
            to_light,
            matrix: plan.to_display.as_mat3(),
            curve: Curve::new(move |light| curve.encode(light.min(1.0))),
        }
    }

    fn apply(&self, simd: Simd, colours: &mut Colours) {
        if let Some(to_light) = &self.to_light {
            to_light.apply_mirrored(simd, colours);
        }
        colours.transform(simd, self.matrix);
        self.curve.apply_to_each(simd, colours);
    }
}

/// The twin of `TonePlan::encode`.
pub(super) struct SdrTone {
    steps: Steps,
    lut: Option<Lut>,
    to_output_space: Option<ToOutputSpace>,
    /// Then one channel stands for all three.
    is_grey: bool,
}

impl SdrTone {
    /// `is_grey` says that the scene has only greys.
    pub fn new(plan: &TonePlan, is_grey: bool) -> Option<Self> {
        let lut = plan.pipeline.lut.clone();
        let lut_input = lut.as_ref().map(|_| plan.pipeline.lut_input);
        let steps = match (lut_input, Shape::of(plan.look.operator)) {
            (Some(LutInput::Linear), _) => Steps::None,
            (Some(LutInput::AcesCct), _) => Steps::AcesCct,
            (None, _) if plan.output_curve.is_some() => Steps::Unclipped(HdrOperator::new(plan)?),
            (_, Shape::PerChannel(operator)) => {
                Steps::Joined(curve_of(plan, move |value, plan| {
                    transfer(&plan.look, operator(value, plan))
                }))
            }
            _ => Steps::OperatorAndTransfer(
                FastOperator::new(plan)?,
                curve_of(plan, |light, plan| transfer(&plan.look, light)),
            ),
        };
        Some(Self {
            steps,
            lut,
            to_output_space: (plan.output_curve).map(|curve| ToOutputSpace::new(plan, curve)),
            is_grey,
        })
    }

    /// Leaves values from 0 to 1. `first` is the first pixel's position.
    pub fn encode(&self, simd: Simd, colours: &mut Colours, first: UVec2) {
        match &self.steps {
            Steps::None => {}
            Steps::AcesCct => to_acescct(simd, colours),
            Steps::Joined(curve) if self.is_grey => {
                curve.apply(simd, &mut colours.0[0]);
                colours.0 = [colours.0[0]; 3];
            }
            Steps::Joined(curve) => curve.apply_to_each(simd, colours),
            Steps::OperatorAndTransfer(operator, transfer) => {
                operator.apply(simd, colours, first);
                transfer.apply_to_each(simd, colours);
            }
            Steps::Unclipped(operator) => operator.apply(simd, colours, first),
        }
        if let Some(table) = &self.lut {
            lut::apply(table, simd, colours);
        }
        if let Some(to_output_space) = &self.to_output_space {
            if self.lut.is_some() {
                colours.clamp(simd, 0.0, 1.0);
            }
            to_output_space.apply(simd, colours);
        }
        colours.clamp(simd, 0.0, 1.0);
    }
}

fn to_acescct(simd: Simd, colours: &mut Colours) {
    colours.transform(simd, REC_709_TO_AP1.as_mat3());
    vectorised!(simd, {
        for value in colours.values() {
            let toe = acescct::TOE_SLOPE as f32 * *value + acescct::TOE_OFFSET as f32;
            let curve = (log2(*value) + acescct::STOPS_BELOW as f32) / acescct::STOPS as f32;
            *value = if *value <= acescct::TOE_END as f32 {
                toe
            } else {
                curve
            };
        }
    });
}

/// The twin of `unrounded_factor`, applied. Intensities are cut at `ceiling`.
pub(super) fn stretch(simd: Simd, colours: &mut Colours, levels: Levels, ceiling: f32) {
    let black = f32::from(levels.black());
    let range = f32::from(levels.white()) - black;
    let mut factors: Plane = colours.weighed(simd, (255.0 * INTENSITY_WEIGHTS).as_vec3());
    vectorised!(simd, {
        for value in &mut factors {
            let intensity = *value;
            let factor = 255.0 * (min(intensity, ceiling) - black) / (range * intensity);
            *value = if intensity > black { factor } else { 0.0 };
        }
    });
    colours.scale(simd, &factors);
}

/// The twin of `apply_levels_unrounded`.
pub(super) fn apply_levels_unrounded(simd: Simd, colours: &mut Colours, levels: Levels) {
    if levels != Levels::default() {
        stretch(simd, colours, levels, levels.white().into());
        colours.clamp(simd, 0.0, 1.0);
    }
}
