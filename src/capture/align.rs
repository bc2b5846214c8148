//! Aligning hand-held frames by whole pixels.
//!
//! As with Ward's median threshold bitmaps, frames are compared coarse to fine through something
//! that exposure does not change. Here that is the sign of the gradient, which holds detail
//! everywhere and not only near the median.

use super::bracket::Bracket;
use super::frame::{Codes, Frame};
use crate::base::Size;
use glam::IVec2;
use rayon::prelude::*;

/// A smaller step between neighbours may be noise.
const NOISE: i16 = 3;
/// Comparing this many pixels is enough at any level.
const COMPARED_PIXELS: usize = 1 << 18;
/// A level with a shorter side is not halved again.
const SMALLEST_SIDE: u32 = 64;
/// How many pixels are searched each way: at the coarsest level, and then at each finer one.
const FIRST_RADIUS: i32 = 4;
const LATER_RADIUS: i32 = 2;

impl Bracket {
    /// Sets each frame's shift. Neighbours in exposure have the most in common, so shifts are found
    /// between them and added up.
    pub fn align(&mut self) {
        let pyramids: Vec<_> = self.frames.par_iter().map(pyramid).collect();
        let steps: Vec<_> = pyramids
            .par_windows(2)
            .map(|pair| shift_between(&pair[0], &pair[1]))
            .collect();
        let from_first = |index: usize| steps[..index].iter().sum::<IVec2>();
        for (index, frame) in self.frames.iter_mut().enumerate() {
            frame.shift = from_first(index) - from_first(self.reference);
        }
    }
}

/// Where the second pyramid's frame has what the first one's has at 0, 0.
fn shift_between(first: &[Level], second: &[Level]) -> IVec2 {
    let mut shift = IVec2::ZERO;
    let mut radius = FIRST_RADIUS;
    for (first, second) in first.iter().zip(second).rev() {
        shift = first.best_shift(second, shift * 2, radius);
        radius = LATER_RADIUS;
    }
    if is_clearly_better(&first[0], &second[0], shift) {
        shift
    } else {
        IVec2::ZERO
    }
}

/// A tripod's frames stay put unless moving them is better by more than chance could make it.
fn is_clearly_better(first: &Level, second: &Level, shift: IVec2) -> bool {
    let moved = first.agreement(second, shift, shift.abs()) as f64;
    let unmoved = first.agreement(second, IVec2::ZERO, shift.abs()) as f64;
    // A shift of one pixel is often really half of one, so it must win by more.
    let is_small = shift.abs().max_element() <= 1;
    let factor = if is_small { 1.6 } else { 1.1 };
    // A sum of n random signs strays by about the root of n.
    let chance = 8.0 * moved.abs().sqrt() + 50.0;
    moved > factor * unmoved.max(0.0) + chance
}

/// A frame's levels, from the full size to the coarsest.
fn pyramid(frame: &Frame) -> Vec<Level> {
    let mut levels = vec![Level::of(frame)];
    while let Some(last) = levels.last()
        && last.size.uvec2().min_element() >= SMALLEST_SIDE
    {
        levels.push(last.halved());
    }
    levels
}

/// A frame's green channel at one scale.
struct Level {
    size: Size,
    green: Vec<u8>,
}

impl Level {
    fn of(frame: &Frame) -> Self {
        let channels = frame.channels;
        let green_channel = frame.rgb_channels[1];
        let green = match &frame.codes {
            Codes::Eight(samples) => samples
                .chunks_exact(channels)
                .map(|pixel| pixel[green_channel])
                .collect(),
            Codes::Sixteen(samples) => samples
                .chunks_exact(channels)
                .map(|pixel| (pixel[green_channel] >> 8) as u8)
                .collect(),
        };
        Self {
            size: frame.size,
            green,
        }
    }

    /// An odd last row or column is paired with itself.
    fn halved(&self) -> Self {
        let width = self.size.width() as usize;
        let size = self.size.halved();
        let sum = |pair: &[u8]| u16::from(pair[0]) + u16::from(pair[pair.len() - 1]);
        let mean = |(upper, lower)| ((sum(upper) + sum(lower) + 2) / 4) as u8;
        let mut green = Vec::with_capacity(size.pixels());
        for rows in self.green.chunks(2 * width) {
            let upper = &rows[..width];
            let lower = &rows[rows.len() - width..];
            green.extend(upper.chunks(2).zip(lower.chunks(2)).map(mean));
        }
        Self { size, green }
    }

    /// The shift of `other` near `centre` that agrees best. Of equals, the nearest wins.
    fn best_shift(&self, other: &Self, centre: IVec2, radius: i32) -> IVec2 {
        let mut steps = Vec::new();
        for y in -radius..=radius {
            for x in -radius..=radius {
                steps.push(IVec2::new(x, y));
            }
        }
        let margin = centre.abs() + radius;
        let best = steps.into_iter().max_by_key(|&step| {
            let agreement = self.agreement(other, centre + step, margin);
            (agreement, -step.length_squared())
        });
        centre + best.unwrap_or_default()
    }

    /// The gradients that agree less those that disagree, with `other` shifted. The margin, which
    /// is left out all round, is at least the shift.
    fn agreement(&self, other: &Self, shift: IVec2, margin: IVec2) -> i64 {
        let end = self.size.uvec2().as_ivec2() - margin - 1;
        if end.x <= margin.x {
            return 0;
        }
        let length = (end.x - margin.x) as usize;
        let row_step = self.size.pixels().div_ceil(COMPARED_PIXELS);
        let mut agreement = 0;
        for y in (margin.y..end.y).step_by(row_step) {
            let start = IVec2::new(margin.x, y);
            for direction in [IVec2::X, IVec2::Y] {
                let own = self.gradient_signs(start, direction, length);
                let others = other.gradient_signs(start + shift, direction, length);
                let products = own.zip(others).map(|(a, b)| i32::from(a * b));
                agreement += i64::from(products.sum::<i32>());
            }
        }
        agreement
    }

    /// For some pixels of a row, whether the neighbour in a direction is brighter (1), darker (-1)
    /// or not clearly either (0).
    fn gradient_signs(
        &self,
        start: IVec2,
        direction: IVec2,
        length: usize,
    ) -> impl Iterator<Item = i16> {
        let run = |start: IVec2| {
            let first = self.size.index(start.x as u32, start.y as u32);
            &self.green[first..][..length]
        };
        let sign = |(&from, &to): (&u8, &u8)| {
            let step = i16::from(to) - i16::from(from);
            let sign = i16::from(step >= NOISE) - i16::from(step <= -NOISE);
            // Pure black is a border as often as it is a shadow.
            sign * i16::from(from.min(to) > 0)
        };
        run(start).iter().zip(run(start + direction)).map(sign)
    }
}
