//! The route for float pixels, other primaries, and operators on luminance or the largest channel.
//!
//! A run of pixels is split into planes, which get a matrix, one factor for each colour, and a
//! curve for each channel.

use super::curve::Curve;
use super::{FULL_SCALE, pack};
use crate::base::Simd;
use crate::image::Rows;
use crate::image::planes::{self, Plane, RUN};
use crate::tone::operators::{LEAST_PEAK, Shape};
use crate::tone::plan::{BRIGHTEST, TonePlan};
use crate::tone::reference::MATRIX_LIMIT;
use crate::tone::transfer::transfer;
use glam::Mat3;

/// Curves cover exposed values up to this; brighter ones are rare enough to go to the reference.
const CURVE_REACH: f32 = (1 << 20) as f32;

/// What an operator multiplies a whole colour by.
enum Factor {
    One,
    OfLuminance(Curve),
    OfPeak(Curve),
}

/// A plan as f32 arithmetic and interpolated tables. It stays within one code of the reference.
pub(super) struct PlanarTone {
    to_rec_709: Option<Mat3>,
    gain: f32,
    factor: Factor,
    /// From a channel to its code, in 256ths.
    code: Curve,
}

impl PlanarTone {
    pub fn new(plan: &TonePlan, shape: Shape) -> Self {
        let factor_of = |operator: fn(f64, &TonePlan) -> f64| {
            let plan = plan.clone();
            Curve::new(CURVE_REACH, move |value| {
                let value = match shape {
                    Shape::Peak(_) => value.max(LEAST_PEAK),
                    _ if value == 0.0 => return 0.0,
                    _ => value,
                };
                (operator(value, &plan) / value).min(BRIGHTEST)
            })
        };
        let own_plan = plan.clone();
        let code = move |value| {
            let light = match shape {
                Shape::PerChannel(operator) => operator(value, &own_plan),
                _ => value,
            };
            FULL_SCALE * transfer(&own_plan.look, light)
        };
        Self {
            to_rec_709: plan.input_matrices.map(|[matrix, _]| matrix.as_mat3()),
            gain: plan.gain as f32,
            factor: match shape {
                Shape::Luminance(operator) => Factor::OfLuminance(factor_of(operator)),
                Shape::Peak(operator) => Factor::OfPeak(factor_of(operator)),
                Shape::PerChannel(_) | Shape::Colour(_) => Factor::One,
            },
            code: Curve::new(CURVE_REACH, code),
        }
    }

    /// Writes one row as opaque RGBA.
    #[inline(always)]
    pub fn tone_row(&self, simd: Simd, row: Rows<'_>, rounding: &[u32], out: &mut [u32]) {
        let pixel_format = row.spec.pixel_format;
        let mut colour = [[0.0; RUN]; 3];
        let mut measure = [0.0; RUN];
        let mut factors = [0.0; RUN];
        let mut codes = [[0.0; RUN]; 3];
        let runs = row.words.chunks(RUN * pixel_format.words());
        for ((words, rounding), out) in runs.zip(rounding.chunks(RUN)).zip(out.chunks_mut(RUN)) {
            let count = out.len().min(RUN);
            match self.to_rec_709 {
                Some(_) => {
                    planes::unpack_signed(pixel_format, words, MATRIX_LIMIT as f32, &mut colour)
                }
                None => planes::unpack(pixel_format, words, &mut colour),
            }
            self.expose_and_measure(&mut colour, &mut measure);
            if let Factor::OfLuminance(curve) | Factor::OfPeak(curve) = &self.factor {
                curve.apply(simd, &measure[..count], &mut factors[..count]);
                for plane in &mut colour {
                    for (value, factor) in plane.iter_mut().zip(&factors) {
                        *value *= factor;
                    }
                }
            }
            for (plane, codes) in colour.iter().zip(&mut codes) {
                self.code.apply(simd, &plane[..count], &mut codes[..count]);
            }
            for (index, (out, &rounding)) in out[..count].iter_mut().zip(rounding).enumerate() {
                let whole_codes = [0, 1, 2].map(|channel| whole_part(codes[channel][index]));
                *out = pack(whole_codes, rounding);
            }
        }
    }

    /// Leaves the exposed, positive Rec. 709 colour, and in `measure` what the factor depends on.
    ///
    /// The largest channel is taken before the matrix, in the picture's own primaries. Luminance is
    /// taken after it, before negative values are cut.
    #[inline(always)]
    fn expose_and_measure(&self, colour: &mut [Plane; 3], measure: &mut Plane) {
        let exposed =
            |value: f32| planes::within(value * self.gain, -BRIGHTEST as f32, BRIGHTEST as f32);
        if matches!(self.factor, Factor::OfPeak(_)) {
            let [r, g, b] = &*colour;
            for index in 0..RUN {
                measure[index] = exposed(r[index].max(g[index]).max(b[index]));
            }
        }
        if let Some(matrix) = self.to_rec_709 {
            planes::transform(matrix, colour);
        }
        for value in colour.as_flattened_mut() {
            *value = exposed(*value);
        }
        if matches!(self.factor, Factor::OfLuminance(_)) {
            planes::weigh(crate::colour::LUMINANCE.as_vec3(), colour, measure);
        }
        if self.to_rec_709.is_some() {
            for value in colour.as_flattened_mut().iter_mut().chain(measure) {
                *value = if *value > 0.0 { *value } else { 0.0 };
            }
        }
    }
}

/// Rounds down a value below 65536. Unlike a cast, which must saturate, this vectorises.
#[inline(always)]
fn whole_part(value: f32) -> u32 {
    // Between 2^16 and 2^17, a float's last 7 bits are its fraction.
    (value + 65536.0).to_bits() >> 7 & 0xffff
}
