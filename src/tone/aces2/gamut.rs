//! Gamut compression in ACES 2.0: within one hue, towards a focus on the grey axis.
//!
//! A hue's slice of the display's gamut is taken to be two curves, from black and from white, that
//! meet in a cusp. Colours out to the boundary of AP1, the "reach", are brought inside it.

use super::model::{Jmh, MODEL_GAMMA};

/// How far the corner at the cusp is rounded off, as a fraction of its colourfulness.
pub(super) const CUSP_SMOOTHING: f64 = 0.12;
/// Colours within this fraction of the boundary are never changed.
pub(super) const PROTECTED: f64 = 0.75;

/// What gamut compression needs to know of one hue.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slice {
    pub cusp_lightness: f64,
    pub cusp_colourfulness: f64,
    /// The exponent of the boundary between the cusp and white.
    pub upper_exponent: f64,
    /// The colourfulness of AP1's boundary at the display's peak lightness.
    pub reach: f64,
}

/// What gamut compression needs to know of the display.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gamut {
    pub peak_lightness: f64,
    /// The lightness at which middle grey is shown.
    pub middle_lightness: f64,
    pub focus_distance: f64,
    /// The exponent of the boundary between black and the cusp.
    pub lower_exponent: f64,
}

/// The straight line along which a colour is compressed.
#[derive(Clone, Copy)]
pub(super) struct Line {
    /// The lightness at which it meets the grey axis.
    pub intercept: f64,
    /// Lightness gained for a unit of colourfulness.
    pub slope: f64,
    /// Where the line through the cusp meets that axis.
    cusp_intercept: f64,
}

impl Gamut {
    /// The line through a colour.
    /// The higher `scene_lightness` is above the cusp, the flatter it is.
    pub fn line(
        &self,
        slice: &Slice,
        lightness: f64,
        colourfulness: f64,
        scene_lightness: f64,
    ) -> Line {
        let peak = self.peak_lightness;
        let cusp = slice.cusp_lightness;
        let towards_middle = (1.3 - cusp / peak).min(1.0);
        let focus = cusp + towards_middle * (self.middle_lightness - cusp);

        let flattening_start = cusp + 0.3 * (peak - cusp);
        let closeness_to_peak = (peak - flattening_start) / (peak - scene_lightness).max(1e-4);
        let flattening = 1.0 + closeness_to_peak.max(1.0).log10().powi(2);
        let flatness = peak * self.focus_distance * flattening;

        // The slope depends on the intercept, so the intercept is the root of a quadratic.
        let intercept_of = |lightness: f64, colourfulness: f64| {
            let m = colourfulness / flatness;
            let a = m / focus;
            if lightness < focus {
                let b = 1.0 - m;
                2.0 * lightness / (b + (b * b + 4.0 * a * lightness).sqrt())
            } else {
                let b = 1.0 + m + peak * a;
                let c = peak * m + lightness;
                2.0 * c / (b + (b * b - 4.0 * a * c).max(0.0).sqrt())
            }
        };
        let intercept = intercept_of(lightness, colourfulness);
        let from_end = if intercept < focus {
            intercept
        } else {
            peak - intercept
        };
        Line {
            intercept,
            slope: from_end * (intercept - focus) / (focus * flatness),
            cusp_intercept: intercept_of(cusp, slice.cusp_colourfulness),
        }
    }

    /// The colourfulness at which a line leaves the display's gamut.
    pub fn boundary(&self, slice: &Slice, line: &Line) -> f64 {
        let peak = self.peak_lightness;
        let along_lower = line.intercept / line.cusp_intercept;
        let lower = line.cusp_intercept * along_lower.powf(self.lower_exponent)
            / (slice.cusp_lightness / slice.cusp_colourfulness - line.slope);
        let along_upper = (peak - line.intercept).max(0.0) / (peak - line.cusp_intercept);
        let upper = (peak - line.cusp_intercept) * along_upper.powf(slice.upper_exponent)
            / ((peak - slice.cusp_lightness) / slice.cusp_colourfulness + line.slope);
        // The smaller of the two, with a cubic blend where they are close.
        let width = CUSP_SMOOTHING * slice.cusp_colourfulness;
        let closeness = (width - (lower - upper).abs()).max(0.0) / width;
        lower.min(upper) - closeness.powi(3) * width / 6.0
    }

    /// A tone-scaled colour, brought into the display's gamut.
    pub fn compress(&self, slice: &Slice, colour: Jmh) -> Jmh {
        let grey = Jmh {
            colourfulness: 0.0,
            ..colour
        };
        if colour.lightness > self.peak_lightness {
            return grey;
        }
        let line = self.line(
            slice,
            colour.lightness,
            colour.colourfulness,
            colour.lightness,
        );
        let boundary = self.boundary(slice, &line);
        if boundary <= 0.0 {
            return grey;
        }
        let peak = self.peak_lightness;
        let reach = peak * (line.intercept / peak).powf(1.0 / MODEL_GAMMA)
            / (peak / slice.reach - line.slope);
        let threshold = boundary * (boundary / reach).max(PROTECTED);
        if boundary >= reach || colour.colourfulness <= threshold {
            return colour;
        }
        // A Reinhard curve from the threshold on, scaled so that the reach lands on the boundary.
        let beyond = colour.colourfulness - threshold;
        let inverse_scale = (boundary - threshold).recip() - (reach - threshold).recip();
        let colourfulness = threshold + beyond / (1.0 + beyond * inverse_scale);
        Jmh {
            lightness: line.intercept + line.slope * colourfulness,
            colourfulness,
            hue: colour.hue,
        }
    }
}
