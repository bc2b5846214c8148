//! The passes that build the local operator's bilateral grid.

use crate::analysis::statistics::gpu::METER;
use crate::error::Result;
use crate::gpu::{Binding, Derived, GpuImage, PIXEL, Pass, Resource, Wgsl, shader_struct, wgsl};
use crate::tone::grid::GridLayout;
use glam::{UVec2, Vec4};

/// The twin of [`GridLayout`].
pub(crate) static GRID_LAYOUT: Wgsl = wgsl!("tone/grid_layout.wgsl", LAYERS = super::LAYERS);

/// Adds a sample of one band's pixels to their nearest nodes.
pub(crate) static SPLAT: Pass = Pass {
    entry_point: "splat",
    sources: &[&PIXEL, &METER, &GRID_LAYOUT, &wgsl!("tone/grid.wgsl")],
    bindings: &[
        Binding::read("pixels"),
        Binding::uniform::<GridParams>("params"),
        Binding::write("sums"),
        Binding::write("grid"),
    ],
};

/// Turns the sums into the blurred grid.
pub(crate) static BLUR: Pass = Pass {
    entry_point: "blur",
    ..SPLAT
};

shader_struct! {
    /// A [`GridLayout`] in a uniform.
    pub(crate) struct GridLayoutUniform {
        nodes: UVec2,
        cell: u32,
        stride: u32,
    }
}

impl From<GridLayout> for GridLayoutUniform {
    fn from(grid_layout: GridLayout) -> Self {
        Self {
            nodes: grid_layout.nodes.truncate(),
            cell: grid_layout.cell,
            stride: grid_layout.stride,
        }
    }
}

shader_struct! {
    struct GridParams {
        /// Those of the picture's `Meter`.
        weights: Vec4,
        grid_layout: GridLayoutUniform,
        width: u32,
        first_row: u32,
        end_row: u32,
        log2_mean: f32,
    }
}

/// The blurred grid of a picture on the GPU.
struct GridBuffer(wgpu::Buffer);

impl Derived for GridBuffer {
    const SURVIVES_EDITS: bool = false;
}

impl GpuImage {
    /// The picture's bilateral grid, made the first time.
    pub(crate) fn grid(&self) -> Result<wgpu::Buffer> {
        Ok(self.derived(|| build(self))?.0.clone())
    }
}

/// Submits its own commands: another thread may use the grid as soon as it is shared.
fn build(image: &GpuImage) -> Result<GridBuffer> {
    let GpuImage { gpu, bands, .. } = image;
    let grid_layout = GridLayout::new(image.size());
    let width = image.size().width();
    let log2_mean = image.statistics()?.geometric_mean().log2() as f32;
    let sums = gpu.storage(
        "grid sums",
        grid_layout.node_count() * size_of::<[u32; 2]>(),
    )?;
    let grid = gpu.storage("grid", grid_layout.node_count() * size_of::<[f32; 2]>())?;

    let mut recorder = gpu.recorder();
    let mut dispatch = |pass, rows: std::ops::Range<u32>, groups| {
        let (kernel, weights) = image.metering(pass);
        let params = GridParams {
            weights,
            grid_layout: grid_layout.into(),
            width,
            first_row: rows.start,
            end_row: rows.end,
            log2_mean,
        };
        let resources = [
            Resource::Buffer(bands.buffer(rows.start)),
            Resource::uniform(&params),
            Resource::Buffer(&sums),
            Resource::Buffer(&grid),
        ];
        recorder.dispatch(&kernel, &resources, groups)
    };
    // A workgroup takes 8×8 samples.
    let pixels_per_group = 8 * grid_layout.stride;
    for (rows, _) in bands.iter() {
        let area = UVec2::new(width, rows.len() as u32);
        dispatch(
            &SPLAT,
            rows,
            area.map(|side| side.div_ceil(pixels_per_group)),
        )?;
    }
    dispatch(&BLUR, 0..0, grid_layout.nodes.truncate())?;
    recorder.submit()?;
    Ok(GridBuffer(grid))
}
