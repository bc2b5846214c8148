//! The path tracer's passes, and running them step by step.

use super::light_tables::{BLURRED_MIP, DIM_MIP, FIRST_DIM, FIRST_LIGHT, FROM_ABOVE, LIGHTS};
use super::lighting::ROUGH_GROUND_MIP;
use super::ray_grid::{RAY_GRID, RayGrid, RayGridParams};
use super::scene::{SCENE, Scene, SceneParams};
use super::sums::{REACH, smoothing_factor, subject};
use super::trace::{BOUNCES, PATHS_ON_SPHERES};
use crate::error::Result;
use crate::gpu::{
    Bands, Binding, Gpu, Kernel, Pass, PixelLayout, Recorder, Resource, Wgsl, area_groups,
    rows_within, shader_struct, wgsl,
};
use glam::UVec2;
use std::ops::Range;

/// One step adds no more samples than this to all of its pixels, so that a driver's watchdog never
/// fires and a window stays alive.
const STEP_BUDGET: u64 = 1 << 20;
const SOFTWARE_STEP_BUDGET: u64 = 1 << 17;
/// The most samples that one step adds to a pixel.
const SAMPLES_PER_STEP: u32 = 8;
/// The size of `Sums` in WGSL.
const SUMS_WORDS: usize = 16;

static SUMS: Wgsl = wgsl!(
    "environment/sums.wgsl",
    SUBJECT_GROUND = subject::GROUND,
    UNSMOOTHED = subject::UNSMOOTHED
);

/// Adds paths to the sums of some rows.
pub(super) static RELIGHT: Pass = Pass {
    entry_point: "relight",
    sources: &[
        &RAY_GRID,
        &SCENE,
        &SUMS,
        &wgsl!("environment/random.wgsl"),
        &wgsl!(
            "environment/lighting.wgsl",
            BLURRED_MIP = BLURRED_MIP,
            DIM_MIP = DIM_MIP,
            ROUGH_GROUND_MIP = ROUGH_GROUND_MIP,
            LIGHTS = LIGHTS,
            FIRST_DIM = FIRST_DIM,
            FIRST_LIGHT = FIRST_LIGHT,
            FROM_ABOVE = FROM_ABOVE
        ),
        &wgsl!("environment/material.wgsl"),
        &wgsl!("environment/path.wgsl"),
        &wgsl!(
            "environment/relight.wgsl",
            BOUNCES = BOUNCES,
            PATHS_ON_SPHERES = PATHS_ON_SPHERES
        ),
    ],
    bindings: &[
        Binding::read("tables"),
        Binding::uniform::<RayGridParams>("rays"),
        Binding::uniform::<SceneParams>("scene"),
        Binding::uniform::<RelightParams>("params"),
        Binding::write("all_sums"),
    ],
};

/// Turns sums into pixels.
pub(super) static RESOLVE: Pass = Pass {
    entry_point: "resolve",
    sources: &[&SUMS, &wgsl!("environment/resolve.wgsl", REACH = REACH)],
    bindings: &[
        Binding::read("all_sums"),
        Binding::uniform::<ResolveParams>("params"),
        Binding::read("plain"),
        Binding::write("output"),
    ],
};

shader_struct! {
    /// The twin of `RelightParams` in `wgsl/environment/relight.wgsl`.
    struct RelightParams {
        /// The start and end of the rows, and of the samples, to trace.
        rows: UVec2,
        samples: UVec2,
        /// How many samples there will be in the end.
        final_samples: u32,
        band_first_row: u32,
    }
}

shader_struct! {
    /// The twin of `ResolveParams` in `wgsl/environment/resolve.wgsl`.
    struct ResolveParams {
        /// The size of the sums' band, and the start and end of its rows to resolve.
        band_size: UVec2,
        rows: UVec2,
        /// Where that band starts in the pictures' band.
        picture_offset: u32,
        smoothing_factor: f32,
    }
}

/// A render on the GPU that is under way. It sweeps down the picture again and again.
pub(crate) struct Progressive {
    rays: RayGrid,
    scene: SceneParams,
    /// From [`Lighting::upload`].
    tables: wgpu::Buffer,
    sums: Bands,
    /// Every pixel has at least this many.
    pub samples: u32,
    next_row: u32,
}

impl Progressive {
    pub fn new(gpu: &Gpu, rays: &RayGrid, scene: &Scene, tables: wgpu::Buffer) -> Result<Self> {
        Ok(Self {
            rays: *rays,
            scene: scene.params(&rays.camera),
            tables,
            sums: Bands::new(gpu, "path sums", rays.size, PixelLayout::Words(SUMS_WORDS))?,
            samples: 0,
            next_row: 0,
        })
    }

    /// Adds samples to some rows, up to `goal`, and lays those rows over `plain` into `output`.
    pub fn step(
        &mut self,
        recorder: &mut Recorder<'_>,
        plain: &Bands,
        output: &Bands,
        goal: u32,
    ) -> Result<()> {
        let (rows, samples) = self.trace(recorder, goal)?;
        // The rows just above take in the new ones.
        let band_start = self.sums.first_row(rows.start);
        let first = rows.start.saturating_sub(REACH as u32).max(band_start);
        self.record_resolve(recorder, &(first..rows.end), samples, plain, output)
    }

    /// Adds samples to some rows, up to `goal`. Gives the rows, and how many samples they now have.
    pub(super) fn trace(
        &mut self,
        recorder: &mut Recorder<'_>,
        goal: u32,
    ) -> Result<(Range<u32>, u32)> {
        // The first sweep is quick, so that something shows. Later ones move the sums less often.
        let added = (self.samples / 2).clamp(1, SAMPLES_PER_STEP);
        let samples = self.samples..goal.min(self.samples + added);
        let rows = self.next_rows(recorder.gpu, samples.len());
        self.record_paths(recorder, &rows, &samples, goal)?;

        self.next_row = rows.end;
        if rows.end == self.rays.size.height() {
            self.samples = samples.end;
            self.next_row = 0;
        }
        Ok((rows, samples.end))
    }

    /// Lays all rows over `plain` into `output`.
    pub(super) fn resolve_all(&self, gpu: &Gpu, plain: &Bands, output: &Bands) -> Result<()> {
        for (rows, _) in self.sums.iter() {
            let mut recorder = gpu.recorder();
            self.record_resolve(&mut recorder, &rows, self.samples, plain, output)?;
            recorder.finish()?;
        }
        Ok(())
    }

    /// As many rows of one band as a step can afford.
    fn next_rows(&self, gpu: &Gpu, samples: usize) -> Range<u32> {
        let budget = if gpu.is_software() {
            SOFTWARE_STEP_BUDGET
        } else {
            STEP_BUDGET
        };
        let size = self.rays.size;
        let samples_per_row = u64::from(size.width()) * samples.max(1) as u64;
        let count = rows_within(budget, samples_per_row).min(self.sums.band_rows);
        self.next_row..size.height().min(self.next_row + count)
    }

    fn record_paths(
        &self,
        recorder: &mut Recorder<'_>,
        rows: &Range<u32>,
        samples: &Range<u32>,
        final_samples: u32,
    ) -> Result<()> {
        let params = RelightParams {
            rows: UVec2::new(rows.start, rows.end),
            samples: UVec2::new(samples.start, samples.end),
            final_samples,
            band_first_row: self.sums.first_row(rows.start),
        };
        let resources = [
            Resource::Buffer(&self.tables),
            Resource::uniform(&self.rays.params),
            Resource::uniform(&self.scene),
            Resource::uniform(&params),
            Resource::Buffer(self.sums.buffer(rows.start)),
        ];
        let kernel = Kernel::new(&RELIGHT).with("PROJECTION", self.rays.camera.projection as u32);
        let groups = area_groups(UVec2::new(self.rays.size.width(), rows.len() as u32));
        recorder.dispatch(&kernel, &resources, groups)
    }

    /// The rows are in one band of the sums, beyond which no neighbour is seen.
    fn record_resolve(
        &self,
        recorder: &mut Recorder<'_>,
        rows: &Range<u32>,
        samples: u32,
        plain: &Bands,
        output: &Bands,
    ) -> Result<()> {
        let size = self.rays.size;
        let band_start = self.sums.first_row(rows.start);
        let band_rows = self.sums.band_rows.min(size.height() - band_start);
        let params = ResolveParams {
            band_size: UVec2::new(size.width(), band_rows),
            rows: UVec2::new(rows.start, rows.end) - band_start,
            picture_offset: output.offset(band_start),
            smoothing_factor: smoothing_factor(samples),
        };
        let resources = [
            Resource::Buffer(self.sums.buffer(rows.start)),
            Resource::uniform(&params),
            Resource::Buffer(plain.buffer(rows.start)),
            Resource::Buffer(output.buffer(rows.start)),
        ];
        let groups = area_groups(UVec2::new(size.width(), rows.len() as u32));
        recorder.dispatch(&Kernel::new(&RESOLVE), &resources, groups)
    }
}
