//! The difference between two pictures.
//!
//! The twin of `sample_error` is in `wgsl/analysis/difference.wgsl`.

pub(crate) mod gpu;

use crate::base::{Size, choices};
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
        Flip "flip" "FLIP: the error that the eye sees, from 0 to 1",
    }
}

/// How far a picture A is from its reference B.
///
/// The figures are over the R, G and B samples, in linear Rec. 709, that are finite in both.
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
    /// Pixels where a NaN or an infinity is not matched on the other side.
    /// The figures above cannot show these.
    pub non_finite_mismatches: u64,
}

/// Fails unless two pictures can be compared.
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

/// What the figures are made of, over some pixels.
#[derive(Clone, Copy, Default)]
struct Sums {
    samples: u64,
    max_error: f64,
    errors: f64,
    squared_errors: f64,
    relative_squared_errors: f64,
    non_finite_a: u64,
    non_finite_b: u64,
    mismatches: u64,
}

impl Sums {
    fn of_row(a: &Image, b: &Image, y: u32) -> Self {
        let mut sums = Self::default();
        let references = b.rows(y..y + 1).pixels_in_rec_709();
        for (a, b) in a.rows(y..y + 1).pixels_in_rec_709().zip(references) {
            let mut is_mismatched = false;
            for (a, b) in [(a.x, b.x), (a.y, b.y), (a.z, b.z)] {
                if !(a.is_finite() && b.is_finite()) {
                    is_mismatched |= !agree(a, b);
                    continue;
                }
                let error = (f64::from(a) - f64::from(b)).abs();
                sums.samples += 1;
                sums.max_error = sums.max_error.max(error);
                sums.errors += error;
                sums.squared_errors += error * error;
                sums.relative_squared_errors += error * error / (f64::from(b).powi(2) + EPSILON);
            }
            sums.non_finite_a += u64::from(!a.truncate().is_finite());
            sums.non_finite_b += u64::from(!b.truncate().is_finite());
            sums.mismatches += u64::from(is_mismatched);
        }
        sums
    }

    fn merged(self, other: Self) -> Self {
        Self {
            samples: self.samples + other.samples,
            max_error: self.max_error.max(other.max_error),
            errors: self.errors + other.errors,
            squared_errors: self.squared_errors + other.squared_errors,
            relative_squared_errors: self.relative_squared_errors + other.relative_squared_errors,
            non_finite_a: self.non_finite_a + other.non_finite_a,
            non_finite_b: self.non_finite_b + other.non_finite_b,
            mismatches: self.mismatches + other.mismatches,
        }
    }
}

impl Difference {
    /// Measures a picture against its reference.
    ///
    /// # Errors
    /// The sizes differ.
    pub fn between(a: &Image, b: &Image) -> Result<Self> {
        same_size(a.size(), b.size())?;
        // Rows are added up in order, so the figures do not depend on the number of cores.
        let rows = (0..a.size().height()).into_par_iter();
        let rows: Vec<_> = rows.map(|y| Sums::of_row(a, b, y)).collect();
        let sums = rows.into_iter().fold(Sums::default(), Sums::merged);
        let samples = sums.samples.max(1) as f64;
        Ok(Self {
            max_abs_error: sums.max_error,
            mean_abs_error: sums.errors / samples,
            rmse: (sums.squared_errors / samples).sqrt(),
            relative_mse: sums.relative_squared_errors / samples,
            non_finite_a: sums.non_finite_a,
            non_finite_b: sums.non_finite_b,
            non_finite_mismatches: sums.mismatches,
        })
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
fn sample_error(a: f32, b: f32, formula: fn(f32, f32) -> f32) -> f32 {
    if a.is_finite() && b.is_finite() {
        formula(a, b)
    } else if agree(a, b) {
        0.0
    } else {
        f32::INFINITY
    }
}

/// The spec of the error map of two pictures of these sizes.
pub(crate) fn error_map_spec(a: Size, b: Size) -> Result<ImageSpec> {
    same_size(a, b)?;
    Ok(ImageSpec {
        metadata: FileMetadata::with_channels("RGB"),
        ..ImageSpec::new(a, PixelFormat::Float)
    })
}

/// Each pixel's error, on the CPU. FLIP has a module of its own.
pub(crate) fn error_map(a: &Image, b: &Image, map: ErrorMap) -> Result<Image> {
    let formula: fn(f32, f32) -> f32 = match map {
        ErrorMap::Signed => |a, b| a - b,
        ErrorMap::Absolute => |a, b| (a - b).abs(),
        ErrorMap::Squared => |a, b| (a - b) * (a - b),
        ErrorMap::Relative => |a, b| (a - b).abs() / (b.abs() + EPSILON as f32),
        ErrorMap::Flip => return Err(Error::usage("FLIP is no function of one pixel")),
    };
    Image::generate(error_map_spec(a.size(), b.size())?, |x, y| {
        let [own, other] = [a, b].map(|image| image.rec_709_at(x, y));
        let errors = [0, 1, 2].map(|channel| sample_error(own[channel], other[channel], formula));
        glam::Vec3::from(errors).extend(1.0)
    })
}
