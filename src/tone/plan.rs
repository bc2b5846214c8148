//! The pipeline in plain scalar Rust, in f64. `docs/pipeline.md` says the same in words.
//!
//! Each function has a twin of the same name in `wgsl/`.

use super::grid::Grid;
use super::levels;
use super::operators::Shape;
use crate::analysis::statistics::Statistics;
use crate::colour::{HUGE, displayable, displayable_colour, linear_to_srgb, luminance};
use crate::image::{Alpha, Rows};
use crate::look::operator::Anchor;
use crate::look::{Channel, Look, Quantize, Transfer};
use glam::{DVec3, UVec2, Vec4};
use std::sync::Arc;

/// The most that reaches an operator. Its square still fits an f32.
pub(crate) const BRIGHTEST: f64 = (1_u64 << 60) as f64;

/// What becomes of alpha in display output. The discriminants are `ALPHA_USE` in WGSL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AlphaUse {
    Opaque = 0,
    PassThrough = 1,
    /// Colour is divided by it, to turn premultiplied into straight.
    Divide = 2,
}

impl AlphaUse {
    pub fn new(alpha: Alpha, keep_alpha: bool) -> Self {
        match alpha {
            Alpha::Straight => Self::PassThrough,
            Alpha::Premultiplied if keep_alpha => Self::Divide,
            Alpha::Premultiplied | Alpha::None => Self::Opaque,
        }
    }
}

/// A look, with the numbers that follow from it and from the picture.
#[derive(Clone)]
pub(crate) struct TonePlan {
    pub look: Look,
    pub alpha_use: AlphaUse,
    /// `2^exposure`, over the geometric mean for operators anchored to it.
    pub gain: f64,
    /// The brightest luminance over the geometric mean.
    pub range: f64,
    /// Drago's `0.01 D / log10(M + 1)` and `ln b / ln 0.5`.
    pub drago_scale: f64,
    pub drago_exponent: f64,
    /// For the local operator on the CPU.
    pub grid: Option<Arc<Grid>>,
}

impl TonePlan {
    /// `statistics` matter only where the operator is anchored to the geometric mean.
    pub fn new(look: Look, alpha_use: AlphaUse, statistics: &Statistics) -> Self {
        let (anchor, range) = match look.operator.anchor() {
            Anchor::Absolute => (1.0, 1.0),
            Anchor::GeometricMean => (statistics.geometric_mean(), statistics.range()),
        };
        Self {
            look,
            alpha_use: if look.channel == Channel::Alpha {
                AlphaUse::Opaque
            } else {
                alpha_use
            },
            gain: (look.exposure.get().exp2() / anchor).clamp(1.0 / HUGE, HUGE),
            range,
            drago_scale: 0.01 * look.display_max.get() / (range + 1.0).log10(),
            drago_exponent: look.bias.get().ln() / 0.5_f64.ln(),
            grid: None,
        }
    }

    /// The photographic operator's white point, in scaled luminance.
    pub fn white_point(&self) -> f64 {
        self.look
            .white_point
            .map_or(self.look.key.get() * self.range, |white| white.get())
            .min(BRIGHTEST)
    }

    /// The slope of the `drago` transfer's toe is 4.5 times this.
    pub fn toe_factor(&self) -> f64 {
        match self.look.gamma.get() {
            gamma if gamma >= 2.1 => 7.5 * (gamma - 2.0),
            gamma if gamma <= 1.9 => 1.0 / (7.5 * (2.0 - gamma)),
            _ => 1.0,
        }
    }

    pub fn expose(&self, value: f64) -> f64 {
        (displayable(value) * self.gain).min(BRIGHTEST)
    }

    pub fn transfer(&self, t: f64) -> f64 {
        let gamma = self.look.gamma.get();
        let encoded = match self.look.transfer {
            _ if t >= 1.0 => 1.0,
            _ if t <= 0.0 => 0.0,
            Transfer::Power => t.powf(1.0 / gamma),
            Transfer::Srgb => linear_to_srgb(t),
            Transfer::Drago if t <= 0.018 / self.toe_factor() => 4.5 * self.toe_factor() * t,
            Transfer::Drago => 1.099 * t.powf(0.9 / gamma) - 0.099,
        };
        encoded.max(0.0)
    }

    /// Exposure, operator and transfer: from a stored pixel to code values in 0..1.
    pub fn encode(&self, pixel: Vec4, at: UVec2) -> DVec3 {
        let mut colour = select_channel(pixel, self.look.channel);
        if self.alpha_use == AlphaUse::Divide && pixel.w > 0.0 {
            colour /= coverage(pixel).max(1.0 / BRIGHTEST);
        }
        let colour = colour.map(|value| self.expose(value));
        let mapped = match Shape::of(self.look.operator) {
            Shape::PerChannel(curve) => colour.map(curve),
            Shape::Luminance(curve) if luminance(colour) > 0.0 => {
                colour * (curve(luminance(colour), self) / luminance(colour))
            }
            Shape::Luminance(_) => DVec3::ZERO,
            Shape::Colour(map) => map(colour, at, self),
        };
        mapped.map(|t| self.transfer(t))
    }

    /// What is added before rounding down, in 256ths of a code.
    #[inline]
    pub fn rounding(&self, at: UVec2) -> u32 {
        match self.look.quantize {
            Quantize::Truncate => 0,
            Quantize::Round => 128,
            Quantize::Dither => dither(at),
        }
    }

    pub fn quantize(&self, encoded: DVec3, at: UVec2) -> [u8; 3] {
        encoded
            .to_array()
            .map(|value| (255.0 * value + f64::from(self.rounding(at)) / 256.0) as u8)
    }

    pub fn alpha(&self, pixel: Vec4) -> f64 {
        if self.alpha_use == AlphaUse::Opaque {
            1.0
        } else {
            coverage(pixel)
        }
    }

    pub fn alpha_byte(&self, pixel: Vec4) -> u8 {
        (255.0 * self.alpha(pixel) + 0.5) as u8
    }

    /// The whole pipeline for one pixel. Also gives its intensity before levels.
    pub fn tone_pixel(&self, pixel: Vec4, at: UVec2) -> ([u8; 4], u8) {
        let quantized = self.quantize(self.encode(pixel, at), at);
        let [r, g, b] = levels::apply_levels(quantized, self.look.levels);
        (
            [r, g, b, self.alpha_byte(pixel)],
            levels::intensity(quantized),
        )
    }

    /// Writes 8-bit RGBA and counts intensities.
    pub fn tone_rows(&self, rows: Rows<'_>, out: &mut [[u8; 4]], counts: &mut [u32; 256]) {
        for ((pixel, at), out) in placed(rows).zip(out) {
            let (rgba, intensity) = self.tone_pixel(pixel, at);
            *out = rgba;
            counts[usize::from(intensity)] += 1;
        }
    }

    /// Writes 16-bit RGBA, and counts the intensities of the 8-bit picture.
    pub fn tone_rows_deep(&self, rows: Rows<'_>, out: &mut [[u16; 4]], counts: &mut [u32; 256]) {
        for ((pixel, at), out) in placed(rows).zip(out) {
            let encoded = self.encode(pixel, at);
            let levelled =
                levels::apply_levels_deep(encoded, self.look.levels).extend(self.alpha(pixel));
            *out = levelled
                .to_array()
                .map(|value| (65535.0 * value + 0.5) as u16);
            counts[usize::from(levels::intensity(self.quantize(encoded, at)))] += 1;
        }
    }
}

fn placed(rows: Rows<'_>) -> impl Iterator<Item = (Vec4, UVec2)> {
    rows.each().flat_map(|row| {
        row.pixels()
            .zip(0..)
            .map(move |(pixel, x)| (pixel, UVec2::new(x, row.first)))
    })
}

fn coverage(pixel: Vec4) -> f64 {
    displayable(pixel.w.into()).min(1.0)
}

fn select_channel(pixel: Vec4, channel: Channel) -> DVec3 {
    let colour = displayable_colour(pixel);
    match channel {
        Channel::Rgb => colour,
        Channel::Red => DVec3::splat(colour.x),
        Channel::Green => DVec3::splat(colour.y),
        Channel::Blue => DVec3::splat(colour.z),
        Channel::Alpha => DVec3::splat(displayable(pixel.w.into())),
        Channel::Luminance => DVec3::splat(luminance(colour)),
        Channel::Signed => {
            let (positive, negative) = (
                colour.element_sum() / 3.0,
                displayable_colour(-pixel).element_sum() / 3.0,
            );
            DVec3::new(positive, 0.25 * (positive + negative), negative)
        }
    }
}

/// Fixed noise in 0..256: Roberts's R2 sequence, which spreads evenly over any small patch.
#[inline]
fn dither(at: UVec2) -> u32 {
    at.x.wrapping_mul(3_242_174_889)
        .wrapping_add(at.y.wrapping_mul(2_447_445_414))
        >> 24
}
