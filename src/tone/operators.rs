//! The tone operators; `docs/operators.md` cites their sources. The twin is `wgsl/tone/operators.wgsl`.
//!
//! Each takes exposed values, in 0..=`BRIGHTEST`. The transfer clamps what they return.

use super::TonePlan;
use crate::colour::luminance;
use crate::look::operator::{Operator, operator_table};
use glam::{DMat3, DVec3, UVec2};
use std::sync::LazyLock;

/// What an operator looks at. The fast path tabulates the first two.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    PerChannel(fn(f64) -> f64),
    /// Maps luminance; the colour is scaled to match.
    Luminance(fn(f64, &TonePlan) -> f64),
    Colour(fn(DVec3, UVec2, &TonePlan) -> DVec3),
}

macro_rules! declare_shapes {
    ($($variant:ident $name:literal $function:ident $shape:ident $anchor:ident $help:literal,)+) => {
        impl Shape {
            pub fn of(operator: Operator) -> Self {
                match operator { $(Operator::$variant => Self::$shape($function),)+ }
            }
        }
    };
}
operator_table!(declare_shapes);

fn aces(v: f64) -> f64 {
    let x = 0.6 * v;
    x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14)
}

fn clip(v: f64) -> f64 {
    v
}

fn reinhard(v: f64) -> f64 {
    v / (1.0 + v)
}

/// Hable's curve with `- E / F` brought over the denominator, so that nothing cancels near black.
fn hable(x: f64) -> f64 {
    let (a, b, c, d, e, f) = (0.15, 0.50, 0.10, 0.20, 0.02, 0.30);
    x * (a * (f - e) * x + b * (c * f - e)) / (f * (x * (a * x + b) + d * f))
}

fn uncharted2(v: f64) -> f64 {
    hable(2.0 * v) / hable(11.2)
}

fn drago(p: f64, tone: &TonePlan) -> f64 {
    tone.drago_scale * p.ln_1p() / (2.0 + 8.0 * (p / tone.range).powf(tone.drago_exponent)).ln()
}

fn photographic(y: f64, tone: &TonePlan) -> f64 {
    let scaled = tone.look.key.get() * y;
    reinhard(scaled) * (1.0 + scaled / tone.white_point().powi(2))
}

/// Into Rec. 2020, then inset towards white.
const AGX_INSET: DMat3 = DMat3::from_cols(
    DVec3::new(0.544814746, 0.140416948, 0.088810420),
    DVec3::new(0.373787398, 0.754137555, 0.178871756),
    DVec3::new(0.081397855, 0.105445497, 0.732317824),
);
const AGX_OUTSET: DMat3 = DMat3::from_cols(
    DVec3::new(1.127100582, -0.141329763, -0.141329763),
    DVec3::new(-0.110606643, 1.157823702, -0.110606643),
    DVec3::new(-0.016493939, -0.016493939, 1.251936407),
);
const REC_2020_TO_709: DMat3 = DMat3::from_cols(
    DVec3::new(1.660491002, -0.124550475, -0.018150763),
    DVec3::new(-0.587641139, 1.132899897, -0.100578898),
    DVec3::new(-0.072849863, -0.008349423, 1.118729661),
);

fn agx_contrast(v: f64) -> f64 {
    let x = ((v.log2() + 12.47393) / 16.5).max(0.0);
    if x >= 1.0 {
        // The fit ends at 0.9986, which would leave white at 254.
        return 1.001;
    }
    [15.5, -40.14, 31.96, -6.868, 0.4298, 0.1191, -0.00232]
        .iter()
        .fold(0.0, |sum, coefficient| sum * x + coefficient)
}

fn agx(colour: DVec3, _: UVec2, _: &TonePlan) -> DVec3 {
    REC_2020_TO_709
        * (AGX_OUTSET * (AGX_INSET * colour).map(agx_contrast))
            .max(DVec3::ZERO)
            .powf(2.2)
}

fn neutral(colour: DVec3, _: UVec2, _: &TonePlan) -> DVec3 {
    let lowest = colour.min_element();
    let colour = if lowest < 0.08 {
        colour - lowest + 6.25 * lowest * lowest
    } else {
        colour - 0.04
    };
    let peak = colour.max_element();
    if peak < 0.76 {
        return colour;
    }
    let new_peak = 1.0 - 0.24 * 0.24 / (peak + 0.24 - 0.76);
    let saturation = 1.0 / (0.15 * (peak - new_peak) + 1.0);
    new_peak * (1.0 - saturation * (1.0 - colour / peak))
}

fn local(colour: DVec3, at: UVec2, tone: &TonePlan) -> DVec3 {
    let stops = super::grid::within_reach(luminance(colour).log2() - tone.look.exposure.get());
    let surroundings = tone
        .grid
        .as_ref()
        .map_or(stops, |grid| grid.slice(at, stops));
    let gain = tone.look.key.get() * (-tone.look.strength.get() * surroundings).exp2();
    (colour * gain)
        .min(DVec3::splat(super::BRIGHTEST))
        .map(aces)
}

/// The false-colour scale reaches this many stops to either side of middle grey.
pub(crate) const FALSE_COLOR_STOPS: f64 = 8.0;
pub(crate) const MIDDLE_GREY: f64 = 0.18;
pub(crate) const COLOR_MAP_KNOTS: usize = 33;

/// The inferno colour map, display-encoded.
pub(crate) static COLOR_MAP: LazyLock<[DVec3; COLOR_MAP_KNOTS]> = LazyLock::new(|| {
    std::array::from_fn(|knot| {
        DVec3::from(
            colorous::INFERNO
                .eval_rational(knot, COLOR_MAP_KNOTS)
                .as_array()
                .map(f64::from),
        ) + 0.5
    })
    .map(|colour| colour / 255.0)
});

fn false_color(colour: DVec3, _: UVec2, _: &TonePlan) -> DVec3 {
    let stops = (luminance(colour) / MIDDLE_GREY).log2();
    let place =
        (0.5 + 0.5 * stops / FALSE_COLOR_STOPS).clamp(0.0, 1.0) * (COLOR_MAP_KNOTS - 1) as f64;
    let knot = (place as usize).min(COLOR_MAP_KNOTS - 2);
    COLOR_MAP[knot]
        .lerp(COLOR_MAP[knot + 1], place - knot as f64)
        .powf(2.2)
}
