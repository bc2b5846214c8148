//! The bilateral grid behind the local operator (Chen, Paris and Durand 2007).
//!
//! The grid is small and covers the whole picture, so bands and strips cannot leave a seam.
//! The twins are `wgsl/tone/grid_layout.wgsl` and `wgsl/tone/grid.wgsl`.

pub(super) mod fast;
pub(crate) mod gpu;

use crate::analysis::statistics::Meter;
use crate::base::Size;
use crate::image::Rows;
use glam::{DVec2, DVec3, IVec3, UVec2, UVec3};

/// Cells along the picture's longer side.
const CELLS: u32 = 16;
/// The grid reaches this many stops to either side of the geometric mean.
const REACH: f64 = 24.0;
const STOPS_PER_LAYER: f64 = 1.5;
const LAYERS: u32 = 33;
/// What a pixel weighs in its own surroundings. It matters where it is unlike every sample.
const OWN_WEIGHT: f64 = 0.01;

/// Stops from the geometric mean, clamped to those that the grid has layers for.
pub(crate) fn within_reach(stops: f64) -> f64 {
    stops.clamp(-REACH, REACH)
}

/// Where a picture's grid has its nodes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GridLayout {
    /// Pixels between nodes.
    pub cell: u32,
    /// Pixels between samples. It bounds the work and keeps the integer sums from overflowing.
    pub stride: u32,
    pub nodes: UVec3,
}

impl GridLayout {
    /// For a picture of this size.
    pub fn new(size: Size) -> Self {
        let cell = size.uvec2().max_element().div_ceil(CELLS);
        Self {
            cell,
            stride: cell.div_ceil(64),
            nodes: (size.uvec2() / cell + 2).extend(LAYERS),
        }
    }

    /// The nodes in all layers.
    pub fn node_count(self) -> usize {
        self.nodes.element_product() as usize
    }

    fn index(self, node: UVec3) -> usize {
        ((node.y * self.nodes.x + node.x) * LAYERS + node.z) as usize
    }

    /// The node that has an index.
    fn node(self, index: u32) -> UVec3 {
        let column = index / LAYERS;
        UVec3::new(column % self.nodes.x, column / self.nodes.x, index % LAYERS)
    }

    /// What a sample of some rows' pixels adds to the grid.
    pub fn splat(self, rows: Rows<'_>, geometric_mean: f64) -> Vec<Splat> {
        let meter = Meter::new(&rows.spec.colour);
        let mut splats = Vec::new();
        for row in rows
            .each()
            .filter(|row| row.first.is_multiple_of(self.stride))
        {
            for (pixel, x) in row.pixels().zip(0..).step_by(self.stride as usize) {
                let Some(luminance) = meter.read(pixel) else {
                    continue;
                };
                let stops = within_reach((luminance / geometric_mean).log2());
                // With the half, rounding down gives the nearest layer.
                let layer = (stops + REACH) / STOPS_PER_LAYER + 0.5;
                let nearest = (UVec2::new(x, row.first) + self.cell / 2) / self.cell;
                splats.push(Splat {
                    node: self.index(nearest.extend(layer as u32)),
                    offset: (layer.fract() * 255.0 + 0.5) as u32,
                });
            }
        }
        splats
    }
}

/// What one pixel adds to the grid. Integers add up the same in any order, as the GPU needs.
pub(crate) struct Splat {
    /// The index of its nearest node.
    pub node: usize,
    /// How far it is above half a layer under that node, in 255ths of a layer.
    pub offset: u32,
}

/// A blurred grid: for each place and brightness, how bright the similar pixels around it are.
pub(crate) struct Grid {
    grid_layout: GridLayout,
    /// The weighted sum of stops, and the sum of the weights.
    nodes: Vec<DVec2>,
}

impl Grid {
    /// `sums` has each node's sum of [`Splat::offset`] and its number of splats.
    pub fn blur(grid_layout: GridLayout, sums: &[[u32; 2]]) -> Self {
        let mut nodes = Vec::with_capacity(sums.len());
        for (index, sum) in (0..).zip(sums) {
            let [offsets, count] = sum.map(f64::from);
            let layer_sum = (f64::from(grid_layout.node(index).z) - 0.5) * count + offsets / 255.0;
            nodes.push(DVec2::new(
                layer_sum * STOPS_PER_LAYER - REACH * count,
                count,
            ));
        }
        let unblurred = Self { grid_layout, nodes };
        IVec3::AXES
            .into_iter()
            .fold(unblurred, |grid, axis| grid.blurred_along(axis))
    }

    fn blurred_along(&self, axis: IVec3) -> Self {
        const BINOMIAL_WEIGHTS: [f64; 5] = [1.0, 4.0, 6.0, 4.0, 1.0];
        let grid_layout = self.grid_layout;
        let blurred = |index: u32| {
            let mut sum = DVec2::ZERO;
            for (offset, weight) in (-2..).zip(BINOMIAL_WEIGHTS) {
                // A negative coordinate wraps around, and so fails the test too.
                let neighbour = (grid_layout.node(index).as_ivec3() + axis * offset).as_uvec3();
                if neighbour.cmplt(grid_layout.nodes).all() {
                    sum += self.nodes[grid_layout.index(neighbour)] * (weight / 16.0);
                }
            }
            sum
        };
        let nodes = (0..self.nodes.len() as u32).map(blurred).collect();
        Self { grid_layout, nodes }
    }

    /// The mean, in stops, of the nearby pixels that are about as bright as this one.
    pub fn slice(&self, position: UVec2, stops: f64) -> f64 {
        let layer = (stops + REACH) / STOPS_PER_LAYER;
        let in_nodes = (position.as_dvec2() / f64::from(self.grid_layout.cell)).extend(layer);
        let corner = in_nodes.as_uvec3().min(self.grid_layout.nodes - 2);
        let fraction = in_nodes - corner.as_dvec3();
        let mut sum = DVec2::new(stops, 1.0) * OWN_WEIGHT;
        for bits in 0..8 {
            let step = UVec3::new(bits & 1, bits >> 1 & 1, bits >> 2);
            let weights = DVec3::select(step.cmpeq(UVec3::ONE), fraction, 1.0 - fraction);
            sum += self.nodes[self.grid_layout.index(corner + step)] * weights.element_product();
        }
        sum.x / sum.y
    }
}
