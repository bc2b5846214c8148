//! Refining a motion from the coarsest level to the finest, and judging motions by the patches.

use super::levels::Level;
use super::patch::Patches;
use crate::capture::motion::Motion;
use glam::{DMat2, DMat3, DVec2, DVec3};

const MOST_STEPS: usize = 12;
/// A step of less than this, in a level's pixels, is the last.
const SETTLED: f64 = 0.02;
/// Motions that differ by less, in a level's pixels, look the same there.
const INVISIBLE: f64 = 0.1;
/// A patch that correlates less is noise, or shows something that moved.
const LEAST_CORRELATION: f64 = 0.4;
/// What a patch with this correlation shows is surely the same in both frames.
const SURE_CORRELATION: f64 = 0.7;
/// No patch is trusted as if its residual were less than this share of its own variance, so that
/// neither a caption nor one hard edge outweighs the rest.
const LEAST_RESIDUAL: f64 = 0.005;
/// The weight of what the coarser levels found. It decides what this level cannot see.
const TRUST_IN_COARSER: f64 = 0.2;
/// A patch votes for a motion if the other leaves so many times as much unexplained.
const CLEARLY: f64 = 1.4;

/// A motion, with the patches of every level that led to it.
pub(super) struct Fit<'a> {
    pub motion: Motion,
    /// How sharply the patches fix the shift in x and y, and the angle.
    information: DMat3,
    /// From the coarsest to the finest.
    levels: Vec<Patches<'a>>,
}

fn as_motion(parameters: DVec3) -> Motion {
    Motion {
        angle: parameters.z,
        shift: parameters.truncate(),
    }
}

impl<'a> Fit<'a> {
    /// Refines a guess, over two pyramids.
    pub fn new(brighter: &[Level], darker: &'a [Level], guess: Motion) -> Self {
        let radius = brighter[0].point(DVec2::ZERO).length();
        let coarsest = brighter[brighter.len() - 1].scale;
        let mut fit = Self {
            motion: guess,
            // The guess is good to about a pixel of the coarsest level.
            information: DMat3::from_diagonal(DVec3::new(1.0, 1.0, radius * radius))
                / (coarsest * coarsest),
            levels: Vec::new(),
        };
        for (brighter, darker) in brighter.iter().zip(darker).rev() {
            let patches = Patches::new(brighter, darker, fit.motion);
            fit.refine(&patches);
            fit.levels.push(patches);
        }
        fit
    }

    /// Inverse compositional Gauss-Newton steps. Each patch counts by how well it matches.
    fn refine(&mut self, level: &Patches<'_>) {
        let prior = self.information * TRUST_IN_COARSER;
        let mut travelled = DVec3::ZERO;
        for _ in 0..MOST_STEPS {
            let mut information = prior;
            let mut imbalance = prior * travelled;
            for patch in &level.patches {
                if let Some(found) = level.compare(patch, self.motion)
                    && found.correlation > LEAST_CORRELATION
                {
                    let variance = (found.gain * patch.contrast()).powi(2);
                    let weight = found.gain / (found.residual + LEAST_RESIDUAL * variance);
                    information += patch.information * (weight * found.gain);
                    imbalance += found.imbalance * weight;
                }
            }
            let step = -(information.inverse() * imbalance);
            if !step.is_finite() {
                return;
            }
            let pixels = as_motion(step).distance(Motion::NONE, level.radius()) / level.scale();
            // The slopes hold for about a pixel.
            let step = step / (pixels / 2.0).max(1.0);
            self.information = information;
            self.motion = as_motion(step).then(self.motion);
            travelled += step;
            if pixels < SETTLED {
                return;
            }
        }
    }

    /// The plain shift that moves the patches most like the motion.
    pub fn without_turn(&self) -> Motion {
        let coupling = self.information.z_axis.truncate();
        let shift = DMat2::from_mat3(self.information).inverse() * coupling * self.motion.angle;
        if !shift.is_finite() {
            return Motion::shifted(self.motion.shift);
        }
        Motion::shifted(self.motion.apply(shift))
    }

    /// For each of two motions, the number of patches that clearly match better under it.
    pub fn votes(&self, motions: [Motion; 2]) -> [usize; 2] {
        let mut votes = [0; 2];
        for level in &self.levels {
            if motions[0].distance(motions[1], level.radius()) < INVISIBLE * level.scale() {
                continue;
            }
            for patch in &level.patches {
                let [Some(a), Some(b)] = motions.map(|motion| level.compare(patch, motion)) else {
                    continue;
                };
                let winner = usize::from(b.correlation > a.correlation);
                let best = a.correlation.max(b.correlation);
                let worst = a.correlation.min(b.correlation);
                let unexplained = |correlation: f64| 1.0 - correlation + LEAST_RESIDUAL / 2.0;
                if best > SURE_CORRELATION && unexplained(worst) > CLEARLY * unexplained(best) {
                    votes[winner] += 1;
                }
            }
        }
        votes
    }

    /// Whether the frames have plenty of detail, and little of it matches at any level.
    pub fn is_mismatch(&self, motion: Motion) -> bool {
        /// Fewer patches say too little.
        const PLENTY: usize = 40;

        let mut has_detail = false;
        for level in self.levels.iter().rev() {
            let [matching, detailed] = level.count_matches(motion, SURE_CORRELATION);
            if detailed >= PLENTY {
                if 3 * matching >= detailed {
                    return false;
                }
                has_detail = true;
            }
        }
        has_detail
    }
}
