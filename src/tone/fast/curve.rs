//! A function of the reference, sampled so that a float's own bits index it.

use crate::base::Simd;
use rayon::prelude::*;

/// A cell is the floats that agree in all but this many bits: 256 cells to a stop.
pub(super) const CELL_SHIFT: u32 = 15;
/// The first cell takes everything below this.
const SMALLEST: f32 = 1.0 / (1_u64 << 32) as f32;

type Function = Box<dyn Fn(f64) -> f64 + Send + Sync>;

pub(super) struct Curve {
    /// Each cell's first value, and its rise for each step of the low bits. NaN where a line will not do.
    pub cells: Vec<[f32; 2]>,
    pub first_cell: u32,
    exact: Function,
}

impl Curve {
    /// For arguments from 0 to `largest`. Beyond it, `exact` is called.
    pub fn new(largest: f32, exact: Function) -> Self {
        let first_cell = (SMALLEST.to_bits() >> CELL_SHIFT) - 1;
        let at = |bits: u32| exact(f32::from_bits(bits).into());
        let line = |cell: u32| {
            let bits = cell << CELL_SHIFT;
            let (start, middle, end) = (
                at(bits),
                at(bits + (1 << (CELL_SHIFT - 1))),
                at(bits + (1 << CELL_SHIFT)),
            );
            // A knee or a step in the cell shows as a middle that is off the line.
            let is_straight = ((start + end) / 2.0 - middle).abs() <= 1e-5 * middle.abs();
            [
                if is_straight { start as f32 } else { f32::NAN },
                ((end - start) / f64::from(1 << CELL_SHIFT)) as f32,
            ]
        };
        let mut cells: Vec<_> = (first_cell..(largest.to_bits() >> CELL_SHIFT) + 2)
            .into_par_iter()
            .with_min_len(4096)
            .map(line)
            .collect();
        let last = cells.len() - 1;
        (cells[0], cells[last]) = ([f32::NAN; 2], [f32::NAN; 2]);
        Self {
            cells,
            first_cell,
            exact,
        }
    }

    /// `values` are not negative.
    #[inline(always)]
    pub fn apply(&self, simd: Simd, values: &[f32], out: &mut [f32]) {
        let done = simd.interpolate(self, values, out);
        for (value, out) in values.iter().zip(&mut *out).skip(done) {
            let cell = (value.to_bits() >> CELL_SHIFT).saturating_sub(self.first_cell) as usize;
            let [start, slope] = self.cells[cell.min(self.cells.len() - 1)];
            *out = start + slope * (value.to_bits() & ((1 << CELL_SHIFT) - 1)) as f32;
        }
        if out.iter().fold(false, |any, value| any | value.is_nan()) {
            for (&value, out) in values.iter().zip(out).filter(|(_, out)| out.is_nan()) {
                *out = if value == 0.0 {
                    0.0
                } else {
                    (self.exact)(value.into()) as f32
                };
            }
        }
    }
}
