//! Recovering the response curve g by least squares, after Debevec and Malik (1997).
//!
//! Sample i has the irradiance I, and shows the code Z in the frame with the exposure time t.
//! With the hat function w and the stiffness s, the objective is
//!
//! ```text
//! sum_ij (w(Z_ij) (g(Z_ij) - ln I_i - ln t_j))² + lambda sum_z (s(z) g''(z))²
//! ```
//!
//! For a given curve, each sample's best `ln I` is a weighted mean. Putting that into the objective
//! leaves 256 unknowns however many samples there are, so thousands can be used.

use super::bracket::Bracket;
use super::least_squares::NormalEquations;
use super::response::{CODES, Curve, LARGEST_LOG_EXPOSURE, Response, interpolate, split_code};
use super::samples::{Sample, Samples, hat};
use crate::error::{Error, InFile, Result};
use rayon::prelude::*;

/// Lambda, divided by the mean number of observations of a code.
const SMOOTHNESS: f64 = 20_000.0;
/// A residual of this much in ln exposure halves an observation's weight in the next round.
const OUTLIER: f64 = 0.15;
const ROUNDS: usize = 4;
/// The code whose ln exposure is 0.
const MIDDLE: usize = 128;
/// A camera's curve rises by more than this over the middle half of the codes.
const LEAST_RISE: f64 = 0.1;

impl Bracket {
    /// The camera's response: the one in the options, or else the one that explains the frames
    /// best.
    ///
    /// # Errors
    /// All frames have one exposure; or no rising curve fits them, as when the exposures are given
    /// in the wrong order.
    pub fn response(&self) -> Result<Response> {
        if let Some(response) = &self.known_response {
            return Ok(response.clone());
        }
        self.require_two_exposures()?;
        recover(&Samples::of(self)).in_file(&self.frames[0].path)
    }
}

/// The response that explains some samples best.
///
/// # Errors
/// No channel has a rising curve.
pub(crate) fn recover(samples: &Samples) -> Result<Response> {
    let channels = samples.channels.to_vec();
    let curves: Vec<_> = channels.into_par_iter().map(recover_channel).collect();
    let Some(&first_found) = curves.iter().flatten().next() else {
        return Err(Error::invalid("no rising response curve fits these frames"));
    };
    // A channel with no usable fit, such as a black one, borrows the first that has one.
    let mut curves = [0, 1, 2].map(|channel| curves[channel].unwrap_or(first_found));
    if let Some(lowest) = lowest_known_code(samples) {
        replace_toes(&mut curves, lowest);
    }
    Ok(Response::Measured(Box::new(curves)))
}

/// The code below which no sample says much of the curves, if that leaves out more than a few.
///
/// A sample says much if it is well above the noise in some frame.
fn lowest_known_code(samples: &Samples) -> Option<usize> {
    const ABOVE_NOISE: f64 = 32.0;
    const FEW_CODES: usize = 8;

    let mut lowest = 0;
    for samples in &samples.channels {
        let mut darkest = Vec::new();
        for sample in samples {
            let codes = || sample.observations.iter().map(|seen| seen.code);
            if codes().any(|code| code > ABOVE_NOISE) {
                darkest.push(codes().fold(255.0, f64::min) as usize);
            }
        }
        darkest.sort_unstable();
        lowest = lowest.max(darkest.get(darkest.len() / 100).copied().unwrap_or(0));
    }
    (lowest > FEW_CODES).then_some(lowest.min(MIDDLE))
}

/// Below a code, gives the curves the shape of sRGB's and brings them together.
///
/// Left to smoothness alone they part there, which tints a black sky.
fn replace_toes(curves: &mut [Curve; 3], lowest: usize) {
    let srgb = |code: usize| Response::Srgb.log_exposure(0, (code as f64).max(0.5));
    let mean = curves.iter().map(|curve| curve[lowest]).sum::<f64>() / 3.0;
    for curve in curves {
        let apart = curve[lowest] - mean;
        for (code, value) in curve[..lowest].iter_mut().enumerate() {
            let share = (code as f64 / lowest as f64).powi(2);
            *value = mean + srgb(code) - srgb(lowest) + share * apart;
        }
        *curve = make_increasing(*curve);
    }
}

/// Iteratively reweighted least squares.
fn recover_channel(mut samples: Vec<Sample>) -> Option<Curve> {
    let mut curve = fit(&samples)?;
    for _ in 1..ROUNDS {
        for sample in &mut samples {
            weigh_down_outliers(sample, &curve);
        }
        curve = fit(&samples)?;
    }
    Some(make_increasing(curve))
}

fn weigh_down_outliers(sample: &mut Sample, curve: &Curve) {
    let log_irradiance = sample.log_irradiance(|code| interpolate(curve, code));
    for seen in &mut sample.observations {
        let residual = interpolate(curve, seen.code) - seen.log_time - log_irradiance;
        seen.weight = hat(seen.code).powi(2) / (1.0 + (residual / OUTLIER).powi(2));
    }
}

/// The curve that minimises the objective, unless it is none that a camera could have.
fn fit(samples: &[Sample]) -> Option<Curve> {
    let mut equations = CurveEquations(NormalEquations::zeros());
    let mut observations = 0;
    for sample in samples {
        equations.add_sample(sample);
        observations += sample.observations.len();
    }
    equations.add_smoothness(SMOOTHNESS * observations as f64 / CODES as f64);
    let curve = equations.solve()?;

    let is_finite = curve.iter().all(|value| value.is_finite());
    let rise = curve[CODES * 3 / 4] - curve[CODES / 4];
    (is_finite && rise > LEAST_RISE).then_some(curve)
}

/// The linear system whose unknowns are the curve's values.
struct CurveEquations(NormalEquations<CODES>);

impl CurveEquations {
    /// Eliminating the sample's `ln I` couples each of its observations with each other.
    fn add_sample(&mut self, sample: &Sample) {
        let total_weight = sample.total_weight();
        for (first_index, first) in sample.observations.iter().enumerate() {
            for (second_index, second) in sample.observations.iter().enumerate() {
                let identity = f64::from(first_index == second_index);
                let coupling = first.weight * (identity - second.weight / total_weight);
                for (row, row_share) in neighbouring_codes(first.code) {
                    self.0.right_side[row] += coupling * row_share * second.log_time;
                    for (column, column_share) in neighbouring_codes(second.code) {
                        self.0.matrix[row][column] += coupling * row_share * column_share;
                    }
                }
            }
        }
    }

    /// Penalises the second derivative.
    ///
    /// Exposures a constant ratio apart cannot tell a curve from one that ripples with that period;
    /// only smoothness can. The paper has s = w. Here s = w²/128, which holds the middle firmly and
    /// leaves the toe and the shoulder free.
    fn add_smoothness(&mut self, lambda: f64) {
        const SECOND_DIFFERENCE: [f64; 3] = [1.0, -2.0, 1.0];
        for code in 1..CODES - 1 {
            let stiffness = hat(code as f64).powi(2) / MIDDLE as f64;
            let weight = lambda * stiffness.powi(2);
            for (row, row_share) in (code - 1..).zip(SECOND_DIFFERENCE) {
                for (column, column_share) in (code - 1..).zip(SECOND_DIFFERENCE) {
                    self.0.matrix[row][column] += row_share * column_share * weight;
                }
            }
        }
    }

    fn solve(mut self) -> Option<Curve> {
        // g + c fits as well as g, so the matrix is singular. Any penalty on g(MIDDLE) pins that
        // to 0, and doubling keeps the matrix's scale.
        self.0.matrix[MIDDLE][MIDDLE] *= 2.0;
        let solution = self.0.solve()?;
        Some(std::array::from_fn(|code| {
            solution[code] - solution[MIDDLE]
        }))
    }
}

/// The two whole codes around a fractional one, with their shares in it.
fn neighbouring_codes(code: f64) -> [(usize, f64); 2] {
    let (below, fraction) = split_code(code);
    [(below, 1.0 - fraction), (below + 1, fraction)]
}

/// Mends the stretches where the data gave a curve too flat, or above the middle too steep.
fn make_increasing(mut curve: Curve) -> Curve {
    /// The most that a curve rises from one code to the next, above the middle.
    const LARGEST_STEP: f64 = 0.25;
    /// Just within what a curve's file may hold.
    const LOWEST: f64 = 1.0 - LARGEST_LOG_EXPOSURE;

    // A linear sensor's curve rises by `1 / code`. A quarter of that is the least.
    let least_step_to = |code: usize| 0.25 / code as f64;
    for code in MIDDLE + 1..CODES {
        let below = curve[code - 1];
        let limited = curve[code].min(below + LARGEST_STEP);
        curve[code] = limited.max(below + least_step_to(code));
    }
    for code in (0..MIDDLE).rev() {
        let limited = curve[code].min(curve[code + 1] - least_step_to(code + 1));
        // The floor rises too, or the curve would be flat along it.
        curve[code] = limited.max(LOWEST + code as f64 / MIDDLE as f64);
    }
    curve
}
