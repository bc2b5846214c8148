//! Minimum, mean and maximum of a picture or a part of it, in linear Rec. 709.

use super::statistics::{Meter, fast};
use crate::base::{Simd, vectorised};
use crate::image::planes::{self, Plane, RUN};
use crate::image::{Image, ImageSpec, PixelFormat};
use glam::{DMat3, UVec2, Vec3};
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

    /// Of some values. `own` are the same before they were brought to Rec. 709.
    #[inline(always)]
    fn of(values: &[f32], own: &[f32]) -> Self {
        // Integers add up and compare in any order, so their loop vectorises.
        let (mut lowest, mut highest) = (ordered(f32::INFINITY), ordered(f32::NEG_INFINITY));
        let (mut finite, mut nan) = (0_u32, 0_u32);
        let mut addends = [0.0; RUN];
        for (&value, addend) in values.iter().zip(&mut addends) {
            let is_finite = value.is_finite();
            lowest = lowest.min(ordered(if is_finite { value } else { f32::INFINITY }));
            highest = highest.max(ordered(if is_finite { value } else { f32::NEG_INFINITY }));
            *addend = if is_finite { value } else { 0.0 };
            finite += u32::from(is_finite);
            nan += u32::from(value.is_nan());
        }
        let mut sums = [0.0; 16];
        for group in addends.as_chunks::<16>().0 {
            for (sum, &addend) in sums.iter_mut().zip(group) {
                *sum += f64::from(addend);
            }
        }
        Self {
            min: unordered(lowest),
            max: unordered(highest),
            sum: sums.iter().sum(),
            finite: finite.into(),
            nan: nan.into(),
            infinite: values.len() as u64 - u64::from(finite + nan),
            negative: own
                .iter()
                .map(|&value| u32::from(value < 0.0))
                .sum::<u32>()
                .into(),
        }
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

/// An integer that sorts as a float does.
#[inline(always)]
fn ordered(value: f32) -> i32 {
    let bits = value.to_bits().cast_signed();
    bits ^ (bits >> 31 & i32::MAX)
}

/// The inverse of [`ordered`].
#[inline(always)]
fn unordered(key: i32) -> f32 {
    f32::from_bits((key ^ (key >> 31 & i32::MAX)).cast_unsigned())
}

/// Figures of a rectangle of pixels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    /// R, G, B and alpha.
    pub channels: [ChannelSummary; 4],
    darkest: f64,
    brightest: f64,
}

impl Default for Summary {
    fn default() -> Self {
        Self::EMPTY
    }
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
        let words = image.spec.pixel_format.words();
        let columns = start.x.min(end.x) as usize * words..end.x as usize * words;
        let of_row = |y| Self::of_pixels(&image.spec, &image.rows(y..y + 1).words[columns.clone()]);
        // Rows are added up in order, so the figures do not depend on the number of cores.
        let rows: Vec<_> = (start.y..end.y).into_par_iter().map(of_row).collect();
        rows.into_iter().fold(Self::EMPTY, Self::merged)
    }

    /// Of some of a picture's pixels, as they are stored.
    pub fn of_pixels(spec: &ImageSpec, words: &[u32]) -> Self {
        let pixel_format = spec.pixel_format;
        let meter = Meter::new(&spec.colour);
        let mut own = [[0.0; RUN]; 3];
        let mut plane = [0.0; RUN];
        let mut summary = Self::EMPTY;
        vectorised!(Simd::detect(), {
            for words in words.chunks(RUN * pixel_format.words()) {
                let count = words.len() / pixel_format.words();
                let mut run = Self::EMPTY;
                fast::read_run(meter, pixel_format, words, &mut own, &mut plane);
                [run.darkest, run.brightest] = range_above_zero(&plane);

                planes::unpack_alpha(pixel_format, words, &mut plane);
                run.channels[3] = ChannelSummary::of(&plane[..count], &plane[..count]);
                planes::unpack_stored(pixel_format, words, &mut own);
                let converted = spec.colour.matrix().map(|matrix| in_rec_709(matrix, &own));
                for (channel, values) in converted.as_ref().unwrap_or(&own).iter().enumerate() {
                    // X, Y and Z are never negative, whatever they unpack to.
                    let signed_count = if pixel_format == PixelFormat::Xyze {
                        0
                    } else {
                        count
                    };
                    let own = &own[channel][..signed_count];
                    run.channels[channel] = ChannelSummary::of(&values[..count], own);
                }
                summary = summary.merged(run);
            }
        });
        summary
    }

    /// Of the pixels of both.
    pub fn merged(self, other: Self) -> Self {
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

/// The twin of `ColourSpace::to_rec_709`.
#[inline(always)]
fn in_rec_709(matrix: DMat3, [r, g, b]: &[Plane; 3]) -> [Plane; 3] {
    let mut converted = [[0.0; RUN]; 3];
    for index in 0..RUN {
        let own = Vec3::new(r[index], g[index], b[index]);
        let is_finite = own.x.is_finite() & own.y.is_finite() & own.z.is_finite();
        let mixed = (matrix * own.as_dvec3()).as_vec3();
        let colour = if is_finite { mixed } else { own };
        [
            converted[0][index],
            converted[1][index],
            converted[2][index],
        ] = colour.into();
    }
    converted
}

/// The least and the largest of the values that are above zero.
#[inline(always)]
fn range_above_zero(values: &Plane) -> [f64; 2] {
    let (mut least, mut largest) = (ordered(f32::INFINITY), 0);
    for &value in values {
        least = least.min(ordered(if value > 0.0 { value } else { f32::INFINITY }));
        largest = largest.max(ordered(value));
    }
    [unordered(least).into(), unordered(largest).into()]
}
