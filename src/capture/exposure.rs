//! How much light each frame got.

use super::frame::Frame;
use crate::error::{Error, Result};
use crate::image::raster::CameraSettings;
use std::ops::RangeInclusive;

/// The exposure times that are taken, in seconds. The inverse of each is within it too.
pub(super) const SECONDS: RangeInclusive<f64> = 1e-12..=1e12;

/// A number with a decimal point or a decimal comma.
pub(super) fn parse_decimal(text: &str) -> Option<f64> {
    text.trim().replace(',', ".").parse().ok()
}

/// A positive number as people write exposures: `0.5`, `0,5` or `1/250`.
pub(crate) fn parse_positive(text: &str) -> Option<f64> {
    let value = match text.split_once('/') {
        Some((numerator, denominator)) => parse_decimal(numerator)? / parse_decimal(denominator)?,
        None => parse_decimal(text)?,
    };
    SECONDS.contains(&value).then_some(value)
}

/// Each frame's exposure in seconds, from the time, aperture and ISO in its EXIF.
///
/// # Errors
/// A frame has no exposure time.
pub(crate) fn from_exif(frames: &[Frame]) -> Result<Vec<f64>> {
    let mut cameras = Vec::new();
    for frame in frames {
        if frame.camera.seconds.is_none() {
            return Err(Error::invalid("its EXIF has no exposure time").in_file(&frame.path));
        }
        cameras.push(frame.camera);
    }
    Ok(equivalent_seconds(&cameras))
}

/// The times that would have given the same light at the bracket's median aperture and ISO.
pub(super) fn equivalent_seconds(cameras: &[CameraSettings]) -> Vec<f64> {
    let median_iso = median(cameras.iter().filter_map(|camera| camera.iso));
    let median_f_number = median(cameras.iter().filter_map(|camera| camera.f_number));
    let equivalent = |camera: &CameraSettings| {
        let gain = ratio(camera.iso, median_iso);
        let narrowing = ratio(camera.f_number, median_f_number);
        let seconds = camera.seconds.unwrap_or(1.0) * gain / narrowing.powi(2);
        seconds.clamp(*SECONDS.start(), *SECONDS.end())
    };
    cameras.iter().map(equivalent).collect()
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut sorted: Vec<_> = values.collect();
    sorted.sort_by(f64::total_cmp);
    sorted.get(sorted.len() / 2).copied()
}

/// A setting that is not known is taken to be the usual one.
fn ratio(setting: Option<f64>, usual: Option<f64>) -> f64 {
    match (setting, usual) {
        (Some(setting), Some(usual)) => setting / usual,
        _ => 1.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn aperture_and_iso_count_as_time() {
        let camera = |f_number, iso| CameraSettings {
            seconds: Some(0.5),
            f_number: Some(f_number),
            iso: Some(iso),
        };
        let cameras = [camera(4.0, 100.0), camera(8.0, 100.0), camera(4.0, 800.0)];
        assert_eq!(equivalent_seconds(&cameras), [0.5, 0.125, 4.0]);
    }
}
