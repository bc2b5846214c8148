//! From planes of luma, chroma and alpha to interleaved RGB in full range (ITU-T H.273).

use super::framing::Region;
use super::mosaic::Mosaic;
use super::sequence_header::{ColourCodes, Siting, UNSPECIFIED};
use crate::base::{Simd, zeroed};
use crate::colour::Cicp;
use crate::error::{Error, Result};
use crate::image::raster::{Raster, Samples};
use glam::{Mat3, Vec3};
use rayon::prelude::*;

// H.273's matrix coefficients.
const IDENTITY: u8 = 0;
const REC_709: u8 = 1;
const FCC: u8 = 4;
const REC_601_625_LINES: u8 = 5;
const REC_601_525_LINES: u8 = 6;
const SMPTE_240: u8 = 7;
const YCGCO: u8 = 8;
const REC_2020: u8 = 9;
const REC_2020_CONSTANT_LUMINANCE: u8 = 10;
const FROM_PRIMARIES: u8 = 12;
const FROM_PRIMARIES_CONSTANT_LUMINANCE: u8 = 13;
const ICTCP: u8 = 14;
const YCGCO_RE: u8 = 16;
const YCGCO_RO: u8 = 17;

/// The rows that one task converts.
const STRIP_ROWS: usize = 16;
/// Adding this leaves the nearest integer in a float's low bits. A cast would be slower.
const ROUNDER: f32 = (1 << 23) as f32;

/// The matrix from luma in 0..1 and chroma in -0.5..0.5 to R, G and B.
fn matrix_to_rgb(codes: ColourCodes) -> Result<Mat3> {
    let [red, blue] = match codes.matrix {
        IDENTITY => return Ok(Mat3::from_cols(Vec3::Y, Vec3::Z, Vec3::X)),
        YCGCO => {
            let green = Vec3::new(-1.0, 1.0, -1.0);
            let orange = Vec3::new(1.0, 0.0, -1.0);
            return Ok(Mat3::from_cols(Vec3::ONE, green, orange));
        }
        REC_709 => [0.2126, 0.0722],
        FCC => [0.30, 0.11],
        // MIAF makes Rec. 601 the default.
        UNSPECIFIED | REC_601_625_LINES | REC_601_525_LINES => [0.299, 0.114],
        SMPTE_240 => [0.212, 0.087],
        REC_2020 => [0.2627, 0.0593],
        FROM_PRIMARIES => {
            let cicp = Cicp {
                primaries: codes.primaries,
                transfer: UNSPECIFIED,
                is_full_range: true,
            };
            let luminances = cicp.encoding()?.primaries.to_xyz().row(1).as_vec3();
            [luminances.x, luminances.z]
        }
        other => {
            let name = match other {
                REC_2020_CONSTANT_LUMINANCE | FROM_PRIMARIES_CONSTANT_LUMINANCE => {
                    "constant luminance"
                }
                ICTCP => "ICtCp",
                YCGCO_RE | YCGCO_RO => "YCgCo-R",
                _ => "not known",
            };
            return Err(Error::unsupported(format!(
                "this AVIF has the matrix {other} ({name}), which is not read"
            )));
        }
    };
    let green = 1.0 - red - blue;
    let per_cb = 2.0 * (1.0 - blue) * Vec3::new(0.0, -blue / green, 1.0);
    let per_cr = 2.0 * (1.0 - red) * Vec3::new(1.0, -red / green, 0.0);
    Ok(Mat3::from_cols(Vec3::ONE, per_cb, per_cr))
}

/// How a plane's codes stand for its values.
#[derive(Clone, Copy)]
struct Range {
    /// The code of 0.
    zero: f32,
    /// The codes from 0 to 1.
    span: f32,
}

impl Range {
    fn luma(bits: u32, is_full_range: bool) -> Self {
        let step = (1 << (bits - 8)) as f32;
        if is_full_range {
            Self {
                zero: 0.0,
                span: 256.0 * step - 1.0,
            }
        } else {
            Self {
                zero: 16.0 * step,
                span: 219.0 * step,
            }
        }
    }

    fn chroma(bits: u32, is_full_range: bool) -> Self {
        let step = (1 << (bits - 8)) as f32;
        Self {
            zero: 128.0 * step,
            span: if is_full_range {
                256.0 * step - 1.0
            } else {
                224.0 * step
            },
        }
    }

    /// Turns codes into those of full range whose 1 is `largest`.
    #[inline(always)]
    fn expand(self, codes: &mut [f32], largest: f32) {
        let scale = largest / self.span;
        for code in codes {
            *code = (*code - self.zero) * scale;
        }
    }
}

/// A region of a picture as grey or RGB, then alpha, in the colour's own depth.
pub(super) fn to_raster(
    colour: &Mosaic,
    alpha: Option<&Mosaic>,
    codes: ColourCodes,
    region: Region,
) -> Result<Raster> {
    let bits = colour.format.bits;
    let largest = Range::luma(bits, true).span;
    let luma = Range::luma(bits, codes.is_full_range);
    let mut conversion = Conversion {
        colour,
        alpha,
        region,
        largest,
        luma,
        matrix: Mat3::IDENTITY,
        offset: Vec3::ZERO,
    };
    if colour.format.chroma.is_some() {
        let chroma = match codes.matrix {
            IDENTITY => luma,
            _ => Range::chroma(bits, codes.is_full_range),
        };
        let scales = largest / Vec3::new(luma.span, chroma.span, chroma.span);
        conversion.matrix = matrix_to_rgb(codes)? * Mat3::from_diagonal(scales);
        conversion.offset = conversion.matrix * -Vec3::new(luma.zero, chroma.zero, chroma.zero);
    }
    let samples = match bits {
        8 => Samples::U8(conversion.run(|code| code as u8)?),
        _ => Samples::U16(conversion.run(|code| code as u16)?),
    };
    let mut raster = Raster::new(region.size, conversion.channels(), samples);
    raster.bits = bits;
    Ok(raster)
}

/// What turns one picture's rows into RGB.
struct Conversion<'a> {
    colour: &'a Mosaic,
    alpha: Option<&'a Mosaic>,
    region: Region,
    /// The code of white in the result.
    largest: f32,
    luma: Range,
    /// From the planes' codes to the result's.
    matrix: Mat3,
    offset: Vec3,
}

/// The rows that a task works in, each as wide as the whole picture.
struct Scratch {
    /// One for each channel of the result.
    channels: Vec<Vec<f32>>,
    /// The two rows of chroma that a row lies between.
    chroma: [Vec<f32>; 2],
}

impl Conversion<'_> {
    fn channels(&self) -> usize {
        let is_grey = self.colour.format.chroma.is_none();
        (if is_grey { 1 } else { 3 }) + usize::from(self.alpha.is_some())
    }

    fn run<T: bytemuck::Pod + Send>(&self, narrow: impl Fn(u32) -> T + Sync) -> Result<Vec<T>> {
        let row_samples = self.region.size.width() as usize * self.channels();
        let mut samples = zeroed(self.region.size.pixels() * self.channels())?;
        let simd = Simd::detect();
        let row = vec![0.0; self.colour.size.width() as usize];
        let scratch = || Scratch {
            channels: vec![row.clone(); self.channels()],
            chroma: [row.clone(), row.clone()],
        };
        let strips = samples.par_chunks_mut(STRIP_ROWS * row_samples).enumerate();
        strips.for_each_init(scratch, |scratch, (strip, samples)| {
            let first = self.region.corner.y as usize + strip * STRIP_ROWS;
            for (y, out) in (first..).zip(samples.chunks_exact_mut(row_samples)) {
                simd.vectorised(
                    #[inline(always)]
                    || {
                        self.convert_row(y, scratch);
                        match scratch.channels.len() {
                            1 => self.interleave::<T, 1>(&scratch.channels, out, &narrow),
                            2 => self.interleave::<T, 2>(&scratch.channels, out, &narrow),
                            3 => self.interleave::<T, 3>(&scratch.channels, out, &narrow),
                            _ => self.interleave::<T, 4>(&scratch.channels, out, &narrow),
                        }
                    },
                );
            }
        });
        Ok(samples)
    }

    /// Leaves a row's codes in the low bits of the scratch's channels.
    #[inline(always)]
    fn convert_row(&self, y: usize, scratch: &mut Scratch) {
        match (self.colour.format.chroma, &mut scratch.channels[..]) {
            (Some(sitings), [first, second, third, ..]) => {
                self.colour.read_row(0, y, first);
                self.read_chroma(1, y, sitings, &mut scratch.chroma, second);
                self.read_chroma(2, y, sitings, &mut scratch.chroma, third);
                let weights = self.matrix.transpose().to_cols_array_2d();
                let offsets = self.offset.to_array();
                for ((first, second), third) in first.iter_mut().zip(second).zip(third) {
                    let channel = |index: usize| {
                        let [luma, cb, cr] = weights[index];
                        luma * *first + cb * *second + cr * *third + offsets[index]
                    };
                    [*first, *second, *third] = [channel(0), channel(1), channel(2)];
                }
            }
            (_, channels) => {
                self.colour.read_row(0, y, &mut channels[0]);
                self.luma.expand(&mut channels[0], self.largest);
            }
        }
        if let (Some(alpha), Some(row)) = (self.alpha, scratch.channels.last_mut()) {
            alpha.read_row(0, y, row);
            let range = Range::luma(alpha.format.bits, alpha.format.codes.is_full_range);
            range.expand(row, self.largest);
        }
        // Here rather than in `interleave`, whose loop the compiler does not vectorise.
        let largest = self.largest;
        for row in &mut scratch.channels {
            for code in row {
                *code = code.clamp(0.0, largest) + ROUNDER;
            }
        }
    }

    /// Fills `out` with chroma at each luma sample of a row, interpolated bilinearly.
    #[inline(always)]
    fn read_chroma(
        &self,
        plane: usize,
        y: usize,
        [across, down]: [Siting; 2],
        [near, far]: &mut [Vec<f32>; 2],
        out: &mut [f32],
    ) {
        if across == Siting::Full {
            return self.colour.read_row(plane, y, out);
        }
        let near = &mut near[..across.count(out.len())];
        if down == Siting::Full {
            self.colour.read_row(plane, y, near);
        } else {
            let last = down.count(self.colour.size.height() as usize) - 1;
            let far_y = match y % 2 {
                0 => (y / 2).saturating_sub(1),
                _ => (y / 2 + 1).min(last),
            };
            let far = &mut far[..near.len()];
            self.colour.read_row(plane, y / 2, near);
            self.colour.read_row(plane, far_y, far);
            let weight = neighbour_weights(down)[y % 2];
            for (near, far) in near.iter_mut().zip(far) {
                *near += weight * (*far - *near);
            }
        }

        // Each two chroma samples have an odd and an even luma sample between them.
        let [even_weight, odd_weight] = neighbour_weights(across);
        out[0] = near[0];
        let (pairs, last) = out[1..].as_chunks_mut::<2>();
        for (pair, (left, right)) in pairs.iter_mut().zip(near.iter().zip(&near[1..])) {
            let rise = right - left;
            *pair = [left + odd_weight * rise, right - even_weight * rise];
        }
        last.fill(near[near.len() - 1]);
    }

    /// Puts the region's part of each row together as pixels.
    #[inline(always)]
    fn interleave<T, const CHANNELS: usize>(
        &self,
        rows: &[Vec<f32>],
        out: &mut [T],
        narrow: impl Fn(u32) -> T,
    ) {
        let pixels = out.as_chunks_mut::<CHANNELS>().0;
        let left = self.region.corner.x as usize;
        let rows: [&[f32]; CHANNELS] =
            std::array::from_fn(|channel| &rows[channel][left..][..pixels.len()]);
        for (x, pixel) in pixels.iter_mut().enumerate() {
            for (sample, row) in pixel.iter_mut().zip(rows) {
                *sample = narrow(row[x].to_bits());
            }
        }
    }
}

/// The share of the second nearest chroma sample, at an even and at an odd luma sample.
fn neighbour_weights(siting: Siting) -> [f32; 2] {
    match siting {
        Siting::Full => [0.0, 0.0],
        Siting::Centred => [0.25, 0.25],
        Siting::Cosited => [0.0, 0.5],
    }
}
