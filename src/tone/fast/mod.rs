//! The fast CPU path to 8 bits. Operators and transfers come from tables that the reference fills;
//! only the matrix, the exposure and the scaling of a colour are repeated here.

mod curve;
mod gather;
mod planar;
mod table;
#[cfg(test)]
mod tests;

use super::levels::{intensity, levels_ratio};
use super::operators::Shape;
use super::plan::{AlphaUse, TonePlan};
use crate::base::Simd;
use crate::image::{PixelFormat, Rows};
use crate::look::{Channel, Levels, Output, Quantize};
use glam::UVec2;
use planar::PlanarTone;
use table::CodeTable;

/// A code value of 1, in the 256ths of a code that tables hold. Quantizing is then an addition and
/// a shift.
const FULL_SCALE: f64 = 255.0 * 256.0;

/// The two ways in which a look can be tabulated.
enum Route {
    Table(CodeTable),
    Planar(PlanarTone),
}

/// A plan's tables, for one pixel format.
pub(crate) struct FastTone<'a> {
    plan: &'a TonePlan,
    route: Route,
    simd: Simd,
}

impl<'a> FastTone<'a> {
    /// Below this, filling the tables takes longer than the reference would.
    pub const WORTHWHILE_PIXELS: usize = 8192;

    /// Fills the tables; `None` for a plan that only the reference computes.
    pub fn new(plan: &'a TonePlan, pixel_format: PixelFormat, simd: Simd) -> Option<Self> {
        let is_plain = plan.look.channel == Channel::Rgb
            && plan.alpha_use != AlphaUse::Divide
            && plan.pipeline.lut.is_none()
            && plan.pipeline.output == Output::Srgb8;
        if !is_plain {
            return None;
        }
        let has_16_bit_samples = pixel_format.is_rgbe() || pixel_format == PixelFormat::Half;
        let route = match Shape::of(plan.look.operator) {
            Shape::Colour(_) => return None,
            Shape::PerChannel(operator) if has_16_bit_samples && plan.input_matrices.is_none() => {
                Route::Table(CodeTable::new(plan, pixel_format, operator)?)
            }
            shape => Route::Planar(PlanarTone::new(plan, shape)),
        };
        Some(Self { plan, route, simd })
    }

    /// Writes 8-bit RGBA, and counts intensities if asked to.
    pub fn tone_rows(&self, rows: Rows<'_>, out: &mut [u32], counts: Option<&mut [u32; 256]>) {
        let width = rows.spec.size.width() as usize;
        let mut rounding = vec![self.plan.rounding(UVec2::ZERO); width];
        for (row, out) in rows.each().zip(out.chunks_exact_mut(width)) {
            if self.plan.look.quantize == Quantize::Dither {
                for (x, rounding) in (0..).zip(&mut rounding) {
                    *rounding = self.plan.rounding(UVec2::new(x, row.first));
                }
            }
            match &self.route {
                Route::Table(table) => table.look_up(self.simd, row, &rounding, out),
                Route::Planar(planar) => self.simd.vectorised(
                    #[inline(always)]
                    || planar.tone_row(self.simd, row, &rounding, out),
                ),
            }
            self.apply_alpha(row, bytemuck::cast_slice_mut(out));
        }
        let pixels = bytemuck::cast_slice_mut::<_, [u8; 4]>(out);
        if let Some(counts) = counts {
            for &[r, g, b, _] in &*pixels {
                counts[usize::from(intensity([r, g, b]))] += 1;
            }
        }
        if self.plan.look.levels != Levels::default() {
            apply_levels(pixels, self.plan.look.levels);
        }
    }

    /// Corrects a row that was toned as if it were opaque.
    fn apply_alpha(&self, row: Rows<'_>, out: &mut [[u8; 4]]) {
        let plan = self.plan;
        match plan.alpha_use {
            AlphaUse::PassThrough => {
                for (pixel, out) in row.pixels().zip(out) {
                    out[3] = plan.alpha_byte(pixel);
                }
            }
            AlphaUse::OverBlack => {
                for ((pixel, out), x) in row.pixels().zip(out).zip(0..) {
                    if pixel.w < 1.0 || pixel.w.is_nan() {
                        let position = UVec2::new(x, row.first);
                        let colour = plan.quantize(plan.encode(pixel, position), position);
                        out[..3].copy_from_slice(&colour);
                    }
                }
            }
            AlphaUse::Opaque | AlphaUse::Divide => {}
        }
    }
}

/// An opaque RGBA word from three codes in 256ths, each with `rounding` added.
#[inline(always)]
fn pack(codes: [u32; 3], rounding: u32) -> u32 {
    let [r, g, b] = codes.map(|code| (code + rounding) & 0xff00);
    r >> 8 | g | b << 8 | 0xff << 24
}

/// Multiplies where the reference divides. With 32 bits of fraction, rounded up, that is the same.
fn apply_levels(pixels: &mut [[u8; 4]], levels: Levels) {
    let factors: [u64; 256] = std::array::from_fn(|intensity| {
        let (numerator, denominator) = levels_ratio(intensity as u8, levels);
        (u64::from(numerator) << 32).div_ceil(denominator.into())
    });
    for [r, g, b, _] in pixels {
        let factor = factors[usize::from(intensity([*r, *g, *b]))];
        for value in [r, g, b] {
            *value = ((u64::from(*value) * factor) >> 32).min(255) as u8;
        }
    }
}
