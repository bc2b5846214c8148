//! Shrinking a map within its own layout, keeping its total light. It goes before a remap that shrinks a lot.

use super::projection::Map;
use crate::base::Size;
use crate::colour::HUGE;
use crate::error::Result;
use crate::image::{Image, ImageSpec, PixelFormat};
use glam::{DVec4, UVec2, Vec2, Vec3};

/// NaN becomes 0 and infinity very large, as `finite` in `wgsl/image/pixel.wgsl` does.
#[inline]
pub(super) fn finite_colour(image: &Image, at: UVec2) -> Vec3 {
    let pixel = image.at(at.x, at.y);
    let limit = glam::Vec4::splat(HUGE as f32);
    glam::Vec4::select(pixel.is_nan_mask(), glam::Vec4::ZERO, pixel)
        .max(-limit)
        .min(limit)
        .truncate()
}

/// Each new pixel is the mean of those that it covers, weighted by their solid angle.
pub(super) fn shrink(image: &Image, map: &Map, factor: f32) -> Result<(Image, Map)> {
    let tile = (map.tile() / factor)
        .ceil()
        .max(Vec2::splat(16.0))
        .min(map.tile());
    let size = tile.as_uvec2() * map.view.projection.grid().unwrap_or(UVec2::ONE);
    let small = Map::new(map.view, Size::new(size.x, size.y)?, false);
    let shrunk = Image::generate(ImageSpec::new(small.size, PixelFormat::Float), |x, y| {
        let pixel = UVec2::new(x, y).as_vec2();
        let cell = ((pixel + 0.5) / tile).floor();
        let [start, end] = [0.0, 1.0].map(|side| {
            map.to_pixels(small.to_unit(pixel - cell * tile + side))
                .clamp(Vec2::ZERO, map.tile())
        });
        let mut sum = DVec4::ZERO;
        for y in start.y as u32..end.y.ceil() as u32 {
            for x in start.x as u32..end.x.ceil() as u32 {
                let within = UVec2::new(x, y).as_vec2();
                let (at, low, high) = (
                    cell * map.tile() + within,
                    (start - within).max(Vec2::ZERO),
                    (end - within).min(Vec2::ONE),
                );
                let solid_angle =
                    (high - low).element_product() * map.ray(at, 0.5 * (low + high) - 0.5).weight;
                sum += finite_colour(image, at.as_uvec2()).extend(1.0).as_dvec4()
                    * f64::from(solid_angle);
            }
        }
        (sum / sum.w.max(f64::MIN_POSITIVE)).as_vec4().with_w(1.0)
    })?;
    Ok((shrunk, small))
}
