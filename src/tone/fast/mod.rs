//! The fast CPU path. It holds no tone arithmetic of its own, only tables filled by the reference.

mod curve;
mod gather;
#[cfg(test)]
mod tests;

use super::levels::{intensity, levels_ratio};
use super::operators::Shape;
use super::{AlphaUse, BRIGHTEST, TonePlan};
use crate::base::Simd;
use crate::image::planes::{self, Plane, RUN};
use crate::image::{PixelFormat, Rows};
use crate::look::{Channel, Levels, Quantize};
use curve::Curve;
use gather::TABLE_LENGTH;
use glam::UVec2;
use rayon::prelude::*;

/// A code value of 1, in the 256ths of a code that tables hold. Quantizing is then an addition and a shift.
const FULL_SCALE: f64 = 255.0 * 256.0;
/// Curves cover exposed values up to this; brighter ones are rare enough to go to the reference.
const CURVE_REACH: f32 = (1 << 20) as f32;

enum Route {
    /// One entry for each exponent and mantissa byte, or each half float: exactly the reference's bytes.
    Table(Box<[u16; TABLE_LENGTH]>),
    /// An optional factor that depends on luminance, then a curve for each channel.
    Curves {
        luminance_factor: Option<Curve>,
        code: Curve,
    },
}

pub(crate) struct FastTone<'a> {
    tone: &'a TonePlan,
    route: Route,
    simd: Simd,
}

impl<'a> FastTone<'a> {
    /// Below this, filling the tables takes longer than the reference would.
    pub const WORTHWHILE_PIXELS: usize = 8192;

    /// `None` for the looks that only the reference computes.
    pub fn new(tone: &'a TonePlan, pixel_format: PixelFormat, simd: Simd) -> Option<Self> {
        if tone.look.channel != Channel::Rgb || tone.alpha_use == AlphaUse::Divide {
            return None;
        }
        let curve = |function: fn(Shape, f64, &TonePlan) -> f64| {
            let tone = tone.clone();
            Curve::new(
                CURVE_REACH,
                Box::new(move |value| function(Shape::of(tone.look.operator), value, &tone)),
            )
        };
        let code = |shape, value, tone: &TonePlan| match shape {
            Shape::PerChannel(operator) => FULL_SCALE * tone.transfer(operator(value)),
            _ => FULL_SCALE * tone.transfer(value),
        };
        let factor = |shape, y, tone: &TonePlan| match shape {
            Shape::Luminance(operator) => (operator(y, tone) / y).min(BRIGHTEST),
            _ => 1.0,
        };
        let route = match Shape::of(tone.look.operator) {
            Shape::PerChannel(operator)
                if pixel_format.is_rgbe() || pixel_format == PixelFormat::Half =>
            {
                Route::Table(table(tone, pixel_format, operator)?)
            }
            Shape::PerChannel(_) => Route::Curves {
                luminance_factor: None,
                code: curve(code),
            },
            Shape::Luminance(_) => Route::Curves {
                luminance_factor: Some(curve(factor)),
                code: curve(code),
            },
            Shape::Colour(_) => return None,
        };
        Some(Self { tone, route, simd })
    }

    /// Writes 8-bit RGBA, and counts intensities if asked to.
    pub fn tone_rows(&self, rows: Rows<'_>, out: &mut [u32], counts: Option<&mut [u32; 256]>) {
        let (width, pixel_format) = (rows.spec.size.width() as usize, rows.spec.pixel_format);
        let mut rounding = vec![self.tone.rounding(UVec2::ZERO); width];
        for (row, out) in rows.each().zip(out.chunks_exact_mut(width)) {
            if self.tone.look.quantize == Quantize::Dither {
                (0..).zip(&mut rounding).for_each(|(x, rounding)| {
                    *rounding = self.tone.rounding(UVec2::new(x, row.first))
                });
            }
            match &self.route {
                Route::Table(table) if pixel_format == PixelFormat::Half => {
                    look_up_half(table, row.words, &rounding, out)
                }
                Route::Table(table) => look_up_rgbe(self.simd, table, row.words, &rounding, out),
                Route::Curves {
                    luminance_factor,
                    code,
                } => self.simd.vectorised(
                    #[inline(always)]
                    || self.follow_curves(luminance_factor.as_ref(), code, row, &rounding, out),
                ),
            }
            if self.tone.alpha_use == AlphaUse::PassThrough {
                let pixels = bytemuck::cast_slice_mut::<_, [u8; 4]>(out);
                row.pixels()
                    .zip(pixels)
                    .for_each(|(pixel, out)| out[3] = self.tone.alpha_byte(pixel));
            }
        }
        let pixels = bytemuck::cast_slice_mut::<_, [u8; 4]>(out);
        if let Some(counts) = counts {
            pixels
                .iter()
                .for_each(|&[r, g, b, _]| counts[usize::from(intensity([r, g, b]))] += 1);
        }
        if self.tone.look.levels != Levels::default() {
            apply_levels(pixels, self.tone.look.levels);
        }
    }

    #[inline(always)]
    fn follow_curves(
        &self,
        luminance_factor: Option<&Curve>,
        code: &Curve,
        row: Rows<'_>,
        rounding: &[u32],
        out: &mut [u32],
    ) {
        let (pixel_format, gain) = (row.spec.pixel_format, self.tone.gain as f32);
        let (mut colour, mut codes): ([Plane; 3], [Plane; 3]) = ([[0.0; RUN]; 3], [[0.0; RUN]; 3]);
        for ((words, rounding), out) in row
            .words
            .chunks(RUN * pixel_format.words())
            .zip(rounding.chunks(RUN))
            .zip(out.chunks_mut(RUN))
        {
            let count = out.len().min(RUN);
            planes::unpack(pixel_format, words, &mut colour);
            for value in colour.as_flattened_mut() {
                *value = if *value * gain < BRIGHTEST as f32 {
                    *value * gain
                } else {
                    BRIGHTEST as f32
                };
            }
            if let Some(curve) = luminance_factor {
                let [luminance, factors, _] = &mut codes;
                planes::luminance(&colour, luminance);
                curve.apply(self.simd, &luminance[..count], &mut factors[..count]);
                for plane in &mut colour {
                    plane
                        .iter_mut()
                        .zip(&*factors)
                        .for_each(|(value, factor)| *value *= factor);
                }
            }
            for (plane, codes) in colour.iter().zip(&mut codes) {
                code.apply(self.simd, &plane[..count], &mut codes[..count]);
            }
            for (index, (out, &rounding)) in out[..count].iter_mut().zip(rounding).enumerate() {
                *out = pack(
                    [0, 1, 2].map(|channel| whole_part(codes[channel][index])),
                    rounding,
                );
            }
        }
    }
}

/// Rounds down a value below 65536. Unlike a cast, which must saturate, this vectorises.
#[inline(always)]
fn whole_part(value: f32) -> u32 {
    (value + 65536.0).to_bits() >> 7 & 0xffff
}

#[inline(always)]
fn pack([r, g, b]: [u32; 3], rounding: u32) -> u32 {
    (r + rounding) >> 8 | (g + rounding) & 0xff00 | ((b + rounding) & 0xff00) << 8 | 0xff << 24
}

fn table(
    tone: &TonePlan,
    pixel_format: PixelFormat,
    operator: fn(f64) -> f64,
) -> Option<Box<[u16; TABLE_LENGTH]>> {
    let entry = |index: u32| {
        let word = if pixel_format == PixelFormat::Half {
            index
        } else {
            index & 0xff | (index & 0xff00) << 16
        };
        (FULL_SCALE
            * tone.transfer(operator(
                tone.expose(pixel_format.unpack(&[word, 0]).x.into()),
            ))) as u16
    };
    let mut entries = vec![0; TABLE_LENGTH];
    entries[..65536]
        .par_chunks_mut(256)
        .enumerate()
        .with_min_len(128)
        .for_each(|(high, entries)| {
            let first = high as u32 * 256;
            // Most of the range is flat black or flat white, and there the ends speak for all.
            match (entry(first), entry(first + 255)) {
                (low, high) if low == high && (low == 0 || low == FULL_SCALE as u16) => {
                    entries.fill(low)
                }
                _ => (first..)
                    .zip(entries)
                    .for_each(|(index, slot)| *slot = entry(index)),
            }
        });
    entries.try_into().ok()
}

fn look_up_rgbe(
    simd: Simd,
    table: &[u16; TABLE_LENGTH],
    pixels: &[u32],
    rounding: &[u32],
    out: &mut [u32],
) {
    let done = simd.look_up_rgbe(table, pixels, rounding, out);
    for ((pixel, &rounding), out) in pixels.iter().zip(rounding).zip(out).skip(done) {
        let [r, g, b, exponent] = pixel.to_le_bytes().map(usize::from);
        *out = pack(
            [r, g, b].map(|mantissa| table[exponent << 8 | mantissa].into()),
            rounding,
        );
    }
}

fn look_up_half(table: &[u16; TABLE_LENGTH], words: &[u32], rounding: &[u32], out: &mut [u32]) {
    for ((&[r, g, b, _], &rounding), out) in bytemuck::cast_slice::<_, [u16; 4]>(words)
        .iter()
        .zip(rounding)
        .zip(out)
    {
        *out = pack(
            [r, g, b].map(|bits| table[usize::from(bits)].into()),
            rounding,
        );
    }
}

/// Multiplies where the reference divides. With 32 bits of fraction, rounded up, the result is the same.
fn apply_levels(pixels: &mut [[u8; 4]], levels: Levels) {
    let factors: [u64; 256] = std::array::from_fn(|intensity| {
        let (numerator, denominator) = levels_ratio(intensity as u8, levels);
        (u64::from(numerator) << 32).div_ceil(denominator.into())
    });
    for [r, g, b, _] in pixels {
        let factor = factors[usize::from(intensity([*r, *g, *b]))];
        [*r, *g, *b] = [*r, *g, *b].map(|value| ((u64::from(value) * factor) >> 32).min(255) as u8);
    }
}
