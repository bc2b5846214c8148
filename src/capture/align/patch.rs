//! Small squares of the brighter frame, and how well the darker frame matches each.

use super::levels::Level;
use super::tones::ToneMatch;
use crate::capture::motion::Motion;
use glam::{DMat3, DVec2, DVec3, IVec2, Vec2};
use std::cmp::Reverse;

const SIDE: usize = 12;
const AREA: usize = SIDE * SIDE;
/// Smoothing takes one more pixel all round, and so do gradients.
const MARGIN: usize = 2;
/// The strongest patch is taken in each of so many cells each way, so that patches are spread out.
const CELLS: i32 = 11;
/// So many are taken wherever they are, since the detail may all be in one place.
const STRONGEST: usize = 48;
/// In a level of fewer pixels, patches overlap by half.
const SMALL_LEVEL: usize = 1 << 16;

/// A square of the brighter frame, in the darker frame's tones.
pub(super) struct Patch {
    corner: IVec2,
    /// Less their mean.
    codes: [f32; AREA],
    /// The sum of their squares.
    energy: f64,
    /// How each code changes with a small motion: its shift in x and y, and its angle. What a
    /// change of brightness or contrast could also explain is taken out.
    slopes: [DVec3; AREA],
    /// The sum of the slopes' outer products.
    pub information: DMat3,
}

/// The darker frame's view of a patch, under some motion.
pub(super) struct Match {
    /// From -1 to 1.
    pub correlation: f64,
    /// The darker frame's contrast over the patch's.
    pub gain: f64,
    /// The variance, in codes squared, that the patch does not explain.
    pub residual: f64,
    /// The sum of the darker frame's codes times the patch's slopes. It is 0 at the best motion.
    pub imbalance: DVec3,
}

/// The patches of one level.
pub(super) struct Patches<'a> {
    pub patches: Vec<Patch>,
    darker: &'a Level,
    ceiling: f32,
}

/// The offsets in a square, row by row.
fn square(side: usize) -> impl Iterator<Item = IVec2> {
    (0..side * side).map(move |index| IVec2::new((index % side) as i32, (index / side) as i32))
}

/// The corners of squares that have detail in both frames: in the brighter, and in the darker.
fn choose_corners(brighter: &Level, darker: &Level, motion: Motion) -> Vec<[IVec2; 2]> {
    let size = brighter.size.uvec2().as_ivec2();
    let is_small = brighter.size.pixels() < SMALL_LEVEL;
    let step = if is_small { SIDE / 2 } else { SIDE };
    let origin = darker.position(motion.apply(brighter.point(DVec2::ZERO)));
    let x_axis = motion.x_axis();
    let mut candidates = Vec::new();
    for y in (MARGIN as i32..size.y - MARGIN as i32).step_by(step) {
        for x in (MARGIN as i32..size.x - MARGIN as i32).step_by(step) {
            let own = IVec2::new(x, y);
            let other = (origin + x_axis.rotate(own.as_dvec2()) + 0.5).as_ivec2();
            if let Some(first) = brighter.contrast(own, SIDE)
                && let Some(second) = darker.contrast(other, SIDE)
                && first.min(second) > 0
            {
                candidates.push((first.min(second), [own, other]));
            }
        }
    }
    candidates.sort_by_key(|&(contrast, _)| Reverse(contrast));
    let mut is_taken = [[false; CELLS as usize]; CELLS as usize];
    let mut corners = Vec::new();
    for (_, pair) in candidates {
        let cell = (pair[0] * CELLS / size).as_usizevec2();
        if !is_taken[cell.y][cell.x] || corners.len() < STRONGEST {
            is_taken[cell.y][cell.x] = true;
            corners.push(pair);
        }
    }
    corners
}

impl<'a> Patches<'a> {
    /// For a motion that is right to about a pixel of these levels.
    pub fn new(brighter: &Level, darker: &'a Level, motion: Motion) -> Self {
        let corners = choose_corners(brighter, darker, motion);
        let pairs = corners.iter().flat_map(|&[own, other]| {
            let pair = move |offset| brighter.code(own + offset).zip(darker.code(other + offset));
            square(SIDE / 2).filter_map(move |offset| pair(2 * offset))
        });
        let tones = ToneMatch::new(pairs);
        let patch = |&[corner, _]: &[IVec2; 2]| Patch::new(brighter, &tones, corner);
        Self {
            patches: corners.iter().filter_map(patch).collect(),
            darker,
            ceiling: tones.ceiling,
        }
    }

    /// The side of the level's pixels, in the frames' pixels.
    pub fn scale(&self) -> f64 {
        self.darker.scale
    }

    /// From the centre to a corner, in the frames' pixels.
    pub fn radius(&self) -> f64 {
        self.darker.point(DVec2::ZERO).length()
    }

    /// How many patches with clear detail reach a correlation, and how many such there are.
    pub fn count_matches(&self, motion: Motion, correlation: f64) -> [usize; 2] {
        /// In codes. Noise has less, once it is smoothed.
        const CLEAR_CONTRAST: f64 = 5.0;

        let is_clear = |patch: &&Patch| patch.contrast() > CLEAR_CONTRAST;
        let clear = self.patches.iter().filter(is_clear);
        let found: Vec<_> = clear
            .filter_map(|patch| self.compare(patch, motion))
            .collect();
        let matching = found.iter().filter(|found| found.correlation > correlation);
        [matching.count(), found.len()]
    }

    /// `None` where the darker frame does not cover the patch.
    pub fn compare(&self, patch: &Patch, motion: Motion) -> Option<Match> {
        let level = self.darker;
        let corner = level.position(motion.apply(level.point(patch.corner.as_dvec2())));
        let x_axis = motion.x_axis().as_vec2();
        let mut sum = 0.0;
        let mut squares = 0.0;
        let mut products = 0.0;
        let mut imbalance = DVec3::ZERO;
        for (index, offset) in square(SIDE).enumerate() {
            let position: Vec2 = corner.as_vec2() + x_axis.rotate(offset.as_vec2());
            let code = f64::from(level.smooth_code(position, self.ceiling)?);
            sum += code;
            squares += code * code;
            products += code * f64::from(patch.codes[index]);
            imbalance += code * patch.slopes[index];
        }
        let energy = (squares - sum * sum / AREA as f64).max(1e-6);
        let gain = products / patch.energy;
        Some(Match {
            correlation: (products / (energy * patch.energy).sqrt()).clamp(-1.0, 1.0),
            gain,
            residual: (energy - gain * products).max(0.0) / AREA as f64,
            imbalance,
        })
    }
}

impl Patch {
    /// `None` if it is flat, or a part of it is missing.
    fn new(level: &Level, tones: &ToneMatch, corner: IVec2) -> Option<Self> {
        const STRIDE: usize = SIDE + 2 * MARGIN;
        /// The B-spline at whole pixels, which blurs this frame as the other will be.
        const SMOOTHING: [f32; 3] = [1.0 / 6.0, 4.0 / 6.0, 1.0 / 6.0];

        let mut around = [0.0; STRIDE * STRIDE];
        for (code, offset) in around.iter_mut().zip(square(STRIDE)) {
            *code = tones.darkened(level.code(corner - MARGIN as i32 + offset)?);
        }
        for step in [1, STRIDE] {
            let unblurred = around;
            for at in step..unblurred.len() - step {
                let [before, own, after] = SMOOTHING;
                around[at] = before * unblurred[at - step]
                    + own * unblurred[at]
                    + after * unblurred[at + step];
            }
        }

        let mut codes = [0.0; AREA];
        let mut slopes = [DVec3::ZERO; AREA];
        for (index, offset) in square(SIDE).enumerate() {
            let at = (offset.y as usize + MARGIN) * STRIDE + offset.x as usize + MARGIN;
            let rise = |step: usize| f64::from(around[at + step] - around[at - step]);
            let gradient = DVec2::new(rise(1), rise(STRIDE)) / (2.0 * level.scale);
            let point = level.point((corner + offset).as_dvec2());
            codes[index] = around[at];
            slopes[index] = gradient.extend(point.perp_dot(gradient));
        }
        Self::centred(corner, codes, slopes)
    }

    fn centred(corner: IVec2, codes: [f32; AREA], slopes: [DVec3; AREA]) -> Option<Self> {
        /// Less than this is rounding.
        const FLAT: f64 = 1e-2;

        let mean = codes.iter().copied().map(f64::from).sum::<f64>() / AREA as f64;
        let codes = codes.map(|code| f64::from(code) - mean);
        let energy: f64 = codes.iter().map(|code| code * code).sum();
        if energy < FLAT {
            return None;
        }
        let mean_slope = slopes.iter().sum::<DVec3>() / AREA as f64;
        let pairs = slopes.iter().zip(codes);
        let along_codes = pairs.map(|(slope, code)| *slope * code).sum::<DVec3>() / energy;
        let slopes = std::array::from_fn(|at| slopes[at] - mean_slope - codes[at] * along_codes);
        let outer = |v: &DVec3| DMat3::from_cols(*v * v.x, *v * v.y, *v * v.z);
        Some(Self {
            corner,
            codes: codes.map(|code| code as f32),
            energy,
            information: slopes.iter().map(outer).sum(),
            slopes,
        })
    }

    /// The standard deviation of its codes.
    pub fn contrast(&self) -> f64 {
        (self.energy / AREA as f64).sqrt()
    }
}
