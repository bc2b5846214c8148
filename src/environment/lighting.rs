//! An environment made ready for the path tracer. The twin is `wgsl/environment/lighting.wgsl`.

use super::camera::Camera;
use super::light_tables::{self, BASE_SIZE, FIRST_DIM, FIRST_LIGHT, LIGHTS, first_of_mip};
use super::light_tables::{BLURRED_MIP, DIM_MIP, FROM_ABOVE};
use super::projection::Projection;
use super::ray_grid::RayGrid;
use super::remap::Remap;
use crate::base::Size;
use crate::convert::Processor;
use crate::error::Result;
use crate::gpu::Gpu;
use crate::image::Image;
use glam::{IVec2, UVec2, Vec2, Vec3, Vec3Swizzles, Vec4};
use std::f32::consts::{PI, TAU};

/// The mip in which a rough surface sees the photograph's ground. Its pixels span 2.8°.
pub(super) const ROUGH_GROUND_MIP: u32 = 3;

/// The [`light_tables`] of an environment.
pub(crate) struct Lighting {
    tables: Vec<Vec4>,
}

/// A direction that was drawn by brightness.
pub(super) struct Light {
    pub direction: Vec3,
    pub radiance: Vec3,
    /// The probability density with which it was drawn.
    pub density: f32,
    /// How much of the radiance [`Lighting::dim`] leaves out.
    pub bright_share: f32,
}

impl Lighting {
    /// Builds the tables on the CPU, so that every backend traces the same ones.
    ///
    /// What is transparent in the map gives no light.
    pub fn new(image: &Image, source: RayGrid) -> Result<Self> {
        let size = Size::new(BASE_SIZE.x, BASE_SIZE.y)?;
        let output = RayGrid::of_output(Camera::new(Projection::LatLong), size)?;
        let base = Remap { source, output }.run(image, Processor::Cpu, &|_| ())?;
        let tables = light_tables::build(&base);
        Ok(Self { tables })
    }

    /// The tables as the relight pass reads them.
    pub fn upload(&self, gpu: &Gpu) -> Result<wgpu::Buffer> {
        gpu.storage_with("lighting tables", &self.tables)
    }

    /// Draws a direction by brightness. Evenly spread `choice`s give evenly spread directions.
    #[inline]
    pub(super) fn sample(&self, choice: f32) -> Light {
        let index = FIRST_LIGHT + 2 * ((choice * LIGHTS as f32) as u32).min(LIGHTS - 1);
        let towards = self.tables[index as usize];
        let pixel = self.tables[index as usize + 1];
        Light {
            direction: towards.truncate(),
            radiance: pixel.truncate(),
            density: pixel.w,
            bright_share: towards.w,
        }
    }

    /// The radiance in a direction, and the density with which [`Self::sample`] draws it.
    #[inline]
    pub(super) fn with_density(&self, direction: Vec3) -> Vec4 {
        self.nearest(0, BASE_SIZE, direction)
    }

    /// The radiance in a direction without the part that lights are drawn from.
    #[inline]
    pub(super) fn dim(&self, direction: Vec3) -> Vec3 {
        self.nearest(FIRST_DIM, BASE_SIZE >> DIM_MIP, direction)
            .truncate()
    }

    /// The radiance under a wide lobe around a direction.
    pub(super) fn blurred(&self, direction: Vec3) -> Vec3 {
        self.bilinear(BLURRED_MIP, direction)
    }

    /// The mean radiance over about this angle. `dither`, from 0 to 1, picks between two mips.
    pub(super) fn over_angle(&self, direction: Vec3, angle: f32, dither: f32) -> Vec3 {
        let pixels = (angle * BASE_SIZE.x as f32 / TAU).max(1.0);
        let mip = (pixels.log2() + dither) as u32;
        self.bilinear(mip.min(BLURRED_MIP - 1), direction)
    }

    /// The irradiance of level ground, divided by π.
    pub(super) fn mean_from_above(&self) -> Vec3 {
        self.tables[FROM_ABOVE as usize].truncate()
    }

    /// The ground without its fine detail, and without anything from above the horizon.
    pub(super) fn rough_ground(&self, direction: Vec3) -> Vec3 {
        let first_row_below = -0.5 * PI / (BASE_SIZE.y >> ROUGH_GROUND_MIP) as f32;
        self.bilinear(
            ROUGH_GROUND_MIP,
            direction.with_y(direction.y.min(first_row_below)),
        )
    }

    #[inline]
    fn nearest(&self, first: u32, size: UVec2, direction: Vec3) -> Vec4 {
        let pixel = position_in(size, direction).as_uvec2().min(size - 1);
        self.tables[(first + pixel.y * size.x + pixel.x) as usize]
    }

    fn bilinear(&self, mip: u32, direction: Vec3) -> Vec3 {
        let latlong = &self.tables[first_of_mip(mip) as usize..];
        // A whole pixel is added so that the cast rounds down.
        let position = position_in(BASE_SIZE >> mip, direction) + 0.5;
        let after = position.as_ivec2();
        let fraction = position - after.as_vec2();
        let size = (BASE_SIZE >> mip).as_ivec2();
        let mut sum = Vec4::ZERO;
        for step in [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE] {
            let texel = after - 1 + step;
            let column = texel.x & (size.x - 1);
            let row = texel.y.clamp(0, size.y - 1);
            let weight = (1.0 - step.as_vec2() - fraction).abs().element_product();
            sum += latlong[(row * size.x + column) as usize] * weight;
        }
        sum.truncate()
    }
}

/// Where a direction is in a latlong, in pixels.
#[inline]
fn position_in(size: UVec2, direction: Vec3) -> Vec2 {
    let longitude = rough_atan2(direction.x, -direction.z);
    let from_zenith = rough_atan2(direction.xz().length(), direction.y);
    Vec2::new(0.5 + longitude / TAU, from_zenith / PI) * size.as_vec2()
}

/// Within 0.00002 radians, by formula 4.4.47 of Abramowitz and Stegun. The exact one would take a
/// quarter of a path's time.
#[inline]
fn rough_atan2(y: f32, x: f32) -> f32 {
    const COEFFICIENTS: [f32; 5] = [0.020_835_1, -0.085_133, 0.180_141, -0.330_299_5, 0.999_866];

    // The angle within a quadrant, less an eighth of a turn, has a tangent from -1 to 1.
    let tangent = (y.abs() - x.abs()) / (y.abs() + x.abs() + f32::MIN_POSITIVE);
    let mut series = 0.0;
    for coefficient in COEFFICIENTS {
        series = series * tangent * tangent + coefficient;
    }
    let from_y_axis = 0.25 * PI - series * tangent;
    (0.5 * PI - from_y_axis.copysign(x)).copysign(y)
}
