//! Aligning hand-held frames by whole pixels.
//!
//! As with Ward's median threshold bitmaps, frames are compared coarse to fine through something that exposure does
//! not change. Here that is the sign of the gradient, which holds detail everywhere and not only near the median.

use super::{Bracket, Frame};
use crate::base::Size;
use crate::image::raster::Samples;
use glam::IVec2;
use rayon::prelude::*;

/// A smaller step between neighbours may be noise.
const NOISE: i16 = 3;
/// Comparing this many pixels is enough at any level.
const COMPARED_PIXELS: usize = 1 << 18;

/// The green channel at one scale.
struct Level {
    size: Size,
    green: Vec<u8>,
}

impl Level {
    fn pyramid(frame: &Frame) -> Vec<Self> {
        let (size, channels) = (frame.image.size, frame.image.channels);
        let place = usize::from(channels >= 3);
        let green = match &frame.image.samples {
            Samples::U8(samples) => samples
                .chunks_exact(channels)
                .map(|pixel| pixel[place])
                .collect(),
            Samples::U16(samples) => samples
                .chunks_exact(channels)
                .map(|pixel| (pixel[place] >> 8) as u8)
                .collect(),
            // `Bracket::load` refuses these.
            Samples::U32(_) | Samples::F32(_) => vec![0; size.pixels()],
        };
        let full = Self { size, green };
        std::iter::successors(Some(full), |level| {
            (level.size.uvec2().min_element() >= 64).then(|| level.halved())
        })
        .collect()
    }

    /// An odd last row or column is paired with itself.
    fn halved(&self) -> Self {
        let (width, mut green) = (
            self.size.width() as usize,
            Vec::with_capacity(self.size.halved().pixels()),
        );
        for rows in self.green.chunks(2 * width) {
            let sum = |pair: &[u8]| u16::from(pair[0]) + u16::from(pair[pair.len() - 1]);
            let pairs = rows[..width]
                .chunks(2)
                .zip(rows[rows.len() - width..].chunks(2));
            green.extend(pairs.map(|(upper, lower)| ((sum(upper) + sum(lower) + 2) / 4) as u8));
        }
        Self {
            size: self.size.halved(),
            green,
        }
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
        let rows = (margin.y..end.y)
            .step_by(self.size.pixels().div_ceil(COMPARED_PIXELS))
            .filter(|_| length > 0);
        let along = |y: i32, direction: IVec2| {
            let [a, a_next] = [IVec2::ZERO, direction]
                .map(|step| self.row(margin.x + step.x, y + step.y, length));
            let [b, b_next] = [shift, shift + direction]
                .map(|step| other.row(margin.x + step.x, y + step.y, length));
            i64::from(
                (0..length)
                    .map(|x| i32::from(sign(a[x], a_next[x]) * sign(b[x], b_next[x])))
                    .sum::<i32>(),
            )
        };
        rows.map(|y| along(y, IVec2::X) + along(y, IVec2::Y)).sum()
    }
}

/// Where `b` has what `a` has at 0, 0.
fn shift_between(a: &[Level], b: &[Level]) -> IVec2 {
    let mut shift = IVec2::ZERO;
    for (index, (a, b)) in a.iter().zip(b).rev().enumerate() {
        let (centre, reach) = (shift * 2, if index == 0 { 4 } else { 2 });
        let candidates =
            (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| IVec2::new(x, y)));
        let best = candidates.max_by_key(|&step| {
            (
                a.agreement(b, centre + step, centre.abs() + reach),
                -step.length_squared(),
            )
        });
        shift = centre + best.unwrap_or_default();
    }
    // A tripod's frames stay put unless moving them is better by more than chance could make it.
    let [moved, unmoved] =
        [shift, IVec2::ZERO].map(|candidate| a[0].agreement(&b[0], candidate, shift.abs()) as f64);
    // That goes doubly for a single pixel, which is often half of one.
    let margin = if shift.abs().max_element() > 1 {
        1.1
    } else {
        1.6
    };
    if moved > margin * unmoved.max(0.0) + 8.0 * moved.abs().sqrt() + 50.0 {
        shift
    } else {
        IVec2::ZERO
    }
}

impl Bracket {
    /// Neighbours in exposure have the most in common, so shifts are found between them and added up.
    pub fn align(&mut self) {
        let pyramids: Vec<_> = self.frames.par_iter().map(Level::pyramid).collect();
        let steps: Vec<_> = pyramids
            .par_windows(2)
            .map(|pair| shift_between(&pair[0], &pair[1]))
            .collect();
        let from_first = |index: usize| steps[..index].iter().sum::<IVec2>();
        let origin = from_first(self.reference);
        self.frames
            .iter_mut()
            .enumerate()
            .for_each(|(index, frame)| frame.shift = from_first(index) - origin);
    }
}
