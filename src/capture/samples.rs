//! Choosing the places from which a response curve is recovered.

use super::bracket::Bracket;
use super::frame::{EIGHT_TO_SIXTEEN_BITS, Frame};
use super::response::CODES;
use glam::IVec2;

/// About this many places are looked at.
const CANDIDATES: usize = 40_000;
/// A place is a square patch of pixels with this side.
const PATCH_SIDE: i32 = 3;
/// Each frame gives its flattest few places in every bin of codes.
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

/// One channel of one place in the scene.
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

/// The codes of one channel in a patch, from 0 to 255.
struct Patch {
    mean: f64,
    lowest: f64,
    highest: f64,
}

impl Patch {
    /// `None` if it reaches beyond the frame.
    fn read(frame: &Frame, channel: usize, corner: IVec2) -> Option<Self> {
        let mut sum = 0.0;
        let mut lowest = 255.0_f64;
        let mut highest = 0.0_f64;
        for y in 0..PATCH_SIDE {
            for x in 0..PATCH_SIDE {
                let codes = frame.codes_at(corner + IVec2::new(x, y))?;
                let code = f64::from(codes[channel]) / f64::from(EIGHT_TO_SIXTEEN_BITS);
                sum += code;
                lowest = lowest.min(code);
                highest = highest.max(code);
            }
        }
        Some(Self {
            mean: sum / f64::from(PATCH_SIDE * PATCH_SIDE),
            lowest,
            highest,
        })
    }
}

/// A place that may become a sample.
struct Candidate {
    /// Its mean code in each frame where it is neither black nor clipped.
    codes: Vec<Option<f64>>,
    /// The widest range of codes that any frame has in its patch.
    unevenness: f64,
}

impl Candidate {
    fn read(bracket: &Bracket, channel: usize, corner: IVec2) -> Self {
        let mut codes = vec![None; bracket.frames.len()];
        let mut unevenness = 0.0_f64;
        for (frame, code) in bracket.frames.iter().zip(&mut codes) {
            let Some(patch) = Patch::read(frame, channel, corner) else {
                continue;
            };
            unevenness = unevenness.max(patch.highest - patch.lowest);
            if patch.lowest > 0.0 && patch.highest < 255.0 {
                *code = Some(patch.mean);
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

/// The places on a regular grid that two frames or more can use, the flattest first.
fn candidates(bracket: &Bracket, channel: usize) -> Vec<Candidate> {
    let size = bracket.size();
    let step = (size.pixels() / CANDIDATES).isqrt().max(1);
    let mut candidates = Vec::new();
    for y in (0..size.height() as i32).step_by(step) {
        for x in (0..size.width() as i32).step_by(step) {
            let candidate = Candidate::read(bracket, channel, IVec2::new(x, y));
            if candidate.codes.iter().flatten().count() >= 2 {
                candidates.push(candidate);
            }
        }
    }
    candidates.sort_by(|a, b| a.unevenness.total_cmp(&b.unevenness));
    candidates
}

/// One channel's samples: spread over all codes, away from edges, and the same on every run.
pub(super) fn choose_samples(bracket: &Bracket, channel: usize) -> Vec<Sample> {
    let mut bins_of_frames = vec![[0; CODES / CODES_PER_BIN]; bracket.frames.len()];
    let mut samples = Vec::new();
    for candidate in candidates(bracket, channel) {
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
