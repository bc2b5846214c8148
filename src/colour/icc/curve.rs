//! A profile's one-dimensional curves.

use super::tags::{Bytes, TYPE_BYTES};
use crate::colour::transfer::{Eotf, linear_to_srgb};
use crate::error::{Error, Result};

/// A curve from 0..1 to 0..1.
#[derive(Clone)]
pub(in crate::colour) enum Curve {
    /// Evenly spaced values, at least two, with straight lines between them.
    Sampled(Vec<f32>),
    /// `(a x + b)^g + e` from `d` on, and `c x + f` below it. The letters are the ICC's.
    Parametric {
        g: f64,
        a: f64,
        b: f64,
        c: f64,
        d: f64,
        e: f64,
        f: f64,
    },
    /// The luminance of a curve that gives CIE lightness, from 0 to 1.
    Lightness(Box<Curve>),
}

impl Curve {
    /// From a `curv` or `para` type. Also gives its length in bytes.
    pub(super) fn parse(data: Bytes<'_>) -> Result<(Self, usize)> {
        /// Both types have a count or a function's number, and then their values.
        const VALUES_OFFSET: usize = TYPE_BYTES + 4;
        const PARAMETER_COUNTS: [usize; 5] = [1, 3, 4, 5, 7];

        match &data.array(0)? {
            b"curv" => {
                let count = data.u32(TYPE_BYTES)?;
                let curve = match count {
                    0 => Self::from_parameters(&[1.0])?,
                    // One entry is an exponent, with 8 bits of fraction.
                    1 => Self::from_parameters(&[data.u16(VALUES_OFFSET)? as f64 / 256.0])?,
                    _ => Self::Sampled(data.samples(VALUES_OFFSET, count, 2)?),
                };
                Ok((curve, VALUES_OFFSET + 2 * count))
            }
            b"para" => {
                let count = *PARAMETER_COUNTS.get(data.u16(TYPE_BYTES)?).unwrap_or(&0);
                let curve = Self::from_parameters(&data.fixed_points(VALUES_OFFSET, count)?)?;
                Ok((curve, VALUES_OFFSET + 4 * count))
            }
            _ => Err(Error::invalid("one of its curves is of an unknown type")),
        }
    }

    fn from_parameters(parameters: &[f64]) -> Result<Self> {
        let [g, a, b, c, d, e, f] = match *parameters {
            [g] => [g, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
            [g, a, b] => [g, a, b, 0.0, -b / a, 0.0, 0.0],
            [g, a, b, offset] => [g, a, b, 0.0, -b / a, offset, offset],
            [g, a, b, c, d] => [g, a, b, c, d, 0.0, 0.0],
            [g, a, b, c, d, e, f] => [g, a, b, c, d, e, f],
            _ => return Err(Error::invalid("one of its curves is of an unknown type")),
        };
        let curve = Self::Parametric {
            g,
            a,
            b,
            c,
            d,
            e,
            f,
        };
        // No device is a hundred times brighter than its own white.
        if g <= 0.0 || !d.is_finite() || !(curve.at(0.0).abs() + curve.at(1.0).abs()).le(&100.0) {
            return Err(Error::invalid("one of its curves is damaged"));
        }
        Ok(curve)
    }

    /// The curve's value. A sampled one is flat beyond its ends.
    pub fn at(&self, x: f64) -> f64 {
        match *self {
            Self::Sampled(ref samples) => {
                let position = x.clamp(0.0, 1.0) * (samples.len() - 1) as f64;
                let index = (position as usize).min(samples.len() - 2);
                let below = f64::from(samples[index]);
                let above = f64::from(samples[index + 1]);
                below + (above - below) * (position - index as f64)
            }
            Self::Parametric { g, a, b, d, e, .. } if x >= d => (a * x + b).max(0.0).powf(g) + e,
            Self::Parametric { c, f, .. } => c * x + f,
            Self::Lightness(ref curve) => cie_cube((100.0 * curve.at(x) + 16.0) / 116.0),
        }
    }

    /// As [`Self::at`], for floats that may lie outside 0..1: mirrored below, and rising on above.
    pub fn extended(&self, x: f64) -> f64 {
        if x < 0.0 {
            -self.extended(-x)
        } else if x > 1.0 && matches!(self, Self::Sampled(_)) {
            // The power that fits the upper half of the samples.
            let exponent = (self.at(1.0) / self.at(0.5)).log2();
            self.at(1.0) * x.powf(exponent.clamp(0.0, 4.0))
        } else {
            self.at(x)
        }
    }

    /// Whether it is another's curve but for rounding: never a whole 8-bit sRGB code away.
    pub fn is_equivalent(&self, eotf: Eotf) -> bool {
        (0..=255).all(|code| {
            let x = f64::from(code) / 255.0;
            let distance = linear_to_srgb(self.at(x)) - linear_to_srgb(eotf.to_linear(x));
            distance.abs() < 0.75 / 255.0
        })
    }

    /// Whether its ends differ.
    pub fn varies(&self) -> bool {
        self.at(0.0) != self.at(1.0)
    }
}

/// The inverse of the cube root with a straight toe that CIE Lab is built on.
pub(super) fn cie_cube(t: f64) -> f64 {
    const KNEE: f64 = 6.0 / 29.0;
    if t > KNEE {
        t * t * t
    } else {
        3.0 * KNEE * KNEE * (t - 4.0 / 29.0)
    }
}
