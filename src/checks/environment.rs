//! Remapping, relighting and prefiltering, against their twins.

use super::check::Check;
use crate::base::{Bounded, Size};
use crate::convert::Processor;
use crate::environment::prefilter::brdf;
use crate::environment::prefilter::cells::Cells;
use crate::environment::prefilter::convolve::Convolution;
use crate::environment::relight::Relight;
use crate::environment::remap::Remap;
use crate::environment::scene::{Material, Scene};
use crate::environment::{Camera, Degrees, FieldOfView, Lighting, Projection, RayGrid};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::image::Image;
use glam::Vec4;

pub(super) fn checks() -> Vec<Check> {
    vec![
        Check::new("remap", remap),
        Check::new("relight", relight),
        Check::new("resolve: smoothing", resolve),
        Check::new("resolve: without spheres", resolve_plain_view),
        Check::new("convolve", convolve),
        Check::new("integrate_brdf", integrate_brdf),
    ]
}

/// A smooth latlong with a few odd values in it.
fn odd_sky(odd_values: &[f32]) -> Result<(Image, RayGrid)> {
    let image = Image::from_fn(Size::new(64, 32)?, |x, y| {
        let wave = (x as f32 * std::f32::consts::TAU / 64.0).sin();
        let mut colour = [1.5 + wave, 0.5 + y as f32 / 16.0, 1.0];
        if let Some(&odd) = odd_values.get(x as usize / 8)
            && x % 8 == 0
            && y == 12
        {
            colour[2] = odd;
        }
        colour
    })?;
    let rays = RayGrid::of_source(&image.spec, None)?;
    Ok((image, rays))
}

/// Each pixel's relative error, from the least to the worst. NaN counts as infinite.
fn sorted_errors(expected: &Image, actual: &Image) -> Vec<f32> {
    let mut errors = Vec::new();
    for (expected, actual) in expected.pixels().zip(actual.pixels()) {
        let expected = Vec4::from(expected);
        let error = (Vec4::from(actual) - expected).abs() / (expected.abs() + 0.1);
        errors.push(match error.is_nan() {
            true => f32::INFINITY,
            false => error.max_element(),
        });
    }
    errors.sort_by(f32::total_cmp);
    errors
}

/// The error that this share of the pixels stays within.
fn quantile(sorted: &[f32], share: f32) -> f32 {
    let index = (share * sorted.len().saturating_sub(1) as f32) as usize;
    sorted.get(index).copied().unwrap_or(f32::INFINITY)
}

fn remap(gpu: &Gpu) -> Result<f32> {
    const TOLERANCE: f32 = 0.02;

    let camera = Camera {
        yaw: Degrees::nearest(33.0),
        ..Camera::new(Projection::Faces)
    };
    let output = RayGrid::of_output(camera, Size::new(32, 6 * 32)?)?;
    let errors = |odd_values: &[f32]| -> Result<Vec<f32>> {
        let (image, source) = odd_sky(odd_values)?;
        let run = |processor| Remap { source, output }.run(&image, processor, &|_| ());
        let expected = run(Processor::Reference)?;
        Ok(sorted_errors(&expected, &run(Processor::Gpu(gpu))?))
    };
    let finite = errors(&[f32::NAN, 1e-40, -1.0, -f32::NAN])?;
    // At the edge of an infinite pixel's reach, the least rounding is a huge error.
    let infinite = errors(&[f32::INFINITY, f32::NEG_INFINITY])?;
    Ok(quantile(&finite, 1.0).max(quantile(&infinite, 0.995)) / TOLERANCE)
}

/// Neither of the path tracer's passes gives a picture without the other.
fn relit_errors(gpu: &Gpu, scene: &Scene, camera: Camera) -> Result<Vec<f32>> {
    let (image, source) = odd_sky(&[f32::NAN, 1e-40, f32::NEG_INFINITY, 500.0])?;
    let output = RayGrid::of_output(camera, Size::new(48, 27)?)?;
    let plain = Remap { source, output }.run(&image, Processor::Cpu, &|_| ())?;
    let relight = Relight {
        rays: &output,
        scene,
        lighting: &Lighting::new(&image, source)?,
        samples: 4,
    };
    let expected = relight.run(&plain, None, &|_| ())?;
    let actual = relight.run(&plain, Some(gpu), &|_| ())?;
    Ok(sorted_errors(&expected, &actual))
}

fn relight(gpu: &Gpu) -> Result<f32> {
    // Both draw the same numbers, but rounding sends a few paths past an edge on one side only.
    let camera = Scene::default_camera(Projection::Perspective);
    Ok(quantile(&relit_errors(gpu, &Scene::default(), camera)?, 0.98) / 0.01)
}

/// Only a close view has pixels that are small enough to be smoothed.
fn resolve(gpu: &Gpu) -> Result<f32> {
    let foot_of_sphere = Camera {
        pitch: Degrees::nearest(-16.0),
        fov: Some(FieldOfView::nearest(6.0)),
        ..Camera::new(Projection::Perspective)
    };
    let lone_sphere = Scene {
        spheres: vec![Material::Diffuse],
        ..Scene::default()
    };
    Ok(quantile(&relit_errors(gpu, &lone_sphere, foot_of_sphere)?, 0.9) / 0.01)
}

fn resolve_plain_view(gpu: &Gpu) -> Result<f32> {
    let camera = Scene::default_camera(Projection::Perspective);
    let without_spheres = Scene {
        spheres: Vec::new(),
        ..Scene::default()
    };
    Ok(quantile(&relit_errors(gpu, &without_spheres, camera)?, 1.0) / 1e-6)
}

fn convolve(gpu: &Gpu) -> Result<f32> {
    // Rounding may open a cell on one side only, which moves a texel by a few thousandths.
    const TOLERANCE: f32 = 0.01;

    let strip = Image::from_fn(Size::new(64, 6 * 64)?, |x, y| {
        let sun = if (x, y) == (63, 100) { 1e4 } else { 0.0 };
        [
            sun + x as f32 / 64.0,
            y as f32 / 384.0,
            (x ^ y) as f32 / 256.0,
        ]
    })?;
    let cells = Cells::new(&strip, 64)?;
    let level = Convolution::new(24, 0.3)?;
    let run = |processor| {
        cells
            .filter_on(processor)?
            .run(&level, &strip.spec, &|_| ())
    };
    let errors = sorted_errors(&run(Processor::Reference)?, &run(Processor::Gpu(gpu))?);
    Ok(quantile(&errors, 1.0) / TOLERANCE)
}

fn integrate_brdf(gpu: &Gpu) -> Result<f32> {
    let errors = sorted_errors(&brdf::table(12, None)?, &brdf::table(12, Some(gpu))?);
    Ok(quantile(&errors, 1.0) / 0.005)
}
