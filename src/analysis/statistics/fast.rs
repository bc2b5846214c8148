//! The geometric mean and maximum on the CPU, with one logarithm for many pixels.

use super::{DARKEST, Meter, Statistics};
use crate::base::Simd;
use crate::colour::HUGE;
use crate::image::Rows;
use crate::image::planes::{self, Plane, RUN};

/// Products that are kept apart, so that their loop vectorises.
const LANES: usize = 8;
const MANTISSA_BITS: u32 = 23;
const EXPONENT_BIAS: i32 = 127;

/// The figures of some rows, but for the scene histogram, which stays empty.
pub(crate) fn measure(simd: Simd, rows: Rows<'_>) -> Statistics {
    let pixel_format = rows.spec.pixel_format;
    let meter = Meter::new(&rows.spec.colour);
    let mut colour = [[0.0; RUN]; 3];
    let mut luminance = [0.0; RUN];
    let mut statistics = Statistics::default();
    simd.vectorised(
        #[inline(always)]
        || {
            for run in rows.words.chunks(RUN * pixel_format.words()) {
                if meter.is_wide {
                    planes::unpack_signed(pixel_format, run, HUGE as f32, &mut colour);
                } else {
                    planes::unpack(pixel_format, run, &mut colour);
                }
                planes::weigh(meter.weights.as_vec3(), &colour, &mut luminance);
                add_run(&colour, &mut luminance, &mut statistics);
            }
        },
    );
    statistics
}

/// A sum of logarithms is the sum of the exponents and the logarithm of the mantissas' product.
#[inline(always)]
fn add_run(colour: &[Plane; 3], luminance: &mut Plane, statistics: &mut Statistics) {
    let one = 1_f32.to_bits();
    let mut count = 0_u32;
    let mut exponents = 0_i32;
    // Positive floats sort as their bits do.
    let mut brightest_bits = 0_u32;
    for (index, value) in luminance.iter_mut().enumerate() {
        let is_finite = |channel: usize| colour[channel][index].abs() < HUGE as f32;
        let counts = (*value >= DARKEST as f32) & is_finite(0) & is_finite(1) & is_finite(2);
        let bits = if counts { value.to_bits() } else { one };
        count += u32::from(counts);
        exponents += (bits >> MANTISSA_BITS) as i32 - EXPONENT_BIAS;
        brightest_bits = brightest_bits.max(if counts { bits } else { 0 });
        *value = f32::from_bits(bits & ((1 << MANTISSA_BITS) - 1) | one);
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
