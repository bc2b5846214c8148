//! How much light each frame got.

mod check;
mod steps;

use super::frame::{ExposureSource, Frame};
use crate::base::text::{parse_decimal, significant};
use crate::error::{Error, Result};
use crate::image::raster::CameraSettings;
use std::ops::RangeInclusive;

/// The exposure times that are taken, in seconds. The inverse of each is within it too.
pub(super) const SECONDS: RangeInclusive<f64> = 1e-12..=1e12;

/// Two exposures with a smaller ratio than this count as the same.
pub(super) const SMALLEST_RATIO: f64 = 1.05;

/// A positive number as people write exposures: `0.5`, `0,5` or `1/250`.
pub(crate) fn parse_positive(text: &str) -> Option<f64> {
    let value = match text.split_once('/') {
        Some((numerator, denominator)) => parse_decimal(numerator)? / parse_decimal(denominator)?,
        None => parse_decimal(text)?,
    };
    SECONDS.contains(&value).then_some(value)
}

/// A time to so many digits. As cameras do, it shows the shorter ones as fractions.
pub(crate) fn format_seconds(seconds: f64, digits: i32) -> String {
    if seconds < 0.3 {
        format!("1/{}", significant(seconds.recip(), digits))
    } else {
        significant(seconds, digits)
    }
}

/// Gives each frame its exposure from those given, or else from its EXIF's time, aperture and ISO.
/// One that has none is marked as still to be estimated, if it may be.
pub(super) fn state(frames: &mut [Frame], given: Option<&[f64]>, may_estimate: bool) -> Result<()> {
    if let Some(seconds) = given {
        if seconds.len() != frames.len() {
            let cause = format!(
                "{} exposures do not fit {} frames",
                seconds.len(),
                frames.len()
            );
            return Err(Error::usage(cause));
        }
        for (frame, &seconds) in frames.iter_mut().zip(seconds) {
            if !SECONDS.contains(&seconds) {
                let cause = format!("{seconds} s is no exposure time");
                return Err(Error::usage(cause).in_file(&frame.path));
            }
            frame.camera = CameraSettings {
                seconds: Some(seconds),
                ..CameraSettings::default()
            };
        }
    }
    let cameras: Vec<_> = frames.iter().map(|frame| frame.camera).collect();
    for (frame, seconds) in frames.iter_mut().zip(equivalent_seconds(&cameras)) {
        frame.exposure = seconds;
        frame.warnings.extend(doubt(&frame.camera, &cameras));
        if frame.camera.seconds.is_none() {
            if !may_estimate {
                return Err(Error::invalid("its EXIF has no exposure time").in_file(&frame.path));
            }
            frame.exposure_source = ExposureSource::Estimated;
        }
    }
    Ok(())
}

/// What one frame's EXIF leaves open, and the others' does not.
fn doubt(own: &CameraSettings, all: &[CameraSettings]) -> Option<String> {
    /// Where the usual tag stops.
    const SATURATED_ISO: f64 = 65535.0;

    let other_isos = all.iter().any(|other| other.iso != own.iso);
    let other_apertures = all.iter().any(|other| other.f_number != own.f_number);
    let doubt = match (own.iso, own.f_number) {
        (None, _) if other_isos => "its EXIF has no ISO, so it is taken to have the others'",
        (Some(SATURATED_ISO), _) if other_isos => "its ISO is 65535, which may stand for more",
        (_, None) if other_apertures => {
            "its EXIF has no aperture, so it is taken to have the others'"
        }
        _ => return None,
    };
    own.seconds.is_some().then(|| doubt.to_owned())
}

/// The times that would have given the same light at the bracket's median aperture and ISO.
pub(super) fn equivalent_seconds(cameras: &[CameraSettings]) -> Vec<f64> {
    let usual = usual_settings(cameras);
    let equivalent = |camera: &CameraSettings| {
        let seconds = camera.seconds.unwrap_or(1.0) * gain_over(camera, &usual);
        seconds.clamp(*SECONDS.start(), *SECONDS.end())
    };
    cameras.iter().map(equivalent).collect()
}

/// The median aperture and ISO.
pub(super) fn usual_settings(cameras: &[CameraSettings]) -> CameraSettings {
    CameraSettings {
        iso: median(cameras.iter().filter_map(|camera| camera.iso)),
        f_number: median(cameras.iter().filter_map(|camera| camera.f_number)),
        ..CameraSettings::default()
    }
}

/// How much brighter one aperture and ISO make a picture than others.
pub(super) fn gain_over(camera: &CameraSettings, usual: &CameraSettings) -> f64 {
    ratio(camera.iso, usual.iso) / ratio(camera.f_number, usual.f_number).powi(2)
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
            ..CameraSettings::default()
        };
        let cameras = [camera(4.0, 100.0), camera(8.0, 100.0), camera(4.0, 800.0)];
        assert_eq!(equivalent_seconds(&cameras), [0.5, 0.125, 4.0]);
    }
}
