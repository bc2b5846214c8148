//! One comparison of a pass with its twin, and the measures of its error.

use crate::error::Result;
use crate::gpu::Gpu;

/// Runs a pass, and gives its largest error as a fraction of the tolerance.
type Run = dyn Fn(&Gpu) -> Result<f32>;

/// One comparison of a pass with its twin.
pub(super) struct Check {
    /// The pass's entry point, then what sets this check apart from the pass's others.
    pub name: String,
    pub run: Box<Run>,
}

impl Check {
    pub fn new(name: impl Into<String>, run: impl Fn(&Gpu) -> Result<f32> + 'static) -> Self {
        Self {
            name: name.into(),
            run: Box::new(run),
        }
    }
}

/// The largest of some errors. A NaN is as bad as can be.
pub(super) fn worst(errors: impl IntoIterator<Item = f64>) -> f32 {
    let mut worst = 0.0_f64;
    for error in errors {
        worst = worst.max(if error.is_nan() { f64::INFINITY } else { error });
    }
    worst as f32
}

/// The error of something that must be exact.
pub(super) fn exactly(is_right: bool) -> f64 {
    if is_right { 0.0 } else { f64::INFINITY }
}

/// The errors of 8-bit codes that may be 1 off.
pub(super) fn code_errors<'a>(
    expected: &'a [u8],
    actual: &'a [u8],
) -> impl Iterator<Item = f64> + 'a {
    let pairs = expected.iter().zip(actual);
    pairs.map(|(expected, actual)| expected.abs_diff(*actual).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_nan_error_is_the_worst() {
        assert_eq!(worst([0.5, f64::NAN, 0.7]), f32::INFINITY);
    }
}
