//! The operators on runs of colours. The twin is `../operators.rs`.
//!
//! An operator that is a function of one value needs no code here: the reference fills its curve.

use super::colours::Colours;
use super::curve::Curve;
use crate::base::fast_math::{exp2, locate, log2, max, min, pow};
use crate::base::{Simd, vectorised};
use crate::colour::{LUMINANCE, REC_2020_TO_709};
use crate::image::planes::RUN;
use crate::look::Operator;
use crate::tone::aces2::fast::FastAces2;
use crate::tone::grid::fast::FastGrid;
use crate::tone::highlights::FastExpansion;
use crate::tone::operators::{
    AGX_INSET, AGX_OUTSET, COLOR_MAP, COLOR_MAP_KNOTS, FALSE_COLOR_STOPS, LEAST_PEAK, MIDDLE_GREY,
    Shape, aces, agx_contrast, khronos,
};
use crate::tone::plan::{BRIGHTEST, TonePlan};
use glam::{Mat3, UVec2, Vec3, Vec4};

/// An operator, ready for one plan.
pub(super) enum FastOperator {
    PerChannel(Curve),
    /// The curve gives what a colour of a luminance is multiplied by.
    Luminance(Curve),
    /// The same for its largest channel, which is taken after the matrix.
    Peak(Curve, Option<Mat3>),
    /// With its contrast curve.
    Agx(Curve),
    Neutral {
        headroom: f32,
    },
    Local(Local),
    FalseColor,
    Aces2(Box<FastAces2>),
}

/// A curve of one of the reference's functions that read the plan.
pub(super) fn curve_of(
    plan: &TonePlan,
    function: impl Fn(f64, &TonePlan) -> f64 + Send + Sync + 'static,
) -> Curve {
    let plan = plan.clone();
    Curve::new(move |value| function(value, &plan))
}

impl FastOperator {
    /// `None` for an operator that only the reference computes.
    pub fn new(plan: &TonePlan) -> Option<Self> {
        let operator = plan.look.operator;
        Some(match (Shape::of(operator), operator) {
            (Shape::PerChannel(function), _) => Self::PerChannel(curve_of(plan, function)),
            (Shape::Luminance(function), _) => {
                Self::Luminance(curve_of(plan, move |luminance, plan| match luminance {
                    0.0 => 0.0,
                    _ => (function(luminance, plan) / luminance).min(BRIGHTEST),
                }))
            }
            (Shape::Peak(function), _) => {
                let factor = curve_of(plan, move |peak, plan| {
                    let peak = peak.max(LEAST_PEAK);
                    function(peak, plan) / peak
                });
                Self::Peak(
                    factor,
                    plan.input_matrices.map(|[_, to_own]| to_own.as_mat3()),
                )
            }
            (_, Operator::Agx) => Self::Agx(Curve::new(agx_contrast)),
            (_, Operator::Neutral) => Self::Neutral {
                headroom: plan.headroom as f32,
            },
            (_, Operator::Local) => Self::Local(Local::new(plan)?),
            (_, Operator::FalseColor) => Self::FalseColor,
            (_, Operator::Aces2) => Self::Aces2(Box::new(FastAces2::new(plan.aces2.clone()?))),
            (Shape::Colour(_), _) => return None,
        })
    }

    /// From the exposed scene to display light. `first` is the first pixel's position.
    pub fn apply(&self, simd: Simd, colours: &mut Colours, first: UVec2) {
        match self {
            Self::PerChannel(curve) => curve.apply_to_each(simd, colours),
            Self::Luminance(curve) => {
                let mut factors = colours.weighed(simd, LUMINANCE.as_vec3());
                curve.apply(simd, &mut factors);
                colours.scale(simd, &factors);
            }
            Self::Peak(curve, to_own) => {
                let mut own = colours.clone();
                if let Some(matrix) = *to_own {
                    own.transform(simd, matrix);
                }
                let mut factors = own.peaks(simd, 0.0);
                curve.apply(simd, &mut factors);
                colours.scale(simd, &factors);
            }
            Self::Agx(contrast) => {
                colours.transform(simd, AGX_INSET.as_mat3());
                contrast.apply_to_each(simd, colours);
                colours.transform(simd, AGX_OUTSET.as_mat3());
                undo_gamma(simd, colours);
                colours.transform(simd, REC_2020_TO_709.as_mat3());
            }
            Self::Neutral { headroom } => {
                let headroom = *headroom;
                vectorised!(simd, {
                    for index in 0..RUN {
                        colours.set(index, neutral(colours.get(index), headroom));
                    }
                });
            }
            Self::Local(local) => local.apply(simd, colours, first),
            Self::FalseColor => false_color(simd, colours),
            Self::Aces2(transform) => transform.apply(simd, colours),
        }
    }
}

fn undo_gamma(simd: Simd, colours: &mut Colours) {
    vectorised!(simd, {
        for value in colours.values() {
            *value = pow(*value, 2.2);
        }
    });
}

#[inline(always)]
fn neutral(colour: Vec3, headroom: f32) -> Vec3 {
    const FRESNEL: f32 = khronos::FRESNEL as f32;
    const COMPRESSION_START: f32 = khronos::COMPRESSION_START as f32;
    const DESATURATION: f32 = khronos::DESATURATION as f32;
    /// From here on, the reference's result rounds to the headroom itself.
    const WHITE_IN_F64: f32 = 1e15;

    let colour = colour.max(Vec3::ZERO);
    let lowest = colour.min_element();
    let colour = if lowest < 2.0 * FRESNEL {
        colour - lowest + 6.25 * lowest * lowest
    } else {
        colour - FRESNEL
    };
    let peak = colour.max_element();
    let room = headroom - COMPRESSION_START;
    let new_peak = headroom - room * room / (peak + room - COMPRESSION_START);
    // The reference's result tends to the headroom and stays under it, which truncation shows.
    let new_peak = min(new_peak, headroom * (1.0 - 4.0 * f32::EPSILON));
    // Arranged so that nothing cancels in a dark channel.
    let white = DESATURATION * (peak - new_peak);
    let compressed = (white + colour * (headroom / peak)) * (new_peak / (white + headroom));
    if peak < COMPRESSION_START {
        colour
    } else if peak > WHITE_IN_F64 {
        Vec3::splat(headroom)
    } else {
        compressed
    }
}

fn false_color(simd: Simd, colours: &mut Colours) {
    const CELLS: f32 = (COLOR_MAP_KNOTS - 1) as f32;
    let mut knots = [0; RUN];
    let mut fractions = [0.0; RUN];
    vectorised!(simd, {
        for index in 0..RUN {
            let luminance = max(colours.get(index).dot(LUMINANCE.as_vec3()), 0.0);
            let stops = log2(luminance * (1.0 / MIDDLE_GREY) as f32);
            let position = CELLS * (0.5 + stops * (0.5 / FALSE_COLOR_STOPS) as f32);
            (knots[index], fractions[index]) = locate(position, CELLS);
        }
    });
    let map = COLOR_MAP.map(|knot| knot.as_vec3().extend(0.0));
    let encoded: [Vec4; RUN] = std::array::from_fn(|index| {
        let knot = knots[index] as usize % (COLOR_MAP_KNOTS - 1);
        map[knot] + fractions[index] * (map[knot + 1] - map[knot])
    });
    colours.set_all(simd, &encoded);
    undo_gamma(simd, colours);
}

/// The local operator, with its grid.
pub(super) struct Local {
    grid: FastGrid,
    aces: Curve,
    expansion: FastExpansion,
    /// Undoes the exposure, which the grid knows nothing of.
    exposure: f32,
    key: f32,
    strength: f32,
}

impl Local {
    fn new(plan: &TonePlan) -> Option<Self> {
        Some(Self {
            grid: FastGrid::new(plan.grid.as_ref()?),
            aces: curve_of(plan, aces),
            expansion: FastExpansion::new(plan),
            exposure: plan.look.exposure.get() as f32,
            key: plan.look.key.get() as f32,
            strength: plan.look.strength.get() as f32,
        })
    }

    fn apply(&self, simd: Simd, colours: &mut Colours, first: UVec2) {
        let Self {
            exposure,
            key,
            strength,
            ..
        } = *self;
        let mut stops = colours.weighed(simd, LUMINANCE.as_vec3());
        vectorised!(simd, {
            for value in &mut stops {
                *value = log2(max(*value, 0.0)) - exposure;
            }
        });
        let surroundings = self.grid.slice(simd, first, &stops);
        vectorised!(simd, {
            for (index, surroundings) in surroundings.iter().enumerate() {
                let evened = colours.get(index) * (key * exp2(-strength * surroundings));
                colours.set(index, evened.min(Vec3::splat(BRIGHTEST as f32)));
            }
        });
        let evened = colours.clone();
        self.aces.apply_to_each(simd, colours);
        self.expansion.apply(simd, colours, &evened);
    }
}
