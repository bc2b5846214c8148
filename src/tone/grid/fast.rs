//! Slicing the grid for a run of pixels.

use super::{Grid, GridLayout, LAYERS, OWN_WEIGHT, REACH, STOPS_PER_LAYER};
use crate::base::fast_math::{locate, max, min};
use crate::base::{Simd, vectorised};
use crate::image::planes::{Plane, RUN};
use glam::{UVec2, Vec4};

/// A [`Grid`] in f32.
pub(in crate::tone) struct FastGrid {
    grid_layout: GridLayout,
    /// Each node's two numbers, and those of the node a layer above.
    pairs: Vec<Vec4>,
}

impl FastGrid {
    pub fn new(grid: &Grid) -> Self {
        let pair = |nodes: &[glam::DVec2]| (nodes[0].as_vec2(), nodes[1].as_vec2()).into();
        Self {
            grid_layout: grid.grid_layout,
            pairs: grid.nodes.windows(2).map(pair).collect(),
        }
    }

    /// [`Grid::slice`] for the pixels from `first` to the right. `stops` may be out of reach.
    pub fn slice(&self, simd: Simd, first: UVec2, stops: &Plane) -> Plane {
        const LIMIT: f32 = REACH as f32;
        let GridLayout { cell, nodes, .. } = self.grid_layout;
        let cell_counts = (nodes - 1).as_vec3();
        let (row, down) = locate(first.y as f32 / cell as f32, cell_counts.y);

        let mut corners = [0; RUN];
        let mut across = [0.0; RUN];
        let mut upwards = [0.0; RUN];
        let mut own = [0.0; RUN];
        vectorised!(simd, {
            for index in 0..RUN {
                let x = (first.x + index as u32).cast_signed() as f32;
                let (column, layer);
                own[index] = min(max(stops[index], -LIMIT), LIMIT);
                let height = (own[index] + LIMIT) * (1.0 / STOPS_PER_LAYER) as f32;
                (column, across[index]) = locate(x / cell as f32, cell_counts.x);
                (layer, upwards[index]) = locate(height, cell_counts.z);
                corners[index] = (row * nodes.x + column) * LAYERS + layer;
            }
        });

        let right = LAYERS as usize;
        let below = (nodes.x * LAYERS) as usize;
        let pairs: [[f32; 4]; RUN] = std::array::from_fn(|index| {
            let cell = &self.pairs[corners[index] as usize..][..=below + right];
            let left_side = cell[0].lerp(cell[below], down);
            let right_side = cell[right].lerp(cell[below + right], down);
            left_side.lerp(right_side, across[index]).to_array()
        });

        vectorised!(simd, {
            for (index, &[sum, weight, upper_sum, upper_weight]) in pairs.iter().enumerate() {
                let (upper, lower) = (upwards[index], 1.0 - upwards[index]);
                let sum = lower * sum + upper * upper_sum + OWN_WEIGHT as f32 * own[index];
                own[index] = sum / (lower * weight + upper * upper_weight + OWN_WEIGHT as f32);
            }
        });
        own
    }
}
