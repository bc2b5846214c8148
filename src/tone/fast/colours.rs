//! A run of colours on its way through the fast path.

use crate::base::fast_math::{max, min};
use crate::base::{Simd, vectorised};
use crate::image::planes::{self, Plane, RUN};
use glam::{Mat3, Vec3, Vec4};

/// The red, green and blue of [`RUN`] pixels. A plain loop over them vectorises.
#[derive(Clone)]
#[repr(align(64))]
pub(in crate::tone) struct Colours(pub [Plane; 3]);

impl Colours {
    pub const BLACK: Self = Self([[0.0; RUN]; 3]);

    /// One pixel's colour.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Vec3 {
        Vec3::new(self.0[0][index], self.0[1][index], self.0[2][index])
    }

    /// Replaces one pixel's colour.
    #[inline(always)]
    pub fn set(&mut self, index: usize, colour: Vec3) {
        self.0[0][index] = colour.x;
        self.0[1][index] = colour.y;
        self.0[2][index] = colour.z;
    }

    /// Every channel of every pixel.
    #[inline(always)]
    pub fn values(&mut self) -> &mut [f32] {
        self.0.as_flattened_mut()
    }

    /// Takes the first three values of each pixel, as a table's lookups leave them.
    pub fn set_all(&mut self, simd: Simd, pixels: &[Vec4; RUN]) {
        let pixels: &[[f32; 4]; RUN] = bytemuck::cast_ref(pixels);
        vectorised!(simd, {
            for (index, &[r, g, b, _]) in pixels.iter().enumerate() {
                self.set(index, Vec3::new(r, g, b));
            }
        });
    }

    /// Puts each colour through a matrix.
    pub fn transform(&mut self, simd: Simd, matrix: Mat3) {
        vectorised!(simd, { planes::transform(matrix, &mut self.0) });
    }

    /// Clamps every value. NaN becomes `low`.
    pub fn clamp(&mut self, simd: Simd, low: f32, high: f32) {
        vectorised!(simd, {
            for value in self.values() {
                *value = min(max(*value, low), high);
            }
        });
    }

    /// Multiplies each colour by a factor of its own.
    pub fn scale(&mut self, simd: Simd, factors: &Plane) {
        vectorised!(simd, {
            for plane in &mut self.0 {
                for (value, factor) in plane.iter_mut().zip(factors) {
                    *value *= factor;
                }
            }
        });
    }

    /// Each colour's largest channel, or `floor` if that is larger.
    pub fn peaks(&self, simd: Simd, floor: f32) -> Plane {
        let mut peaks = [0.0; RUN];
        vectorised!(simd, {
            for (index, peak) in peaks.iter_mut().enumerate() {
                *peak = max(self.get(index).max_element(), floor);
            }
        });
        peaks
    }

    /// Which colours have a channel below a share of their largest. `None` if none has.
    pub fn with_faint(&self, simd: Simd, share: f32) -> Option<[bool; RUN]> {
        let mut marks = [false; RUN];
        let has_any = vectorised!(simd, {
            let mut has_any = false;
            for (index, mark) in marks.iter_mut().enumerate() {
                let [r, g, b] = self.get(index).to_array();
                *mark = min(min(r, g), b) < share * max(max(r, g), b);
                has_any |= *mark;
            }
            has_any
        });
        has_any.then_some(marks)
    }

    /// Each colour's weighted sum.
    pub fn weighed(&self, simd: Simd, weights: Vec3) -> Plane {
        let mut sums = [0.0; RUN];
        vectorised!(simd, { planes::weigh(weights, &self.0, &mut sums) });
        sums
    }
}
