//! The transform on runs of colours, in f32.
//!
//! Each step is a loop of its own, which is short enough for a processor to overlap its turns.

use super::fast_gamut::{FastGamut, Slices};
use super::model::{MODEL_GAMMA, grey_to_lightness, lightness_to_grey};
use super::{Aces2, CUSP_COSINES, CUSP_MEAN, CUSP_SINES};
use crate::base::fast_math::{locate, max, min, pow, turns};
use crate::base::{Simd, vectorised};
use crate::colour::REC_709_TO_AP1;
use crate::image::planes::{Plane, RUN};
use crate::tone::fast::{Colours, Curve};
use glam::{DVec4, Vec3, Vec4};
use std::sync::Arc;

const GAMMA: f32 = MODEL_GAMMA as f32;
/// A colour with a lower achromatic response is far below the first code of any display.
const DARKEST_RESPONSE: f32 = 1e-4;

/// Each pixel's hue, as a direction in the plane of the opponent axes.
struct Hues {
    cosines: Plane,
    sines: Plane,
}

/// An [`Aces2`] for the fast path.
pub(in crate::tone) struct FastAces2 {
    transform: Arc<Aces2>,
    /// From the scene's achromatic response to the display's.
    tone_scale: Curve,
    gamut: FastGamut,
    slices: Vec<Vec4>,
}

impl FastAces2 {
    pub fn new(transform: Arc<Aces2>) -> Self {
        let shared = transform.clone();
        let tone_scale = Curve::new(move |achromatic| {
            let grey = lightness_to_grey(100.0 * achromatic.powf(MODEL_GAMMA));
            (grey_to_lightness(shared.tone_scale.apply(grey)) / 100.0).powf(1.0 / MODEL_GAMMA)
        });
        let slices = transform.slices.iter().map(|slice| {
            let (lightness, colourfulness) = (slice.cusp_lightness, slice.cusp_colourfulness);
            DVec4::new(lightness, colourfulness, slice.upper_exponent, slice.reach).as_vec4()
        });
        Self {
            tone_scale,
            gamut: FastGamut::new(&transform.gamut),
            slices: slices.collect(),
            transform,
        }
    }

    /// From scene light to display light, both in Rec. 709.
    pub fn apply(&self, simd: Simd, colours: &mut Colours) {
        self.to_opponents(simd, colours);
        let [achromatic, a, b] = &colours.0;
        let (mut colourfulness, hues) = to_polar(simd, a, b);
        let slices = self.slices_of(simd, &hues);

        let mut toned = *achromatic;
        self.tone_scale.apply(simd, &mut toned);
        let mut lightness = [0.0; RUN];
        vectorised!(simd, {
            for index in 0..RUN {
                lightness[index] = 100.0 * pow(toned[index], GAMMA);
                colourfulness[index] *= toned[index] / max(achromatic[index], DARKEST_RESPONSE);
            }
        });
        self.compress_chroma(
            simd,
            &mut colourfulness,
            [&lightness, &toned],
            &hues,
            &slices,
        );
        self.gamut
            .compress(simd, &slices, &mut lightness, &mut colourfulness);

        vectorised!(simd, {
            for index in 0..RUN {
                let radius = colourfulness[index];
                let opponents = Vec3::new(
                    pow(lightness[index] * 0.01, 1.0 / GAMMA),
                    radius * hues.cosines[index],
                    radius * hues.sines[index],
                );
                let is_black = colours.0[0][index] < DARKEST_RESPONSE;
                colours.set(index, if is_black { Vec3::ZERO } else { opponents });
            }
        });
        self.to_output(simd, colours);
    }

    /// Leaves the achromatic response and the two opponent axes.
    fn to_opponents(&self, simd: Simd, colours: &mut Colours) {
        let model = &self.transform.scene;
        colours.transform(simd, REC_709_TO_AP1.as_mat3());
        colours.clamp(simd, 0.0, self.transform.input_limit as f32);
        colours.transform(simd, model.to_cones.as_mat3());
        vectorised!(simd, {
            for cone in colours.values() {
                let power = pow(cone.abs(), 0.42);
                *cone = (power / (27.13 + power)).copysign(*cone);
            }
        });
        colours.transform(simd, model.to_opponents.as_mat3());
    }

    /// The inverse of [`Self::to_opponents`], for the display.
    fn to_output(&self, simd: Simd, colours: &mut Colours) {
        let model = &self.transform.display;
        colours.transform(simd, model.from_opponents.as_mat3());
        vectorised!(simd, {
            for response in colours.values() {
                let magnitude = min(response.abs(), 0.99);
                let cone = pow(27.13 * magnitude / (1.0 - magnitude), 1.0 / 0.42);
                *response = cone.copysign(*response);
            }
        });
        colours.transform(simd, model.from_cones.as_mat3());
        colours.clamp(simd, 0.0, self.transform.peak as f32);
        colours.transform(simd, self.transform.to_output.as_mat3());
    }

    fn slices_of(&self, simd: Simd, hues: &Hues) -> Slices {
        let cell_count = (self.slices.len() - 1) as f32;
        let mut cells = [0; RUN];
        let mut fractions = [0.0; RUN];
        vectorised!(simd, {
            for index in 0..RUN {
                let position = cell_count * turns(hues.cosines[index], hues.sines[index]);
                (cells[index], fractions[index]) = locate(position, cell_count);
            }
        });
        let interpolated = std::array::from_fn(|index| {
            let ends = &self.slices[cells[index] as usize..][..2];
            (ends[0] + fractions[index] * (ends[1] - ends[0])).to_array()
        });
        Slices::new(simd, &interpolated)
    }

    /// The colourfulness comes already scaled to the display's lightness and achromatic response.
    fn compress_chroma(
        &self,
        simd: Simd,
        colourfulness: &mut Plane,
        [lightness, achromatic]: [&Plane; 2],
        hues: &Hues,
        slices: &Slices,
    ) {
        let chroma = &self.transform.chroma;
        let scale = chroma.scale as f32;
        let expansion = chroma.expansion as f32;
        let threshold = chroma.expansion_threshold as f32;
        let compression = chroma.compression as f32;
        let per_peak = self.transform.gamut.peak_lightness.recip() as f32;
        let per_peak_achromatic = pow(100.0 * per_peak, 1.0 / GAMMA);
        let mut units = [0.0; RUN];
        let mut limits = [0.0; RUN];
        vectorised!(simd, {
            for index in 0..RUN {
                units[index] =
                    scale * ap1_cusp_colourfulness(hues.cosines[index], hues.sines[index]);
                let per_unit = units[index].recip();
                let reach = achromatic[index] * per_peak_achromatic * slices.reach[index];
                limits[index] = reach * per_unit;
                colourfulness[index] *= per_unit;
            }
            for (index, value) in colourfulness.iter_mut().enumerate() {
                let (limit, brightness) = (limits[index], lightness[index] * per_peak);
                let strength = max(1.0 - brightness, 0.0) * expansion;
                let softness = (brightness * brightness + threshold).sqrt();
                *value = limit - toe(limit - *value, limit - 0.001, strength, softness);
            }
            for (index, value) in colourfulness.iter_mut().enumerate() {
                let brightness = lightness[index] * per_peak;
                let darkness = max(1.0 - brightness, 0.0);
                *value =
                    units[index] * toe(*value, limits[index], brightness * compression, darkness);
            }
        });
    }
}

/// Colourfulness and hue from the opponent axes. A grey gets the hue of 0.
fn to_polar(simd: Simd, a: &Plane, b: &Plane) -> (Plane, Hues) {
    let mut colourfulness = [0.0; RUN];
    let mut cosines = [0.0; RUN];
    let mut sines = [0.0; RUN];
    vectorised!(simd, {
        for index in 0..RUN {
            let (a, b) = (a[index], b[index]);
            let radius = (a * a + b * b).sqrt();
            let inverse = max(radius, 1e-10).recip();
            colourfulness[index] = radius;
            cosines[index] = if radius > 1e-10 { a * inverse } else { 1.0 };
            sines[index] = b * inverse;
        }
    });
    (colourfulness, Hues { cosines, sines })
}

#[inline(always)]
fn ap1_cusp_colourfulness(cos: f32, sin: f32) -> f32 {
    let cosines = Vec3::new(cos, 2.0 * cos * cos - 1.0, cos * (4.0 * cos * cos - 3.0));
    let sines = Vec3::new(sin, 2.0 * sin * cos, sin * (3.0 - 4.0 * sin * sin));
    CUSP_MEAN as f32 + CUSP_COSINES.as_vec3().dot(cosines) + CUSP_SINES.as_vec3().dot(sines)
}

#[inline(always)]
fn toe(x: f32, limit: f32, strength: f32, softness: f32) -> f32 {
    let k2 = max(softness, 0.001);
    let k1 = (strength * strength + k2 * k2).sqrt();
    let k3 = (limit + k1) / (limit + k2);
    let b = k3 * x - k1;
    let pushed = 0.5 * (b + max(b * b + 4.0 * k2 * k3 * x, 0.0).sqrt());
    if x > limit { x } else { pushed }
}
