//! Statistics, error maps and the benchmark's copy against their twins.

use super::check::{Check, exactly, worst};
use super::pictures;
use crate::analysis::difference::{ErrorMap, error_map};
use crate::analysis::statistics::Statistics;
use crate::convert::benchmark::checks::is_copy;
use crate::convert::benchmark::passes::TimedPasses;
use crate::error::Result;
use crate::gpu::Gpu;
use crate::image::{Alpha, PixelFormat};

/// Relative, for a few operations in f32.
const FLOAT_TOLERANCE: f64 = 1e-5;
/// A GPU may flush subnormal numbers to zero. The relative error divides them by a hundredth.
const NEGLIGIBLE: f64 = 1e-30;
/// Pixels at the very edge of a bin, which may fall to either side.
const STRAY_PIXELS: f64 = 8.0;

pub(super) fn checks() -> Vec<Check> {
    let mut checks = vec![Check::new("measure", statistics), Check::new("copy", copy)];
    // FLIP has passes of its own.
    for &map in ErrorMap::ALL.iter().filter(|&&map| map != ErrorMap::Flip) {
        checks.push(Check::new(format!("compare: {map}"), move |gpu| {
            errors(gpu, map)
        }));
    }
    checks
}

fn statistics(gpu: &Gpu) -> Result<f32> {
    let image = pictures::odd(PixelFormat::Float, Alpha::None)?;
    let actual = gpu.upload(&image)?.statistics()?;
    let expected = Statistics::measure(image.rows(0..image.size().height()));
    let relative = |a: f64, b: f64| (a / b - 1.0).abs() / (10.0 * FLOAT_TOLERANCE);
    let bins = expected.scene_histogram.iter().zip(&actual.scene_histogram);
    let strays: f64 = bins.map(|(a, b)| f64::from(a.abs_diff(*b))).sum();
    Ok(worst([
        exactly(actual.count == expected.count),
        relative(actual.geometric_mean(), expected.geometric_mean()),
        relative(actual.brightest, expected.brightest),
        strays / STRAY_PIXELS,
    ]))
}

fn copy(gpu: &Gpu) -> Result<f32> {
    let image = pictures::odd(PixelFormat::Float, Alpha::None)?;
    let passes = TimedPasses::new(gpu.upload(&image)?)?;
    passes.copy()?;
    Ok(worst([exactly(is_copy(&image, &passes.result()?.0))]))
}

fn errors(gpu: &Gpu, map: ErrorMap) -> Result<f32> {
    let image = pictures::odd(PixelFormat::Float, Alpha::None)?;
    let mut reference = pictures::odd(PixelFormat::Half, Alpha::None)?;
    // Now an odd value meets its like, another odd one, or a plain one.
    reference.words.rotate_right(3 * reference.spec.row_words());
    let uploaded = gpu.upload(&image)?;
    let actual = uploaded
        .error_map(&gpu.upload(&reference)?, map)?
        .download()?;
    let expected = error_map(&image, &reference, map)?;
    let pairs = expected.pixels().flatten().zip(actual.pixels().flatten());
    Ok(worst(pairs.map(|(expected, actual)| {
        if expected == actual {
            return 0.0;
        }
        let tolerance = FLOAT_TOLERANCE * f64::from(expected.abs()) + NEGLIGIBLE;
        f64::from((expected - actual).abs()) / tolerance
    })))
}
