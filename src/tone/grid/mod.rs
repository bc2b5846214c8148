//! The bilateral grid behind the local operator (Chen, Paris and Durand 2007). The twin is `wgsl/grid*.wgsl`.
//!
//! The grid is small and covers the whole picture, so bands and strips cannot leave a seam.

pub(crate) mod gpu;

use crate::analysis::statistics::measurable;
use crate::base::Size;
use crate::image::Rows;
use glam::{DVec2, DVec3, IVec3, UVec2, UVec3};

/// Cells along the picture's longer side.
const CELLS: u32 = 16;
/// The grid reaches this many stops to either side of the geometric mean.
const REACH: f64 = 24.0;
const STOPS_PER_LAYER: f64 = 1.5;
const LAYERS: u32 = 33;

pub(crate) fn within_reach(stops: f64) -> f64 {
    stops.clamp(-REACH, REACH)
}

/// Where a picture's grid has its nodes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    /// Pixels between nodes.
    pub cell: u32,
    /// Pixels between samples. It bounds the work and keeps the integer sums from overflowing.
    pub stride: u32,
    pub nodes: UVec3,
}

impl Lattice {
    pub fn new(size: Size) -> Self {
        let cell = size.uvec2().max_element().div_ceil(CELLS);
        Self {
            cell,
            stride: cell.div_ceil(64),
            nodes: (size.uvec2() / cell + 2).extend(LAYERS),
        }
    }

    pub fn node_count(self) -> usize {
        self.nodes.element_product() as usize
    }

    fn index(self, node: UVec3) -> usize {
        ((node.y * self.nodes.x + node.x) * LAYERS + node.z) as usize
    }

    /// For each sampled pixel: its nearest node, and how far it is above that node's layer in 255ths, plus a half.
    pub fn splat(self, rows: Rows<'_>, geometric_mean: f64) -> Vec<(usize, u32)> {
        let sampled_rows = rows
            .each()
            .filter(|row| row.first.is_multiple_of(self.stride));
        let samples = sampled_rows.flat_map(|row| {
            row.pixels()
                .zip(0..)
                .step_by(self.stride as usize)
                .filter_map(move |(pixel, x)| {
                    let layer = (within_reach((measurable(pixel)? / geometric_mean).log2())
                        + REACH)
                        / STOPS_PER_LAYER
                        + 0.5;
                    let node = ((UVec2::new(x, row.first) + self.cell / 2) / self.cell)
                        .extend(layer as u32);
                    Some((self.index(node), (layer.fract() * 255.0 + 0.5) as u32))
                })
        });
        samples.collect()
    }
}

pub(crate) struct Grid {
    lattice: Lattice,
    /// Weighted sum of stops, and the sum of the weights.
    nodes: Vec<DVec2>,
}

impl Grid {
    /// `sums` has each node's sum of offsets and number of samples.
    pub fn blur(lattice: Lattice, sums: &[[u32; 2]]) -> Self {
        let weight = |offset: i32| [6.0, 4.0, 1.0][offset.unsigned_abs() as usize] / 16.0;
        let mut nodes: Vec<DVec2> = (0..)
            .zip(sums)
            .map(|(index, &[offsets, count])| {
                let layers = (f64::from(index % LAYERS) - 0.5) * f64::from(count)
                    + f64::from(offsets) / 255.0;
                DVec2::new(
                    layers * STOPS_PER_LAYER - REACH * f64::from(count),
                    count.into(),
                )
            })
            .collect();
        for axis in IVec3::AXES {
            let blurred = |index: u32| {
                let node = UVec3::new(
                    index / LAYERS % lattice.nodes.x,
                    index / LAYERS / lattice.nodes.x,
                    index % LAYERS,
                );
                let tap = |offset: i32| {
                    let neighbour = (node.as_ivec3() + axis * offset).as_uvec3();
                    neighbour
                        .cmplt(lattice.nodes)
                        .all()
                        .then(|| nodes[lattice.index(neighbour)] * weight(offset))
                };
                (-2..=2).filter_map(tap).sum::<DVec2>()
            };
            nodes = (0..nodes.len() as u32).map(blurred).collect();
        }
        Self { lattice, nodes }
    }

    /// The mean, in stops, of the nearby pixels that are about as bright as this one.
    pub fn slice(&self, at: UVec2, stops: f64) -> f64 {
        let place = (at.as_dvec2() / f64::from(self.lattice.cell))
            .extend((stops + REACH) / STOPS_PER_LAYER);
        let corner = place.as_uvec3().min(self.lattice.nodes - 2);
        let beyond = place - corner.as_dvec3();
        // A pixel unlike every sample is its own surroundings.
        let mut sum = DVec2::new(stops, 1.0) * 0.01;
        for bits in 0..8 {
            let step = UVec3::new(bits & 1, bits >> 1 & 1, bits >> 2);
            let weights = DVec3::select(step.cmpeq(UVec3::ONE), beyond, 1.0 - beyond);
            sum += self.nodes[self.lattice.index(corner + step)] * weights.element_product();
        }
        sum.x / sum.y
    }
}
