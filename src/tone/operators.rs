//! The tone operators; `docs/reference/look/operators.md` cites their sources.
//!
//! Each takes exposed Rec. 709 values up to `BRIGHTEST`, and gives linear display light, which
//! later steps clamp. A colour has negative parts only if it lies outside that gamut. The twin is
//! `wgsl/tone/operators.wgsl`.

use super::grid::within_reach;
use super::highlights::expand_highlights;
use super::plan::{BRIGHTEST, TonePlan};
use crate::colour::{REC_2020_TO_709, luminance};
use crate::look::operator::{Operator, operator_table};
use glam::{DMat3, DVec3, UVec2};
use std::sync::LazyLock;

/// A colour with no positive channel is scaled as the faintest one is. It can be bright in
/// Rec. 709, and making it black would leave that to a matrix's rounding.
pub(super) const LEAST_PEAK: f64 = 1e-30;

/// An operator's function, by what it looks at. The fast path tabulates all but the last kind,
/// which has a twin in `fast/operators.rs`, or else is left to the reference.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    PerChannel(fn(f64, &TonePlan) -> f64),
    /// Maps luminance; the colour is scaled to match.
    Luminance(fn(f64, &TonePlan) -> f64),
    /// Maps the largest channel, in the picture's own primaries; the colour is scaled to match.
    Peak(fn(f64, &TonePlan) -> f64),
    /// Maps a colour, and is told the pixel's position.
    Colour(fn(DVec3, UVec2, &TonePlan) -> DVec3),
}

macro_rules! declare_shapes {
    ($(
        $variant:ident $name:literal $function:ident $shape:ident $anchor:ident $highlights:ident
        $help:literal,
    )+) => {
        impl Shape {
            /// An operator's function.
            pub fn of(operator: Operator) -> Self {
                match operator { $(Operator::$variant => Self::$shape($function),)+ }
            }
        }
    };
}
operator_table!(declare_shapes);

impl Shape {
    /// The function's result for a colour.
    #[inline(always)]
    pub fn apply(self, colour: DVec3, position: UVec2, plan: &TonePlan) -> DVec3 {
        let scaled_by = |curve: fn(f64, &TonePlan) -> f64, measure: f64| {
            if measure > 0.0 {
                colour * (curve(measure, plan) / measure)
            } else {
                DVec3::ZERO
            }
        };
        match (self, plan.input_matrices) {
            (Self::PerChannel(curve), _) => colour.map(|value| curve(value.max(0.0), plan)),
            (Self::Luminance(curve), _) => scaled_by(curve, luminance(colour)),
            (Self::Peak(curve), matrices) => {
                let own = matrices.map_or(colour, |[_, to_own]| to_own * colour);
                scaled_by(curve, own.max_element().max(LEAST_PEAK))
            }
            (Self::Colour(map), _) => map(colour, position, plan),
        }
    }
}

/// Narkowicz's fit, with the exposure of 0.6 that matches it to the original curve.
pub(super) fn aces(value: f64, _: &TonePlan) -> f64 {
    let x = 0.6 * value;
    x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14)
}

fn clip(value: f64, _: &TonePlan) -> f64 {
    value
}

fn reinhard(value: f64, _: &TonePlan) -> f64 {
    value / (1.0 + value)
}

/// Hable's curve, under his letters. His `- E / F` is brought over the denominator, so that nothing
/// cancels near black.
fn hable(x: f64) -> f64 {
    const A: f64 = 0.15;
    const B: f64 = 0.50;
    const C: f64 = 0.10;
    const D: f64 = 0.20;
    const E: f64 = 0.02;
    const F: f64 = 0.30;
    x * (A * (F - E) * x + B * (C * F - E)) / (F * (x * (A * x + B) + D * F))
}

/// With Hable's exposure bias of 2 and his white point of 11.2.
fn uncharted2(value: f64, _: &TonePlan) -> f64 {
    hable(2.0 * value) / hable(11.2)
}

/// Equation 4 of Drago et al. 2003.
fn drago(luminance: f64, plan: &TonePlan) -> f64 {
    let base = 2.0 + 8.0 * (luminance / plan.range).powf(plan.drago_exponent);
    plan.drago_scale * luminance.ln_1p() / base.ln()
}

/// Equation 4 of Reinhard et al. 2002.
fn photographic(luminance: f64, plan: &TonePlan) -> f64 {
    let scaled = plan.look.key.get() * luminance;
    reinhard(scaled, plan) * (1.0 + scaled / plan.white_point().powi(2))
}

/// Leaves the lower half of the display's range alone, and bends the rest so that the picture's
/// peak just reaches the display's. The bend is the curve of [`photographic`].
fn graded(value: f64, plan: &TonePlan) -> f64 {
    let knee = 0.5 * plan.headroom;
    if value <= knee || plan.graded_peak <= plan.headroom {
        return value;
    }
    let beyond = value.min(plan.graded_peak) / knee - 1.0;
    let peak_beyond = plan.graded_peak / knee - 1.0;
    knee * (1.0 + reinhard(beyond, plan) * (1.0 + beyond / peak_beyond.powi(2)))
}

/// Into Rec. 2020, then inset towards white.
pub(super) const AGX_INSET: DMat3 = DMat3::from_cols(
    DVec3::new(0.544814746, 0.140416948, 0.088810420),
    DVec3::new(0.373787398, 0.754137555, 0.178871756),
    DVec3::new(0.081397855, 0.105445497, 0.732317824),
);
pub(super) const AGX_OUTSET: DMat3 = DMat3::from_cols(
    DVec3::new(1.127100582, -0.141329763, -0.141329763),
    DVec3::new(-0.110606643, 1.157823702, -0.110606643),
    DVec3::new(-0.016493939, -0.016493939, 1.251936407),
);
/// AgX's log encoding starts this many stops below 1, and covers so many.
const AGX_STOPS_BELOW: f64 = 12.47393;
const AGX_STOPS: f64 = 16.5;
/// Wrensch's polynomial fit of AgX's contrast curve, the highest power first.
const AGX_CONTRAST: [f64; 7] = [15.5, -40.14, 31.96, -6.868, 0.4298, 0.1191, -0.00232];

pub(super) fn agx_contrast(value: f64) -> f64 {
    let x = ((value.max(0.0).log2() + AGX_STOPS_BELOW) / AGX_STOPS).max(0.0);
    if x >= 1.0 {
        // The fit ends at 0.9986, which would leave white at 254.
        return 1.001;
    }
    AGX_CONTRAST
        .iter()
        .fold(0.0, |sum, coefficient| sum * x + coefficient)
}

fn agx(colour: DVec3, _: UVec2, _: &TonePlan) -> DVec3 {
    let encoded = AGX_OUTSET * (AGX_INSET * colour).map(agx_contrast);
    *REC_2020_TO_709 * encoded.max(DVec3::ZERO).powf(2.2)
}

/// The constants of Khronos PBR Neutral.
pub(super) mod khronos {
    pub const FRESNEL: f64 = 0.04;
    pub const COMPRESSION_START: f64 = 0.76;
    pub const DESATURATION: f64 = 0.15;
}

/// Khronos's formulas.
/// With headroom, the compression aims for that rather than for 1.
fn neutral(colour: DVec3, _: UVec2, plan: &TonePlan) -> DVec3 {
    use khronos::{COMPRESSION_START, DESATURATION, FRESNEL};
    let colour = colour.max(DVec3::ZERO);
    let lowest = colour.min_element();
    let colour = if lowest < 2.0 * FRESNEL {
        colour - lowest + 6.25 * lowest * lowest
    } else {
        colour - FRESNEL
    };
    let peak = colour.max_element();
    if peak < COMPRESSION_START {
        return colour;
    }
    let room = plan.headroom - COMPRESSION_START;
    let new_peak = plan.headroom - room * room / (peak + room - COMPRESSION_START);
    let saturation = 1.0 / (DESATURATION * (peak - new_peak) / plan.headroom + 1.0);
    new_peak * (1.0 - saturation * (1.0 - colour / peak))
}

/// Exposes each pixel for its surroundings, which the bilateral grid knows, and applies [`aces`].
fn local(colour: DVec3, position: UVec2, plan: &TonePlan) -> DVec3 {
    let stops = within_reach(luminance(colour).max(0.0).log2() - plan.look.exposure.get());
    let surroundings = match &plan.grid {
        Some(grid) => grid.slice(position, stops),
        None => stops,
    };
    let gain = plan.look.key.get() * (-plan.look.strength.get() * surroundings).exp2();
    let evened = (colour * gain).clamp(DVec3::ZERO, DVec3::splat(BRIGHTEST));
    expand_highlights(evened.map(|value| aces(value, plan)), evened, plan)
}

fn aces2(colour: DVec3, _: UVec2, plan: &TonePlan) -> DVec3 {
    // The plan of this operator always has the transform.
    plan.aces2
        .as_ref()
        .map_or(colour, |transform| transform.apply(colour))
}

/// The false-colour scale reaches this many stops to either side of middle grey.
pub(crate) const FALSE_COLOR_STOPS: f64 = 8.0;
pub(crate) const MIDDLE_GREY: f64 = 0.18;
pub(super) const COLOR_MAP_KNOTS: usize = 33;

/// The inferno colour map, display-encoded. Each knot lies in the middle of its 8-bit code.
pub(super) static COLOR_MAP: LazyLock<[DVec3; COLOR_MAP_KNOTS]> = LazyLock::new(|| {
    std::array::from_fn(|knot| {
        let codes = colorous::INFERNO
            .eval_rational(knot, COLOR_MAP_KNOTS)
            .as_array();
        (DVec3::from(codes.map(f64::from)) + 0.5) / 255.0
    })
});

fn false_color(colour: DVec3, _: UVec2, _: &TonePlan) -> DVec3 {
    let stops = (luminance(colour).max(0.0) / MIDDLE_GREY).log2();
    let fraction = (0.5 + 0.5 * stops / FALSE_COLOR_STOPS).clamp(0.0, 1.0);
    let position = fraction * (COLOR_MAP_KNOTS - 1) as f64;
    let knot = (position as usize).min(COLOR_MAP_KNOTS - 2);
    let encoded = COLOR_MAP[knot].lerp(COLOR_MAP[knot + 1], position - knot as f64);
    encoded.powf(2.2)
}
