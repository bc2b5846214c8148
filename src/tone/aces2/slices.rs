//! Finding each hue's slice of a display's gamut, once for each display.

use super::gamut::{CUSP_SMOOTHING, Gamut, Line, Slice};
use super::model::{Jmh, Model};
use crate::colour::Primaries;
use glam::DVec3;
use rayon::prelude::*;

/// Slices in a degree of hue. Fewer would cut the corners at the display's primaries.
pub(super) const SLICES_PER_DEGREE: usize = 4;
/// Red, yellow, green, cyan, blue and magenta: the path on which every cusp lies.
const CORNERS: [DVec3; 6] = [
    DVec3::new(1.0, 0.0, 0.0),
    DVec3::new(1.0, 1.0, 0.0),
    DVec3::new(0.0, 1.0, 0.0),
    DVec3::new(0.0, 1.0, 1.0),
    DVec3::new(0.0, 0.0, 1.0),
    DVec3::new(1.0, 0.0, 1.0),
];
/// The cusp is moved out by this much of the smoothing, to make up for what that takes away.
const CUSP_ALLOWANCE: f64 = 0.27;
/// Where, from the cusp to white, the upper boundary must enclose the real gamut.
const UPPER_CHECKS: [f64; 5] = [0.01, 0.1, 0.5, 0.8, 0.99];

/// The slices from 0° to 360°, both included. `peak` is the display's largest RGB value.
pub(super) fn slices(display: &Model, gamut: &Gamut, peak: f64) -> Vec<Slice> {
    let ap1 = Model::new(Primaries::AP1);
    // The reach jumps near blue, and the transform is defined with straight lines between degrees.
    let reach_of_degree = |degree| reach(&ap1, gamut.peak_lightness, f64::from(degree));
    let reaches: Vec<_> = (0..=361).map(reach_of_degree).collect();
    let slice_at = |index: usize| {
        let hue = index as f64 / SLICES_PER_DEGREE as f64;
        let degree = hue as usize;
        let cusp = cusp(display, peak, hue);
        let mut slice = Slice {
            cusp_lightness: cusp.lightness,
            cusp_colourfulness: cusp.colourfulness * (1.0 + CUSP_ALLOWANCE * CUSP_SMOOTHING),
            upper_exponent: 1.0,
            reach: reaches[degree] + hue.fract() * (reaches[degree + 1] - reaches[degree]),
        };
        slice.upper_exponent = upper_exponent(display, gamut, peak, slice, hue);
        slice
    };
    (0..=360 * SLICES_PER_DEGREE)
        .into_par_iter()
        .map(slice_at)
        .collect()
}

/// The first value at which a test holds: looked for in steps from 0, then narrowed down.
fn first_where(step: f64, steps: u32, mut holds: impl FnMut(f64) -> bool) -> f64 {
    let first_step = (1..steps).find(|&count| holds(f64::from(count) * step));
    let mut above = f64::from(first_step.unwrap_or(steps)) * step;
    let mut below = above - step;
    for _ in 0..16 {
        let middle = (below + above) / 2.0;
        if holds(middle) {
            above = middle;
        } else {
            below = middle;
        }
    }
    above
}

/// The display's most colourful colour of a hue.
fn cusp(display: &Model, peak: f64, hue: f64) -> Jmh {
    let on_path = |position: f64| {
        let corner = position as usize;
        let rgb = CORNERS[corner % 6].lerp(CORNERS[(corner + 1) % 6], position.fract());
        display.to_jmh(peak * rgb)
    };
    let red = on_path(0.0).hue;
    let from_red = |hue: f64| (hue - red).rem_euclid(360.0);
    on_path(first_where(1.0, 6, |position| {
        from_red(on_path(position).hue) >= from_red(hue)
    }))
}

/// The colourfulness at which a hue leaves AP1.
fn reach(ap1: &Model, lightness: f64, hue: f64) -> f64 {
    first_where(50.0, 27, |colourfulness| {
        ap1.to_rgb(Jmh {
            lightness,
            colourfulness,
            hue,
        })
        .min_element()
            < 0.0
    })
}

/// The largest exponent with which the upper boundary still encloses the real gamut.
fn upper_exponent(display: &Model, gamut: &Gamut, peak: f64, slice: Slice, hue: f64) -> f64 {
    let mut lines = UPPER_CHECKS
        .map(|fraction| {
            let lightness =
                slice.cusp_lightness + fraction * (gamut.peak_lightness - slice.cusp_lightness);
            gamut.line(&slice, lightness, slice.cusp_colourfulness, lightness)
        })
        .to_vec();
    let encloses = |gamma: f64| {
        let slice = Slice {
            upper_exponent: gamma.recip(),
            ..slice
        };
        let is_enclosed = |line: &Line| {
            let colourfulness = gamut.boundary(&slice, line);
            let lightness = line.intercept + line.slope * colourfulness;
            display
                .to_rgb(Jmh {
                    lightness,
                    colourfulness,
                    hue,
                })
                .max_element()
                > peak
        };
        let outside: Vec<_> = lines
            .iter()
            .copied()
            .filter(|line| !is_enclosed(line))
            .collect();
        if outside.is_empty() {
            return true;
        }
        // Every later try is larger, and so encloses the others too.
        lines = outside;
        false
    };
    first_where(0.4, 13, encloses).recip()
}
