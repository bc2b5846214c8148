//! Making a picture smaller or larger, in linear light.

use super::filter::Filter;
use crate::base::{Rect, Simd, Size, bounded, vectorised};
use crate::error::{Error, Result};
use crate::image::planes::{self, RUN};
use crate::image::{Alpha, Image, PixelFormat};
use glam::{DVec2, IVec2, UVec2, Vec4};
use rayon::prelude::*;
use std::fmt;
use std::str::FromStr;

bounded! {
    /// A new length as a percentage of the old one.
    pub struct Percent(0.001..=100_000.0, default 100.0);
}

/// The size to give a picture. Its shape is kept, as nearly as whole pixels allow.
///
/// As text it is `1280x720`, `1280x`, `x720` or `50%`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Resize {
    /// As large as fits inside this.
    Fit(Size),
    /// So many pixels wide.
    Width(u32),
    /// So many pixels high.
    Height(u32),
    /// Both sides multiplied.
    Scale(Percent),
}

impl Resize {
    /// The size that a picture comes to have.
    ///
    /// # Errors
    /// A length of zero was asked for, or the result is beyond the limits of [`Size`].
    pub fn applied_to(self, size: Size) -> Result<Size> {
        let old = size.uvec2().as_dvec2();
        let factor = match self {
            Self::Fit(bounds) => (bounds.uvec2().as_dvec2() / old).min_element(),
            Self::Width(width) => f64::from(width) / old.x,
            Self::Height(height) => f64::from(height) / old.y,
            Self::Scale(percent) => percent.get() / 100.0,
        };
        if factor == 0.0 {
            return Err(Error::usage(format!("the size {self} has no pixels")));
        }
        let new = (old * factor).round().max(DVec2::ONE);
        Size::claimed(new.x as u64, new.y as u64)
    }
}

impl fmt::Display for Resize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Fit(size) => size.fmt(f),
            Self::Width(width) => write!(f, "{width}x"),
            Self::Height(height) => write!(f, "x{height}"),
            Self::Scale(percent) => write!(f, "{percent}%"),
        }
    }
}

impl FromStr for Resize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        if let Some(percent) = text.strip_suffix('%') {
            return percent.parse().map(Self::Scale);
        }
        let not_a_size = || {
            Error::usage(format!(
                "'{text}' is not a size such as 1280x720, 1280x, x720 or 50%"
            ))
        };
        let length = |digits: &str| match digits.parse() {
            Ok(length @ 1..) => Ok(length),
            _ => Err(not_a_size()),
        };
        match text.split_once(['x', 'X', '×']).ok_or_else(not_a_size)? {
            (width, "") => length(width).map(Self::Width),
            ("", height) => length(height).map(Self::Height),
            (width, height) => Size::new(length(width)?, length(height)?).map(Self::Fit),
        }
    }
}

/// The old pixels in a new one, along each axis.
pub(super) fn step(old: Size, new: Size) -> DVec2 {
    old.uvec2().as_dvec2() / new.uvec2().as_dvec2()
}

impl Image {
    /// The picture at another size.
    ///
    /// Pixels are averaged in linear light and weighed by alpha, so that a small bright source
    /// keeps its light. NaN and infinities are left out of the averages. IDs are picked instead.
    ///
    /// # Errors
    /// As [`Resize::applied_to`], or there is not enough memory.
    pub fn resize(&self, resize: Resize) -> Result<Self> {
        let size = resize.applied_to(self.size())?;
        if size == self.size() {
            return Ok(self.clone());
        }
        self.map_renditions(|rendition| rendition.resized(size))
    }

    fn resized(&self, size: Size) -> Result<Self> {
        let filter = Filter::new(
            step(self.size(), size),
            self.size().into(),
            Rect::from(size),
        );
        let at = |position: IVec2| self.at(position.x as u32, position.y as u32);
        let mut spec = self.spec.clone();
        spec.size = size;
        spec.pixel_format = PixelFormat::Float;
        spec.metadata.windows = None;
        if spec.metadata.holds_ids {
            return Self::generate(spec, |x, y| at(filter.nearest(UVec2::new(x, y).as_ivec2())));
        }

        let is_straight = self.alpha() == Alpha::Straight;
        let mut resized = Self::zeroed(spec)?;
        let pixels = bytemuck::cast_slice_mut::<_, [f32; 4]>(&mut resized.words);
        let rows = pixels
            .par_chunks_mut(size.width() as usize)
            .zip(Rect::from(size).rows());
        rows.for_each(|(out, y)| {
            let row = if is_straight {
                let row = filter.row(y, |position| premultiplied(at(position)));
                row.into_iter().map(unpremultiplied).collect()
            } else {
                let add_row = |y, weight, sums: &mut _| self.add_row(y as u32, weight, sums);
                filter
                    .finite_row(y, add_row)
                    .unwrap_or_else(|| filter.row(y, at))
            };
            for (out, pixel) in out.iter_mut().zip(row) {
                *out = pixel.into();
            }
        });
        Ok(resized)
    }

    /// Adds a row's pixels times a weight to some sums.
    fn add_row(&self, y: u32, weight: f32, sums: &mut [[f32; 4]]) {
        let pixel_format = self.spec.pixel_format;
        let runs = self.rows(y..y + 1).words.chunks(RUN * pixel_format.words());
        let mut colour = [[0.0; RUN]; 3];
        let mut alpha = [0.0; RUN];
        vectorised!(Simd::detect(), {
            for (words, sums) in runs.zip(sums.chunks_mut(RUN)) {
                planes::unpack_stored(pixel_format, words, &mut colour);
                planes::unpack_alpha(pixel_format, words, &mut alpha);
                for (sum, index) in sums.iter_mut().zip(0..RUN) {
                    sum[0] += weight * colour[0][index];
                    sum[1] += weight * colour[1][index];
                    sum[2] += weight * colour[2][index];
                    sum[3] += weight * alpha[index];
                }
            }
        });
    }
}

fn premultiplied(pixel: Vec4) -> Vec4 {
    (pixel * pixel.w).with_w(pixel.w)
}

fn unpremultiplied(pixel: Vec4) -> Vec4 {
    if pixel.w > 0.0 {
        (pixel / pixel.w).with_w(pixel.w)
    } else {
        Vec4::ZERO
    }
}
