//! FLIP as three compute passes, over tiles whose scratch memory is bounded.

use super::pixel::View;
use super::plan::FlipPlan;
use crate::base::zeroed;
use crate::error::Result;
use crate::gpu::{
    Binding, Gpu, GpuImage, Kernel, PIXEL, Pass, Recorder, Resource, Wgsl, area_groups,
    padded_matrix, shader_struct, split, wgsl,
};
use glam::{Mat4, UVec2, Vec4};
use std::ops::Range;

/// The sides of a tile. With the widest margin, its largest buffer is 20 MB.
const TILE_SIDE: u32 = 512;

static FLIP: Wgsl = wgsl!("analysis/flip.wgsl");

/// Shows a tile's pixels in one view, in the opponent space.
static OPPONENT: Pass = Pass {
    entry_point: "flip_opponent",
    sources: &[&PIXEL, &FLIP, &wgsl!("analysis/flip_opponent.wgsl")],
    bindings: &[
        Binding::read("pixels"),
        Binding::uniform::<OpponentParams>("params"),
        Binding::write("opponents"),
    ],
};

/// Runs the filters along its rows.
static ROWS: Pass = Pass {
    entry_point: "flip_rows",
    sources: &[&FLIP, &wgsl!("analysis/flip_rows.wgsl")],
    bindings: &[
        Binding::read("opponents"),
        Binding::uniform::<FlipTile>("tile"),
        Binding::read("taps"),
        Binding::write("rows"),
    ],
};

/// Runs them down both pictures' columns, and keeps each pixel's largest error.
static COLUMNS: Pass = Pass {
    entry_point: "flip_columns",
    sources: &[&FLIP, &wgsl!("analysis/flip_columns.wgsl")],
    bindings: &[
        Binding::read("rows"),
        Binding::uniform::<FlipTile>("tile"),
        Binding::read("taps"),
        Binding::read("reference_rows"),
        Binding::write("errors"),
    ],
};

/// This module's passes, for `src/pass_checks.rs`.
#[cfg(test)]
pub(crate) static PASSES: &[&Pass] = &[&OPPONENT, &ROWS, &COLUMNS];

shader_struct! {
    /// A rectangle of the map, and the rows of the picture that its filters read.
    struct FlipTile {
        corner: UVec2,
        size: UVec2,
        first_row: u32,
        row_count: u32,
        radius: u32,
        picture_width: u32,
    }
}

shader_struct! {
    struct OpponentParams {
        tile: FlipTile,
        /// Into Rec. 709.
        matrix: Mat4,
        /// Those of the tile's rows that lie in the bound band, and where they start in it.
        first_row: u32,
        row_count: u32,
        offset: u32,
        gain: f32,
    }
}

impl FlipTile {
    fn new(plan: &FlipPlan, columns: &Range<u32>, rows: &Range<u32>) -> Self {
        let radius = plan.radius() as u32;
        let first_row = rows.start.saturating_sub(radius);
        Self {
            corner: UVec2::new(columns.start, rows.start),
            size: UVec2::new(columns.len() as u32, rows.len() as u32),
            first_row,
            row_count: (rows.end + radius).min(plan.size.height()) - first_row,
            radius,
            picture_width: plan.size.width(),
        }
    }
}

/// The buffers that every tile uses in turn.
struct Scratch {
    taps: wgpu::Buffer,
    opponents: wgpu::Buffer,
    /// For the picture and for the reference.
    rows: [wgpu::Buffer; 2],
    errors: wgpu::Buffer,
}

impl Scratch {
    fn new(gpu: &Gpu, plan: &FlipPlan) -> Result<Self> {
        let width = plan.size.width().min(TILE_SIDE) as usize;
        let height = plan.size.height().min(TILE_SIDE) as usize;
        let margins = 2 * plan.radius();
        let column_bytes = (height + margins) * size_of::<Vec4>();
        let rows = || gpu.storage("FLIP's filtered rows", 2 * width * column_bytes);
        Ok(Self {
            taps: gpu.storage_with("FLIP's taps", &plan.taps)?,
            opponents: gpu.storage("FLIP's colours", (width + margins) * column_bytes)?,
            rows: [rows()?, rows()?],
            errors: gpu.storage("FLIP's errors", width * height * size_of::<f32>())?,
        })
    }

    fn record_opponents(
        &self,
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        tile: FlipTile,
        view: View,
    ) -> Result<()> {
        let matrix = image.spec.colour.matrix();
        let (is_tone_mapped, gain) = match view {
            View::Direct => (false, 1.0),
            View::ToneMapped(gain) => (true, gain),
        };
        let kernel = (image.bands.kernel(&OPPONENT))
            .with("HAS_MATRIX", matrix.is_some().into())
            .with("IS_TONE_MAPPED", is_tone_mapped.into());
        let all_rows = tile.first_row..tile.first_row + tile.row_count;
        for rows in split(all_rows, image.bands.band_rows) {
            let params = OpponentParams {
                tile,
                matrix: padded_matrix(matrix.unwrap_or_default()),
                first_row: rows.start,
                row_count: rows.len() as u32,
                offset: image.bands.offset(rows.start),
                gain,
            };
            let resources = [
                Resource::Buffer(image.bands.buffer(rows.start)),
                Resource::uniform(&params),
                Resource::Buffer(&self.opponents),
            ];
            let area = UVec2::new(tile.size.x + 2 * tile.radius, params.row_count);
            recorder.dispatch(&kernel, &resources, area_groups(area))?;
        }
        Ok(())
    }

    fn record_view(
        &self,
        recorder: &mut Recorder<'_>,
        images: [&GpuImage; 2],
        tile: FlipTile,
        view: View,
    ) -> Result<()> {
        for (image, rows) in images.into_iter().zip(&self.rows) {
            self.record_opponents(recorder, image, tile, view)?;
            let resources = [
                Resource::Buffer(&self.opponents),
                Resource::uniform(&tile),
                Resource::Buffer(&self.taps),
                Resource::Buffer(rows),
            ];
            let groups = area_groups(tile.size.with_y(tile.row_count));
            recorder.dispatch(&Kernel::new(&ROWS), &resources, groups)?;
        }
        let resources = [
            Resource::Buffer(&self.rows[0]),
            Resource::uniform(&tile),
            Resource::Buffer(&self.taps),
            Resource::Buffer(&self.rows[1]),
            Resource::Buffer(&self.errors),
        ];
        recorder.dispatch(&Kernel::new(&COLUMNS), &resources, area_groups(tile.size))
    }
}

/// Each pixel's largest error over the plan's views. Blocks.
pub(super) fn errors(plan: &FlipPlan, images: [&GpuImage; 2]) -> Result<Vec<f32>> {
    let gpu = &images[0].gpu;
    let size = plan.size;
    let scratch = Scratch::new(gpu, plan)?;
    let mut errors = zeroed::<f32>(size.pixels())?;
    for rows in split(0..size.height(), TILE_SIDE) {
        for columns in split(0..size.width(), TILE_SIDE) {
            let tile = FlipTile::new(plan, &columns, &rows);
            let mut recorder = gpu.recorder();
            recorder.clear(&scratch.errors);
            for view in plan.views() {
                scratch.record_view(&mut recorder, images, tile, view)?;
                // Short submissions let the window draw between them.
                recorder.submit()?;
                recorder = gpu.recorder();
            }
            let mut of_tile = vec![0.0_f32; columns.len() * rows.len()];
            recorder.read(&scratch.errors, &mut of_tile)?;
            for (y, run) in rows.clone().zip(of_tile.chunks_exact(columns.len())) {
                errors[size.index(columns.start, y)..][..run.len()].copy_from_slice(run);
            }
        }
    }
    Ok(errors)
}
