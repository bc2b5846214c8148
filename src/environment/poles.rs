//! Evening out a latlong near its poles, so that sampling it keeps the light of a small sun there.

use super::alpha::{copy_spec, premultiplied};
use super::sensor::Sensor;
use crate::error::Result;
use crate::image::Image;
use glam::{DVec4, UVec2, Vec2, Vec4};
use std::f32::consts::PI;

/// A filtered copy of a latlong. No light moves further than the height of one row.
pub(super) fn even_out_poles(image: &Image, sensor: &Sensor) -> Result<Image> {
    let height = sensor.size.height();
    let rows: Vec<_> = (0..height).map(|y| RowFilter::new(sensor, y)).collect();
    Image::generate(copy_spec(image, sensor.size), |x, y| {
        let row = &rows[y as usize];
        let inner_row = &rows[row.inner_y as usize];
        let own = row.box_mean(image, x);
        own.lerp(inner_row.box_mean(image, x), row.inner_share)
    })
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
    fn new(sensor: &Sensor, y: u32) -> Self {
        let width = sensor.size.width();
        let height = sensor.size.height();
        let sin_from_pole = sensor.ray(Vec2::new(0.0, y as f32), Vec2::ZERO).weight;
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
        let inner_share = if sensor.has_samples_on_edges() {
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

    /// The mean of the pixels within the radius of a column. The row wraps around.
    fn box_mean(&self, image: &Image, x: u32) -> Vec4 {
        let width = image.size().width();
        let mut sum = DVec4::ZERO;
        for column in x + width - self.radius..=x + width + self.radius {
            sum += premultiplied(image, UVec2::new(column % width, self.y)).as_dvec4();
        }
        (sum / f64::from(2 * self.radius + 1)).as_vec4()
    }
}
