//! The passes that build the local operator's bilateral grid.

use super::bands::Bands;
use super::shaders::Shader;
use super::work::{Bind, Work};
use crate::cpu::reference::grid::Lattice;
use crate::error::Result;
use glam::UVec2;

/// Mirrors `Lattice` in `wgsl/lattice.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct LatticeUniform {
    nodes: UVec2,
    cell: u32,
    stride: u32,
}

impl From<Lattice> for LatticeUniform {
    fn from(lattice: Lattice) -> Self {
        Self {
            nodes: lattice.nodes.truncate(),
            cell: lattice.cell,
            stride: lattice.stride,
        }
    }
}

/// Mirrors `Job` in `wgsl/grid.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Job {
    lattice: LatticeUniform,
    width: u32,
    first_row: u32,
    end_row: u32,
    log2_mean: f32,
}
const _: () = assert!(size_of::<Job>() == 32);

pub(super) fn build(
    work: &mut Work<'_>,
    bands: &Bands,
    geometric_mean: f64,
) -> Result<wgpu::Buffer> {
    let (lattice, width) = (Lattice::new(bands.size), bands.size.width());
    let (sums, grid) = (
        work.gpu.storage(lattice.node_count() * 8)?,
        work.gpu.storage(lattice.node_count() * 8)?,
    );
    let mut dispatch = |entry_point, rows: std::ops::Range<u32>, groups| {
        let job = Job {
            lattice: lattice.into(),
            width,
            first_row: rows.start,
            end_row: rows.end,
            log2_mean: geometric_mean.log2() as f32,
        };
        let binds = [
            Bind::Read(bands.buffer(rows.start)),
            Bind::uniform(&job),
            Bind::Write(&sums),
            Bind::Write(&grid),
        ];
        work.dispatch(&bands.kernel(Shader::Grid, entry_point), &binds, groups)
    };
    for (rows, _) in bands.iter() {
        let groups =
            UVec2::new(width, rows.len() as u32).map(|pixels| pixels.div_ceil(8 * lattice.stride));
        dispatch("splat", rows, groups)?;
    }
    dispatch("blur", 0..0, lattice.nodes.truncate())?;
    Ok(grid)
}
