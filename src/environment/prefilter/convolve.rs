//! Blurring a cube with a GGX lobe. The twin is `wgsl/environment/convolve.wgsl`.
//!
//! With N = V = R, Karis's estimator converges to the mean of the radiance under the weight
//! `D(h) · (n·l)`, where `(n·h)² = (1 + n·l) / 2`. That is a rational function of `n·l` alone.

use super::cells::{Cell, Cells, ROOT_SIDE, ROOTS};
use super::unfiltered::strip_rays;
use crate::environment::ray_grid::RayGrid;
use crate::error::Result;
use crate::gpu::shader_struct;
use glam::{UVec2, Vec2, Vec3, Vec4};
use std::f32::consts::SQRT_2;

/// The texels of a tile this many across use the same cells.
pub(super) const TILE_SIDE: u32 = 8;
/// A cell may be this wide for each unit of its distance from a tile. The lobe's tail falls with
/// the fourth power, so its curvature over such a cell is about 1%.
const WIDTH_PER_DISTANCE: f32 = 0.125;
/// Within the lobe's core, a cell may be this wide for each unit of GGX's alpha.
const WIDTH_PER_ALPHA: f32 = 0.5;
/// From this alpha on, the far part of the lobe carries enough light to show a cell's size.
const WIDE_ALPHA: f32 = 0.1;
/// There a face is at least this many cells across.
const WIDE_LOBE_CELL_SIDE: u32 = 32;

shader_struct! {
    /// A lobe, and the cells that suit it. Lengths are chords of the unit sphere.
    pub(super) struct Lobe {
        /// The weight is `cosine / (1 + sharpness · (1 − cosine))²`.
        pub sharpness: f32,
        /// No direction of a tile is further than this from its centre.
        tile_radius: f32,
        /// A cell of this width is narrow enough anywhere, and one wider than that nowhere.
        narrow_width: f32,
        widest_width: f32,
        width_per_distance: f32,
    }
}

/// The job of making one rough level.
pub(crate) struct Convolution {
    pub(super) rays: RayGrid,
    pub(super) lobe: Lobe,
}

impl Convolution {
    /// For faces of a side that is a multiple of [`TILE_SIDE`], and a perceptual roughness above 0.
    pub fn new(side: u32, roughness: f32) -> Result<Self> {
        let alpha = roughness * roughness;
        let widest_side = if alpha >= WIDE_ALPHA {
            WIDE_LOBE_CELL_SIDE
        } else {
            ROOT_SIDE
        };
        let widest_width = 2.0 / widest_side as f32;
        let lobe = Lobe {
            sharpness: (1.0 - alpha * alpha) / (2.0 * alpha * alpha),
            tile_radius: SQRT_2 * (TILE_SIDE - 1) as f32 / side as f32,
            narrow_width: widest_width.min(WIDTH_PER_ALPHA * alpha),
            widest_width,
            width_per_distance: WIDTH_PER_DISTANCE,
        };
        let rays = strip_rays(side)?;
        Ok(Self { rays, lobe })
    }

    /// How many of the smallest cells that it uses go across a face.
    pub fn finest_cell_side(&self) -> u32 {
        ((2.0 / self.lobe.narrow_width).ceil() as u32).next_power_of_two()
    }

    /// The direction of a texel.
    pub(super) fn direction(&self, position: UVec2) -> Vec3 {
        self.rays.ray(position.as_vec2(), Vec2::ZERO).direction
    }

    /// Calls `visit` with the cells for a texel's tile. They cover what it faces, once.
    #[inline]
    pub(super) fn visit_cells(&self, cells: &Cells, texel: UVec2, mut visit: impl FnMut(&Cell)) {
        let lobe = self.lobe;
        let before_centre = texel / TILE_SIDE * TILE_SIDE + (TILE_SIDE / 2 - 1);
        let ray = self.rays.ray(before_centre.as_vec2(), Vec2::splat(0.5));
        let centre = ray.direction.extend(0.0);
        let mut index = 0;
        let mut width = 2.0 / ROOT_SIDE as f32;
        loop {
            let cell = &cells.all[index as usize];
            let cosine = centre.dot(cell.centroid);
            let is_behind = cosine < -(lobe.tile_radius + SQRT_2 * width);
            if !is_behind {
                if index < cells.first_leaf && lobe.is_too_wide(width, cosine) {
                    index = ROOTS + 4 * index;
                    width *= 0.5;
                    continue;
                }
                visit(cell);
            }
            while index >= ROOTS && index % 4 == 3 {
                index = (index - ROOTS) / 4;
                width *= 2.0;
            }
            index += 1;
            if index == ROOTS {
                return;
            }
        }
    }

    /// The plain definition of a texel.
    pub(super) fn texel(&self, cells: &Cells, position: UVec2) -> Vec4 {
        let normal = self.direction(position);
        let mut sum = Vec4::ZERO;
        self.visit_cells(cells, position, |cell| {
            let cosine = normal.dot(cell.centroid.truncate()).max(0.0);
            let spread = 1.0 + self.lobe.sharpness * (1.0 - cosine);
            sum += cell.light * (cosine / (spread * spread));
        });
        sum / sum.w
    }
}

impl Lobe {
    /// Whether a cell at this cosine from a tile's centre must give way to its children.
    #[inline]
    fn is_too_wide(&self, width: f32, cosine: f32) -> bool {
        let least_distance = self.tile_radius + width / self.width_per_distance;
        let is_near = 2.0 - 2.0 * cosine < least_distance * least_distance;
        width > self.widest_width || (width > self.narrow_width && is_near)
    }
}
