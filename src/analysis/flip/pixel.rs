//! FLIP's arithmetic for one pixel. The twin is `wgsl/analysis/flip.wgsl`.
//!
//! Nothing here branches, so that the fast path's loops vectorise.

use super::filters::COLOUR_FILTERS;
use super::power::Power;
use glam::{Mat3, Vec3, Vec4};
use std::f32::consts::FRAC_1_SQRT_2;

/// To Y, X - Y and Y - Z, with white at 1. That is YCxCz without its scales, which filters keep.
const RGB_TO_OPPONENT: Mat3 = Mat3::from_cols(
    Vec3::new(0.212_637, 0.221_259, 0.194_884),
    Vec3::new(0.715_183, -0.338_941, 0.605_717),
    Vec3::new(0.072_18, 0.117_682, -0.800_602),
);
const OPPONENT_TO_RGB: Mat3 = Mat3::from_cols(
    Vec3::new(1.0, 1.0, 1.0),
    Vec3::new(3.080_342, -0.921_178, 0.052_881),
    Vec3::new(0.542_943, -0.045_248, -1.151_13),
);
/// To X, Y and Z, with white at 1.
const RGB_TO_XYZ: Mat3 = Mat3::from_cols(
    Vec3::new(0.433_895, 0.212_637, 0.017_752),
    Vec3::new(0.376_242, 0.715_183, 0.109_466),
    Vec3::new(0.189_862, 0.072_18, 0.872_782),
);

/// The paper's q_c, which compresses distances between colours.
const COLOUR_EXPONENT: f32 = 0.7;
/// The largest compressed distance, which is that of green from blue.
const LARGEST_DISTANCE: f32 = 41.2761;
/// The paper's p_c and p_t: this fraction of the largest distance is already this error.
const KNEE_DISTANCE: f32 = 0.4;
const KNEE_ERROR: f32 = 0.95;
/// The tone curve is white long before this, and its squares still fit an `f32`.
const LARGEST_LIGHT: f32 = 1e4;

/// How a picture's values are put on the display.
#[derive(Clone, Copy)]
pub(super) enum View {
    /// As they are, for LDR-FLIP.
    Direct,
    /// Times this gain, and through the tone curve.
    ToneMapped(f32),
}

/// A pixel after the filters have run along rows and down columns.
#[derive(Clone, Copy, Default)]
pub(super) struct Filtered {
    pub colour: [f32; COLOUR_FILTERS],
    /// Each detector's response to what changes along x, and along y.
    pub edge: [f32; 2],
    pub point: [f32; 2],
}

/// What the eye makes of a pixel.
#[derive(Clone, Copy)]
pub(super) struct Percept {
    /// L*a*b*, with Hunt's effect: less chroma in the dark.
    lab: Vec3,
    edge: f32,
    point: f32,
}

/// A pixel's colour with NaN and infinity as 0, which is what `flip-evaluator` makes of them.
#[inline(always)]
pub(super) fn finite_colour(pixel: Vec4) -> Vec3 {
    let finite = |value: f32| if value.is_finite() { value } else { 0.0 };
    pixel.truncate().map(finite)
}

/// Unlike `f32::clamp`, this is two instructions.
#[inline(always)]
fn limited(value: f32, low: f32, high: f32) -> f32 {
    let above_low = if value > low { value } else { low };
    if above_low < high { above_low } else { high }
}

#[inline(always)]
fn saturate(colour: Vec3) -> Vec3 {
    Vec3::new(
        limited(colour.x, 0.0, 1.0),
        limited(colour.y, 0.0, 1.0),
        limited(colour.z, 0.0, 1.0),
    )
}

/// Narkowicz's fit of ACES. Negative light goes through it too, as in `flip-evaluator`.
#[inline(always)]
fn tone_curve(light: f32) -> f32 {
    let x = 0.6 * limited(light, -LARGEST_LIGHT, LARGEST_LIGHT);
    x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14)
}

/// A colour as the display shows it, in the opponent space.
#[inline(always)]
pub(super) fn opponent(colour: Vec3, view: View) -> Vec3 {
    let shown = match view {
        View::Direct => colour,
        View::ToneMapped(gain) => Vec3::new(
            tone_curve(gain * colour.x),
            tone_curve(gain * colour.y),
            tone_curve(gain * colour.z),
        ),
    };
    times(&RGB_TO_OPPONENT, saturate(shown))
}

#[inline(always)]
fn times(matrix: &Mat3, colour: Vec3) -> Vec3 {
    matrix.x_axis * colour.x + matrix.y_axis * colour.y + matrix.z_axis * colour.z
}

#[inline(always)]
fn length([x, y]: [f32; 2]) -> f32 {
    (x * x + y * y).sqrt()
}

/// CIELAB's cube root, which is a straight line near black.
#[inline(always)]
fn lab_curve<P: Power>(value: f32) -> f32 {
    const DELTA: f32 = 6.0 / 29.0;

    let root = P::power(value, 1.0 / 3.0);
    let line = value * (1.0 / (3.0 * DELTA * DELTA)) + 4.0 / 29.0;
    if value > DELTA * DELTA * DELTA {
        root
    } else {
        line
    }
}

/// The colour and the features that the eye sees in a filtered pixel.
#[inline(always)]
pub(super) fn perceive<P: Power>(filtered: Filtered) -> Percept {
    let [achromatic, red_green, wide, narrow] = filtered.colour;
    let blurred = Vec3::new(achromatic, red_green, wide + narrow);
    let xyz = times(&RGB_TO_XYZ, saturate(times(&OPPONENT_TO_RGB, blurred)));
    let x = lab_curve::<P>(xyz.x);
    let y = lab_curve::<P>(xyz.y);
    let z = lab_curve::<P>(xyz.z);
    let lightness = 116.0 * y - 16.0;
    let hunt = 0.01 * lightness;
    Percept {
        lab: Vec3::new(lightness, hunt * 500.0 * (x - y), hunt * 200.0 * (y - z)),
        edge: length(filtered.edge),
        point: length(filtered.point),
    }
}

/// The error from 0 to 1: that of the colour, raised where edges or points differ too.
#[inline(always)]
pub(super) fn flip_error<P: Power>(a: Percept, b: Percept) -> f32 {
    let apart = a.lab - b.lab;
    let hyab = apart.x.abs() + length([apart.y, apart.z]);
    let fraction = P::power(hyab, COLOUR_EXPONENT) * (1.0 / LARGEST_DISTANCE);
    let below_knee = fraction * (KNEE_ERROR / KNEE_DISTANCE);
    let above_knee =
        KNEE_ERROR + (fraction - KNEE_DISTANCE) * ((1.0 - KNEE_ERROR) / (1.0 - KNEE_DISTANCE));
    let colour_error = limited(below_knee, 0.0, above_knee);

    let edges_apart = (a.edge - b.edge).abs();
    let points_apart = (a.point - b.point).abs();
    let features_apart = limited(edges_apart, points_apart, f32::MAX);
    let feature_error = (features_apart * FRAC_1_SQRT_2).sqrt();
    limited(P::power(colour_error, 1.0 - feature_error), 0.0, 1.0)
}
