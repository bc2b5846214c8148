//! The errors of one channel against its reference.

use crate::image::Sample;

/// Keeps relative errors finite where the reference is black, as in the figures for colour.
const EPSILON: f64 = 0.01;

/// Running totals over pairs of samples.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Errors {
    /// Samples that are not equal.
    pub differing: u64,
    /// Samples where a NaN or an infinity is not matched on the other side.
    pub non_finite_mismatches: u64,
    /// The largest `|A - B|`.
    pub max_abs_error: f64,
    finite: u64,
    abs_sum: f64,
    square_sum: f64,
    relative_sum: f64,
}

/// A double holds every sample exactly.
fn exact(sample: Sample) -> f64 {
    match sample {
        Sample::Integer(value) => value.into(),
        Sample::Float(value) => value.into(),
    }
}

impl Errors {
    /// Counts a sample and its reference.
    pub(super) fn add(&mut self, sample: Sample, reference: Sample) {
        let a = exact(sample);
        let b = exact(reference);
        let is_same = a == b || (a.is_nan() && b.is_nan());
        self.differing += u64::from(!is_same);
        if !(a.is_finite() && b.is_finite()) {
            self.non_finite_mismatches += u64::from(!is_same);
            return;
        }
        let error = (a - b).abs();
        self.finite += 1;
        self.max_abs_error = self.max_abs_error.max(error);
        self.abs_sum += error;
        self.square_sum += error * error;
        self.relative_sum += error * error / (b * b + EPSILON);
    }

    /// Counts samples that are known to equal their references.
    pub(super) fn add_equal(&mut self, count: usize) {
        self.finite += count as u64;
    }

    fn mean(&self, sum: f64) -> f64 {
        sum / self.finite.max(1) as f64
    }

    /// The mean of `|A - B|`.
    pub fn mean_abs_error(&self) -> f64 {
        self.mean(self.abs_sum)
    }

    /// The root of the mean of `(A - B)^2`.
    pub fn rmse(&self) -> f64 {
        self.mean(self.square_sum).sqrt()
    }

    /// The mean of `(A - B)^2 / (B^2 + 0.01)`.
    pub fn relative_mse(&self) -> f64 {
        self.mean(self.relative_sum)
    }
}
