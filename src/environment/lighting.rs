//! An environment made ready for the path tracer: three tables, end to end. `wgsl/environment/scene.wgsl` has the same layout.

use super::projection::{Map, latlong_direction, latlong_place};
use super::remap::Remap;
use super::trace::random_pair;
use super::view::{Projection, View};
use crate::base::Size;
use crate::colour::LUMINANCE;
use crate::error::Result;
use crate::image::Image;
use glam::{IVec2, UVec2, Vec2, Vec3, Vec4};
use std::f32::consts::{PI, TAU};

/// Radiance, and the density with which the direction is sampled.
const SHARP: UVec2 = UVec2::new(1024, 512);
/// Radiance under a wide lobe.
const BLURRED: UVec2 = UVec2::new(32, 16);
/// Directions drawn by brightness, each with its index into the first table.
const LIGHTS: u32 = 1 << 14;
const FIRST_BLURRED: usize = (SHARP.x * SHARP.y) as usize;
const FIRST_LIGHT: usize = FIRST_BLURRED + (BLURRED.x * BLURRED.y) as usize;

pub(crate) struct Lighting {
    pub(super) tables: Vec<Vec4>,
}

fn solid_angle(row: u32, size: UVec2) -> f32 {
    TAU / size.x as f32
        * 2.0
        * (PI * (row as f32 + 0.5) / size.y as f32).sin()
        * (0.5 * PI / size.y as f32).sin()
}

fn direction_in(index: u32, within: Vec2, size: UVec2) -> Vec3 {
    latlong_direction(
        2.0 * (UVec2::new(index % size.x, index / size.x).as_vec2() + within) / size.as_vec2()
            - 1.0,
    )
}

/// The index of the nth pixel along a Z-order curve, on which near numbers are near places.
fn z_order(n: u32) -> u32 {
    let every_other_bit = |bits: u32| {
        (0..10)
            .map(|bit| (bits >> (2 * bit) & 1) << bit)
            .sum::<u32>()
    };
    every_other_bit(n >> 1) * SHARP.x + every_other_bit(n)
}

impl Lighting {
    pub fn new(image: &Image, source: Map) -> Result<Self> {
        let output = Map::of_output(View::new(Projection::LatLong), Size::new(SHARP.x, SHARP.y)?)?;
        let sharp = Remap { source, output }.run(image, None, &|_| ())?;
        // The ceiling keeps sums of many samples finite.
        let mut tables: Vec<_> = sharp
            .pixels()
            .map(|pixel| {
                Vec4::from(pixel)
                    .clamp(Vec4::ZERO, Vec4::splat(1e20))
                    .with_w(0.0)
            })
            .collect();
        let blurred = blur(&tables);
        let lights = choose_lights(&mut tables);
        tables.extend(blurred.into_iter().chain(lights));
        Ok(Self { tables })
    }

    #[inline]
    pub(super) fn nearest(&self, direction: Vec3) -> Vec4 {
        let at = ((0.5 * latlong_place(direction) + 0.5) * SHARP.as_vec2())
            .as_uvec2()
            .min(SHARP - 1);
        self.tables[(at.y * SHARP.x + at.x) as usize]
    }

    pub(super) fn interpolated(&self, direction: Vec3, is_blurred: bool) -> Vec3 {
        let (start, size) = if is_blurred {
            (FIRST_BLURRED, BLURRED.as_ivec2())
        } else {
            (0, SHARP.as_ivec2())
        };
        let at = (0.5 * latlong_place(direction) + 0.5) * size.as_vec2() - 0.5;
        let tap = |side: IVec2| {
            let texel = at.floor().as_ivec2() + side;
            let index = texel.y.clamp(0, size.y - 1) * size.x + (texel.x & (size.x - 1));
            self.tables[start + index as usize].truncate()
                * (1.0 - side.as_vec2() - (at - at.floor()))
                    .abs()
                    .element_product()
        };
        [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE]
            .map(tap)
            .iter()
            .sum()
    }

    /// A direction, with its radiance and density. Evenly spread `choice`s give evenly spread directions.
    #[inline]
    pub(super) fn light(&self, choice: f32) -> (Vec3, Vec4) {
        let light = self.tables[FIRST_LIGHT + (choice * LIGHTS as f32) as usize];
        (light.truncate(), self.tables[light.w as usize])
    }
}

fn blur(sharp: &[Vec4]) -> Vec<Vec4> {
    let mut cells = vec![Vec4::ZERO; BLURRED.element_product() as usize];
    for (index, radiance) in (0..).zip(sharp) {
        let cell = UVec2::new(index % SHARP.x, index / SHARP.x) * BLURRED / SHARP;
        cells[(cell.y * BLURRED.x + cell.x) as usize] +=
            radiance.with_w(1.0) * solid_angle(index / SHARP.x, SHARP);
    }
    let directions: Vec<_> = (0..cells.len() as u32)
        .map(|index| direction_in(index, Vec2::splat(0.5), BLURRED))
        .collect();
    let around = |centre: &Vec3| {
        let sum: Vec4 = cells
            .iter()
            .zip(&directions)
            .map(|(cell, direction)| *cell * centre.dot(*direction).max(0.0).powi(8))
            .sum();
        sum / sum.w
    };
    directions.iter().map(around).collect()
}

/// Fills in the densities and draws the lights.
///
/// Only brightness above the mean is sampled, since material sampling finds the rest well (Karlík et al. 2019).
/// An even environment thus has no lights at all, and no noise.
fn choose_lights(sharp: &mut [Vec4]) -> Vec<Vec4> {
    let area = |index: usize| f64::from(solid_angle(index as u32 / SHARP.x, SHARP));
    let brightness = |radiance: &Vec4| LUMINANCE.dot(radiance.truncate().as_dvec3());
    let mean = sharp
        .iter()
        .enumerate()
        .map(|(index, radiance)| brightness(radiance) * area(index))
        .sum::<f64>()
        / f64::from(2.0 * TAU);
    let excess = |radiance: &Vec4| (brightness(radiance) - 1.01 * mean).max(0.0);
    let total: f64 = sharp
        .iter()
        .enumerate()
        .map(|(index, radiance)| excess(radiance) * area(index))
        .sum();
    let (mut lights, mut passed) = (Vec::new(), 0.0);
    for index in (0..sharp.len() as u32).map(z_order).filter(|_| total > 0.0) {
        let density = excess(&sharp[index as usize]) / total;
        sharp[index as usize].w = density as f32;
        passed += density * area(index as usize) * f64::from(LIGHTS);
        while lights.len() as f64 + 0.5 < passed {
            lights.push(
                direction_in(index, random_pair(lights.len() as u32), SHARP).extend(index as f32),
            );
        }
    }
    lights.resize(LIGHTS as usize, Vec4::ZERO);
    lights
}
