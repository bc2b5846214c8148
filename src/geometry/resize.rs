//! Making a picture smaller or larger, in linear light.

use super::filter::{Filter, Scaling};
use crate::base::{Rect, Simd, Size, bounded, vectorised};
use crate::error::{Error, Result};
use crate::image::metadata::Windows;
use crate::image::planes::{self, RUN};
use crate::image::{Alpha, Image, ImageSpec, PixelFormat, Resampling, Rows, Stage};
use glam::{DVec2, IVec2, Vec4};
use std::fmt;
use std::ops::Range;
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

impl Image {
    /// The picture at another size.
    ///
    /// Pixels are averaged in linear light and weighed by alpha, so that a small bright source
    /// keeps its light. NaN and infinities are left out of the averages. IDs are picked instead.
    ///
    /// # Errors
    /// As [`Resize::applied_to`], or there is not enough memory.
    pub fn resize(&self, resize: Resize) -> Result<Self> {
        match Resizing::new(&self.spec, resize)? {
            Some(stage) => self.through(&stage),
            None => Ok(self.clone()),
        }
    }
}

/// The stage that resizes.
pub(crate) struct Resizing {
    spec: ImageSpec,
    resampling: Resampling,
    /// The old pixels that count.
    known: Rect,
    /// The new pixels that are made from those. The others are zeros.
    filled: Rect,
    filter: Filter,
}

impl Resizing {
    /// `None` if the picture has that size already.
    pub fn new(source: &ImageSpec, resize: Resize) -> Result<Option<Self>> {
        let size = resize.applied_to(source.size)?;
        if size == source.size {
            return Ok(None);
        }
        let scaling = Scaling {
            old: source.size,
            new: size,
        };
        let resampling = source.content().resampling();
        let mut known = Rect::from(source.size);
        if let Some(windows) = source.metadata.windows
            && resampling == Resampling::AverageWithinDataWindow
            && windows.data.intersection(known).pixels() > 0
        {
            known = windows.data.intersection(known);
        }
        let filled = scaling.reached_from(known).intersection(size.into());

        let mut spec = source.clone();
        spec.size = size;
        spec.pixel_format = PixelFormat::Float;
        spec.metadata.windows = Windows::within(size, filled);
        spec.metadata.description_mut().resize(size);
        Ok(Some(Self {
            spec,
            resampling,
            known,
            filled,
            filter: Filter::new(scaling.step(), known, filled),
        }))
    }

    /// The filled part of a new row.
    fn row(&self, input: Rows<'_>, y: i32) -> Vec<Vec4> {
        let at = |position: IVec2| input.at(position.x as u32, position.y as u32);
        let filter = &self.filter;
        if self.resampling == Resampling::Nearest {
            let columns = self.filled.corner.x..self.filled.end().x;
            let picked = columns.map(|x| at(filter.nearest(IVec2::new(x, y))));
            return picked.collect();
        }
        if self.spec.filtered_alpha() == Alpha::Straight {
            let row = filter.row(y, |position| premultiplied(at(position)));
            return row.into_iter().map(unpremultiplied).collect();
        }
        let add = |y, weight, sums: &mut _| add_row(input.row(y as u32), weight, sums);
        if self.known == Rect::from(input.spec.size)
            && let Some(row) = filter.finite_row(y, add)
        {
            return row;
        }
        filter.row(y, at)
    }
}

impl Stage for Resizing {
    fn spec(&self) -> &ImageSpec {
        &self.spec
    }

    fn input_rows(&self, rows: Range<u32>) -> Range<u32> {
        let needs = rows.map(|y| self.filter.source_rows(y as i32));
        let all = needs.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        all.map_or(0..0, |all| all.start as u32..all.end as u32)
    }

    fn run(&self, input: Rows<'_>, rows: Range<u32>, output: &mut [u32]) {
        let output = bytemuck::cast_slice_mut::<_, [f32; 4]>(output);
        let width = self.spec.size.width() as usize;
        if self.filled != Rect::from(self.spec.size) {
            let alpha = f32::from(self.spec.alpha == Alpha::None);
            output.fill([0.0, 0.0, 0.0, alpha]);
        }
        for (y, output) in (rows.start as i32..).zip(output.chunks_exact_mut(width)) {
            if !self.filled.rows().contains(&y) {
                continue;
            }
            let filled = &mut output[self.filled.corner.x as usize..];
            for (resized, pixel) in filled.iter_mut().zip(self.row(input, y)) {
                *resized = pixel.into();
            }
        }
    }

    fn keeps_gain_map(&self) -> bool {
        true
    }
}

/// Adds a row's pixels times a weight to some sums.
fn add_row(row: Rows<'_>, weight: f32, sums: &mut [[f32; 4]]) {
    let pixel_format = row.spec.pixel_format;
    let runs = row.words.chunks(RUN * pixel_format.words());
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
