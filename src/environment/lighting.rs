//! An environment made ready for the path tracer. The twin is `wgsl/environment/lighting.wgsl`.

use super::camera::Camera;
use super::processor::Processor;
use super::projection::Projection;
use super::random::random_pair;
use super::remap::Remap;
use super::sensor::{Sensor, latlong_direction, latlong_position};
use crate::base::Size;
use crate::colour::LUMINANCE;
use crate::error::Result;
use crate::gpu::Gpu;
use crate::image::Image;
use glam::{IVec2, UVec2, Vec2, Vec3, Vec4};
use std::f32::consts::{PI, TAU};

const SHARP: UVec2 = UVec2::new(1024, 512);
const BLURRED: UVec2 = UVec2::new(32, 16);
const LIGHTS: u32 = 1 << 14;
const FIRST_BLURRED: usize = (SHARP.x * SHARP.y) as usize;
const FIRST_LIGHT: usize = FIRST_BLURRED + (BLURRED.x * BLURRED.y) as usize;

/// A ceiling that keeps sums of many samples finite.
const BRIGHTEST: f32 = 1e20;
/// The blur's lobe is the cosine to this power.
const BLUR_EXPONENT: i32 = 8;

/// Three tables, end to end, so that they take one binding:
///
/// 1. A latlong of [`SHARP`] pixels: radiance, and the density with which lights are drawn there.
/// 2. A latlong of [`BLURRED`] pixels: radiance under a wide lobe.
/// 3. [`LIGHTS`] directions drawn by brightness, each with its index into the first table.
pub(crate) struct Lighting {
    tables: Vec<Vec4>,
}

/// The environment in one direction.
pub(super) struct Light {
    pub direction: Vec3,
    pub radiance: Vec3,
    /// The probability density with which [`Lighting::sample`] draws the direction.
    pub density: f32,
}

impl Lighting {
    /// What is transparent in the map gives no light.
    pub fn new(image: &Image, source: Sensor) -> Result<Self> {
        let size = Size::new(SHARP.x, SHARP.y)?;
        let output = Sensor::of_output(Camera::new(Projection::LatLong), size)?;
        let sharp = Remap { source, output }.run(image, Processor::Cpu, &|_| ())?;
        let mut tables = Vec::new();
        for pixel in sharp.pixels() {
            let radiance = Vec4::from(pixel).clamp(Vec4::ZERO, Vec4::splat(BRIGHTEST));
            tables.push(radiance.with_w(0.0));
        }
        let blurred = blur(&tables);
        let lights = draw_lights(&mut tables);
        tables.extend(blurred);
        tables.extend(lights);
        Ok(Self { tables })
    }

    /// The tables as the relight pass reads them.
    pub fn upload(&self, gpu: &Gpu) -> Result<wgpu::Buffer> {
        gpu.storage_with("lighting tables", &self.tables)
    }

    /// Draws a direction by brightness. Evenly spread `choice`s give evenly spread directions.
    #[inline]
    pub(super) fn sample(&self, choice: f32) -> Light {
        let drawn = self.tables[FIRST_LIGHT + (choice * LIGHTS as f32) as usize];
        self.light(drawn.truncate(), drawn.w as usize)
    }

    /// The nearest pixel to a direction.
    #[inline]
    pub(super) fn nearest(&self, direction: Vec3) -> Light {
        let pixel = position_in(SHARP, direction).as_uvec2().min(SHARP - 1);
        self.light(direction, (pixel.y * SHARP.x + pixel.x) as usize)
    }

    /// The radiance in a direction, interpolated.
    pub(super) fn sharp(&self, direction: Vec3) -> Vec3 {
        bilinear(&self.tables, SHARP, direction)
    }

    /// The radiance under a wide lobe around a direction.
    pub(super) fn blurred(&self, direction: Vec3) -> Vec3 {
        bilinear(&self.tables[FIRST_BLURRED..], BLURRED, direction)
    }

    #[inline]
    fn light(&self, direction: Vec3, index: usize) -> Light {
        Light {
            direction,
            radiance: self.tables[index].truncate(),
            density: self.tables[index].w,
        }
    }
}

/// Where a direction is in a latlong, in pixels.
#[inline]
fn position_in(size: UVec2, direction: Vec3) -> Vec2 {
    (0.5 * latlong_position(direction) + 0.5) * size.as_vec2()
}

/// The direction at a point of a latlong's pixel. `within` runs from 0 to 1.
fn direction_in(size: UVec2, index: u32, within: Vec2) -> Vec3 {
    let pixel = UVec2::new(index % size.x, index / size.x);
    latlong_direction(2.0 * (pixel.as_vec2() + within) / size.as_vec2() - 1.0)
}

/// The width must be a power of two.
fn bilinear(latlong: &[Vec4], size: UVec2, direction: Vec3) -> Vec3 {
    let position = position_in(size, direction) - 0.5;
    let fraction = position - position.floor();
    let size = size.as_ivec2();
    let mut sum = Vec3::ZERO;
    for step in [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE] {
        let texel = position.floor().as_ivec2() + step;
        let column = texel.x & (size.x - 1);
        let row = texel.y.clamp(0, size.y - 1);
        let weight = (1.0 - step.as_vec2() - fraction).abs().element_product();
        sum += latlong[(row * size.x + column) as usize].truncate() * weight;
    }
    sum
}

/// The solid angle of a pixel of the sharp table.
fn solid_angle(index: u32) -> f32 {
    let row = index / SHARP.x;
    let from_pole = PI * (row as f32 + 0.5) / SHARP.y as f32;
    let half_height = 0.5 * PI / SHARP.y as f32;
    TAU / SHARP.x as f32 * 2.0 * from_pole.sin() * half_height.sin()
}

/// The blurred table.
fn blur(sharp: &[Vec4]) -> Vec<Vec4> {
    // Each cell sums its light, and in the fourth value its solid angle.
    let mut cells = vec![Vec4::ZERO; BLURRED.element_product() as usize];
    for (index, radiance) in (0..).zip(sharp) {
        let cell = UVec2::new(index % SHARP.x, index / SHARP.x) * BLURRED / SHARP;
        cells[(cell.y * BLURRED.x + cell.x) as usize] += radiance.with_w(1.0) * solid_angle(index);
    }
    let centre_of = |index| direction_in(BLURRED, index, Vec2::splat(0.5));
    let centres: Vec<_> = (0..cells.len() as u32).map(centre_of).collect();
    let mut blurred = Vec::new();
    for axis in &centres {
        let mut sum = Vec4::ZERO;
        for (&cell, &centre) in cells.iter().zip(&centres) {
            sum += cell * axis.dot(centre).max(0.0).powi(BLUR_EXPONENT);
        }
        blurred.push(sum / sum.w);
    }
    blurred
}

/// The integral over the sphere of a function of the sharp table's pixels.
fn integral(sharp: &[Vec4], function: impl Fn(Vec4) -> f64) -> f64 {
    let mut sum = 0.0;
    for (index, &pixel) in (0..).zip(sharp) {
        sum += function(pixel) * f64::from(solid_angle(index));
    }
    sum
}

/// Fills in the sharp table's densities, and gives the table of lights.
///
/// Only brightness above the mean is sampled, since sampling the material finds the rest well
/// (Karlík et al. 2019). An even environment thus has no lights at all, and no noise.
fn draw_lights(sharp: &mut [Vec4]) -> Vec<Vec4> {
    let luminance = |pixel: Vec4| LUMINANCE.dot(pixel.truncate().as_dvec3());
    let mean = integral(sharp, luminance) / f64::from(4.0 * PI);
    let excess = |pixel: Vec4| (luminance(pixel) - 1.01 * mean).max(0.0);
    let total_excess = integral(sharp, excess);

    let mut lights = Vec::new();
    if total_excess > 0.0 {
        let mut lights_due = 0.0;
        for index in (0..sharp.len() as u32).map(z_order) {
            let pixel = &mut sharp[index as usize];
            let density = excess(*pixel) / total_excess;
            pixel.w = density as f32;
            lights_due += density * f64::from(solid_angle(index)) * f64::from(LIGHTS);
            while lights.len() as f64 + 0.5 < lights_due {
                let direction = direction_in(SHARP, index, random_pair(lights.len() as u32));
                lights.push(direction.extend(index as f32));
            }
        }
    }
    lights.resize(LIGHTS as usize, Vec4::ZERO);
    lights
}

/// The index of a pixel so far along a Z-order curve, on which near numbers are near pixels.
fn z_order(distance: u32) -> u32 {
    let mut x = 0;
    let mut y = 0;
    for bit in 0..SHARP.x.ilog2() {
        x |= ((distance >> (2 * bit)) & 1) << bit;
        y |= ((distance >> (2 * bit + 1)) & 1) << bit;
    }
    y * SHARP.x + x
}
