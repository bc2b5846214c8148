//! Recovering the response curve by least squares.
//!
//! For a given curve, each sample's best `ln I` is a weighted mean. Putting that into the objective leaves
//! 256 unknowns however many samples there are, so thousands can be used.

use super::Bracket;
use super::response::{Curve, Response, interpolate};
use crate::error::{Error, Result};
use glam::IVec2;
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

/// About this many places are looked at.
const CANDIDATES: usize = 40_000;
/// Each frame gives its flattest few places in every range of 8 codes.
const PER_RANGE: usize = 24;
/// Lambda, for each observation of a code.
const SMOOTHNESS: f64 = 20_000.0;
/// A residual of this much in ln exposure halves an observation's weight in the next round.
const OUTLIER: f64 = 0.15;
const ROUNDS: usize = 4;

/// One frame's view of a sample.
#[derive(Clone, Copy)]
pub(crate) struct Observation {
    /// The mean of a 3×3 patch.
    pub code: f64,
    pub log_time: f64,
    /// The square of the paper's `w`, lowered for an outlier.
    weight: f64,
}

/// For one channel of one place: the frames in which it is neither black nor clipped.
pub(crate) struct Sample(pub Vec<Observation>);

fn hat(code: f64) -> f64 {
    code.min(255.0 - code)
}

impl Sample {
    pub fn log_irradiance(&self, log_exposure: impl Fn(f64) -> f64) -> f64 {
        let weighted = self
            .0
            .iter()
            .map(|seen| seen.weight * (log_exposure(seen.code) - seen.log_time));
        weighted.sum::<f64>() / self.total_weight()
    }

    fn total_weight(&self) -> f64 {
        self.0.iter().map(|seen| seen.weight).sum()
    }
}

/// A place's mean code in each frame that can use it, and how uneven its patches are.
fn candidate(bracket: &Bracket, channel: usize, at: IVec2) -> (Vec<Option<f64>>, f64) {
    let mut unevenness = 0.0_f64;
    let mean = |frame: &super::Frame| {
        let (mut sum, mut lowest, mut highest) = (0.0, 255.0_f64, 0.0_f64);
        for tap in 0..9 {
            let code = f64::from(frame.codes(at + IVec2::new(tap % 3, tap / 3))?[channel]) / 257.0;
            (sum, lowest, highest) = (sum + code, lowest.min(code), highest.max(code));
        }
        unevenness = unevenness.max(highest - lowest);
        (lowest > 0.0 && highest < 255.0).then_some(sum / 9.0)
    };
    (bracket.frames.iter().map(mean).collect(), unevenness)
}

/// Spread over all codes, away from edges, and the same on every run.
pub(crate) fn samples(bracket: &Bracket, channel: usize) -> Vec<Sample> {
    let size = bracket.size();
    let step = (size.pixels() / CANDIDATES).isqrt().max(1);
    let places = (0..size.height() as i32).step_by(step).flat_map(|y| {
        (0..size.width() as i32)
            .step_by(step)
            .map(move |x| IVec2::new(x, y))
    });
    let mut candidates: Vec<_> = places
        .map(|at| candidate(bracket, channel, at))
        .filter(|(codes, _)| codes.iter().flatten().count() >= 2)
        .collect();
    candidates.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut taken = vec![[0; 32]; bracket.frames.len()];
    candidates.retain(|(codes, _)| {
        let mut is_wanted = false;
        for (code, taken) in codes.iter().zip(&mut taken) {
            if let Some(count) = code
                .map(|code| &mut taken[code as usize / 8])
                .filter(|count| **count < PER_RANGE)
            {
                *count += 1;
                is_wanted = true;
            }
        }
        is_wanted
    });
    let observe = |(code, frame): (Option<f64>, &super::Frame)| {
        code.map(|code| Observation {
            code,
            log_time: frame.exposure.ln(),
            weight: hat(code).powi(2),
        })
    };
    candidates
        .into_iter()
        .map(|(codes, _)| {
            Sample(
                codes
                    .into_iter()
                    .zip(&bracket.frames)
                    .filter_map(observe)
                    .collect(),
            )
        })
        .collect()
}

/// The two codes around a fractional one, with their shares.
fn knots(code: f64) -> [(usize, f64); 2] {
    let below = (code as usize).min(254);
    [
        (below, 1.0 - (code - below as f64)),
        (below + 1, code - below as f64),
    ]
}

fn solve(samples: &[Sample]) -> Option<Curve> {
    let (mut normal, mut right) = (DMatrix::<f64>::zeros(256, 256), DVector::<f64>::zeros(256));
    for sample in samples {
        let total = sample.total_weight();
        for (first, a) in sample.0.iter().enumerate() {
            for (second, b) in sample.0.iter().enumerate() {
                let coupling = a.weight * (f64::from(u8::from(first == second)) - b.weight / total);
                for (row, row_share) in knots(a.code) {
                    right[row] += coupling * row_share * b.log_time;
                    knots(b.code).into_iter().for_each(|(column, share)| {
                        normal[(row, column)] += coupling * row_share * share
                    });
                }
            }
        }
    }
    let lambda =
        SMOOTHNESS * samples.iter().map(|sample| sample.0.len()).sum::<usize>() as f64 / 256.0;
    let second_difference = nalgebra::Vector3::new(1.0, -2.0, 1.0);
    // Even steps in time cannot tell a curve from one that ripples with that step; only smoothness can. Squaring the
    // hat holds the middle firmly and leaves the toe and the shoulder free to bend.
    for code in 1..255 {
        let mut block = normal.fixed_view_mut::<3, 3>(code - 1, code - 1);
        block += second_difference
            * second_difference.transpose()
            * (lambda * (hat(code as f64).powi(2) / 128.0).powi(2));
    }
    // The objective is blind to a constant, so this pins g(128) to 0 exactly.
    normal[(128, 128)] *= 2.0;
    let solution = normal.cholesky()?.solve(&right);
    Some(std::array::from_fn(|code| solution[code] - solution[128])).filter(|curve: &Curve| {
        curve.iter().all(|value| value.is_finite()) && curve[192] - curve[64] > 0.1
    })
}

/// Where the data gave a curve too flat for any camera, it rises at a quarter of a linear sensor's rate.
fn make_increasing(mut curve: Curve) -> Curve {
    for code in 129..256 {
        curve[code] = curve[code]
            .min(curve[code - 1] + 0.25)
            .max(curve[code - 1] + 0.25 / code as f64);
    }
    for code in (0..128).rev() {
        curve[code] = curve[code]
            .min(curve[code + 1] - 0.25 / (code + 1) as f64)
            .max(-39.0 + code as f64 / 128.0);
    }
    curve
}

fn recover_channel(mut samples: Vec<Sample>) -> Option<Curve> {
    let mut curve = solve(&samples)?;
    for _ in 1..ROUNDS {
        for sample in &mut samples {
            let log_irradiance = sample.log_irradiance(|code| interpolate(&curve, code));
            for seen in &mut sample.0 {
                let residual = interpolate(&curve, seen.code) - seen.log_time - log_irradiance;
                seen.weight = hat(seen.code).powi(2) / (1.0 + (residual / OUTLIER).powi(2));
            }
        }
        curve = solve(&samples)?;
    }
    Some(make_increasing(curve))
}

pub(crate) fn recover(bracket: &Bracket) -> Result<Response> {
    let curves: Vec<_> = (0..3)
        .into_par_iter()
        .map(|channel| recover_channel(samples(bracket, channel)))
        .collect();
    // A channel that the scene leaves black borrows another's curve.
    let any = curves.iter().flatten().next().ok_or_else(|| {
        let cause = "no rising response curve fits these frames. Check that each has its own time (--times, --stops or --list), or give --response srgb";
        Error::invalid(cause).in_file(&bracket.frames[0].path)
    })?;
    Ok(Response::Measured(Box::new(std::array::from_fn(
        |channel| curves[channel].unwrap_or(*any),
    ))))
}
