//! A cube's light, gathered into quadtrees of cells.

use super::unfiltered::{square, strip_rays};
use crate::base::zeroed;
use crate::environment::z_order::z_order;
use crate::error::Result;
use crate::image::Image;
use glam::{DVec4, UVec2, Vec2, Vec4};
use rayon::prelude::*;

/// Each face is this many trees across.
pub(super) const ROOT_SIDE: u32 = 8;
pub(super) const ROOTS: u32 = 6 * ROOT_SIDE * ROOT_SIDE;
/// What a black texel counts as when a centroid is found, so that a black cell has one too.
const LEAST_BRIGHTNESS: f32 = 1e-25;

/// A square of a face, taken as one point of light. Its twin is in
/// `wgsl/environment/convolve.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Cell {
    /// The integral of the radiance over it. The fourth value is its solid angle.
    pub light: Vec4,
    /// Its mean direction by brightness, so that a sun stays where it is in a cell of any size.
    /// The fourth value is the brightness that went into it.
    pub centroid: Vec4,
}

impl Cell {
    fn joining(parts: impl Iterator<Item = Self>) -> Self {
        let mut light = DVec4::ZERO;
        let mut moments = DVec4::ZERO;
        for part in parts {
            light += part.light.as_dvec4();
            moments += part.centroid.with_w(1.0).as_dvec4() * f64::from(part.centroid.w);
        }
        Self {
            light: light.as_vec4(),
            centroid: (moments / moments.w).with_w(moments.w).as_vec4(),
        }
    }
}

/// The trees, level after level. The first [`ROOTS`] cells are the roots, and the four children of
/// cell `i` start at `ROOTS + 4 i`.
pub(crate) struct Cells {
    pub(super) all: Vec<Cell>,
    pub(super) first_leaf: u32,
}

impl Cells {
    /// The trees of a strip of six faces, down to so many cells across a face.
    ///
    /// Both sides are powers of two, and the strip's is not the smaller.
    pub fn new(strip: &Image, leaf_side: u32) -> Result<Self> {
        let side = strip.size().width();
        let rays = strip_rays(side)?;
        let texel_area = (2.0 / side as f32).powi(2);
        let texel_as_cell = |position: UVec2| {
            let ray = rays.ray(position.as_vec2(), Vec2::ZERO);
            let solid_angle = ray.weight * texel_area;
            let radiance = strip.at(position.x, position.y).truncate();
            let brightness = radiance.abs().element_sum() + LEAST_BRIGHTNESS;
            Cell {
                light: radiance.extend(1.0) * solid_angle,
                centroid: ray.direction.extend(brightness * solid_angle),
            }
        };

        let leaves_in_face = leaf_side * leaf_side;
        let first_leaf = (6 * leaves_in_face - ROOTS) / 3;
        let mut all = zeroed::<Cell>((first_leaf + 6 * leaves_in_face) as usize)?;
        let leaves = all[first_leaf as usize..].par_iter_mut();
        leaves.zip(0..6 * leaves_in_face).for_each(|(leaf, index)| {
            let face = index / leaves_in_face;
            let cell = z_order(index % leaves_in_face) + UVec2::new(0, face * leaf_side);
            *leaf = Cell::joining(square(cell, side / leaf_side).map(texel_as_cell));
        });
        for parent in (0..first_leaf as usize).rev() {
            let children = &all[ROOTS as usize + 4 * parent..][..4];
            all[parent] = Cell::joining(children.iter().copied());
        }
        Ok(Self { all, first_leaf })
    }

    /// The smallest cells, which cover the sphere once.
    pub(super) fn leaves(&self) -> &[Cell] {
        &self.all[self.first_leaf as usize..]
    }
}
