//! A function of the reference, sampled so that a float's own bits index it.

use super::colours::Colours;
use crate::base::{Simd, vectorised};
use crate::image::planes::{Plane, RUN, has_nan};
use rayon::prelude::*;

/// A cell is the floats that agree in all but this many bits: 256 cells to a stop.
const CELL_SHIFT: u32 = 15;
const CELL_WIDTH: u32 = 1 << CELL_SHIFT;
/// They cover 64 stops.
const CELL_COUNT: usize = 1 << 14;
/// The high bits of the floats at which the cells start.
const FIRST_CELL: u32 = (1.0 / (1_u64 << 40) as f32).to_bits() >> CELL_SHIFT;

// Three cells stand for what is outside that range.
const NOT_POSITIVE: usize = 0;
const TOO_SMALL: usize = 1;
const TOO_LARGE: usize = CELL_COUNT - 1;

/// A cell's first value, and its rise for each step of the low bits.
type Line = [f32; 2];
/// In a cell where no line fits, the function itself is called.
const GAP: Line = [f32::NAN; 2];

/// A function as a straight line in each of 256 cells to a stop.
pub(in crate::tone) struct Curve {
    lines: Vec<Line>,
    exact: Box<dyn Fn(f64) -> f64 + Send + Sync>,
}

fn line(cell: usize, exact: impl Fn(f64) -> f64) -> Line {
    let first_bits = (FIRST_CELL + cell as u32) << CELL_SHIFT;
    let at = |low_bits: u32| exact(f32::from_bits(first_bits + low_bits).into());
    let [start, middle, end] = [0, CELL_WIDTH / 2, CELL_WIDTH].map(at);
    // A knee or a step in the cell shows as a middle that is off the line.
    let tolerance = 2e-6 * middle.abs() + 1e-3 * (end - start).abs();
    if ((start + end) / 2.0 - middle).abs() <= tolerance {
        [start as f32, ((end - start) / f64::from(CELL_WIDTH)) as f32]
    } else {
        GAP
    }
}

impl Curve {
    /// Samples a function, on all cores.
    pub fn new(exact: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        let line_of = |cell| match cell {
            NOT_POSITIVE => [exact(0.0) as f32, 0.0],
            TOO_SMALL | TOO_LARGE => GAP,
            _ => line(cell, &exact),
        };
        let cells = (0..CELL_COUNT).into_par_iter().with_min_len(2048);
        Self {
            lines: cells.map(line_of).collect(),
            exact: Box::new(exact),
        }
    }

    /// Replaces each value with the function's. What is not positive counts as 0.
    pub fn apply(&self, simd: Simd, values: &mut Plane) {
        let table = &self.lines[..CELL_COUNT];
        let mut cells = [0; RUN];
        let mut results = [0.0; RUN];
        let has_gaps = vectorised!(simd, {
            for (index, value) in values.iter().enumerate() {
                let sampled = (value.to_bits() >> CELL_SHIFT).saturating_sub(FIRST_CELL);
                let bounded = sampled.clamp(TOO_SMALL as u32, TOO_LARGE as u32);
                cells[index] = if *value > 0.0 {
                    bounded
                } else {
                    NOT_POSITIVE as u32
                };
                results[index] = (value.to_bits() % CELL_WIDTH).cast_signed() as f32;
            }
            for (low_bits, &cell) in results.iter_mut().zip(&cells) {
                let [start, slope] = table[cell as usize % CELL_COUNT];
                *low_bits = start + slope * *low_bits;
            }
            has_nan(&results)
        });
        if has_gaps {
            for (result, value) in results.iter_mut().zip(&*values) {
                if result.is_nan() {
                    *result = (self.exact)(value.max(0.0).into()) as f32;
                }
            }
        }
        *values = results;
    }

    /// Applies it to each channel.
    pub fn apply_to_each(&self, simd: Simd, colours: &mut Colours) {
        for plane in &mut colours.0 {
            self.apply(simd, plane);
        }
    }

    /// As [`Self::apply_to_each`], for a function that is mirrored below 0.
    pub fn apply_mirrored(&self, simd: Simd, colours: &mut Colours) {
        for plane in &mut colours.0 {
            let mut magnitudes = plane.map(f32::abs);
            self.apply(simd, &mut magnitudes);
            for (value, magnitude) in plane.iter_mut().zip(magnitudes) {
                *value = magnitude.copysign(*value);
            }
        }
    }
}
