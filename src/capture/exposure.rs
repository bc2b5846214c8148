//! How much light each frame got.

use super::Frame;
use crate::error::{Error, Result};
use crate::image::raster::CameraSettings;
use std::path::PathBuf;

/// A positive number as people write exposures: `0.5`, `0,5` or `1/250`.
pub(crate) fn parse_positive(text: &str) -> Option<f64> {
    let number = |text: &str| text.trim().replace(',', ".").parse::<f64>().ok();
    let value = text
        .split_once('/')
        .map_or(number(text), |(numerator, denominator)| {
            Some(number(numerator)? / number(denominator)?)
        })?;
    (1e-12..=1e12).contains(&value).then_some(value)
}

pub(crate) enum Exposures {
    FromExif,
    /// One for each frame, in the order given, and the flag that they came from.
    Given(Vec<f64>, &'static str),
}

impl Exposures {
    pub(super) fn check_count(&self, paths: &[PathBuf]) -> Result<()> {
        let Self::Given(values, flag) = self else {
            return Ok(());
        };
        let cause = format!(
            "{flag} has {} values for {} frames",
            values.len(),
            paths.len()
        );
        match (paths.get(values.len()), paths.last()) {
            (Some(first_without), _) => Err(Error::invalid(format!(
                "this frame has no exposure: {cause}"
            ))
            .in_file(first_without)),
            (None, Some(last)) if values.len() > paths.len() => {
                Err(Error::invalid(format!("this is the last frame, but {cause}")).in_file(last))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn assign(&self, frames: &mut [Frame]) -> Result<()> {
        let values = match self {
            Self::Given(values, _) => values.clone(),
            Self::FromExif => {
                let without = |frame: &Frame| {
                    Error::invalid("its EXIF has no exposure time; give --times, --stops or --list")
                        .in_file(&frame.path)
                };
                let seconds = frames
                    .iter()
                    .map(|frame| frame.image.camera.seconds.ok_or_else(|| without(frame)))
                    .collect::<Result<Vec<_>>>()?;
                effective(
                    &seconds,
                    &frames
                        .iter()
                        .map(|frame| frame.image.camera)
                        .collect::<Vec<_>>(),
                )
            }
        };
        frames
            .iter_mut()
            .zip(values)
            .for_each(|(frame, value)| frame.exposure = value);
        Ok(())
    }
}

/// The times that would have given the same light at the bracket's median aperture and ISO.
pub(super) fn effective(seconds: &[f64], cameras: &[CameraSettings]) -> Vec<f64> {
    let relative = |setting: fn(&CameraSettings) -> Option<f64>, camera| {
        let mut known: Vec<_> = cameras.iter().filter_map(setting).collect();
        known.sort_by(f64::total_cmp);
        setting(camera).map_or(1.0, |value| value / known[known.len() / 2])
    };
    let light = |(seconds, camera)| {
        seconds * relative(|camera| camera.iso, camera)
            / relative(|camera| camera.f_number, camera).powi(2)
    };
    seconds
        .iter()
        .copied()
        .zip(cameras)
        .map(light)
        .map(|light: f64| light.clamp(1e-12, 1e12))
        .collect()
}
