//! Shrinking a map within its own layout, keeping its total light.
//!
//! It goes before a remap that shrinks a lot.

use super::alpha::{copy_spec, premultiplied, read_premultiplied};
use super::projection::Projection;
use super::ray_grid::RayGrid;
use crate::base::Size;
use crate::error::Result;
use crate::image::Image;
use glam::{DVec4, UVec2, Vec2, Vec4};
use rayon::prelude::*;

/// A tile is never shrunk below this many pixels a side.
const SMALLEST_SIDE: f32 = 16.0;

/// A copy of a map with about `factor` times fewer pixels each way, and the copy's ray grid.
pub(super) fn shrink(image: &Image, rays: &RayGrid, factor: f32) -> Result<(Image, RayGrid)> {
    let old_tile_size = rays.params.tile_size;
    let wanted = (old_tile_size / factor).ceil();
    let tile_size = wanted.max(Vec2::splat(SMALLEST_SIDE)).min(old_tile_size);
    let size = tile_size.as_uvec2() * rays.camera.projection.tiles();
    let small = RayGrid::new(rays.camera, Size::new(size.x, size.y)?, false);

    let to_old_pixels = |within_tile: Vec2| {
        let position = rays.to_pixels(small.to_unit(within_tile));
        position.clamp(Vec2::ZERO, old_tile_size)
    };
    if rays.camera.projection == Projection::LatLong {
        return Ok((
            shrink_latlong(image, rays, small.size, to_old_pixels)?,
            small,
        ));
    }
    let shrunk = Image::generate(copy_spec(image, small.size), |x, y| {
        let pixel = UVec2::new(x, y).as_vec2();
        let tile = ((pixel + 0.5) / tile_size).floor();
        let within_tile = pixel - tile * tile_size;
        let start = to_old_pixels(within_tile);
        let end = to_old_pixels(within_tile + 1.0);
        mean_over(image, rays, tile * old_tile_size, start, end)
    })?;
    Ok((shrunk, small))
}

/// As [`mean_over`] for every pixel, but by rows and then by columns. In a latlong, the solid
/// angle depends on the row alone.
fn shrink_latlong(
    image: &Image,
    rays: &RayGrid,
    size: Size,
    to_old_pixels: impl Fn(Vec2) -> Vec2 + Sync,
) -> Result<Image> {
    let edge = |index: u32| to_old_pixels(Vec2::splat(index as f32));
    let columns = (0..size.width()).map(|x| shares(edge(x).x, edge(x + 1).x, |_| 1.0));
    let columns: Vec<_> = columns.collect();
    let solid_angle = |y: f32| rays.ray(Vec2::new(0.0, y - 0.5), Vec2::ZERO).weight;

    let mut shrunk = Image::zeroed(copy_spec(image, size))?;
    let pixels = bytemuck::cast_slice_mut::<_, [f32; 4]>(&mut shrunk.words);
    let rows = pixels.par_chunks_mut(size.width() as usize);
    rows.zip(0..size.height()).for_each(|(row, y)| {
        let mut old_row = vec![Vec4::ZERO; rays.size.width() as usize];
        let mut means = old_row.clone();
        for (old_y, share) in shares(edge(y).y, edge(y + 1).y, solid_angle) {
            read_premultiplied(image, UVec2::new(0, old_y), &mut old_row);
            for (mean, &pixel) in means.iter_mut().zip(&old_row) {
                *mean += pixel * share;
            }
        }
        for (pixel, column) in row.iter_mut().zip(&columns) {
            let terms = column.iter().map(|&(x, share)| means[x as usize] * share);
            *pixel = terms.sum::<Vec4>().into();
        }
    });
    Ok(shrunk)
}

/// The pixels along an axis that a span covers, with shares that add up to 1.
fn shares(start: f32, end: f32, weight_at: impl Fn(f32) -> f32) -> Vec<(u32, f32)> {
    let mut shares = Vec::new();
    for pixel in start as u32..end.ceil() as u32 {
        let low = start.max(pixel as f32);
        let high = end.min(pixel as f32 + 1.0);
        shares.push((pixel, (high - low) * weight_at(0.5 * (low + high))));
    }
    let total: f32 = shares.iter().map(|&(_, weight)| weight).sum();
    for (_, share) in &mut shares {
        *share /= total;
    }
    shares
}

/// The mean over a rectangle, weighted by solid angle. `start` and `end` count from a tile's
/// corner, and need not be whole.
fn mean_over(image: &Image, rays: &RayGrid, corner: Vec2, start: Vec2, end: Vec2) -> Vec4 {
    let mut sum = DVec4::ZERO;
    let mut total_weight = 0.0;
    for y in start.y as u32..end.y.ceil() as u32 {
        for x in start.x as u32..end.x.ceil() as u32 {
            let within_tile = UVec2::new(x, y).as_vec2();
            let pixel = corner + within_tile;
            // The part of this pixel that the rectangle covers, from 0 to 1.
            let low = (start - within_tile).max(Vec2::ZERO);
            let high = (end - within_tile).min(Vec2::ONE);
            let ray = rays.ray(pixel, 0.5 * (low + high) - 0.5);
            let weight = f64::from((high - low).element_product() * ray.weight);
            sum += premultiplied(image, pixel.as_uvec2()).as_dvec4() * weight;
            total_weight += weight;
        }
    }
    (sum / total_weight.max(f64::MIN_POSITIVE)).as_vec4()
}
