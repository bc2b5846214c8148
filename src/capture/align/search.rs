//! A first guess at the motion between two frames: trying every one on their coarsest levels.

use super::levels::Level;
use super::tones::ToneMatch;
use crate::capture::motion::Motion;
use glam::{IVec2, Vec2};

/// The turns that are tried, in degrees. Refining finds those between.
const ANGLES: [f64; 7] = [0.0, 2.5, -2.5, 5.0, -5.0, 7.5, -7.5];
/// Shifts are tried up to the shorter side divided by this.
const REACH: i32 = 5;
/// Of a very long picture, only so many pixels in the middle are compared.
const LONGEST_SIDE: i32 = 160;
/// Each degree lowers a score by this fraction, so that a round thing is not turned.
const COST_OF_DEGREE: f64 = 0.004;

/// The middle of a level.
#[derive(Clone, Copy)]
struct Window {
    corner: IVec2,
    size: IVec2,
}

impl Window {
    fn positions(self) -> impl Iterator<Item = IVec2> {
        let row = move |y| (0..self.size.x).map(move |x| self.corner + IVec2::new(x, y));
        (0..self.size.y).flat_map(row)
    }

    /// Each pixel's gradient, with the strong ones cut to one length so that none rules the score.
    fn directions(self, code: impl Fn(IVec2) -> Option<f32>) -> Vec<Vec2> {
        let codes: Vec<_> = self.positions().map(code).collect();
        let width = self.size.x as usize;
        let gradient = |index: usize| {
            let own = codes[index]?;
            let right = (*codes.get(index + 1)?).filter(|_| !(index + 1).is_multiple_of(width))?;
            Some(Vec2::new(right - own, (*codes.get(index + width)?)? - own))
        };
        let gradients: Vec<_> = (0..codes.len()).map(gradient).collect();
        let known = || gradients.iter().flatten();
        let count = known().count().max(1) as f32;
        let lengths: f32 = known().map(|gradient| gradient.length()).sum();
        let usual = 2.0 * lengths / count + 1e-3;
        let direction = |gradient: &Vec2| *gradient / (gradient.length() + usual);
        // A ramp across the whole picture would match at any shift.
        let mean = known().map(direction).sum::<Vec2>() / count;
        let centred = |gradient: &Option<Vec2>| match gradient {
            Some(gradient) => direction(gradient) - mean,
            None => Vec2::ZERO,
        };
        gradients.iter().map(centred).collect()
    }

    /// How well the directions agree, with the second ones shifted.
    fn score(self, first: &[Vec2], second: &[Vec2], shift: IVec2) -> f64 {
        let start = (-shift).max(IVec2::ZERO);
        let end = (self.size - shift).min(self.size);
        let length = (end.x - start.x) as usize;
        let mut score = 0.0;
        for y in start.y..end.y {
            let own = &first[(y * self.size.x + start.x) as usize..][..length];
            let other = &second[((y + shift.y) * self.size.x + start.x + shift.x) as usize..];
            let products: Vec2 = own.iter().zip(other).map(|(a, b)| *a * *b).sum();
            score += f64::from(products.element_sum());
        }
        score
    }
}

/// The motion, in whole pixels of these levels, under which their gradients agree best.
pub(super) fn best_motion(brighter: &Level, darker: &Level) -> Motion {
    let whole = brighter.size.uvec2().as_ivec2();
    let size = whole.min(IVec2::splat(LONGEST_SIDE));
    let window = Window {
        corner: (whole - size) / 2,
        size,
    };
    let pair = |position| brighter.code(position).zip(darker.code(position));
    let tones = ToneMatch::new(window.positions().filter_map(pair));
    let fixed = window.directions(|position| darker.smooth_code(position.as_vec2(), tones.ceiling));

    let reach = size.min_element() / REACH;
    let shifts = Window {
        corner: IVec2::splat(-reach),
        size: IVec2::splat(2 * reach + 1),
    };
    let mut best = Motion::NONE;
    let mut best_score = 0.0;
    for degrees in ANGLES {
        let turn = Motion {
            angle: degrees.to_radians(),
            ..Motion::NONE
        };
        let turned = window.directions(|position| {
            let point = turn.inverse().apply(brighter.point(position.as_dvec2()));
            let code = brighter.smooth_code(brighter.position(point).as_vec2(), 255.0)?;
            Some(tones.darkened(code))
        });
        let factor = 1.0 - COST_OF_DEGREE * degrees.abs();
        for shift in shifts.positions() {
            let score = factor * window.score(&turned, &fixed, shift);
            if score > best_score {
                best_score = score;
                best = turn.then(Motion::shifted(shift.as_dvec2() * brighter.scale));
            }
        }
    }
    best
}
