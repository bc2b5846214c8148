//! Minimum, mean and maximum of a picture or a part of it, on the true values.

use super::statistics::measurable;
use crate::image::Image;
use glam::{UVec2, Vec4};
use rayon::prelude::*;

/// Figures of one channel. Minimum, mean and maximum are over its finite values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ChannelSummary {
    min: f32,
    max: f32,
    sum: f64,
    finite: u64,
    pub nan: u64,
    pub infinite: u64,
    pub negative: u64,
}

impl ChannelSummary {
    const EMPTY: Self = Self {
        min: f32::INFINITY,
        max: f32::NEG_INFINITY,
        sum: 0.0,
        finite: 0,
        nan: 0,
        infinite: 0,
        negative: 0,
    };

    fn add(&mut self, value: f32) {
        if value.is_finite() {
            (self.min, self.max) = (self.min.min(value), self.max.max(value));
            self.sum += f64::from(value);
            self.finite += 1;
        }
        self.nan += u64::from(value.is_nan());
        self.infinite += u64::from(value.is_infinite());
        self.negative += u64::from(value < 0.0);
    }

    fn merged(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            sum: self.sum + other.sum,
            finite: self.finite + other.finite,
            nan: self.nan + other.nan,
            infinite: self.infinite + other.infinite,
            negative: self.negative + other.negative,
        }
    }

    /// NaN where no value is finite.
    pub fn min_mean_max(&self) -> [f64; 3] {
        if self.finite == 0 {
            [f64::NAN; 3]
        } else {
            [
                self.min.into(),
                self.sum / self.finite as f64,
                self.max.into(),
            ]
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    /// R, G, B and alpha.
    pub channels: [ChannelSummary; 4],
    darkest: f64,
    brightest: f64,
}

impl Summary {
    const EMPTY: Self = Self {
        channels: [ChannelSummary::EMPTY; 4],
        darkest: f64::INFINITY,
        brightest: 0.0,
    };

    /// Over the pixels from `start` up to, but without, `end`. The rectangle is cut to the picture.
    pub fn of(image: &Image, start: UVec2, end: UVec2) -> Self {
        let end = end.min(image.size().uvec2());
        let row = |y| (start.x..end.x).fold(Self::EMPTY, |summary, x| summary.with(image.at(x, y)));
        let rows: Vec<_> = (start.y..end.y).into_par_iter().map(row).collect();
        rows.into_iter().fold(Self::EMPTY, |a, b| Self {
            channels: std::array::from_fn(|channel| {
                a.channels[channel].merged(b.channels[channel])
            }),
            darkest: a.darkest.min(b.darkest),
            brightest: a.brightest.max(b.brightest),
        })
    }

    fn with(mut self, pixel: Vec4) -> Self {
        self.channels
            .iter_mut()
            .zip(pixel.to_array())
            .for_each(|(channel, value)| channel.add(value));
        if let Some(y) = measurable(pixel) {
            (self.darkest, self.brightest) = (self.darkest.min(y), self.brightest.max(y));
        }
        self
    }

    /// Stops from the darkest luminance above zero to the brightest finite one.
    pub fn dynamic_range(&self) -> f64 {
        (self.brightest / self.darkest).log2().max(0.0)
    }
}
