//! Raising to a power: exactly, or in a way that vectorises.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// A smaller base counts as 0.
const LEAST_BASE: f32 = 1e-30;
const MANTISSA_BITS: u32 = 23;

/// A way to raise a base of 0 or more to an exponent from 0 to 1. A base of 0 always gives 0.
pub(super) trait Power {
    fn power(base: f32, exponent: f32) -> f32;
}

/// The standard library's.
pub(super) struct Exact;

impl Power for Exact {
    fn power(base: f32, exponent: f32) -> f32 {
        if base > LEAST_BASE {
            base.powf(exponent)
        } else {
            0.0
        }
    }
}

/// Short series without a branch or a call, good to about a millionth.
pub(super) struct Series;

impl Power for Series {
    #[inline(always)]
    fn power(base: f32, exponent: f32) -> f32 {
        let raised = exp2(exponent * log2(base));
        if base > LEAST_BASE { raised } else { 0.0 }
    }
}

/// Splits off a power of two, and takes the rest from the series of `2 atanh`.
#[inline(always)]
fn log2(value: f32) -> f32 {
    let bits = value.to_bits().cast_signed();
    let whole = bits.wrapping_sub(FRAC_1_SQRT_2.to_bits().cast_signed()) >> MANTISSA_BITS;
    let near_one = f32::from_bits(bits.wrapping_sub(whole << MANTISSA_BITS).cast_unsigned());
    let t = (near_one - 1.0) / (near_one + 1.0);
    let square = t * t;
    let series = 1.0 + square * (1.0 / 3.0 + square * (1.0 / 5.0 + square * (1.0 / 7.0)));
    whole as f32 + 2.0 * LOG2_E * t * series
}

/// Splits off the nearest whole number, and takes the rest from Taylor's series.
#[inline(always)]
fn exp2(value: f32) -> f32 {
    /// Adding this leaves the nearest whole number in a float's lowest bits.
    const ROUNDER: f32 = (3 << (MANTISSA_BITS - 1)) as f32;

    let shifted = value + ROUNDER;
    let x = (value - (shifted - ROUNDER)) * LN_2;
    let tail = 1.0 / 24.0 + x * (1.0 / 120.0 + x * (1.0 / 720.0));
    let series = 1.0 + x * (1.0 + x * (0.5 + x * (1.0 / 6.0 + x * tail)));
    let whole = shifted.to_bits() << MANTISSA_BITS;
    f32::from_bits(series.to_bits().wrapping_add(whole))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_series_agree_with_the_library() {
        for step in -200..100 {
            let base = 1.07_f32.powi(step);
            for exponent in [0.0, 1.0 / 3.0, 0.7, 1.0] {
                let ratio = Series::power(base, exponent) / Exact::power(base, exponent);
                assert!((ratio - 1.0).abs() < 3e-6, "{base}^{exponent}: {ratio}");
            }
        }
        assert_eq!(Series::power(0.0, 0.0), 0.0);
    }
}
