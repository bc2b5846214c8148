//! The statistics on the CPU, with one logarithm for many pixels.

use super::{DARKEST, Meter, SCENE_BINS, Statistics};
use crate::base::{Simd, vectorised};
use crate::colour::HUGE;
use crate::image::planes::{self, Plane, RUN};
use crate::image::{PixelFormat, Rows};
use glam::DVec3;

/// Products that are kept apart, so that their loop vectorises.
const LANES: usize = 16;
const MANTISSA_BITS: u32 = 23;
const EXPONENT_BIAS: i32 = 127;
/// Neighbours count in different copies of the histogram, so that none waits for the one before.
const COPIES: usize = 4;
/// Where the pixels that do not count go. It lies below [`DARKEST`].
const UNCOUNTED_BIN: usize = 0;

/// Whether the scene histogram is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SceneHistogram {
    Counted,
    Skipped,
}

/// The figures of some rows.
pub(crate) fn measure(simd: Simd, rows: Rows<'_>, histogram: SceneHistogram) -> Statistics {
    let pixel_format = rows.spec.pixel_format;
    let meter = Meter::new(&rows.spec.colour);
    let mut colour = [[0.0; RUN]; 3];
    let mut luminance = [0.0; RUN];
    let mut statistics = Statistics::default();
    let mut copies = [[0_u32; COPIES]; SCENE_BINS];
    vectorised!(simd, {
        for run in rows.words.chunks(RUN * pixel_format.words()) {
            read_run(meter, pixel_format, run, &mut colour, &mut luminance);
            if histogram == SceneHistogram::Counted {
                count(&luminance, &mut copies);
            }
            add_run(&mut luminance, &mut statistics);
        }
    });
    if histogram == SceneHistogram::Counted {
        copies[UNCOUNTED_BIN] = [0; COPIES];
        statistics.scene_histogram = copies.iter().map(|bin| bin.iter().sum()).collect();
    }
    statistics
}

/// Each pixel's luminance, or 0 if it does not count. `colour` is only room to work in.
#[inline(always)]
pub(in crate::analysis) fn read_run(
    meter: Meter,
    pixel_format: PixelFormat,
    words: &[u32],
    colour: &mut [Plane; 3],
    luminance: &mut Plane,
) {
    if meter.is_wide {
        planes::unpack_signed(pixel_format, words, HUGE as f32, colour);
    } else {
        planes::unpack(pixel_format, words, colour);
    }
    let [r, g, b] = &*colour;
    for (index, luminance) in luminance.iter_mut().enumerate() {
        let (r, g, b) = (r[index], g[index], b[index]);
        // In f32, a grey of exactly 1 would fall into the bin below the reference's.
        let value = meter.weights.dot(DVec3::new(r.into(), g.into(), b.into())) as f32;
        let limit = HUGE as f32;
        let is_finite = (r.abs() < limit) & (g.abs() < limit) & (b.abs() < limit);
        *luminance = if is_finite & (value >= DARKEST as f32) {
            value
        } else {
            0.0
        };
    }
}

/// A bin is a float's exponent, and the quarter stop that its mantissa is in.
#[inline(always)]
fn count(luminance: &Plane, copies: &mut [[u32; COPIES]; SCENE_BINS]) {
    const QUARTER_STOPS: [f32; 3] = [1.189_207_1, std::f32::consts::SQRT_2, 1.681_792_9];
    let mut bins = [0; RUN];
    for (bin, value) in bins.iter_mut().zip(luminance) {
        let [first, second, third] = QUARTER_STOPS;
        let mantissa = mantissa(value.to_bits());
        let quarters = u32::from(mantissa >= first)
            + u32::from(mantissa >= second)
            + u32::from(mantissa >= third);
        let counted = 4 * ((value.to_bits() >> MANTISSA_BITS) + 1) + quarters;
        *bin = if *value > 0.0 {
            counted.min(SCENE_BINS as u32 - 1)
        } else {
            UNCOUNTED_BIN as u32
        };
    }
    for neighbours in bins.as_chunks::<COPIES>().0 {
        for (copy, &bin) in neighbours.iter().enumerate() {
            copies[bin as usize % SCENE_BINS][copy] += 1;
        }
    }
}

/// A positive float over its power of two: from 1 to 2.
#[inline(always)]
fn mantissa(bits: u32) -> f32 {
    f32::from_bits(bits & ((1 << MANTISSA_BITS) - 1) | 1_f32.to_bits())
}

/// A sum of logarithms is the sum of the exponents and the logarithm of the mantissas' product.
#[inline(always)]
fn add_run(luminance: &mut Plane, statistics: &mut Statistics) {
    let one = 1_f32.to_bits();
    let mut count = 0_u32;
    let mut exponents = 0_i32;
    // Positive floats sort as their bits do.
    let mut brightest_bits = 0_u32;
    for value in &mut *luminance {
        let counts = *value > 0.0;
        let bits = if counts { value.to_bits() } else { one };
        count += u32::from(counts);
        exponents += (bits >> MANTISSA_BITS) as i32 - EXPONENT_BIAS;
        brightest_bits = brightest_bits.max(value.to_bits());
        *value = mantissa(bits);
    }
    let mut products = [1.0_f32; LANES];
    for mantissas in luminance.as_chunks::<LANES>().0 {
        for (product, mantissa) in products.iter_mut().zip(mantissas) {
            *product *= mantissa;
        }
    }
    let product: f64 = products.map(f64::from).iter().product();
    statistics.count += u64::from(count);
    statistics.log2_sum += f64::from(exponents) + product.log2();
    statistics.brightest = statistics
        .brightest
        .max(f32::from_bits(brightest_bits).into());
}
