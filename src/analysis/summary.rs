//! Minimum, mean and maximum of a picture or a part of it, in linear Rec. 709.

use super::statistics::Meter;
use crate::image::{Image, PixelFormat};
use glam::UVec2;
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
    /// Counted in the picture's own primaries, so a colour outside Rec. 709 is not among them.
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

    fn add(&mut self, value: f32, is_negative: bool) {
        if value.is_finite() {
            self.min = self.min.min(value);
            self.max = self.max.max(value);
            self.sum += f64::from(value);
            self.finite += 1;
        }
        self.nan += u64::from(value.is_nan());
        self.infinite += u64::from(value.is_infinite());
        self.negative += u64::from(is_negative);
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

    /// The three figures; NaN where no value is finite.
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

/// Figures of a rectangle of pixels.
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
        let of_row = |y| Self::of_row(image, start.x..end.x, y);
        // Rows are added up in order, so the figures do not depend on the number of cores.
        let rows: Vec<_> = (start.y..end.y).into_par_iter().map(of_row).collect();
        rows.into_iter().fold(Self::EMPTY, Self::merged)
    }

    fn of_row(image: &Image, columns: std::ops::Range<u32>, y: u32) -> Self {
        let colour = &image.spec.colour;
        let meter = Meter::new(colour);
        // X, Y and Z are never negative, whatever they unpack to.
        let may_be_negative = image.spec.pixel_format != PixelFormat::Xyze;
        let mut summary = Self::EMPTY;
        for x in columns {
            let own = image.at(x, y);
            let converted = colour.to_rec_709(own);
            for (index, channel) in summary.channels.iter_mut().enumerate() {
                channel.add(converted[index], may_be_negative && own[index] < 0.0);
            }
            if let Some(luminance) = meter.read(own) {
                summary.darkest = summary.darkest.min(luminance);
                summary.brightest = summary.brightest.max(luminance);
            }
        }
        summary
    }

    fn merged(self, other: Self) -> Self {
        Self {
            channels: [0, 1, 2, 3].map(|index| self.channels[index].merged(other.channels[index])),
            darkest: self.darkest.min(other.darkest),
            brightest: self.brightest.max(other.brightest),
        }
    }

    /// Stops from the darkest luminance above zero to the brightest finite one.
    pub fn dynamic_range(&self) -> f64 {
        (self.brightest / self.darkest).log2().max(0.0)
    }
}
