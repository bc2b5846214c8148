//! Geometry, conservation of light, physics, alpha, and the GPU against the CPU.

mod fallback;
mod prefilter;
mod relight;
mod remap;

use super::remap::Remap;
use super::{Camera, Degrees, Projection, RayGrid};
use crate::base::Size;
use crate::convert::Processor;
use crate::gpu::Gpu;
use crate::image::{Alpha, Image};
use glam::{UVec2, Vec2, Vec3, Vec4};

/// A device whose bands are so small that every picture has several.
fn banded_gpu() -> Gpu {
    Gpu::new().unwrap().with_band_bytes(40_000)
}

/// A layout with so many pixels around the horizon, or a small picture through a lens.
fn rays(camera: Camera, pixels_around: u32) -> RayGrid {
    let size = if camera.projection.is_lens() {
        Size::new(65, 49)
    } else {
        camera.projection.default_size(pixels_around)
    };
    RayGrid::of_output(camera, size.unwrap()).unwrap()
}

fn latlong(pixels_around: u32) -> RayGrid {
    rays(Camera::new(Projection::LatLong), pixels_around)
}

fn degrees(angle: f64) -> Degrees {
    Degrees::new(angle).unwrap()
}

fn positions(size: Size) -> impl Iterator<Item = UVec2> {
    (0..size.height()).flat_map(move |y| (0..size.width()).map(move |x| UVec2::new(x, y)))
}

/// The picture of a function of direction. It is clear black where the ray grid looks nowhere.
fn paint_rgba(rays: &RayGrid, alpha: Alpha, pixel: impl Fn(Vec3) -> Vec4) -> Image {
    let mut pixels = Vec::new();
    for position in positions(rays.size) {
        let ray = rays.ray(position.as_vec2(), Vec2::ZERO);
        if ray.weight > 0.0 {
            pixels.push(pixel(ray.direction).to_array());
        } else {
            pixels.push([0.0; 4]);
        }
    }
    Image::from_rgba(rays.size, alpha, &pixels).unwrap()
}

fn paint(rays: &RayGrid, radiance: impl Fn(Vec3) -> Vec3) -> Image {
    paint_rgba(rays, Alpha::None, |direction| {
        radiance(direction).extend(1.0)
    })
}

fn remapped(image: &Image, source: RayGrid, output: RayGrid, gpu: Option<&Gpu>) -> Image {
    let processor = gpu.map_or(Processor::Cpu, Processor::Gpu);
    let remap = Remap { source, output };
    remap.run(image, processor, &|_| ()).unwrap()
}

/// Over all samples. A NaN counts as the largest.
fn largest_difference(a: &Image, b: &Image) -> f32 {
    assert_eq!(a.size(), b.size());
    let pairs = a.pixels().flatten().zip(b.pixels().flatten());
    let differences = pairs.map(|(a, b)| (a - b).abs());
    differences.max_by(f32::total_cmp).unwrap()
}

/// The mean over the sphere of a value that each pixel has.
fn mean_over_sphere(rays: &RayGrid, value: impl Fn(UVec2) -> f32) -> f64 {
    let tile_size = rays.params.tile_size.as_uvec2();
    let mut sum = 0.0;
    let mut total_weight = 0.0;
    for position in positions(rays.size) {
        let mut weight = f64::from(rays.ray(position.as_vec2(), Vec2::ZERO).weight);
        if rays.has_samples_on_edges() {
            // Half of a pixel on an edge lies beyond it.
            let within = position % tile_size;
            let is_on_edge = within.cmpeq(UVec2::ZERO) | within.cmpeq(tile_size - 1);
            weight *= 0.5_f64.powi(is_on_edge.bitmask().count_ones() as i32);
        }
        sum += f64::from(value(position)) * weight;
        total_weight += weight;
    }
    sum / total_weight
}
