//! Gamut compression on runs of colours, in f32. The twin is `gamut.rs`, which explains it.

use super::gamut::{CUSP_SMOOTHING, Gamut, PROTECTED};
use super::model::MODEL_GAMMA;
use crate::base::fast_math::{log2, max, min, pow};
use crate::base::{Simd, vectorised};
use crate::image::planes::{Plane, RUN};
use std::f32::consts::LOG10_2;

/// Each pixel's `Slice`.
pub(super) struct Slices {
    cusp_lightness: Plane,
    cusp_colourfulness: Plane,
    upper_exponent: Plane,
    pub reach: Plane,
}

impl Slices {
    /// From each pixel's four numbers, in the order of the fields.
    pub fn new(simd: Simd, pixels: &[[f32; 4]; RUN]) -> Self {
        let mut slices = Self {
            cusp_lightness: [0.0; RUN],
            cusp_colourfulness: [0.0; RUN],
            upper_exponent: [0.0; RUN],
            reach: [0.0; RUN],
        };
        vectorised!(simd, {
            for (index, pixel) in pixels.iter().enumerate() {
                slices.cusp_lightness[index] = pixel[0];
                slices.cusp_colourfulness[index] = pixel[1];
                slices.upper_exponent[index] = pixel[2];
                slices.reach[index] = pixel[3];
            }
        });
        slices
    }
}

/// Each pixel's `Line`.
struct Lines {
    intercept: Plane,
    slope: Plane,
    cusp_intercept: Plane,
}

/// A [`Gamut`] in f32.
#[derive(Clone, Copy)]
pub(super) struct FastGamut {
    peak: f32,
    middle: f32,
    focus_distance: f32,
    lower_exponent: f32,
}

impl FastGamut {
    pub fn new(gamut: &Gamut) -> Self {
        Self {
            peak: gamut.peak_lightness as f32,
            middle: gamut.middle_lightness as f32,
            focus_distance: gamut.focus_distance as f32,
            lower_exponent: gamut.lower_exponent as f32,
        }
    }

    /// Brings tone-scaled colours into the display's gamut.
    pub fn compress(
        self,
        simd: Simd,
        slices: &Slices,
        lightness: &mut Plane,
        colourfulness: &mut Plane,
    ) {
        let peak = self.peak;
        let lines = self.lines(simd, slices, lightness, colourfulness);
        let boundaries = self.boundaries(simd, slices, &lines);
        let mut reaches = [0.0; RUN];
        vectorised!(simd, {
            for (index, reach) in reaches.iter_mut().enumerate() {
                let along = pow(
                    lines.intercept[index] * peak.recip(),
                    (1.0 / MODEL_GAMMA) as f32,
                );
                let widest = slices.reach[index];
                *reach = peak * along * widest / (peak - lines.slope[index] * widest);
            }
            for index in 0..RUN {
                let (boundary, reach) = (boundaries[index], reaches[index]);
                let (old_lightness, old) = (lightness[index], colourfulness[index]);
                let threshold = boundary * max(boundary / reach, PROTECTED as f32);
                let beyond = old - threshold;
                let rooms = (boundary - threshold) * (reach - threshold);
                let new = threshold + beyond * rooms / (rooms + beyond * (reach - boundary));
                let new_lightness = lines.intercept[index] + lines.slope[index] * new;

                let is_grey = (old_lightness > peak) | (boundary <= 0.0);
                let is_moved = !is_grey & (threshold < boundary) & (old > threshold);
                let unmoved = if is_grey { 0.0 } else { old };
                lightness[index] = if is_moved {
                    new_lightness
                } else {
                    old_lightness
                };
                colourfulness[index] = if is_moved { new } else { unmoved };
            }
        });
    }

    fn lines(self, simd: Simd, slices: &Slices, lightness: &Plane, colourfulness: &Plane) -> Lines {
        let peak = self.peak;
        let mut focuses = [0.0; RUN];
        // The inverse of each focus times its flatness.
        let mut steepness = [0.0; RUN];
        let mut lines = Lines {
            intercept: [0.0; RUN],
            slope: [0.0; RUN],
            cusp_intercept: [0.0; RUN],
        };
        vectorised!(simd, {
            for index in 0..RUN {
                let cusp = slices.cusp_lightness[index];
                focuses[index] = cusp + min(1.3 - cusp * peak.recip(), 1.0) * (self.middle - cusp);
                let closeness_to_peak = 0.7 * (peak - cusp) / max(peak - lightness[index], 1e-4);
                let decades = LOG10_2 * log2(max(closeness_to_peak, 1.0));
                let flatness = peak * self.focus_distance * (1.0 + decades * decades);
                steepness[index] = (focuses[index] * flatness).recip();
            }
            for index in 0..RUN {
                let (focus, steepness) = (focuses[index], steepness[index]);
                let own = steepness * colourfulness[index];
                let intercept = self.intercept(lightness[index], own, focus);
                let from_end = if intercept < focus {
                    intercept
                } else {
                    peak - intercept
                };
                lines.intercept[index] = intercept;
                lines.slope[index] = from_end * (intercept - focus) * steepness;
                let cusp = steepness * slices.cusp_colourfulness[index];
                lines.cusp_intercept[index] =
                    self.intercept(slices.cusp_lightness[index], cusp, focus);
            }
        });
        lines
    }

    /// The root of the quadratic whose first coefficient is `a`.
    #[inline(always)]
    fn intercept(self, lightness: f32, a: f32, focus: f32) -> f32 {
        let m = a * focus;
        let is_dark = lightness < focus;
        let b = if is_dark {
            1.0 - m
        } else {
            1.0 + m + self.peak * a
        };
        let c = if is_dark {
            lightness
        } else {
            self.peak * m + lightness
        };
        let product = if is_dark { a * c } else { -a * c };
        2.0 * c / (b + max(b * b + 4.0 * product, 0.0).sqrt())
    }

    fn boundaries(self, simd: Simd, slices: &Slices, lines: &Lines) -> Plane {
        let peak = self.peak;
        let mut boundaries = [0.0; RUN];
        vectorised!(simd, {
            for (index, lower) in boundaries.iter_mut().enumerate() {
                let (span, cusp) = (
                    lines.cusp_intercept[index],
                    slices.cusp_colourfulness[index],
                );
                let along = pow(lines.intercept[index] / span, self.lower_exponent);
                let rise = slices.cusp_lightness[index] - lines.slope[index] * cusp;
                *lower = span * along * cusp / rise;
            }
            for (index, boundary) in boundaries.iter_mut().enumerate() {
                let span = peak - lines.cusp_intercept[index];
                let cusp = slices.cusp_colourfulness[index];
                let along = pow(
                    (peak - lines.intercept[index]) / span,
                    slices.upper_exponent[index],
                );
                let rise = peak - slices.cusp_lightness[index] + lines.slope[index] * cusp;
                let (lower, upper) = (*boundary, span * along * cusp / rise);
                let width = CUSP_SMOOTHING as f32 * cusp;
                let overlap = max(width - (lower - upper).abs(), 0.0);
                *boundary = min(lower, upper) - overlap * overlap * overlap / (6.0 * width * width);
            }
        });
        boundaries
    }
}
