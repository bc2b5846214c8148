//! Running the path tracer over a picture: at once on the CPU, or step by step on the GPU.

use super::Lighting;
use super::projection::Map;
use super::projection::{Geometry, PROJECTION};
use super::scene::Material;
use super::scene::{Scene, Stage};
use super::trace::{Sums, Tracer};
use crate::base::Progress;
use crate::error::Result;
use crate::gpu::{
    Bands, Binding, Gpu, GpuImage, Kernel, Pass, Recorder, Resource, Texel, area_groups,
    rows_within, shader_struct, wgsl,
};
use crate::image::Image;
use glam::UVec2;

/// One step traces no more paths than this, so that a driver's watchdog never fires and a window stays alive.
const PATHS_PER_STEP: u32 = 1 << 21;
const PATHS_PER_SOFTWARE_STEP: u32 = 1 << 18;

/// Adds paths to the sums of some rows.
pub(super) static RELIGHT: Pass = Pass {
    entry_point: "relight",
    sources: &[
        &PROJECTION,
        &wgsl!(
            "environment/scene.wgsl",
            DIFFUSE = Material::Diffuse,
            GLOSSY = Material::Glossy,
            GLASS = Material::Glass
        ),
        &wgsl!("environment/relight.wgsl"),
    ],
    bindings: &[
        Binding::read("tables"),
        Binding::uniform::<Geometry>("view"),
        Binding::uniform::<Stage>("stage"),
        Binding::uniform::<TraceParams>("params"),
        Binding::write("all_sums"),
    ],
};

/// Turns sums into pixels.
pub(super) static RESOLVE: Pass = Pass {
    entry_point: "resolve",
    sources: &[&wgsl!("environment/resolve.wgsl")],
    bindings: &[
        Binding::read("all_sums"),
        Binding::uniform::<ResolveParams>("params"),
        Binding::read("plain"),
        Binding::write("output"),
    ],
};

shader_struct! {
    /// Mirrors `Params` in `wgsl/environment/relight.wgsl`.
    struct TraceParams {
        rows: UVec2,
        samples: UVec2,
        band_first_row: u32,
    }
}

shader_struct! {
    /// Mirrors `Params` in `wgsl/environment/resolve.wgsl`.
    struct ResolveParams {
        sums_offset: u32,
        picture_offset: u32,
        count: u32,
        samples: f32,
    }
}

/// `plain` is the environment through the same camera.
pub(crate) fn relight(
    plain: &Image,
    camera: &Map,
    scene: &Scene,
    lighting: &Lighting,
    samples: u32,
    gpu: Option<&Gpu>,
    progress: Progress<'_>,
) -> Result<Image> {
    if let Some(gpu) = gpu {
        let (plain, output) = (gpu.upload(plain)?, GpuImage::zeroed(gpu, camera.spec())?);
        let mut render = Progressive::new(gpu, camera, scene, lighting.upload(gpu)?)?;
        while render.samples < samples {
            let mut recorder = gpu.recorder();
            render.step(&mut recorder, &plain.bands, &output.bands, samples)?;
            recorder.finish()?;
            progress(render.samples as f32 / samples as f32);
        }
        return output.download();
    }
    let tracer = Tracer {
        stage: scene.stage(&camera.view),
        camera,
        lighting,
    };
    Image::generate_with_progress(camera.spec(), progress, |x, y| {
        let mut sums = Sums::default();
        (0..samples).for_each(|sample| tracer.trace(UVec2::new(x, y), sample, &mut sums));
        sums.resolve(plain.at(x, y).truncate(), samples as f32)
            .extend(1.0)
    })
}

impl Lighting {
    pub fn upload(&self, gpu: &Gpu) -> Result<wgpu::Buffer> {
        gpu.storage_with("lighting tables", &self.tables)
    }
}

/// A render that is under way.
pub(crate) struct Progressive {
    camera: Map,
    stage: Stage,
    tables: wgpu::Buffer,
    sums: Bands,
    /// Every pixel has at least this many.
    pub samples: u32,
    next_row: u32,
}

impl Progressive {
    pub fn new(gpu: &Gpu, camera: &Map, scene: &Scene, tables: wgpu::Buffer) -> Result<Self> {
        let sums = Bands::new(gpu, "path sums", camera.size, Texel::Words(16))?;
        Ok(Self {
            camera: *camera,
            stage: scene.stage(&camera.view),
            tables,
            sums,
            samples: 0,
            next_row: 0,
        })
    }

    /// Adds samples to some rows, up to `goal`, and composites those rows into `output`.
    pub fn step(
        &mut self,
        recorder: &mut Recorder<'_>,
        plain: &Bands,
        output: &Bands,
        goal: u32,
    ) -> Result<()> {
        let (size, row) = (self.camera.size, self.next_row);
        let budget = if recorder.gpu.is_software() {
            PATHS_PER_SOFTWARE_STEP
        } else {
            PATHS_PER_STEP
        };
        // The first pass is quick, so that something shows; later ones spend less on moving the sums.
        let samples = UVec2::new(
            self.samples,
            goal.min(self.samples + (self.samples / 2).clamp(1, 8)),
        );
        let height = rows_within(
            budget.into(),
            u64::from(size.width() * (samples.y - samples.x).max(1)),
        )
        .min(self.sums.band_rows);
        let rows = row..size.height().min(row + height);

        let params = TraceParams {
            rows: UVec2::new(rows.start, rows.end),
            samples,
            band_first_row: self.sums.first_row(row),
        };
        let sums = self.sums.buffer(row);
        let resources = [
            Resource::Buffer(&self.tables),
            Resource::uniform(&self.camera.geometry),
            Resource::uniform(&self.stage),
            Resource::uniform(&params),
            Resource::Buffer(sums),
        ];
        let kernel = Kernel::new(&RELIGHT).with("PROJECTION", self.camera.view.projection as u32);
        recorder.dispatch(
            &kernel,
            &resources,
            area_groups(UVec2::new(size.width(), rows.len() as u32)),
        )?;

        let params = ResolveParams {
            sums_offset: self.sums.offset(row),
            picture_offset: output.offset(row),
            count: output.pixels_in(&rows),
            samples: samples.y as f32,
        };
        let resources = [
            Resource::Buffer(sums),
            Resource::uniform(&params),
            Resource::Buffer(plain.buffer(row)),
            Resource::Buffer(output.buffer(row)),
        ];
        recorder.dispatch(
            &Kernel::new(&RESOLVE),
            &resources,
            UVec2::new(params.count.div_ceil(64), 1),
        )?;

        (self.samples, self.next_row) = if rows.end == size.height() {
            (samples.y, 0)
        } else {
            (self.samples, rows.end)
        };
        Ok(())
    }
}
