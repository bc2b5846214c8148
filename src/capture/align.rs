//! Aligning hand-held frames by whole pixels.
//!
//! As with Ward's median threshold bitmaps, frames are compared coarse to fine through something that exposure does
//! not change. Here that is the sign of the gradient, which holds detail everywhere and not only near the median.

use super::{Bracket, Frame};
use crate::image::Size;
use glam::IVec2;
use rayon::prelude::*;

/// A smaller step between neighbours may be noise.
const NOISE: i16 = 3;
/// Comparing this many pixels is enough at any level.
const COMPARED_PIXELS: usize = 1 << 20;

/// The green channel at one scale.
struct Level {
    size: Size,
    green: Vec<u8>,
}

impl Level {
    fn pyramid(frame: &Frame) -> Vec<Self> {
        let (image, shift) = (&frame.image, if frame.image.largest_code() == 255 { 0 } else { 8 });
        let full = Self::from_fn(image.size, |x, y| (image.codes(x, y)[1] >> shift) as u8);
        std::iter::successors(Some(full), |level| (level.size.uvec2().min_element() >= 64).then(|| level.halved()))
            .collect()
    }

    fn from_fn(size: Size, value: impl Fn(u32, u32) -> u8) -> Self {
        let mut green = vec![0; size.pixels()];
        for (y, row) in (0..).zip(green.chunks_exact_mut(size.width() as usize)) {
            (0..).zip(row).for_each(|(x, green)| *green = value(x, y));
        }
        Self { size, green }
    }

    fn halved(&self) -> Self {
        let at = |x: u32, y: u32| {
            u16::from(self.green[self.size.index(x.min(self.size.width() - 1), y.min(self.size.height() - 1))])
        };
        Self::from_fn(self.size.halved(), |x, y| {
            ((at(2 * x, 2 * y) + at(2 * x + 1, 2 * y) + at(2 * x, 2 * y + 1) + at(2 * x + 1, 2 * y + 1) + 2) / 4) as u8
        })
    }

    fn row(&self, x: i32, y: i32, length: usize) -> &[u8] {
        &self.green[self.size.index(x as u32, y as u32)..][..length]
    }

    /// Gradients that agree less those that disagree, with `other` shifted. `margin` is at least the shift.
    fn agreement(&self, other: &Self, shift: IVec2, margin: IVec2) -> i64 {
        let end = self.size.uvec2().as_ivec2() - margin - 1;
        let length = (end.x - margin.x).max(0) as usize;
        // Pure black is a border as often as it is a shadow.
        let sign = |from: u8, to: u8| {
            let step = i16::from(to) - i16::from(from);
            (i16::from(step >= NOISE) - i16::from(step <= -NOISE)) * i16::from(from.min(to) > 0)
        };
        let rows = (margin.y..end.y).step_by(self.size.pixels().div_ceil(COMPARED_PIXELS)).filter(|_| length > 0);
        let along = |y: i32, direction: IVec2| {
            let [a, a_next] = [IVec2::ZERO, direction].map(|step| self.row(margin.x + step.x, y + step.y, length));
            let [b, b_next] = [shift, shift + direction].map(|step| other.row(margin.x + step.x, y + step.y, length));
            i64::from((0..length).map(|x| i32::from(sign(a[x], a_next[x]) * sign(b[x], b_next[x]))).sum::<i32>())
        };
        rows.map(|y| along(y, IVec2::X) + along(y, IVec2::Y)).sum()
    }
}

/// Where `b` has what `a` has at 0, 0.
fn shift_between(a: &[Level], b: &[Level]) -> IVec2 {
    let mut shift = IVec2::ZERO;
    for (index, (a, b)) in a.iter().zip(b).rev().enumerate() {
        let (centre, reach) = (shift * 2, if index == 0 { 4 } else { 2 });
        let candidates = (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| IVec2::new(x, y)));
        let best = candidates
            .max_by_key(|&step| (a.agreement(b, centre + step, centre.abs() + reach), -step.length_squared()));
        shift = centre + best.unwrap_or_default();
    }
    // A tripod's frames stay put unless moving them is better by more than chance could make it.
    let [moved, unmoved] = [shift, IVec2::ZERO].map(|candidate| a[0].agreement(&b[0], candidate, shift.abs()) as f64);
    // That goes doubly for a single pixel, which is often half of one.
    let margin = if shift.abs().max_element() > 1 { 1.1 } else { 1.6 };
    if moved > margin * unmoved.max(0.0) + 8.0 * moved.abs().sqrt() + 50.0 { shift } else { IVec2::ZERO }
}

impl Bracket {
    /// Neighbours in exposure have the most in common, so shifts are found between them and added up.
    pub fn align(&mut self) {
        let pyramids: Vec<_> = self.frames.par_iter().map(Level::pyramid).collect();
        let steps: Vec<_> = pyramids.par_windows(2).map(|pair| shift_between(&pair[0], &pair[1])).collect();
        let from_first = |index: usize| steps[..index].iter().sum::<IVec2>();
        let origin = from_first(self.reference);
        self.frames.iter_mut().enumerate().for_each(|(index, frame)| frame.shift = from_first(index) - origin);
    }
}
