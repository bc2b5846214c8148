//! Running a convolution: on the GPU, by the fast path, or by its plain definition.

use super::cells::{Cells, ROOT_SIDE, ROOTS};
use super::convolve::{Convolution, Lobe, TILE_SIDE};
use super::fast;
use crate::base::Progress;
use crate::convert::Processor;
use crate::environment::projection::Projection;
use crate::environment::ray_grid::{RAY_GRID, RayGridParams};
use crate::error::Result;
use crate::gpu::{
    Binding, Gpu, GpuImage, Kernel, Pass, Resource, rows_within, shader_struct, split, wgsl,
};
use crate::image::{Image, ImageSpec};
use glam::UVec2;

/// One submission computes no more than this many, so that a driver's watchdog never fires.
const TEXELS_PER_SUBMISSION: u64 = 1 << 15;

/// Fills some rows of a rough level.
pub(in crate::environment) static CONVOLVE: Pass = Pass {
    entry_point: "convolve",
    sources: &[
        &RAY_GRID,
        &wgsl!(
            "environment/convolve.wgsl",
            TILE_SIDE = TILE_SIDE,
            ROOT_SIDE = ROOT_SIDE,
            ROOTS = ROOTS
        ),
    ],
    bindings: &[
        Binding::read("cells"),
        Binding::uniform::<RayGridParams>("rays"),
        Binding::uniform::<Lobe>("lobe"),
        Binding::uniform::<ConvolveParams>("params"),
        Binding::write("output"),
    ],
};

shader_struct! {
    /// The twin of `ConvolveParams` in `wgsl/environment/convolve.wgsl`.
    struct ConvolveParams {
        /// The start and end of the rows to fill.
        rows: UVec2,
        output_first_row: u32,
        first_leaf: u32,
    }
}

/// Cells that are where they will be blurred.
pub(crate) struct Filter<'a> {
    cells: &'a Cells,
    runner: Runner<'a>,
}

/// A [`Processor`], with the cells on its device.
enum Runner<'a> {
    Gpu(&'a Gpu, wgpu::Buffer),
    Cpu,
    Reference,
}

impl Cells {
    /// Uploads them, if a GPU is to blur them.
    pub fn filter_on<'a>(&'a self, processor: Processor<'a>) -> Result<Filter<'a>> {
        let runner = match processor {
            Processor::Gpu(gpu) => Runner::Gpu(gpu, gpu.storage_with("light cells", &self.all)?),
            Processor::Cpu => Runner::Cpu,
            Processor::Reference => Runner::Reference,
        };
        Ok(Filter {
            cells: self,
            runner,
        })
    }
}

impl Filter<'_> {
    /// Makes a level. Apart from its size it is `like` the unfiltered one, which is of floats.
    pub fn run(
        &self,
        level: &Convolution,
        like: &ImageSpec,
        progress: Progress<'_>,
    ) -> Result<Image> {
        let mut spec = like.clone();
        spec.size = level.rays.size;
        match &self.runner {
            Runner::Gpu(gpu, cells) => self.run_on_gpu(gpu, cells, level, spec, progress),
            Runner::Cpu => fast::run(level, self.cells, spec, progress),
            Runner::Reference => Image::generate_with_progress(spec, progress, |x, y| {
                level.texel(self.cells, UVec2::new(x, y))
            }),
        }
    }

    fn run_on_gpu(
        &self,
        gpu: &Gpu,
        cells: &wgpu::Buffer,
        level: &Convolution,
        spec: ImageSpec,
        progress: Progress<'_>,
    ) -> Result<Image> {
        let size = spec.size;
        let output = GpuImage::zeroed(gpu, spec)?;
        let kernel = Kernel::new(&CONVOLVE).with("PROJECTION", Projection::Faces as u32);
        let affordable = rows_within(TEXELS_PER_SUBMISSION, size.width().into());
        for rows in split(0..size.height(), affordable.min(output.bands.band_rows)) {
            let params = ConvolveParams {
                rows: UVec2::new(rows.start, rows.end),
                output_first_row: output.bands.first_row(rows.start),
                first_leaf: self.cells.first_leaf,
            };
            let resources = [
                Resource::Buffer(cells),
                Resource::uniform(&level.rays.params),
                Resource::uniform(&level.lobe),
                Resource::uniform(&params),
                Resource::Buffer(output.bands.buffer(rows.start)),
            ];
            let texels = UVec2::new(size.width(), rows.len() as u32);
            let groups = texels.map(|count| count.div_ceil(TILE_SIDE));
            let mut recorder = gpu.recorder();
            recorder.dispatch(&kernel, &resources, groups)?;
            recorder.finish()?;
            progress(rows.end as f32 / size.height() as f32);
        }
        output.download()
    }
}
