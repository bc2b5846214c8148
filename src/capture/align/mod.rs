//! Aligning hand-held frames: shift and rotation, to a fraction of a pixel.
//!
//! Neighbours in brightness have the most in common, so motions are found between them and chained.
//! For a pair, a search at the coarsest level gives a first guess. Gauss-Newton steps on small
//! patches refine it, level by level. The patches then vote on whether it is better than a simpler
//! motion, or than none. Nothing here depends on the stated exposures or on the response.

mod levels;
mod patch;
mod refine;
mod search;
mod tones;

use super::bracket::Bracket;
use super::motion::Motion;
use crate::base::text::file_name;
use levels::{Level, pyramid};
use rayon::prelude::*;
use refine::Fit;

/// A frame this near to a shift by whole pixels is moved by that, and so is not resampled.
const NEGLIGIBLE_PIXELS: f64 = 0.2;
/// A motion must win so many votes for each that standing still wins. On a tripod, clouds or
/// water may move together over most of the picture.
const VOTES_FOR_EACH_STILL: usize = 3;
/// Fewer votes than this may be chance.
const LEAST_VOTES: usize = 3;
/// A fit that has wandered this far beyond the search is chance.
const MOST_DEGREES: f64 = 11.0;

impl Bracket {
    /// Sets the motion of each frame. They must be in order of brightness.
    pub(super) fn align(&mut self) {
        let pyramids: Vec<_> = self.frames.par_iter().map(pyramid).collect();
        let steps: Vec<_> = pyramids
            .par_windows(2)
            .map(|pair| motion_between(&pair[1], &pair[0]))
            .collect();
        let radius = self.size().uvec2().as_dvec2().length() / 2.0;
        let reference = self.reference;
        let darker = (0..reference).rev().map(|index| (index, index + 1));
        let brighter = (reference + 1..self.frames.len()).map(|index| (index, index - 1));
        for (index, neighbour) in darker.chain(brighter) {
            let to_darker = steps[index.min(neighbour)].unwrap_or_else(|| {
                let other = file_name(&self.frames[neighbour].path);
                self.frames[index].warnings.push(format!(
                    "it cannot be aligned with {other}: it shows another scene, or moved too far"
                ));
                Motion::NONE
            });
            let step = if index < neighbour {
                to_darker
            } else {
                to_darker.inverse()
            };
            self.frames[index].motion = self.frames[neighbour].motion.then(step);
        }
        for frame in &mut self.frames {
            // Adding zero turns -0 into 0.
            let whole = Motion::shifted(frame.motion.shift.round() + 0.0);
            if frame.motion.distance(whole, radius) < NEGLIGIBLE_PIXELS {
                frame.motion = whole;
            }
        }
    }
}

/// From the brighter frame to the darker. `None` if both have detail, and it matches nowhere.
fn motion_between(brighter: &[Level], darker: &[Level]) -> Option<Motion> {
    let guess = search::best_motion(brighter.last()?, darker.last()?);
    let mut fit = Fit::new(brighter, darker, guess);
    // A pattern that repeats, or a large thing that moves, can mislead the search.
    if guess != Motion::NONE {
        let from_rest = Fit::new(brighter, darker, Motion::NONE);
        let [for_rest, for_guess] = from_rest.votes([from_rest.motion, fit.motion]);
        if for_rest > for_guess {
            fit = from_rest;
        }
    }
    let mut motion = fit.without_turn();
    let [for_turn, for_none] = fit.votes([fit.motion, motion]);
    if for_turn >= for_none + LEAST_VOTES {
        motion = fit.motion;
    }
    let [for_moving, for_still] = fit.votes([motion, Motion::NONE]);
    if for_moving < VOTES_FOR_EACH_STILL * for_still + LEAST_VOTES {
        motion = Motion::NONE;
    }
    let is_within_reach = motion.angle.to_degrees().abs() <= MOST_DEGREES;
    (is_within_reach && !fit.is_mismatch(motion)).then_some(motion)
}
