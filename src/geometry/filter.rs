//! The filter for resizing.
//!
//! A new pixel is the mean over its own area, of the picture blurred by a box. No weight is
//! negative, so nothing rings. The new pixels tile the picture, so every old pixel gives the same
//! total to them and light is kept.

use crate::base::{Rect, Size};
use glam::{DVec2, IVec2, Vec4};
use std::ops::Range;

/// The width of the box that blurs, in old pixels, where a new pixel is `step` of them wide.
///
/// In shrinking it grows from nothing until the filter is a tent, which keeps moiré down. In
/// enlarging it makes the filter interpolate linearly.
fn blur_width(step: f64) -> f64 {
    if step >= 1.0 { step - 1.0 } else { 1.0 }
}

/// A change of size.
#[derive(Clone, Copy)]
pub(super) struct Scaling {
    pub old: Size,
    pub new: Size,
}

impl Scaling {
    /// The old pixels in a new one, along each axis.
    pub fn step(self) -> DVec2 {
        self.old.uvec2().as_dvec2() / self.new.uvec2().as_dvec2()
    }

    /// The new pixels that overlap some old ones.
    pub fn covering(self, old_area: Rect) -> Rect {
        self.covering_with(old_area, DVec2::ZERO)
    }

    /// The new pixels that take light from some old ones.
    pub fn reached_from(self, old_area: Rect) -> Rect {
        self.covering_with(old_area, self.step().map(blur_width) / 2.0)
    }

    fn covering_with(self, old_area: Rect, margin: DVec2) -> Rect {
        let [old, new] = [self.old, self.new].map(|size| size.uvec2().as_dvec2());
        // Multiplying first keeps the edges of the picture whole numbers.
        let scaled = |position: DVec2| position * new / old;
        let corner = scaled(old_area.corner.as_dvec2() - margin).floor();
        let end = scaled(old_area.end().as_dvec2() + margin).ceil();
        Rect::between(corner.as_ivec2(), end.as_ivec2())
    }
}

/// The share of a new pixel that comes from before a distance to its centre.
fn share_before(distance: f64, step: f64) -> f64 {
    let blur = blur_width(step);
    if blur == 0.0 {
        return (distance / step + 0.5).clamp(0.0, 1.0);
    }
    // Two boxes make a trapezoid, whose integral is four pieces of a parabola.
    let parabola = |from: f64| (distance - from).max(0.0).powi(2) / 2.0;
    let outer = (step + blur) / 2.0;
    let inner = (step - blur) / 2.0;
    let area = parabola(-outer) - parabola(-inner) - parabola(inner) + parabola(outer);
    (area / (step * blur)).clamp(0.0, 1.0)
}

/// A position beyond an edge as its mirror image within.
fn mirrored(position: i32, extent: &Range<i32>) -> i32 {
    let length = extent.end - extent.start;
    let folded = (position - extent.start).rem_euclid(2 * length);
    extent.start + folded.min(2 * length - 1 - folded)
}

/// The old pixels along one axis that make a new one.
struct Taps {
    first: i32,
    weights: Vec<f32>,
}

impl Taps {
    fn new(position: i32, step: f64, extent: &Range<i32>) -> Self {
        let centre = (f64::from(position) + 0.5) * step;
        let radius = (step + blur_width(step)) / 2.0;
        let touched = (centre - radius).floor() as i32..(centre + radius).ceil() as i32;
        let indices = || touched.clone().map(|source| mirrored(source, extent));
        let first = indices().min().unwrap_or(extent.start);
        let last = indices().max().unwrap_or(first);
        let mut weights = vec![0.0; (last - first + 1) as usize];
        for (source, index) in touched.clone().zip(indices()) {
            let edge = f64::from(source) - centre;
            let weight = share_before(edge + 1.0, step) - share_before(edge, step);
            weights[(index - first) as usize] += weight.max(0.0) as f32;
        }
        Self { first, weights }
    }

    fn end(&self) -> i32 {
        self.first + self.weights.len() as i32
    }
}

/// A weighted sum that ignores NaN and infinities, channel by channel.
#[derive(Clone, Copy, Default)]
struct Sum {
    values: Vec4,
    weights: Vec4,
}

/// From one grid of pixels to another. Both have the picture's top left corner as their origin.
pub(super) struct Filter {
    /// The old pixels in a new one.
    step: DVec2,
    /// The old pixels that there are. Beyond them the picture is mirrored.
    source: Rect,
    first_column: i32,
    columns: Vec<Taps>,
    /// The old columns that any new one takes from.
    used_columns: Range<i32>,
}

impl Filter {
    /// A filter for the columns of `target`.
    pub fn new(step: DVec2, source: Rect, target: Rect) -> Self {
        let extent = source.corner.x..source.end().x;
        let positions = target.corner.x..target.end().x;
        let columns: Vec<_> = positions.map(|x| Taps::new(x, step.x, &extent)).collect();
        let start = columns.iter().map(|taps| taps.first).min().unwrap_or(0);
        let end = columns.iter().map(Taps::end).max().unwrap_or(0);
        Self {
            step,
            source,
            first_column: target.corner.x,
            columns,
            used_columns: start..end,
        }
    }

    /// The old pixel under a new one's centre.
    pub fn nearest(&self, position: IVec2) -> IVec2 {
        let under = ((position.as_dvec2() + 0.5) * self.step).floor().as_ivec2();
        under.clamp(self.source.corner, self.source.end() - 1)
    }

    /// The old rows that a new one is made from.
    pub fn source_rows(&self, y: i32) -> Range<i32> {
        let rows = Taps::new(y, self.step.y, &self.source.rows());
        let nearest = self.nearest(IVec2::new(0, y)).y;
        rows.first.min(nearest)..rows.end().max(nearest + 1)
    }

    /// What [`Self::row`] gives where every value is finite, but sooner; otherwise `None`.
    ///
    /// `add_row` adds an old row times a weight to some sums. The filter must use all its columns.
    pub fn finite_row(
        &self,
        y: i32,
        add_row: impl Fn(i32, f32, &mut [[f32; 4]]),
    ) -> Option<Vec<Vec4>> {
        let rows = Taps::new(y, self.step.y, &self.source.rows());
        let mut sums = vec![[0.0; 4]; self.source.size.x as usize];
        for (source_y, &weight) in (rows.first..).zip(&rows.weights) {
            add_row(source_y, weight, &mut sums);
        }
        let row_weight: f32 = rows.weights.iter().sum();
        let mean = |taps: &Taps| {
            let (mut values, mut weights) = (Vec4::ZERO, 0.0);
            let sums = &sums[(taps.first - self.source.corner.x) as usize..];
            for (&sum, &weight) in sums.iter().zip(&taps.weights) {
                values += Vec4::from(sum) * weight;
                weights += row_weight * weight;
            }
            Some(values / weights).filter(|mean| mean.is_finite())
        };
        self.columns.iter().map(mean).collect()
    }

    /// A row of new pixels, from a function that gives the old ones.
    ///
    /// A value that is not finite is left out. Where all are, the nearest stays.
    pub fn row(&self, y: i32, pixel: impl Fn(IVec2) -> Vec4) -> Vec<Vec4> {
        let rows = Taps::new(y, self.step.y, &self.source.rows());
        let mut sums = vec![Sum::default(); self.used_columns.len()];
        for (source_y, &weight) in (rows.first..).zip(&rows.weights) {
            for (source_x, sum) in self.used_columns.clone().zip(&mut sums) {
                let value = pixel(IVec2::new(source_x, source_y));
                let is_finite = value.is_finite_mask();
                sum.values += Vec4::select(is_finite, value * weight, Vec4::ZERO);
                sum.weights += Vec4::select(is_finite, Vec4::splat(weight), Vec4::ZERO);
            }
        }
        let mut row = Vec::with_capacity(self.columns.len());
        for (x, taps) in (self.first_column..).zip(&self.columns) {
            let mut total = Sum::default();
            let sums = &sums[(taps.first - self.used_columns.start) as usize..];
            for (sum, &weight) in sums.iter().zip(&taps.weights) {
                total.values += sum.values * weight;
                total.weights += sum.weights * weight;
            }
            // Rounding may carry the mean of the largest floats past them.
            let mut mean = (total.values / total.weights).clamp(Vec4::MIN, Vec4::MAX);
            let has_values = total.weights.cmpgt(Vec4::ZERO);
            if !has_values.all() {
                mean = Vec4::select(has_values, mean, pixel(self.nearest(IVec2::new(x, y))));
            }
            row.push(mean);
        }
        row
    }
}
