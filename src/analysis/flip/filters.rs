//! FLIP's filters: the eye's contrast sensitivity, and detectors of edges and points.
//!
//! Each is separable, or the sum of two that are, so it runs along rows and then down columns.

use std::f64::consts::PI;

/// One term `a sqrt(pi / b) exp(-pi² d² / b)` of a contrast sensitivity filter, for d in degrees.
#[derive(Clone, Copy)]
struct Term {
    a: f64,
    b: f64,
}

const ACHROMATIC: Term = Term { a: 1.0, b: 0.0047 };
const RED_GREEN: Term = Term { a: 1.0, b: 0.0053 };
const BLUE_YELLOW_WIDE: Term = Term { a: 34.1, b: 0.04 };
const BLUE_YELLOW_NARROW: Term = Term { a: 13.5, b: 0.025 };
/// The width in degrees, from peak to trough, of the eye's edge detector.
const FEATURE_WIDTH: f64 = 0.082;

/// The number of filters on colour: achromatic, red-green, and blue-yellow's two terms.
pub(super) const COLOUR_FILTERS: usize = 4;

/// Every filter's weight at one distance. The twin is `Tap` in `wgsl/analysis/flip.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Tap {
    pub colour: [f32; COLOUR_FILTERS],
    pub gaussian: f32,
    /// The Gaussian's first derivative, which finds edges.
    pub edge: f32,
    /// Its second derivative, which finds points.
    pub point: f32,
    padding: f32,
}

/// The taps of the filters at so many pixels a degree.
pub(super) fn taps(ppd: f64) -> Vec<Tap> {
    let widest_deviation = (BLUE_YELLOW_WIDE.b / (2.0 * PI * PI)).sqrt() * ppd;
    let radius = (3.0 * widest_deviation).ceil() as i32;
    let offsets: Vec<f64> = (-radius..=radius).map(f64::from).collect();

    let degrees: Vec<f64> = offsets.iter().map(|offset| offset / ppd).collect();
    let [achromatic] = sensitivity([ACHROMATIC], &degrees);
    let [red_green] = sensitivity([RED_GREEN], &degrees);
    let [wide, narrow] = sensitivity([BLUE_YELLOW_WIDE, BLUE_YELLOW_NARROW], &degrees);

    let deviation = 0.5 * FEATURE_WIDTH * ppd;
    let feature = |factor: fn(f64) -> f64| {
        let weight = |offset: &f64| {
            let x = offset / deviation;
            let is_within = offset.abs() <= (3.0 * deviation).ceil();
            f64::from(is_within) * factor(x) * (-0.5 * x * x).exp()
        };
        normalised_by_sign(offsets.iter().map(weight).collect())
    };
    let gaussian = feature(|_| 1.0);
    let edge = feature(|x| -x);
    let point = feature(|x| x * x - 1.0);

    let tap = |index: usize| Tap {
        colour: [&achromatic, &red_green, &wide, &narrow].map(|filter| filter[index] as f32),
        gaussian: gaussian[index] as f32,
        edge: edge[index] as f32,
        point: point[index] as f32,
        padding: 0.0,
    };
    (0..offsets.len()).map(tap).collect()
}

/// Each term's weights along one axis. In two dimensions, those of all terms add up to 1.
fn sensitivity<const N: usize>(terms: [Term; N], degrees: &[f64]) -> [Vec<f64>; N] {
    let mut filters = terms.map(|Term { a, b }| {
        let height = (a * (PI / b).sqrt()).sqrt();
        let weight = |distance: &f64| height * (-(PI * distance).powi(2) / b).exp();
        degrees.iter().map(weight).collect::<Vec<_>>()
    });
    let volume = |filter: &Vec<f64>| filter.iter().sum::<f64>().powi(2);
    let total: f64 = filters.iter().map(volume).sum();
    for weight in filters.iter_mut().flatten() {
        *weight /= total.sqrt();
    }
    filters
}

/// Scales the positive weights to add up to 1, and the negative ones to -1.
fn normalised_by_sign(mut weights: Vec<f64>) -> Vec<f64> {
    let positive: f64 = weights.iter().map(|weight| weight.max(0.0)).sum();
    let negative: f64 = weights.iter().map(|weight| -weight.min(0.0)).sum();
    for weight in &mut weights {
        *weight /= if *weight < 0.0 { negative } else { positive };
    }
    weights
}
