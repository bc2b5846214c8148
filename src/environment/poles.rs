//! Evening out a latlong near its poles, so that sampling it keeps the light of a small sun there.

use super::alpha::{copy_spec, premultiplied, read_premultiplied};
use super::ray_grid::RayGrid;
use crate::base::zeroed;
use crate::error::Result;
use crate::image::Image;
use glam::{UVec2, Vec2, Vec4};
use rayon::prelude::*;
use std::borrow::Cow;
use std::f32::consts::PI;

/// A row that would take less than this of its neighbour is left as it is.
const LEAST_SHARE: f32 = 2e-4;

/// A map as a remap reads it: premultiplied, and perhaps with filtered rows at the top and bottom.
pub(super) struct Texels<'a> {
    pub image: &'a Image,
    /// How many rows at each end are filtered.
    cap_rows: u32,
    /// Those at the top, then those at the bottom.
    caps: Vec<Vec4>,
}

impl<'a> Texels<'a> {
    /// A map as it is.
    pub fn plain(image: &'a Image) -> Self {
        Self {
            image,
            cap_rows: 0,
            caps: Vec::new(),
        }
    }

    /// A latlong with its poles evened out. No light moves further than the height of one row.
    pub fn with_even_poles(image: &'a Image, rays: &RayGrid) -> Result<Self> {
        let width = rays.size.width() as usize;
        let height = rays.size.height();
        let filters: Vec<_> = (0..height).map(|y| RowFilter::new(rays, y)).collect();
        let northern = &filters[..height as usize / 2];
        let cap_rows = northern.iter().take_while(|row| row.has_effect()).count();
        let southern = &filters[filters.len() - cap_rows..];

        let mut caps = zeroed::<Vec4>(2 * cap_rows * width)?;
        let (north, south) = caps.split_at_mut(cap_rows * width);
        // Each cap is filtered from its inner edge outwards, since a row needs the one within it.
        let north_rows = north.chunks_mut(width).zip(northern).rev();
        let south_rows = south.chunks_mut(width).zip(southern);
        let both: [Vec<_>; 2] = [north_rows.collect(), south_rows.collect()];
        both.into_par_iter().for_each(|rows| {
            let mut boxes = BoxFilter::new(image);
            let mut inner = vec![Vec4::ZERO; width];
            if let Some((_, first)) = rows.first() {
                boxes.run(&filters[first.inner_y as usize], &mut inner);
            }
            for (row, filter) in rows {
                boxes.run(filter, row);
                for (texel, inner) in row.iter_mut().zip(&mut inner) {
                    let own = *texel;
                    *texel = own.lerp(*inner, filter.inner_share);
                    *inner = own;
                }
            }
        });
        Ok(Self {
            image,
            cap_rows: cap_rows as u32,
            caps,
        })
    }

    /// The index of a pixel in the caps, if it is in one.
    #[inline]
    fn index_in_caps(&self, position: UVec2) -> Option<usize> {
        let size = self.image.size();
        let rows_between = size.height() - 2 * self.cap_rows;
        if position.y < self.cap_rows {
            Some(size.index(position.x, position.y))
        } else if position.y >= self.cap_rows + rows_between {
            Some(size.index(position.x, position.y - rows_between))
        } else {
            None
        }
    }

    /// One pixel.
    #[inline]
    pub fn at(&self, position: UVec2) -> Vec4 {
        match self.index_in_caps(position) {
            Some(index) => self.caps[index],
            None => premultiplied(self.image, position),
        }
    }

    /// Fills `run` with pixels that follow each other in one row.
    pub fn read(&self, start: UVec2, run: &mut [Vec4]) {
        match self.index_in_caps(start) {
            Some(index) => run.copy_from_slice(&self.caps[index..][..run.len()]),
            None => read_premultiplied(self.image, start, run),
        }
    }

    /// All of it as one picture.
    pub fn to_image(&self) -> Result<Cow<'a, Image>> {
        if self.cap_rows == 0 {
            return Ok(Cow::Borrowed(self.image));
        }
        let spec = copy_spec(self.image, self.image.size());
        Image::generate(spec, |x, y| self.at(UVec2::new(x, y))).map(Cow::Owned)
    }
}

/// How one row is filtered.
struct RowFilter {
    y: u32,
    /// How many pixels to either side are averaged.
    radius: u32,
    /// The next row towards the equator, and its share in this one.
    inner_y: u32,
    inner_share: f32,
}

impl RowFilter {
    fn new(rays: &RayGrid, y: u32) -> Self {
        let width = rays.size.width();
        let height = rays.size.height();
        let sin_from_pole = rays.ray(Vec2::new(0.0, y as f32), Vec2::ZERO).weight;
        let cos_from_pole = (1.0 - sin_from_pole * sin_from_pole).max(0.0).sqrt();

        // Towards a pole pixels narrow to slivers, which samples would miss. Those within the
        // radius are together two rows wide.
        let radius = 0.5 * width as f32 / height as f32 * (1.0 / sin_from_pole - 1.0);

        // Interpolation gives the outermost row 13/24 of a row's solid angle where 12/24 is due.
        // Each row hands that 1/24 on towards the equator, and it fades with the cosine on the way.
        let excess = PI / height as f32 / 24.0;
        let mut solid_angle = sin_from_pole;
        if y == 0 || y == height - 1 {
            solid_angle += excess;
        }
        let inner_share = if rays.has_samples_on_edges() {
            0.0
        } else {
            excess * cos_from_pole / solid_angle
        };
        let is_northern = y < height / 2;
        Self {
            y,
            radius: (radius as u32).min((width - 1) / 2),
            inner_y: if is_northern {
                y + 1
            } else {
                y.saturating_sub(1)
            },
            inner_share,
        }
    }

    fn has_effect(&self) -> bool {
        self.radius > 0 || self.inner_share >= LEAST_SHARE
    }
}

/// Means over a radius along rows that wrap around, in a time that the radius does not change.
///
/// A running sum would lose a dark sky when it subtracts the sun. So the row is cut into blocks as
/// long as the box, and each box is the end of one block plus the start of the next (van Herk
/// 1992).
struct BoxFilter<'a> {
    image: &'a Image,
    /// The row, with a radius of its other end on each side.
    padded: Vec<Vec4>,
}

impl<'a> BoxFilter<'a> {
    fn new(image: &'a Image) -> Self {
        let padded = Vec::new();
        Self { image, padded }
    }

    fn run(&mut self, filter: &RowFilter, row: &mut [Vec4]) {
        read_premultiplied(self.image, UVec2::new(0, filter.y), row);
        let radius = filter.radius as usize;
        if radius == 0 {
            return;
        }
        let length = 2 * radius + 1;
        let share = 1.0 / length as f32;
        self.padded.clear();
        for part in [&row[row.len() - radius..], row, &row[..radius]] {
            self.padded.extend(part.iter().map(|&texel| texel * share));
        }
        for (block, means) in row.chunks_mut(length).enumerate() {
            let (own, next) = self.padded[block * length..].split_at(length);
            let mut end_of_own: Vec4 = own[means.len()..].iter().sum();
            for (mean, &texel) in means.iter_mut().zip(own).rev() {
                end_of_own += texel;
                *mean = end_of_own;
            }
            let mut start_of_next = Vec4::ZERO;
            for (mean, &texel) in means[1..].iter_mut().zip(next) {
                start_of_next += texel;
                *mean += start_of_next;
            }
        }
    }
}
