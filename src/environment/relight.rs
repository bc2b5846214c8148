//! Running the path tracer over a picture: at once on the CPU, or step by step on the GPU.

pub(crate) use super::progressive::Progressive;

use super::lighting::Lighting;
use super::ray_grid::RayGrid;
use super::scene::Scene;
use super::sums::{REACH, Sums};
use super::trace::Tracer;
use crate::base::Progress;
use crate::colour::ImageState;
use crate::error::Result;
use crate::gpu::{Gpu, GpuImage, split};
use crate::image::{Image, ImageSpec};
use glam::{IVec2, UVec2};
use rayon::prelude::*;
use std::ops::Range;

/// About what one core takes for a sample, in the mean over the default view.
const SECONDS_PER_SAMPLE: f64 = 2e-7;
/// The CPU traces and resolves this many rows at a time, which bounds the memory for their sums.
const STRIP_ROWS: u32 = 64;

/// The job of rendering a scene into a view of its environment.
#[derive(Clone, Copy)]
pub(crate) struct Relight<'a> {
    pub rays: &'a RayGrid,
    pub scene: &'a Scene,
    pub lighting: &'a Lighting,
    /// A pixel on a sphere gets several paths for each, and one on the ground fewer than one.
    pub samples: u32,
}

impl Relight<'_> {
    /// About how long one core would take.
    pub fn core_seconds(&self) -> f64 {
        self.rays.size.pixels() as f64 * f64::from(self.samples) * SECONDS_PER_SAMPLE
    }

    /// Renders on the GPU if there is one. `plain` is the environment remapped to the same ray grid.
    pub fn run(&self, plain: &Image, gpu: Option<&Gpu>, progress: Progress<'_>) -> Result<Image> {
        let mut spec = plain.spec.clone();
        // Highlights on the spheres go beyond a display's white, whatever the map came as.
        spec.colour.state = ImageState::Scene;
        spec.metadata.display_depth = None;
        // It is another picture, which the map's camera did not take.
        spec.metadata.description = Default::default();
        match gpu {
            Some(gpu) => self.run_on_gpu(gpu, plain, spec, progress),
            None => self.run_on_cpu(plain, spec, progress),
        }
    }

    fn run_on_cpu(&self, plain: &Image, spec: ImageSpec, progress: Progress<'_>) -> Result<Image> {
        let tracer = Tracer {
            scene: self.scene.params(&self.rays.camera),
            rays: self.rays,
            lighting: self.lighting,
            samples: self.samples,
        };
        let size = spec.size;
        let mut image = Image::zeroed(spec)?;
        let pixels = bytemuck::cast_slice_mut::<_, [f32; 4]>(&mut image.words);
        let strips = pixels.chunks_mut((size.width() * STRIP_ROWS) as usize);
        let mut traced = TracedRows::default();
        for (strip, rows) in strips.zip(split(0..size.height(), STRIP_ROWS)) {
            traced.move_to(&tracer, &rows);
            let strip_rows = strip.par_chunks_mut(size.width() as usize);
            strip_rows.zip(rows.clone()).for_each(|(row, y)| {
                for (x, pixel) in (0..).zip(row) {
                    let sums = &traced.rows[(y - traced.first) as usize][x as usize];
                    let neighbour = |offset| traced.at(UVec2::new(x, y).as_ivec2() + offset);
                    *pixel = sums.resolve(plain.at(x, y), self.samples, neighbour).into();
                }
            });
            progress(rows.end as f32 / size.height() as f32);
        }
        Ok(image)
    }

    fn run_on_gpu(
        &self,
        gpu: &Gpu,
        plain: &Image,
        spec: ImageSpec,
        progress: Progress<'_>,
    ) -> Result<Image> {
        let plain = gpu.upload(plain)?;
        let output = GpuImage::zeroed(gpu, spec)?;
        let mut render = Progressive::new(gpu, self.rays, self.scene, self.lighting.upload(gpu)?)?;
        while render.samples < self.samples {
            let mut recorder = gpu.recorder();
            render.trace(&mut recorder, self.samples)?;
            recorder.finish()?;
            progress(render.samples as f32 / self.samples as f32);
        }
        render.resolve_all(gpu, &plain.bands, &output.bands)?;
        output.download()
    }
}

/// The sums of a strip's rows, and of those around it that smoothing reaches.
#[derive(Default)]
struct TracedRows {
    first: u32,
    rows: Vec<Vec<Sums>>,
}

impl TracedRows {
    /// Forgets what a strip further down does not need, and traces what it lacks.
    fn move_to(&mut self, tracer: &Tracer<'_>, strip: &Range<u32>) {
        let size = tracer.rays.size;
        let lacking =
            self.first + self.rows.len() as u32..size.height().min(strip.end + REACH as u32);
        let first = strip.start.saturating_sub(REACH as u32);
        self.rows.drain(..(first - self.first) as usize);
        self.first = first;
        let trace_row = |y| {
            let row = (0..size.width()).map(|x| tracer.trace_pixel(UVec2::new(x, y)));
            row.collect()
        };
        self.rows
            .par_extend(lacking.into_par_iter().with_max_len(1).map(trace_row));
    }

    #[inline]
    fn at(&self, position: IVec2) -> Option<&Sums> {
        let row = self
            .rows
            .get(usize::try_from(position.y - self.first as i32).ok()?)?;
        row.get(usize::try_from(position.x).ok()?)
    }
}
