//! What `info` has to say of one picture, whichever way it is printed.

use crate::analysis::summary::{ChannelSummary, Summary};
use crate::error::{Error, Result};
use crate::formats::Source;
use crate::image::{Alpha, Image, ImageSpec, Rows, Sample};
use glam::{DVec3, UVec2};
use std::path::Path;

/// A picture, measured.
pub(super) struct Report<'a> {
    pub path: &'a Path,
    pub spec: ImageSpec,
    pub summary: Summary,
    /// The pixel that was asked for.
    pub pixel: Option<Pixel>,
}

/// One pixel of a picture.
pub(super) struct Pixel {
    pub position: UVec2,
    /// In linear Rec. 709, with alpha if the picture has it.
    pub values: Vec<f64>,
    /// As the file has it.
    pub stored: Vec<Sample>,
}

/// The shortest decimal that gives the same f32, without the digits that widening would add.
pub(super) fn widened(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(value.into())
}

impl<'a> Report<'a> {
    /// Goes through the picture once.
    pub fn new(path: &'a Path, source: Source<'_>) -> Result<Self> {
        let mut summary = Summary::default();
        let measure = |rows: Rows<'_>, _: &mut _, strip: &mut Summary| {
            *strip = Summary::of_pixels(rows.spec, rows.words);
            Ok(())
        };
        source.for_each_strip(measure, |strip| {
            summary = summary.merged(*strip);
            Ok(())
        })?;
        Ok(Self {
            path,
            spec: source.spec().clone(),
            summary,
            pixel: None,
        })
    }

    /// As [`Self::new`], with one pixel. Fails if that is outside the picture.
    pub fn with_pixel(path: &'a Path, image: &Image, position: UVec2) -> Result<Self> {
        let UVec2 { x, y } = position;
        if image.pixel(x, y).is_none() {
            let size = image.size();
            return Err(Error::invalid(format!(
                "the pixel {x},{y} is outside the picture, which is {size}"
            )));
        }
        let mut report = Self::new(path, Source::Whole(image))?;
        let rgba = image.rec_709_at(x, y).to_array().map(widened);
        report.pixel = Some(Pixel {
            position,
            values: rgba[..report.channels().len()].to_vec(),
            stored: image.stored_at(x, y),
        });
        Ok(report)
    }

    /// R, G and B, and alpha if the picture has it.
    pub fn channels(&self) -> &[ChannelSummary] {
        let count = if self.spec.alpha == Alpha::None { 3 } else { 4 };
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

    /// What a colour was before a Radiance file's EXPOSURE and COLORCORR, if it has either.
    pub fn original(&self, values: &[f64]) -> Option<Vec<f64>> {
        let variables = self.spec.metadata.radiance.as_ref()?;
        if variables.exposure.is_none() && variables.colour_correction.is_none() {
            return None;
        }
        let correction = DVec3::from(variables.colour_correction.unwrap_or([1.0; 3]));
        let factors = correction * variables.exposure.unwrap_or(1.0);
        let colour = DVec3::from_slice(values);
        // The factors are for the file's own primaries.
        let original = match self.spec.colour.matrix() {
            Some(to_rec_709) => to_rec_709 * (to_rec_709.inverse() * colour / factors),
            None => colour / factors,
        };
        Some(original.to_array().to_vec())
    }
}
