//! Running the path tracer over a picture: at once on the CPU, or step by step on the GPU.

use super::lighting::Lighting;
use super::scene::{SCENE, Scene, SceneParams};
use super::sensor::{SENSOR, Sensor, SensorParams};
use super::trace::{Sums, Tracer};
use crate::base::Progress;
use crate::colour::Grading;
use crate::error::Result;
use crate::gpu::{
    Bands, Binding, Gpu, GpuImage, Kernel, Pass, Recorder, Resource, Texel, Wgsl, area_groups,
    rows_within, shader_struct, wgsl,
};
use crate::image::{Image, ImageSpec};
use glam::UVec2;
use std::ops::Range;

/// One step traces no more paths than this, so that a driver's watchdog never fires and a window
/// stays alive.
const PATHS_PER_STEP: u64 = 1 << 21;
const PATHS_PER_SOFTWARE_STEP: u64 = 1 << 18;
/// The most samples that one step adds to a pixel.
const SAMPLES_PER_STEP: u32 = 8;
/// About what one core takes for a path.
const SECONDS_PER_PATH: f64 = 2e-7;
/// The size of `Sums` in WGSL.
const SUMS_WORDS: usize = 16;
const RESOLVE_WORKGROUP_SIZE: u32 = 64;

static SUMS: Wgsl = wgsl!("environment/sums.wgsl");

/// Adds paths to the sums of some rows.
pub(super) static RELIGHT: Pass = Pass {
    entry_point: "relight",
    sources: &[
        &SENSOR,
        &SCENE,
        &SUMS,
        &wgsl!("environment/random.wgsl"),
        &wgsl!("environment/lighting.wgsl"),
        &wgsl!("environment/material.wgsl"),
        &wgsl!("environment/relight.wgsl"),
    ],
    bindings: &[
        Binding::read("tables"),
        Binding::uniform::<SensorParams>("sensor"),
        Binding::uniform::<SceneParams>("scene"),
        Binding::uniform::<RelightParams>("params"),
        Binding::write("all_sums"),
    ],
};

/// Turns sums into pixels.
pub(super) static RESOLVE: Pass = Pass {
    entry_point: "resolve",
    sources: &[
        &SUMS,
        &wgsl!(
            "environment/resolve.wgsl",
            WORKGROUP_SIZE = RESOLVE_WORKGROUP_SIZE
        ),
    ],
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
        band_first_row: u32,
    }
}

shader_struct! {
    /// The twin of `ResolveParams` in `wgsl/environment/resolve.wgsl`.
    struct ResolveParams {
        sums_offset: u32,
        picture_offset: u32,
        count: u32,
        samples: f32,
    }
}

/// The job of rendering a scene into a view of its environment.
#[derive(Clone, Copy)]
pub(crate) struct Relight<'a> {
    pub sensor: &'a Sensor,
    pub scene: &'a Scene,
    pub lighting: &'a Lighting,
    /// Paths for each pixel.
    pub samples: u32,
}

impl Relight<'_> {
    /// About how long one core would take.
    pub fn core_seconds(&self) -> f64 {
        self.sensor.size.pixels() as f64 * f64::from(self.samples) * SECONDS_PER_PATH
    }

    /// Renders on the GPU if there is one. `plain` is the environment remapped to the same sensor.
    pub fn run(&self, plain: &Image, gpu: Option<&Gpu>, progress: Progress<'_>) -> Result<Image> {
        let mut spec = plain.spec.clone();
        // Highlights on the spheres go beyond a display's white, whatever the map came as.
        spec.colour.grading = Grading::Scene;
        spec.metadata.display_depth = None;
        match gpu {
            Some(gpu) => self.run_on_gpu(gpu, plain, spec, progress),
            None => self.run_on_cpu(plain, spec, progress),
        }
    }

    fn run_on_cpu(&self, plain: &Image, spec: ImageSpec, progress: Progress<'_>) -> Result<Image> {
        let tracer = Tracer {
            scene: self.scene.params(&self.sensor.camera),
            sensor: self.sensor,
            lighting: self.lighting,
        };
        Image::generate_with_progress(spec, progress, |x, y| {
            let mut sums = Sums::default();
            for sample in 0..self.samples {
                tracer.trace(UVec2::new(x, y), sample, &mut sums);
            }
            sums.resolve(plain.at(x, y), self.samples as f32)
        })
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
        let mut render =
            Progressive::new(gpu, self.sensor, self.scene, self.lighting.upload(gpu)?)?;
        while render.samples < self.samples {
            let mut recorder = gpu.recorder();
            render.step(&mut recorder, &plain.bands, &output.bands, self.samples)?;
            recorder.finish()?;
            progress(render.samples as f32 / self.samples as f32);
        }
        output.download()
    }
}

/// A render on the GPU that is under way. It sweeps down the picture again and again.
pub(crate) struct Progressive {
    sensor: Sensor,
    scene: SceneParams,
    /// From [`Lighting::upload`].
    tables: wgpu::Buffer,
    sums: Bands,
    /// Every pixel has at least this many.
    pub samples: u32,
    next_row: u32,
}

impl Progressive {
    pub fn new(gpu: &Gpu, sensor: &Sensor, scene: &Scene, tables: wgpu::Buffer) -> Result<Self> {
        Ok(Self {
            sensor: *sensor,
            scene: scene.params(&sensor.camera),
            tables,
            sums: Bands::new(gpu, "path sums", sensor.size, Texel::Words(SUMS_WORDS))?,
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
        // The first sweep is quick, so that something shows. Later ones move the sums less often.
        let added = (self.samples / 2).clamp(1, SAMPLES_PER_STEP);
        let samples = self.samples..goal.min(self.samples + added);
        let rows = self.next_rows(recorder.gpu, samples.len());
        self.record_paths(recorder, &rows, &samples)?;
        self.record_resolve(recorder, &rows, samples.end, plain, output)?;

        self.next_row = rows.end;
        if rows.end == self.sensor.size.height() {
            self.samples = samples.end;
            self.next_row = 0;
        }
        Ok(())
    }

    /// As many rows of one band as a step can afford.
    fn next_rows(&self, gpu: &Gpu, samples: usize) -> Range<u32> {
        let budget = if gpu.is_software() {
            PATHS_PER_SOFTWARE_STEP
        } else {
            PATHS_PER_STEP
        };
        let size = self.sensor.size;
        let paths_per_row = u64::from(size.width()) * samples.max(1) as u64;
        let count = rows_within(budget, paths_per_row).min(self.sums.band_rows);
        self.next_row..size.height().min(self.next_row + count)
    }

    fn record_paths(
        &self,
        recorder: &mut Recorder<'_>,
        rows: &Range<u32>,
        samples: &Range<u32>,
    ) -> Result<()> {
        let params = RelightParams {
            rows: UVec2::new(rows.start, rows.end),
            samples: UVec2::new(samples.start, samples.end),
            band_first_row: self.sums.first_row(rows.start),
        };
        let resources = [
            Resource::Buffer(&self.tables),
            Resource::uniform(&self.sensor.params),
            Resource::uniform(&self.scene),
            Resource::uniform(&params),
            Resource::Buffer(self.sums.buffer(rows.start)),
        ];
        let kernel = Kernel::new(&RELIGHT).with("PROJECTION", self.sensor.camera.projection as u32);
        let groups = area_groups(UVec2::new(self.sensor.size.width(), rows.len() as u32));
        recorder.dispatch(&kernel, &resources, groups)
    }

    fn record_resolve(
        &self,
        recorder: &mut Recorder<'_>,
        rows: &Range<u32>,
        samples: u32,
        plain: &Bands,
        output: &Bands,
    ) -> Result<()> {
        let params = ResolveParams {
            sums_offset: self.sums.offset(rows.start),
            picture_offset: output.offset(rows.start),
            count: output.pixels_in(rows),
            samples: samples as f32,
        };
        let resources = [
            Resource::Buffer(self.sums.buffer(rows.start)),
            Resource::uniform(&params),
            Resource::Buffer(plain.buffer(rows.start)),
            Resource::Buffer(output.buffer(rows.start)),
        ];
        let groups = UVec2::new(params.count.div_ceil(RESOLVE_WORKGROUP_SIZE), 1);
        recorder.dispatch(&Kernel::new(&RESOLVE), &resources, groups)
    }
}
