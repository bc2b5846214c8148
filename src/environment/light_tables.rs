//! The tables that the path tracer reads an environment from. They lie end to end in one binding:
//!
//! 1. A latlong of [`BASE_SIZE`] pixels: radiance, and the density of drawing a light there.
//! 2. Its mips. The last, [`BLURRED_MIP`], holds the radiance under a wide lobe.
//! 3. A latlong of the size of [`DIM_MIP`]: the radiance, less what lights are drawn from.
//! 4. [`LIGHTS`] lights, drawn by brightness. Each is two entries: its direction and the share of
//!    its radiance that the third table lacks, then its pixel of the first table.
//! 5. One entry: the irradiance of level ground, divided by π.

use super::random::random_pair;
use super::ray_grid::latlong_direction;
use super::z_order::z_order;
use crate::colour::LUMINANCE;
use crate::image::Image;
use glam::{UVec2, Vec2, Vec3, Vec4};
use std::f32::consts::{PI, TAU};

pub(super) const BASE_SIZE: UVec2 = UVec2::new(1024, 512);
pub(super) const BLURRED_MIP: u32 = 5;
pub(super) const DIM_MIP: u32 = 3;
pub(super) const LIGHTS: u32 = 1 << 13;
pub(super) const FIRST_DIM: u32 = first_of_mip(BLURRED_MIP + 1);
pub(super) const FIRST_LIGHT: u32 = FIRST_DIM + pixels_in_mip(DIM_MIP);
pub(super) const FROM_ABOVE: u32 = FIRST_LIGHT + 2 * LIGHTS;

/// A ceiling that keeps sums of many samples finite.
const BRIGHTEST: f32 = 1e20;
/// The blur's lobe is the cosine to this power.
const BLUR_EXPONENT: i32 = 8;

const fn pixels_in_mip(mip: u32) -> u32 {
    (BASE_SIZE.x * BASE_SIZE.y) >> (2 * mip)
}

/// Where a mip starts. Each has a quarter of the pixels of the one before.
pub(super) const fn first_of_mip(mip: u32) -> u32 {
    (pixels_in_mip(0) - pixels_in_mip(mip)) / 3 * 4
}

/// All tables, from a latlong of [`BASE_SIZE`] pixels.
pub(super) fn build(latlong: &Image) -> Vec<Vec4> {
    let mut base = Vec::new();
    for pixel in latlong.rows(0..BASE_SIZE.y).pixels() {
        base.push(pixel.clamp(Vec4::ZERO, Vec4::splat(BRIGHTEST)).with_w(0.0));
    }
    let brightness = Brightness::of(&base);
    for pixel in &mut base {
        pixel.w = brightness.density(*pixel);
    }
    let lights = draw_lights(&base, &brightness);
    let dimmed = base
        .iter()
        .map(|&pixel| pixel * (1.0 - brightness.share(pixel)));
    let mut dim: Vec<_> = dimmed.collect();
    for mip in 1..=DIM_MIP {
        dim = halved(&dim, mip);
    }

    let from_above = mean_from_above(&base);

    let mut tables = base;
    for mip in 1..=BLURRED_MIP {
        let smaller = halved(&tables[first_of_mip(mip - 1) as usize..], mip);
        tables.extend(if mip == BLURRED_MIP {
            blurred(&smaller)
        } else {
            smaller
        });
    }
    tables.extend(dim);
    tables.extend(lights);
    tables.push(from_above);
    tables
}

/// The solid angle of a pixel in each row of a mip.
fn solid_angles(mip: u32) -> Vec<f32> {
    let size = (BASE_SIZE >> mip).as_vec2();
    let half_height = 0.5 * PI / size.y;
    let in_row = |row: u32| {
        let from_pole = PI * (row as f32 + 0.5) / size.y;
        TAU / size.x * 2.0 * from_pole.sin() * half_height.sin()
    };
    (0..BASE_SIZE.y >> mip).map(in_row).collect()
}

/// The direction at a point of a mip's pixel. `within` runs from 0 to 1.
fn direction_in(mip: u32, pixel: UVec2, within: Vec2) -> Vec3 {
    latlong_direction(2.0 * (pixel.as_vec2() + within) / (BASE_SIZE >> mip).as_vec2() - 1.0)
}

/// A mip from the one before it, with the same light.
fn halved(larger: &[Vec4], mip: u32) -> Vec<Vec4> {
    let width = (BASE_SIZE.x >> (mip - 1)) as usize;
    let solid_angles = solid_angles(mip - 1);
    let mut smaller = Vec::new();
    for (rows, [above, below]) in larger.chunks(2 * width).zip(solid_angles.as_chunks().0) {
        for x in (0..width).step_by(2) {
            let upper = (rows[x] + rows[x + 1]) * above;
            let lower = (rows[width + x] + rows[width + x + 1]) * below;
            smaller.push((upper + lower) / (2.0 * (above + below)));
        }
    }
    smaller
}

/// The mean radiance of the upper half, weighted by the cosine from the zenith.
fn mean_from_above(base: &[Vec4]) -> Vec4 {
    let rows = base.chunks(BASE_SIZE.x as usize).zip(solid_angles(0));
    let mut sum = Vec4::ZERO;
    for (y, (row, solid_angle)) in (0..BASE_SIZE.y / 2).zip(rows) {
        let cosine = direction_in(0, UVec2::new(0, y), Vec2::splat(0.5)).y;
        sum += row.iter().sum::<Vec4>() * solid_angle * cosine;
    }
    sum / PI
}

/// The last mip, under the wide lobe.
fn blurred(pixels: &[Vec4]) -> Vec<Vec4> {
    let width = BASE_SIZE.x >> BLURRED_MIP;
    let solid_angles = solid_angles(BLURRED_MIP);
    let mut lights = Vec::new();
    for (index, pixel) in (0..).zip(pixels) {
        let position = UVec2::new(index % width, index / width);
        let direction = direction_in(BLURRED_MIP, position, Vec2::splat(0.5));
        lights.push((
            direction,
            pixel.with_w(1.0) * solid_angles[position.y as usize],
        ));
    }
    let mut blurred = Vec::new();
    for (axis, _) in &lights {
        let mut sum = Vec4::ZERO;
        for &(direction, light) in &lights {
            sum += light * axis.dot(direction).max(0.0).powi(BLUR_EXPONENT);
        }
        blurred.push(sum / sum.w);
    }
    blurred
}

/// What lights are drawn from: only the brightness above the mean, since sampling the material
/// finds the rest well (Karlík et al. 2019). An even environment thus has no lights, and no noise.
struct Brightness {
    threshold: f64,
    total_excess: f64,
}

impl Brightness {
    fn of(base: &[Vec4]) -> Self {
        let threshold = 1.01 * integral(base, luminance) / f64::from(4.0 * PI);
        let total_excess = integral(base, |pixel| (luminance(pixel) - threshold).max(0.0));
        Self {
            threshold,
            total_excess,
        }
    }

    fn excess(&self, pixel: Vec4) -> f64 {
        (luminance(pixel) - self.threshold).max(0.0)
    }

    /// How much of a pixel is above the threshold.
    fn share(&self, pixel: Vec4) -> f32 {
        (self.excess(pixel) / luminance(pixel).max(f64::MIN_POSITIVE)) as f32
    }

    fn density(&self, pixel: Vec4) -> f32 {
        (self.excess(pixel) / self.total_excess.max(f64::MIN_POSITIVE)) as f32
    }
}

fn luminance(pixel: Vec4) -> f64 {
    LUMINANCE.dot(pixel.truncate().as_dvec3())
}

/// The integral over the sphere of a function of the base table's pixels.
fn integral(base: &[Vec4], function: impl Fn(Vec4) -> f64) -> f64 {
    let mut sum = 0.0;
    for (row, solid_angle) in base.chunks(BASE_SIZE.x as usize).zip(solid_angles(0)) {
        sum += row.iter().map(|&pixel| function(pixel)).sum::<f64>() * f64::from(solid_angle);
    }
    sum
}

/// The table of lights. They follow a Z-order curve, so that near numbers are near directions.
fn draw_lights(base: &[Vec4], brightness: &Brightness) -> Vec<Vec4> {
    let solid_angles = solid_angles(0);
    let mut entries = Vec::new();
    let mut drawn = 0;
    let mut due = 0.0;
    for position in (0..pixels_in_mip(0)).map(z_order) {
        let pixel = base[(position.y * BASE_SIZE.x + position.x) as usize];
        due += f64::from(pixel.w * solid_angles[position.y as usize]) * f64::from(LIGHTS);
        while f64::from(drawn) + 0.5 < due {
            let direction = direction_in(0, position, random_pair(drawn));
            entries.extend([direction.extend(brightness.share(pixel)), pixel]);
            drawn += 1;
        }
    }
    entries.resize(2 * LIGHTS as usize, Vec4::ZERO);
    entries
}
