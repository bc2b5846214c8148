//! The pipeline for one pixel, in plain scalar Rust and f64:
//! the definition that the rest must match.
//!
//! Each function has a twin of the same name in `wgsl/tone/steps.wgsl`.

use super::highlights::expand_highlights;
use super::levels::{apply_levels, apply_levels_hdr, apply_levels_unrounded, intensity};
use super::operators::Shape;
use super::plan::{AlphaUse, BRIGHTEST, TonePlan};
use super::transfer::{extended_transfer, inverse_transfer, transfer};
use crate::colour::{Eotf, REC_709_TO_AP1};
use crate::colour::{HUGE, displayable, linear_to_pq, luminance, srgb_to_linear};
use crate::image::Rows;
use crate::look::operator::Highlights;
use crate::look::{Channel, Levels, LutInput, Operator, Output, Quantize};
use glam::{DVec3, UVec2, Vec4};
use half::f16;

/// The most that goes into a picture's matrix, so that the sums fit an f32 whatever its primaries.
pub(super) const MATRIX_LIMIT: f64 = (1_u128 << 100) as f64;

impl TonePlan {
    /// A pixel's colour in Rec. 709, with NaN as 0 and infinity as very bright.
    fn in_rec_709(&self, pixel: Vec4) -> DVec3 {
        let finite = |value: f64| {
            if value.is_nan() {
                0.0
            } else {
                value.clamp(-HUGE, HUGE)
            }
        };
        let colour = pixel.truncate().as_dvec3().map(finite);
        match self.input_matrices {
            Some([to_rec_709, _]) => {
                to_rec_709 * colour.map(|value| value.clamp(-MATRIX_LIMIT, MATRIX_LIMIT))
            }
            None => colour,
        }
    }

    /// The part of a pixel that is shown.
    fn select_channel(&self, pixel: Vec4) -> DVec3 {
        let signed = self.in_rec_709(pixel);
        let positive = signed.max(DVec3::ZERO);
        let colour = if self.is_wide { signed } else { positive };
        match self.look.channel {
            Channel::Rgb => colour,
            Channel::Red => DVec3::splat(positive.x),
            Channel::Green => DVec3::splat(positive.y),
            Channel::Blue => DVec3::splat(positive.z),
            Channel::Alpha => DVec3::splat(displayable(pixel.w.into())),
            Channel::Luminance => DVec3::splat(luminance(colour).max(0.0)),
            Channel::Signed => {
                let above = positive.element_sum() / 3.0;
                let below = (-signed).max(DVec3::ZERO).element_sum() / 3.0;
                DVec3::new(above, 0.25 * (above + below), below)
            }
        }
    }

    /// A value times the gain.
    pub(super) fn expose(&self, value: f64) -> f64 {
        (value * self.gain).clamp(-BRIGHTEST, BRIGHTEST)
    }

    /// What the operator gets: matrix, channel, alpha and exposure.
    #[inline(always)]
    fn exposed_scene(&self, pixel: Vec4) -> DVec3 {
        let mut colour = self.select_channel(pixel);
        match self.alpha_use {
            AlphaUse::Divide if pixel.w >= f32::MIN_POSITIVE => {
                colour /= coverage(pixel).max(1.0 / BRIGHTEST);
            }
            AlphaUse::OverBlack => colour *= coverage(pixel),
            _ => {}
        }
        colour.map(|value| self.expose(value))
    }

    /// From a pixel to SDR code values in 0..1: all steps up to quantizing.
    pub fn encode(&self, pixel: Vec4, position: UVec2) -> DVec3 {
        let scene = self.exposed_scene(pixel);
        let encoded = match (&self.pipeline.lut, self.pipeline.lut_input) {
            (Some(lut), LutInput::Linear) => lut.apply(scene),
            (Some(lut), LutInput::AcesCct) => lut.apply((*REC_709_TO_AP1 * scene).map(acescct)),
            (None, _) if self.output_curve.is_some() => {
                let light = self.hdr_operator(scene, position);
                let unclipped = light.map(|light| extended_transfer(&self.look, light));
                return self.in_output_space(unclipped);
            }
            (lut, _) => {
                let light = Shape::of(self.look.operator).apply(scene, position, self);
                let encoded = light.map(|light| transfer(&self.look, light));
                lut.as_ref().map_or(encoded, |lut| lut.apply(encoded))
            }
        };
        self.in_output_space(encoded.clamp(DVec3::ZERO, DVec3::ONE))
    }

    /// The output's code values for the colour that an sRGB display would make of these.
    #[inline]
    fn in_output_space(&self, encoded: DVec3) -> DVec3 {
        let Some(curve) = self.output_curve else {
            return encoded;
        };
        let light = self.to_display * encoded.map(|code| Eotf::Srgb.to_linear(code));
        light.map(|light| curve.encode(light.clamp(0.0, 1.0)))
    }

    /// The operator's HDR rendition, in linear Rec. 709. A wider colour has negative parts.
    fn hdr_operator(&self, scene: DVec3, position: UVec2) -> DVec3 {
        let operator = self.look.operator;
        if operator.cuts_in_own_primaries() {
            let light = match operator {
                Operator::Graded => Shape::of(operator).apply(scene, position, self),
                _ => scene,
            };
            let cut = |light: DVec3| light.min(DVec3::splat(self.headroom));
            return match self.input_matrices {
                Some([to_rec_709, to_own]) => to_rec_709 * cut(to_own * light),
                None => cut(light),
            };
        }
        let shape = Shape::of(operator);
        let mut light = shape.apply(scene, position, self);
        if operator.highlights() == Highlights::Expanded {
            light = expand_highlights(light, scene, self);
        }
        if matches!(shape, Shape::PerChannel(_)) && scene.max_element() > 0.0 {
            // A curve has nothing to say on negative parts. They shrink as the largest part does.
            light += scene.min(DVec3::ZERO) * (light.max_element() / scene.max_element());
        }
        light
    }

    /// A display LUT and levels, which act on the same encoded values as in SDR, uncut.
    fn hdr_grade(&self, light: DVec3) -> DVec3 {
        let lut = self.pipeline.display_lut();
        if lut.is_none() && self.look.levels == Levels::default() {
            return light;
        }
        let mut encoded = light.map(|light| extended_transfer(&self.look, light));
        if let Some(lut) = lut {
            // A LUT ends at white, so a brighter colour is graded as its SDR likeness is.
            let scale = encoded.max_element().max(1.0);
            encoded = scale * lut.apply(encoded / scale).clamp(DVec3::ZERO, DVec3::ONE);
        }
        apply_levels_hdr(encoded, self.look.levels).map(|code| inverse_transfer(&self.look, code))
    }

    /// From a pixel to HDR light in the display's primaries, between 0 and the headroom.
    fn hdr_light(&self, pixel: Vec4, position: UVec2) -> DVec3 {
        let mut light = if self.is_sdr_only {
            apply_levels_unrounded(self.encode(pixel, position), self.look.levels)
                .map(srgb_to_linear)
        } else {
            self.hdr_grade(self.hdr_operator(self.exposed_scene(pixel), position))
        };
        if self.look.operator.stays_sdr() {
            light = light.min(DVec3::ONE);
        }
        (self.to_display * light).clamp(DVec3::ZERO, DVec3::splat(self.headroom))
    }

    /// The whole pipeline for one pixel, as [`Output::Linear`] has it, with alpha.
    pub fn linear_pixel(&self, pixel: Vec4, position: UVec2) -> Vec4 {
        let light = self.to_linear_output * self.hdr_light(pixel, position);
        light.extend(self.alpha(pixel)).as_vec4()
    }

    /// What is added before rounding down, in 256ths of a code.
    #[inline]
    pub(super) fn rounding(&self, position: UVec2) -> u32 {
        match self.look.quantize {
            Quantize::Truncate => 0,
            Quantize::Round => 128,
            Quantize::Dither => dither(position),
        }
    }

    /// From code values in 0..1 to 8 bits.
    pub(super) fn quantize(&self, encoded: DVec3, position: UVec2) -> [u8; 3] {
        let rounding = f64::from(self.rounding(position)) / 256.0;
        encoded
            .to_array()
            .map(|value| (255.0 * value + rounding) as u8)
    }

    fn alpha(&self, pixel: Vec4) -> f64 {
        if self.alpha_use.keeps_alpha() {
            coverage(pixel)
        } else {
            1.0
        }
    }

    /// The output's alpha in 8 bits.
    pub(super) fn alpha_byte(&self, pixel: Vec4) -> u8 {
        (255.0 * self.alpha(pixel) + 0.5) as u8
    }

    /// The whole pipeline for one pixel, to 8 bits. Also gives its intensity before levels.
    #[inline]
    pub fn tone_pixel(&self, pixel: Vec4, position: UVec2) -> ([u8; 4], u8) {
        let quantized = self.quantize(self.encode(pixel, position), position);
        let [r, g, b] = apply_levels(quantized, self.look.levels);
        ([r, g, b, self.alpha_byte(pixel)], intensity(quantized))
    }

    /// From code values in 0..1 to 16 bits, with the output's alpha.
    fn sixteen_bits(&self, codes: DVec3, pixel: Vec4) -> [u16; 4] {
        let rgba = codes.extend(self.alpha(pixel)).to_array();
        rgba.map(|value| (65535.0 * value + 0.5) as u16)
    }

    /// The whole pipeline for one pixel, as [`Output::Pq16`] has it.
    pub(super) fn pq_pixel(&self, pixel: Vec4, position: UVec2) -> [u16; 4] {
        self.sixteen_bits(self.hdr_light(pixel, position).map(linear_to_pq), pixel)
    }

    /// The rest of the pipeline for a pixel that is encoded, as [`Output::Srgb16`] has it.
    pub(super) fn sixteen_bit_pixel(&self, encoded: DVec3, pixel: Vec4) -> [u16; 4] {
        self.sixteen_bits(apply_levels_unrounded(encoded, self.look.levels), pixel)
    }

    /// Writes RGBA in the pipeline's output. For SDR it also counts the 8-bit intensities.
    pub fn tone_rows(&self, rows: Rows<'_>, out: &mut [u32], counts: &mut [u32; 256]) {
        let output = self.pipeline.output;
        for ((pixel, position), words) in positioned(rows).zip(out.chunks_exact_mut(output.words()))
        {
            let samples = match output {
                Output::Srgb8 => {
                    let (rgba, intensity) = self.tone_pixel(pixel, position);
                    words[0] = u32::from_ne_bytes(rgba);
                    counts[usize::from(intensity)] += 1;
                    continue;
                }
                Output::Srgb16 => {
                    let encoded = self.encode(pixel, position);
                    counts[usize::from(intensity(self.quantize(encoded, position)))] += 1;
                    self.sixteen_bit_pixel(encoded, pixel)
                }
                Output::Pq16 => self.pq_pixel(pixel, position),
                Output::Linear => {
                    let rgba = self.linear_pixel(pixel, position).to_array();
                    rgba.map(|value| f16::from_f32(value).to_bits())
                }
            };
            bytemuck::cast_slice_mut(words).copy_from_slice(&samples);
        }
    }
}

/// Each pixel with its column and row.
fn positioned(rows: Rows<'_>) -> impl Iterator<Item = (Vec4, UVec2)> {
    rows.each().flat_map(|row| {
        row.pixels()
            .zip((0..).map(move |x| UVec2::new(x, row.first)))
    })
}

/// A pixel's alpha, from 0 to 1.
fn coverage(pixel: Vec4) -> f64 {
    displayable(pixel.w.into()).min(1.0)
}

/// The constants of ACEScct, from the Academy's S-2016-001.
pub(super) mod acescct {
    pub const TOE_END: f64 = 0.0078125;
    pub const TOE_SLOPE: f64 = 10.540_237_741_654_5;
    pub const TOE_OFFSET: f64 = 0.072_905_534_195_835_5;
    /// The logarithm starts this many stops below 1, and covers so many.
    pub const STOPS_BELOW: f64 = 9.72;
    pub const STOPS: f64 = 17.52;
}

fn acescct(linear: f64) -> f64 {
    if linear <= acescct::TOE_END {
        acescct::TOE_SLOPE * linear + acescct::TOE_OFFSET
    } else {
        (linear.log2() + acescct::STOPS_BELOW) / acescct::STOPS
    }
}

/// Fixed noise in 0..256: Roberts's R2 sequence, which spreads evenly over any small patch.
#[inline]
fn dither(position: UVec2) -> u32 {
    // 2^32 over the plastic number, and over its square.
    let across = position.x.wrapping_mul(3_242_174_889);
    let down = position.y.wrapping_mul(2_447_445_414);
    across.wrapping_add(down) >> 24
}
