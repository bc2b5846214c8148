//! What `info` has to say of one picture, whichever way it is printed.

use crate::analysis::summary::{ChannelSummary, Summary};
use crate::error::{Error, Result};
use crate::image::{Alpha, Image};
use glam::{DVec3, UVec2};
use std::path::Path;

/// A picture, measured.
pub(super) struct Report<'a> {
    pub path: &'a Path,
    pub image: Image,
    pub summary: Summary,
    /// The pixel that was asked for.
    pub pixel: Option<UVec2>,
}

/// The shortest decimal that gives the same f32, without the digits that widening would add.
pub(super) fn widened(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(value.into())
}

impl<'a> Report<'a> {
    /// Fails if the pixel is outside the picture.
    pub fn new(path: &'a Path, image: Image, pixel: Option<UVec2>) -> Result<Self> {
        if let Some(UVec2 { x, y }) = pixel
            && image.pixel(x, y).is_none()
        {
            let size = image.size();
            return Err(Error::invalid(format!(
                "the pixel {x},{y} is outside the picture, which is {size}"
            )));
        }
        let summary = Summary::of(&image, UVec2::ZERO, UVec2::MAX);
        Ok(Self {
            path,
            image,
            summary,
            pixel,
        })
    }

    /// R, G and B, and alpha if the picture has it.
    pub fn channels(&self) -> &[ChannelSummary] {
        let count = if self.image.alpha() == Alpha::None {
            3
        } else {
            4
        };
        &self.summary.channels[..count]
    }

    /// Minimum, mean and maximum under their names, each for all channels.
    pub fn figures(&self) -> [(&'static str, Vec<f64>); 3] {
        let figure = |index: usize| {
            let of_channel =
                |channel: &ChannelSummary| widened(channel.min_mean_max()[index] as f32);
            self.channels().iter().map(of_channel).collect()
        };
        [("min", figure(0)), ("mean", figure(1)), ("max", figure(2))]
    }

    /// How many samples are odd in each way.
    pub fn counts(&self) -> [(&'static str, u64); 3] {
        let sum = |count: fn(&ChannelSummary) -> u64| self.channels().iter().map(count).sum();
        [
            ("nan", sum(|channel| channel.nan)),
            ("infinite", sum(|channel| channel.infinite)),
            ("negative", sum(|channel| channel.negative)),
        ]
    }

    /// A pixel in linear Rec. 709.
    pub fn values_at(&self, position: UVec2) -> Vec<f64> {
        let pixel = self.image.rec_709_at(position.x, position.y).to_array();
        pixel[..self.channels().len()]
            .iter()
            .copied()
            .map(widened)
            .collect()
    }

    /// What a colour was before a Radiance file's EXPOSURE and COLORCORR, if it has either.
    pub fn original(&self, values: &[f64]) -> Option<Vec<f64>> {
        let variables = self.image.spec.metadata.radiance.as_ref()?;
        if variables.exposure.is_none() && variables.colour_correction.is_none() {
            return None;
        }
        let correction = DVec3::from(variables.colour_correction.unwrap_or([1.0; 3]));
        let factors = correction * variables.exposure.unwrap_or(1.0);
        let colour = DVec3::from_slice(values);
        // The factors are for the file's own primaries.
        let original = match self.image.spec.colour.matrix() {
            Some(to_rec_709) => to_rec_709 * (to_rec_709.inverse() * colour / factors),
            None => colour / factors,
        };
        Some(original.to_array().to_vec())
    }
}
