//! How many stops apart the pixels put neighbouring frames, with no stated exposure to go by.
//!
//! A rank in one frame's histogram is the same light as that rank in the next frame's. With such
//! pairs of codes a and b, `g(b) - g(a)` is the pair's step. The curve g and the steps are fitted
//! together. Any multiple of both fits as well, so g gets the contrast of an assumed response.

use crate::capture::frame::GREEN;
use crate::capture::least_squares::{NormalEquations, dot};
use crate::capture::locations::{Location, Patch};
use crate::capture::response::Response;
use crate::capture::samples::hat;
use std::f64::consts::LN_2;

/// The ranks at which two frames are compared.
const RANKS: usize = 32;
/// With fewer locations that are well exposed in both frames, their step is only a guess.
const LEAST_LOCATIONS: usize = 24;
/// Codes this near to a camera's black or white are not used.
const ABOVE_BLACK: f64 = 10.0;
const BELOW_WHITE: f64 = 10.0;
/// No camera's black is higher, though that of scanned film comes near.
const HIGHEST_BLACK: f64 = 24.0;
/// The terms of the polynomial by which g differs from the assumed response.
const TERMS: usize = 5;
/// Keeps that polynomial small where the codes say little about it.
const STIFFNESS: f64 = 1e-5;
/// The codes that show best what contrast a curve has.
const MIDTONES: [f64; 2] = [48.0, 208.0];

/// From one frame to the next brighter one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub stops: f64,
    /// Otherwise the frames share no tones, and the step is likely to be larger.
    pub is_measured: bool,
}

/// Codes that show the same light in two neighbouring frames.
pub(super) struct Link {
    /// The darker frame's code, and the brighter one's.
    pairs: Vec<[f64; 2]>,
    /// The means of all their codes.
    means: [f64; 2],
}

/// A patch's green, unless it lies across an edge. There a mean of codes says nothing of the light.
fn even_green(patch: Patch) -> Option<f64> {
    const NOISE: f64 = 8.0;
    let range = patch.highest[GREEN] - patch.lowest[GREEN];
    (range <= 0.75 * patch.mean[GREEN] + NOISE).then_some(patch.mean[GREEN])
}

/// The greens of two frames, each sorted, at the even locations that both cover.
fn sorted_codes(locations: &[Location], [darker, brighter]: [usize; 2]) -> [Vec<f64>; 2] {
    let both =
        |location: &Location| even_green(location[darker]?).zip(even_green(location[brighter]?));
    let mut codes: [Vec<_>; 2] = locations.iter().filter_map(both).unzip().into();
    for codes in &mut codes {
        codes.sort_unstable_by(f64::total_cmp);
    }
    codes
}

fn mean(codes: &[f64]) -> f64 {
    codes.iter().sum::<f64>() / codes.len().max(1) as f64
}

/// The link between each of some frames and the next. They must be in order of brightness.
pub(super) fn links(locations: &[Location], frames: &[usize]) -> Vec<Link> {
    let codes: Vec<_> = (frames.array_windows())
        .map(|&pair| sorted_codes(locations, pair))
        .collect();
    let darkest = codes
        .iter()
        .find_map(|[darker, _]| darker.get(darker.len() / 4));
    let black = darkest.map_or(0.0, |&code| code.min(HIGHEST_BLACK));
    let brightest = codes.iter().filter_map(|[_, brighter]| brighter.last());
    let white = brightest.fold(235.0, |white, &code| code.max(white));

    let link = |[darker, brighter]: &[Vec<f64>; 2]| {
        let start = darker.partition_point(|&code| code < black + ABOVE_BLACK);
        let end = brighter.partition_point(|&code| code < white - BELOW_WHITE);
        let mut pairs = Vec::new();
        if end >= start + LEAST_LOCATIONS {
            let length = (end - start).div_ceil(RANKS);
            let runs = darker[start..end].chunks(length);
            for (a, b) in runs.zip(brighter[start..end].chunks(length)) {
                pairs.push([mean(a), mean(b)]);
            }
        }
        Link {
            pairs,
            means: [mean(darker), mean(brighter)],
        }
    };
    codes.iter().map(link).collect()
}

/// A response in stops. Black is taken as half a code, since it has no logarithm.
fn stops_at(response: &Response, code: f64) -> f64 {
    response.log_exposure(GREEN, code.max(0.5)) / LN_2
}

/// One pair of codes, in terms of the unknown curve.
struct Equation {
    weight: f64,
    /// Its step under the assumed response, and what each term of the polynomial adds to that.
    assumed: f64,
    terms: [f64; TERMS],
}

impl Equation {
    fn new([darker, brighter]: [f64; 2], assumed: &Response) -> Self {
        let rise = |[from, to]: [f64; 2]| stops_at(assumed, to) - stops_at(assumed, from);
        // Each term is made to leave the contrast of the midtones as it is.
        let share_of_midtones = rise([darker, brighter]) / rise(MIDTONES).max(1e-6);
        let term = |index: usize| {
            let power = |code: f64| (code / 128.0 - 1.0).powi(index as i32 + 1);
            let over_midtones = power(MIDTONES[1]) - power(MIDTONES[0]);
            power(brighter) - power(darker) - share_of_midtones * over_midtones
        };
        Self {
            weight: (hat(darker).min(hat(brighter)).min(40.0) / 40.0).powi(2),
            assumed: rise([darker, brighter]),
            terms: std::array::from_fn(term),
        }
    }

    fn mean_of(equations: &[Self]) -> Self {
        let weight: f64 = equations.iter().map(|equation| equation.weight).sum();
        let mut mean = Self {
            weight,
            assumed: 0.0,
            terms: [0.0; TERMS],
        };
        for equation in equations {
            mean.assumed += equation.assumed * equation.weight / weight;
            for (sum, term) in mean.terms.iter_mut().zip(equation.terms) {
                *sum += term * equation.weight / weight;
            }
        }
        mean
    }
}

/// Each link's step, if the camera has the assumed response's contrast in the midtones.
pub(super) fn steps(links: &[Link], assumed: &Response) -> Vec<Step> {
    let mut fit = NormalEquations::<TERMS>::zeros();
    let mut means = Vec::new();
    for link in links {
        let pairs = link.pairs.iter();
        let equations: Vec<_> = pairs.map(|&pair| Equation::new(pair, assumed)).collect();
        // A link's step is its mean, so the curve is to even out what differs from that.
        let mean = Equation::mean_of(&equations);
        for equation in &equations {
            let term = |index: usize| equation.terms[index] - mean.terms[index];
            for row in 0..TERMS {
                for column in 0..TERMS {
                    fit.matrix[row][column] += term(row) * term(column) * equation.weight;
                }
                fit.right_side[row] -=
                    term(row) * (equation.assumed - mean.assumed) * equation.weight;
            }
        }
        means.push(mean);
    }
    let trace: f64 = (0..TERMS).map(|index| fit.matrix[index][index]).sum();
    for index in 0..TERMS {
        fit.matrix[index][index] += STIFFNESS * trace + RANKS as f64 * 1e-3;
    }
    let polynomial = fit.solve().unwrap_or([0.0; TERMS]);

    let step = |(link, mean): (&Link, Equation)| {
        let measured = mean.assumed + dot(&mean.terms, &polynomial);
        let is_measured = !link.pairs.is_empty() && measured.is_finite();
        let guessed = stops_at(assumed, link.means[1]) - stops_at(assumed, link.means[0]);
        Step {
            stops: if is_measured { measured } else { guessed },
            is_measured,
        }
    };
    links.iter().zip(means).map(step).collect()
}

/// Whether the codes are in proportion to the light, given the stops of each link.
pub(super) fn are_linear(links: &[Link], stops: impl Iterator<Item = f64>) -> bool {
    /// In stops, as the mean over all pairs of codes.
    const TOLERANCE: f64 = 0.08;

    let mut errors = Vec::new();
    for (link, stops) in links.iter().zip(stops).filter(|(_, stops)| *stops > 0.3) {
        let error = |[darker, brighter]: &[f64; 2]| ((brighter / darker).log2() - stops).abs();
        errors.extend(link.pairs.iter().map(error));
    }
    !errors.is_empty() && mean(&errors) < TOLERANCE
}
