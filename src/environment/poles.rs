//! Evening out a latlong near its poles, so that sampling it keeps the light of a small sun there.

use super::projection::Map;
use super::shrink::finite_colour;
use crate::error::Result;
use crate::image::{Image, ImageSpec, PixelFormat};
use glam::{DVec3, UVec2, Vec2};
use std::f32::consts::PI;

/// No light moves further than the height of one row.
pub(super) fn even_out_poles(image: &Image, map: &Map) -> Result<Image> {
    let (width, height) = (map.size.width(), map.size.height());
    let sines: Vec<f32> = (0..height)
        .map(|y| map.ray(Vec2::new(0.0, y as f32), Vec2::ZERO).weight)
        .collect();

    // Towards a pole pixels narrow to slivers, which samples would miss. Together, these are two rows wide.
    let widened = |x: u32, y: u32| {
        let reach = ((0.5 * width as f32 / height as f32 * (1.0 / sines[y as usize] - 1.0)) as u32)
            .min((width - 1) / 2);
        let columns = (x + width - reach..=x + width + reach).map(|column| column % width);
        let sum: DVec3 = columns
            .map(|column| finite_colour(image, UVec2::new(column, y)).as_dvec3())
            .sum();
        (sum / f64::from(2 * reach + 1)).as_vec3()
    };

    // Interpolation gives the outermost row 13/24 of a row's solid angle where 12/24 is due.
    // Each row hands that 1/24 on towards the equator, and it fades with the cosine on the way.
    let excess = PI / height as f32 / 24.0;
    Image::generate(ImageSpec::new(map.size, PixelFormat::Float), |x, y| {
        let (sine, inner_row) = (
            sines[y as usize],
            if y < height / 2 {
                y + 1
            } else {
                y.saturating_sub(1)
            },
        );
        let solid_angle = sine
            + if y == 0 || y == height - 1 {
                excess
            } else {
                0.0
            };
        let share = excess * (1.0 - sine * sine).max(0.0).sqrt() / solid_angle;
        widened(x, y)
            .lerp(
                widened(x, inner_row),
                if map.has_samples_on_edges() {
                    0.0
                } else {
                    share
                },
            )
            .extend(1.0)
    })
}
