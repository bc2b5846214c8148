//! Choosing the samples from which a response curve is recovered.

use super::bracket::Bracket;
use super::locations::Location;
use super::response::CODES;
use rayon::prelude::*;

/// Each frame gives its flattest few locations in every bin of codes.
const CODES_PER_BIN: usize = 8;
const SAMPLES_PER_BIN: usize = 24;

/// One frame's view of a sample.
#[derive(Clone, Copy)]
pub(super) struct Observation {
    /// The mean of the patch, from 0 to 255.
    pub code: f64,
    pub log_time: f64,
    /// The square of the paper's `w`, lowered for an outlier.
    pub weight: f64,
}

/// One channel of one location in the scene.
#[derive(Clone)]
pub(super) struct Sample {
    /// From the frames in which it is neither black nor clipped. There are at least two.
    pub observations: Vec<Observation>,
}

impl Sample {
    /// The `ln I` that fits its observations best under a response curve.
    pub fn log_irradiance(&self, log_exposure: impl Fn(f64) -> f64) -> f64 {
        let weighted = |seen: &Observation| seen.weight * (log_exposure(seen.code) - seen.log_time);
        self.observations.iter().map(weighted).sum::<f64>() / self.total_weight()
    }

    pub fn total_weight(&self) -> f64 {
        self.observations.iter().map(|seen| seen.weight).sum()
    }
}

/// The paper's weighting function `w`: a code's distance from the nearer end of the range.
pub(super) fn hat(code: f64) -> f64 {
    code.min(255.0 - code)
}

/// A location that may become a sample.
struct Candidate {
    /// Its mean code in each frame where it is neither black nor clipped.
    codes: Vec<Option<f64>>,
    /// The widest range of codes that any frame has in its patch.
    unevenness: f64,
}

impl Candidate {
    fn new(location: &Location, channel: usize) -> Self {
        let mut codes = vec![None; location.len()];
        let mut unevenness = 0.0_f64;
        for (patch, code) in location.iter().zip(&mut codes) {
            let Some(patch) = patch else {
                continue;
            };
            unevenness = unevenness.max(patch.highest[channel] - patch.lowest[channel]);
            if patch.lowest[channel] > 0.0 && patch.highest[channel] < 255.0 {
                *code = Some(patch.mean[channel]);
            }
        }
        Self { codes, unevenness }
    }

    fn to_sample(&self, bracket: &Bracket) -> Sample {
        let mut observations = Vec::new();
        for (frame, &code) in bracket.frames.iter().zip(&self.codes) {
            if let Some(code) = code {
                observations.push(Observation {
                    code,
                    log_time: frame.exposure.ln(),
                    weight: hat(code).powi(2),
                });
            }
        }
        Sample { observations }
    }
}

/// The locations that two frames or more can use, the flattest first.
fn candidates(locations: &[Location], channel: usize) -> Vec<Candidate> {
    let all = locations
        .iter()
        .map(|location| Candidate::new(location, channel));
    let mut candidates: Vec<_> = all.collect();
    candidates.retain(|candidate| candidate.codes.iter().flatten().count() >= 2);
    candidates.sort_by(|a, b| a.unevenness.total_cmp(&b.unevenness));
    candidates
}

/// One channel's samples: spread over all codes, away from edges, and the same on every run.
fn choose_samples(bracket: &Bracket, locations: &[Location], channel: usize) -> Vec<Sample> {
    let mut bins_of_frames = vec![[0; CODES / CODES_PER_BIN]; bracket.frames.len()];
    let mut samples = Vec::new();
    for candidate in candidates(locations, channel) {
        let mut is_wanted = false;
        for (&code, bins) in candidate.codes.iter().zip(&mut bins_of_frames) {
            let Some(code) = code else {
                continue;
            };
            let count = &mut bins[code as usize / CODES_PER_BIN];
            if *count < SAMPLES_PER_BIN {
                *count += 1;
                is_wanted = true;
            }
        }
        if is_wanted {
            samples.push(candidate.to_sample(bracket));
        }
    }
    samples
}

/// The samples of red, green and blue, from one bracket or from several of one camera.
#[derive(Default)]
pub(crate) struct Samples {
    pub(super) channels: [Vec<Sample>; 3],
}

impl Samples {
    /// Adds those of a bracket.
    pub fn add(&mut self, bracket: &Bracket) {
        let locations = bracket.locations();
        let channels = self.channels.par_iter_mut().enumerate();
        channels.for_each(|(channel, samples)| {
            samples.extend(choose_samples(bracket, &locations, channel));
        });
    }

    /// Those of one bracket.
    pub fn of(bracket: &Bracket) -> Self {
        let mut samples = Self::default();
        samples.add(bracket);
        samples
    }
}
