//! Functions of an f32 that have no call or table in them, so that loops over them vectorise.
//!
//! They use no fused multiply-add, and so give the same bits on every processor.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, TAU};

const MANTISSA_BITS: u32 = 23;
/// Added to a float below 2^22 in magnitude, this leaves it rounded in the sum's lowest bits.
const ROUNDER: f32 = (3 << 22) as f32;

/// The smaller one. If `a` is NaN it is `b`.
#[inline(always)]
pub(crate) fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The larger one. If `a` is NaN it is `b`.
#[inline(always)]
pub(crate) fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The nearest whole number to a value below 2^22 in magnitude, as an integer and as a float.
#[inline(always)]
pub(crate) fn nearest(value: f32) -> (i32, f32) {
    let sum = value + ROUNDER;
    let integer = sum.to_bits().wrapping_sub(ROUNDER.to_bits());
    (integer.cast_signed(), sum - ROUNDER)
}

/// The cell, of so many that are 1 wide, in which a position lies, and how far into it.
///
/// A position beyond either end is brought to that end.
#[inline(always)]
pub(crate) fn locate(position: f32, cell_count: f32) -> (u32, f32) {
    let position = min(max(position, 0.0), cell_count);
    let (cell, start) = nearest(min(position - 0.5, cell_count - 1.0));
    (cell.cast_unsigned(), position - start)
}

/// The logarithm of a positive value. Zero and subnormals give about -127.
#[inline(always)]
pub(crate) fn log2(value: f32) -> f32 {
    let above_root_half = value.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits());
    let exponent = above_root_half.cast_signed() >> MANTISSA_BITS;
    let mantissa = f32::from_bits(
        value
            .to_bits()
            .wrapping_sub((exponent << MANTISSA_BITS) as u32),
    );
    // The series of 2 atanh(t), which is ln(mantissa).
    const C: f32 = 2.0 * LOG2_E;
    let t = (mantissa - 1.0) / (mantissa + 1.0);
    let t2 = t * t;
    exponent as f32 + t * ((C + C / 3.0 * t2) + t2 * t2 * (C / 5.0 + C / 7.0 * t2))
}

/// Two to a power, which is clamped so that the result is a normal float.
#[inline(always)]
pub(crate) fn exp2(power: f32) -> f32 {
    let power = min(max(power, -125.0), 125.0);
    let (exponent, whole) = nearest(power);
    // The series of e^x, in pairs of terms that do not wait for each other.
    let x = (power - whole) * LN_2;
    let x2 = x * x;
    let low = x + x2 * (1.0 / 2.0 + 1.0 / 6.0 * x);
    let high = (1.0 / 24.0 + 1.0 / 120.0 * x) + 1.0 / 720.0 * x2;
    let mantissa = 1.0 + (low + x2 * x2 * high);
    f32::from_bits(
        mantissa
            .to_bits()
            .wrapping_add((exponent << MANTISSA_BITS) as u32),
    )
}

/// A base to a positive power. A base that is not positive gives 0.
#[inline(always)]
pub(crate) fn pow(base: f32, exponent: f32) -> f32 {
    let result = exp2(exponent * log2(base));
    if base > 0.0 { result } else { 0.0 }
}

/// A direction's angle from the x axis, in turns from 0 to 1, within two millionths of a turn.
#[inline(always)]
pub(crate) fn turns(x: f32, y: f32) -> f32 {
    let ratio = min(x.abs(), y.abs()) / max(max(x.abs(), y.abs()), f32::MIN_POSITIVE);
    let r2 = ratio * ratio;
    // Abramowitz and Stegun, 4.4.47.
    let series = 0.999866 + r2 * (-0.3302995 + r2 * (0.180141 + r2 * (-0.085133 + r2 * 0.0208351)));
    let eighth = ratio * series * (1.0 / TAU);
    let quarter = if y.abs() > x.abs() {
        0.25 - eighth
    } else {
        eighth
    };
    let half = if x < 0.0 { 0.5 - quarter } else { quarter };
    if y < 0.0 { 1.0 - half } else { half }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_and_powers_are_within_a_few_roundings() {
        for step in -12_000..=12_000 {
            let power = step as f32 / 99.7;
            let value = f64::from(power).exp2();
            assert!(
                (f64::from(exp2(power)) / value - 1.0).abs() < 3e-7,
                "{power}"
            );
            let exact = f64::from(value as f32).log2();
            let error = f64::from(log2(value as f32)) - exact;
            assert!(error.abs() < 2e-7 * exact.abs().max(1.0), "{value}");
        }
        assert_eq!([1.0, 0.0, -1.0].map(|base| pow(base, 2.2)), [1.0, 0.0, 0.0]);
    }

    #[test]
    fn angles_go_all_the_way_round() {
        for step in 1..1000 {
            let (y, x) = (step as f32 / 1000.0 * TAU).sin_cos();
            assert!((turns(3.0 * x, 3.0 * y) - step as f32 / 1000.0).abs() < 2.1e-6);
        }
        assert_eq!(turns(0.0, 0.0), 0.0);
    }

    #[test]
    fn a_position_stays_within_its_cells() {
        let positions = [f32::NAN, -9.0, 0.25, 2.75, 4.0, f32::INFINITY];
        let expected = [(0, 0.0), (0, 0.0), (0, 0.25), (2, 0.75), (3, 1.0), (3, 1.0)];
        assert_eq!(positions.map(|position| locate(position, 4.0)), expected);
    }
}
