//! The difference between two pictures. The twin of `sample_error` is in `wgsl/analysis/difference.wgsl`.

pub(crate) mod gpu;

use crate::base::Size;
use crate::base::choices;
use crate::error::{Error, Result};
use crate::image::{FileMetadata, Image, ImageSpec, PixelFormat};
use rayon::prelude::*;

/// Keeps relative errors finite where the reference is black.
const EPSILON: f64 = 0.01;

choices! {
    /// What an error map shows, for a picture A and its reference B.
    pub enum ErrorMap {
        Signed "signed" "A - B",
        Absolute "absolute" "|A - B|",
        Squared "squared" "(A - B)^2",
        Relative "relative" "|A - B| / (|B| + 0.01)",
    }
}

/// How far a picture A is from its reference B, over the linear R, G and B samples that are finite in both.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// The largest `|A - B|`.
    pub max_abs_error: f64,
    /// The mean of `|A - B|`.
    pub mean_abs_error: f64,
    /// The root of the mean of `(A - B)^2`.
    pub rmse: f64,
    /// The mean of `(A - B)^2 / (B^2 + 0.01)`.
    pub relative_mse: f64,
    /// Pixels of A with a NaN or an infinity.
    pub non_finite_a: u64,
    /// Pixels of B with a NaN or an infinity.
    pub non_finite_b: u64,
    /// Pixels where a NaN or an infinity is not matched on the other side. The figures above cannot show these.
    pub non_finite_mismatches: u64,
}

pub(crate) fn same_size(a: Size, b: Size) -> Result<()> {
    if a == b {
        Ok(())
    } else {
        Err(Error::invalid(format!("the sizes differ: {a} and {b}")))
    }
}

fn agree(a: f32, b: f32) -> bool {
    a == b || (a.is_nan() && b.is_nan())
}

impl Difference {
    /// Fails if the sizes differ.
    pub fn between(a: &Image, b: &Image) -> Result<Self> {
        same_size(a.size(), b.size())?;
        // Rows are added up in order, so the figures do not depend on the number of cores.
        let rows: Vec<_> = (0..a.size().height())
            .into_par_iter()
            .map(|y| Self::sums(a, b, y))
            .collect();
        let (mut total, mut samples) = (Self::default(), 0);
        for (row, count) in rows {
            total.max_abs_error = total.max_abs_error.max(row.max_abs_error);
            total.mean_abs_error += row.mean_abs_error;
            total.rmse += row.rmse;
            total.relative_mse += row.relative_mse;
            total.non_finite_a += row.non_finite_a;
            total.non_finite_b += row.non_finite_b;
            total.non_finite_mismatches += row.non_finite_mismatches;
            samples += count;
        }
        let samples = samples.max(1) as f64;
        Ok(Self {
            mean_abs_error: total.mean_abs_error / samples,
            rmse: (total.rmse / samples).sqrt(),
            relative_mse: total.relative_mse / samples,
            ..total
        })
    }

    /// One row's sums, not yet divided by the number of samples beside them.
    fn sums(a: &Image, b: &Image, y: u32) -> (Self, u64) {
        let (mut sums, mut samples) = (Self::default(), 0);
        for (a, b) in a.rows(y..y + 1).pixels().zip(b.rows(y..y + 1).pixels()) {
            let mut mismatched = false;
            for (a, b) in [(a.x, b.x), (a.y, b.y), (a.z, b.z)] {
                if !(a.is_finite() && b.is_finite()) {
                    mismatched |= !agree(a, b);
                    continue;
                }
                let error = (f64::from(a) - f64::from(b)).abs();
                sums.max_abs_error = sums.max_abs_error.max(error);
                sums.mean_abs_error += error;
                sums.rmse += error * error;
                sums.relative_mse += error * error / (f64::from(b).powi(2) + EPSILON);
                samples += 1;
            }
            sums.non_finite_a += u64::from(!a.truncate().is_finite());
            sums.non_finite_b += u64::from(!b.truncate().is_finite());
            sums.non_finite_mismatches += u64::from(mismatched);
        }
        (sums, samples)
    }

    /// The peak signal-to-noise ratio in decibels, for a peak of 1. Infinite for equal pictures.
    pub fn psnr(&self) -> f64 {
        -20.0 * self.rmse.log10()
    }

    /// The figures under the names that people read.
    pub(crate) fn rows(&self) -> Vec<(&'static str, String)> {
        let figure = |value| crate::base::text::significant(value, 5);
        vec![
            ("Max error", figure(self.max_abs_error)),
            ("Mean error", figure(self.mean_abs_error)),
            ("RMSE", figure(self.rmse)),
            ("Relative MSE", figure(self.relative_mse)),
            ("PSNR", format!("{:.2} dB", self.psnr())),
            (
                "Non-finite",
                format!(
                    "{} and {}, {} unmatched",
                    self.non_finite_a, self.non_finite_b, self.non_finite_mismatches
                ),
            ),
        ]
    }
}

/// An unmatched NaN or infinity is an infinite error, so that it shows.
fn sample_error(a: f32, b: f32, map: ErrorMap) -> f32 {
    if !(a.is_finite() && b.is_finite()) {
        return if agree(a, b) { 0.0 } else { f32::INFINITY };
    }
    match map {
        ErrorMap::Signed => a - b,
        ErrorMap::Absolute => (a - b).abs(),
        ErrorMap::Squared => (a - b) * (a - b),
        ErrorMap::Relative => (a - b).abs() / (b.abs() + EPSILON as f32),
    }
}

pub(crate) fn error_map_spec(a: Size, b: Size) -> Result<ImageSpec> {
    same_size(a, b)?;
    Ok(ImageSpec {
        metadata: FileMetadata::with_channels("RGB"),
        ..ImageSpec::new(a, PixelFormat::Float)
    })
}

pub(crate) fn error_map(a: &Image, b: &Image, map: ErrorMap) -> Result<Image> {
    Image::generate(error_map_spec(a.size(), b.size())?, |x, y| {
        pixel_error(a.at(x, y), b.at(x, y), map)
    })
}

pub(crate) fn pixel_error(a: glam::Vec4, b: glam::Vec4, map: ErrorMap) -> glam::Vec4 {
    glam::Vec3::from([0, 1, 2].map(|channel| sample_error(a[channel], b[channel], map))).extend(1.0)
}
