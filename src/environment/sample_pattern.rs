//! Where a remap takes its samples within a pixel.

use glam::{UVec2, Vec2};

/// A pixel takes one sample, or any of these but the first.
const FIBONACCI: [u32; 9] = [3, 5, 8, 13, 21, 34, 55, 89, 144];

/// A Fibonacci lattice: points spread evenly over a pixel, one in each column and row of a grid.
#[derive(Clone, Copy)]
pub(super) struct SamplePattern {
    pub samples: u32,
    /// How many rows further on each next column's point is.
    pub step: u32,
}

impl SamplePattern {
    /// The smallest with this many samples, or else the largest.
    pub fn with_at_least(wanted: f32) -> Self {
        let mut pattern = Self {
            samples: 1,
            step: 0,
        };
        for &[step, samples] in FIBONACCI.array_windows() {
            if pattern.samples as f32 >= wanted {
                break;
            }
            pattern = Self { samples, step };
        }
        pattern
    }

    /// A point's offset from the pixel's centre.
    pub fn offset(self, column: u32) -> Vec2 {
        let row = (self.samples / 2 + column * self.step) % self.samples;
        (UVec2::new(column, row).as_vec2() + 0.5) / self.samples as f32 - 0.5
    }
}
