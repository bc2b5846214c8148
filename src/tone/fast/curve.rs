//! A function of the reference, sampled so that a float's own bits index it.

use super::gather::{self, CELL_SHIFT};
use crate::base::Simd;
use rayon::prelude::*;

/// The first cell takes everything below this.
const SMALLEST: f32 = 1.0 / (1_u64 << 32) as f32;

/// A function as a straight line in each of 256 cells to a stop.
pub(super) struct Curve {
    /// Each cell's first value, and its rise for each step of the low bits. NaN where no line fits.
    cells: Vec<[f32; 2]>,
    /// The high bits of the floats in the first cell.
    first_cell: u32,
    at_zero: f32,
    exact: Box<dyn Fn(f64) -> f64 + Send + Sync>,
}

impl Curve {
    /// For arguments from 0 to `largest`. Beyond it, `exact` is called.
    pub fn new(largest: f32, exact: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        const CELL_WIDTH: u32 = 1 << CELL_SHIFT;
        let at = |bits: u32| exact(f32::from_bits(bits).into());
        let line = |cell: u32| {
            let bits = cell << CELL_SHIFT;
            let start = at(bits);
            let middle = at(bits + CELL_WIDTH / 2);
            let end = at(bits + CELL_WIDTH);
            // A knee or a step in the cell shows as a middle that is off the line.
            let is_straight = ((start + end) / 2.0 - middle).abs() <= 1e-5 * middle.abs();
            let slope = (end - start) / f64::from(CELL_WIDTH);
            [
                if is_straight { start as f32 } else { f32::NAN },
                slope as f32,
            ]
        };
        // There is one cell more at each end, for all that is out of range.
        let first_cell = (SMALLEST.to_bits() >> CELL_SHIFT) - 1;
        let last_cell = (largest.to_bits() >> CELL_SHIFT) + 1;
        let mut cells: Vec<_> = (first_cell..last_cell + 1)
            .into_par_iter()
            .with_min_len(4096)
            .map(line)
            .collect();
        cells[0] = [f32::NAN; 2];
        cells[(last_cell - first_cell) as usize] = [f32::NAN; 2];
        Self {
            cells,
            first_cell,
            at_zero: exact(0.0) as f32,
            exact: Box::new(exact),
        }
    }

    /// Evaluates it for values that are not negative.
    #[inline(always)]
    pub fn apply(&self, simd: Simd, values: &[f32], out: &mut [f32]) {
        let done = gather::interpolate(simd, &self.cells, self.first_cell, values, out);
        for (value, out) in values.iter().zip(&mut *out).skip(done) {
            let cell = (value.to_bits() >> CELL_SHIFT).saturating_sub(self.first_cell) as usize;
            let [start, slope] = self.cells[cell.min(self.cells.len() - 1)];
            let low_bits = value.to_bits() & ((1 << CELL_SHIFT) - 1);
            *out = start + slope * low_bits as f32;
        }
        // Black is common, and this loop vectorises.
        let mut has_gaps = false;
        for (&value, out) in values.iter().zip(&mut *out) {
            *out = if value == 0.0 { self.at_zero } else { *out };
            has_gaps |= out.is_nan();
        }
        if has_gaps {
            for (&value, out) in values.iter().zip(out).filter(|(_, out)| out.is_nan()) {
                *out = (self.exact)(value.into()) as f32;
            }
        }
    }
}
