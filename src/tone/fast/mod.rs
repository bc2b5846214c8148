//! The fast CPU path: the reference's steps in f32 SIMD, with every function of one value as a
//! table that the reference fills.

mod codes;
mod colours;
mod cube;
mod curve;
mod gather;
mod hdr;
mod hdr_operator;
mod lut;
mod operators;
mod planar;
mod scene;
mod sdr;
mod store;
mod table;
#[cfg(test)]
mod tests;

pub(super) use colours::Colours;
pub(super) use curve::Curve;

use super::levels::{intensity, levels_ratio};
use super::operators::Shape;
use super::plan::{AlphaUse, TonePlan};
use crate::base::{Simd, Size};
use crate::image::{ImageSpec, PixelFormat, Rows};
use crate::look::{Channel, Levels, Output, Quantize};
use codes::count_intensities;
use cube::CubeTone;
use glam::UVec2;
use planar::PlanarTone;
use table::CodeTable;

/// The ways through a plan.
enum Method<'a> {
    Table(CodeTable),
    Cube(Box<CubeTone>),
    Planar(Box<PlanarTone<'a>>),
}

/// A plan's tables, for one picture's pixel format and size.
pub(crate) struct FastTone<'a> {
    plan: &'a TonePlan,
    method: Method<'a>,
    simd: Simd,
}

impl<'a> FastTone<'a> {
    /// Whether it beats the reference. Tables take time to fill, and a short row wastes a run.
    pub fn is_worthwhile(size: Size) -> bool {
        size.pixels() >= 8192 && size.width() >= 16
    }

    /// Fills the tables; `None` for a plan that only the reference computes.
    pub fn new(plan: &'a TonePlan, spec: &ImageSpec, simd: Simd) -> Option<Self> {
        let pixel_format = spec.pixel_format;
        let has_16_bit_samples = pixel_format.is_rgbe() || pixel_format == PixelFormat::Half;
        let is_plain = plan.look.channel == Channel::Rgb
            && plan.input_matrices.is_none()
            && plan.alpha_use != AlphaUse::Divide
            && plan.pipeline.lut.is_none()
            && plan.output_curve.is_none()
            && plan.pipeline.output == Output::Srgb8;
        let method = match Shape::of(plan.look.operator) {
            Shape::PerChannel(operator) if has_16_bit_samples && is_plain => {
                Method::Table(CodeTable::new(plan, pixel_format, operator)?)
            }
            _ if CubeTone::suits(plan, spec.size) => {
                Method::Cube(Box::new(CubeTone::new(plan, pixel_format, simd)?))
            }
            _ => Method::Planar(Box::new(PlanarTone::new(plan, pixel_format)?)),
        };
        Some(Self { plan, method, simd })
    }

    /// Writes RGBA in the pipeline's output, and for SDR counts intensities if asked to.
    pub fn tone_rows(&self, rows: Rows<'_>, out: &mut [u32], mut counts: Option<&mut [u32; 256]>) {
        let output = self.plan.pipeline.output;
        let width = rows.spec.size.width() as usize;
        let mut rounding = vec![self.plan.rounding(UVec2::ZERO); width];
        let mut deferred = Vec::new();
        for (row, out) in rows
            .each()
            .zip(out.chunks_exact_mut(width * output.words()))
        {
            if self.plan.look.quantize == Quantize::Dither {
                for (x, rounding) in (0..).zip(&mut rounding) {
                    *rounding = self.plan.rounding(UVec2::new(x, row.first));
                }
            }
            match &self.method {
                Method::Table(table) => {
                    table.look_up(self.simd, row, &rounding, out);
                    self.apply_alpha(row, bytemuck::cast_slice_mut(out));
                }
                Method::Cube(cube) => {
                    let offset = (row.first - rows.first) as usize * width;
                    cube.tone_row(self.simd, row, &rounding, (offset, out), &mut deferred);
                }
                Method::Planar(planar) => {
                    planar.tone_row(self.simd, row, &rounding, out, counts.as_deref_mut());
                }
            }
        }
        if let Method::Cube(cube) = &self.method {
            cube.finish(self.simd, &deferred, out);
        }
        if output != Output::Srgb8 {
            return;
        }
        if let Some(counts) = counts {
            count_intensities(out, counts);
        }
        if self.plan.look.levels != Levels::default() {
            apply_levels(bytemuck::cast_slice_mut(out), self.plan.look.levels);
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
