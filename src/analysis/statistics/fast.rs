//! The geometric mean and maximum, with one logarithm for many pixels.

use crate::analysis::statistics::{DARKEST, Statistics};
use crate::base::Simd;
use crate::colour::HUGE;
use crate::image::Rows;
use crate::image::planes::{self, RUN};

const LANES: usize = 8;

/// Leaves the scene histogram empty.
pub(crate) fn measure(simd: Simd, rows: Rows<'_>) -> Statistics {
    let pixel_format = rows.spec.pixel_format;
    let (mut colour, mut luminance) = ([[0.0; RUN]; 3], [0.0; RUN]);
    let mut statistics = Statistics::default();
    simd.vectorised(
        #[inline(always)]
        || {
            for run in rows.words.chunks(RUN * pixel_format.words()) {
                planes::unpack(pixel_format, run, &mut colour);
                planes::luminance(&colour, &mut luminance);
                let (mut count, mut exponents, mut brightest) = (0_u32, 0_i32, 0_u32);
                for (index, y) in luminance.iter_mut().enumerate() {
                    let is_finite = |channel: usize| colour[channel][index] < HUGE as f32;
                    let counts =
                        (*y >= DARKEST as f32) & is_finite(0) & is_finite(1) & is_finite(2);
                    let bits = if counts { y.to_bits() } else { 1_f32.to_bits() };
                    count += u32::from(counts);
                    exponents += (bits >> 23) as i32 - 127;
                    brightest = brightest.max(if counts { bits } else { 0 });
                    *y = f32::from_bits(bits & 0x7f_ffff | 1_f32.to_bits());
                }
                // The sum of logarithms is the sum of exponents and the logarithm of the product of mantissas.
                let mut products = [1.0_f32; LANES];
                for mantissas in luminance.as_chunks::<LANES>().0 {
                    products
                        .iter_mut()
                        .zip(mantissas)
                        .for_each(|(product, mantissa)| *product *= mantissa);
                }
                statistics.count += u64::from(count);
                statistics.log2_sum +=
                    f64::from(exponents) + products.map(f64::from).iter().product::<f64>().log2();
                statistics.brightest = statistics.brightest.max(f32::from_bits(brightest).into());
            }
        },
    );
    statistics
}
