//! The view into an environment map, plain or with spheres. It is a picture of the canvas's size, shown like any other.

use super::jobs::{Jobs, Task};
use super::pictures::Loaded;
use super::state::Panorama;
use crate::base::Size;
use crate::environment::Lighting;
use crate::environment::projection::Map;
use crate::environment::relight::Progressive;
use crate::environment::remap::Remap;
use crate::environment::scene::Scene;
use crate::environment::view::{Projection, View};
use crate::error::Result;
use crate::gpu::GpuImage;
use crate::gpu::Recorder;
use crate::gpu::{Bands, Texel};
use std::sync::Arc;

/// Refining stops here, and the window is idle again.
const SAMPLES: u32 = 256;

/// A picture's revision, and the layout that it is taken to have.
type Source = (u64, Projection);

#[derive(Default)]
pub(super) struct EnvironmentView {
    /// Everything that the picture depends on. The look is no part of it.
    subject: Option<(Source, View, Size, bool)>,
    image: Option<Arc<GpuImage>>,
    /// The plain view, and the render that is laid over it.
    render: Option<(Bands, Progressive)>,
    lighting: Task<Source, Result<wgpu::Buffer>>,
}

impl EnvironmentView {
    pub fn image(&self) -> Option<Arc<GpuImage>> {
        self.image.clone()
    }

    pub fn samples(&self) -> u32 {
        self.render.as_ref().map_or(0, |(_, render)| render.samples)
    }

    /// Does one frame's work. Says whether another frame would add to it.
    pub fn step(
        &mut self,
        recorder: &mut Recorder<'_>,
        jobs: &Jobs,
        loaded: &Loaded,
        source: Map,
        panorama: Panorama,
        canvas: Size,
    ) -> Result<bool> {
        let (gpu, key) = (
            recorder.gpu,
            (loaded.on_gpu.revision(), source.view.projection),
        );
        if panorama.is_relit {
            let (gpu, image) = (gpu.clone(), loaded.image.clone());
            self.lighting.want(key, jobs, move || {
                Lighting::new(&image, source)?.upload(&gpu)
            });
        }
        let tables = self
            .lighting
            .get(&key)
            .filter(|_| panorama.is_relit)
            .cloned()
            .transpose()?;
        let subject = Some((key, panorama.view, canvas, tables.is_some()));
        if self.subject != subject {
            let camera = Map::of_output(panorama.view, canvas)?;
            let kept = self.image.take().filter(|image| image.size() == canvas);
            let image =
                kept.map_or_else(|| GpuImage::zeroed(gpu, camera.spec()).map(Arc::new), Ok)?;
            draw_plain_view(
                recorder,
                &loaded.on_gpu,
                Remap {
                    source,
                    output: camera,
                },
                &image.bands,
            )?;
            self.render = None;
            if let Some(tables) = tables {
                let plain = Bands::new(gpu, "plain view", canvas, Texel::FLOAT)?;
                for ((_, from), (_, to)) in image.bands.iter().zip(plain.iter()) {
                    recorder
                        .encoder
                        .copy_buffer_to_buffer(from, 0, to, 0, from.size());
                }
                self.render = Some((
                    plain,
                    Progressive::new(gpu, &camera, &Scene::default(), tables)?,
                ));
            }
            image.mark_rewritten();
            (self.subject, self.image) = (subject, Some(image));
        }
        let Some(((plain, render), image)) = self
            .render
            .as_mut()
            .zip(self.image.as_ref())
            .filter(|((_, render), _)| render.samples < SAMPLES)
        else {
            return Ok(false);
        };
        // The first sample goes over the whole view at once, or spheres would be cut in half while the camera moves.
        loop {
            render.step(recorder, plain, &image.bands, SAMPLES)?;
            if render.samples > 0 {
                break;
            }
        }
        image.mark_rewritten();
        Ok(true)
    }
}

/// Reads the reduced copy that suits the field of view, as long as halving keeps the faces whole.
fn draw_plain_view(
    recorder: &mut Recorder<'_>,
    picture: &GpuImage,
    mut remap: Remap,
    output: &Bands,
) -> Result<()> {
    let (reduced, mut bands) = (picture.mips()?, &picture.bands);
    for smaller in reduced.iter() {
        let layout = remap.source.view;
        if remap.footprint() < 1.2 || layout.projection.check_shape(smaller.size).is_err() {
            break;
        }
        (remap.source, bands) = (Map::new(layout, smaller.size, false), smaller);
    }
    output.iter().for_each(|(_, buffer)| recorder.clear(buffer));
    remap.record(recorder, bands, output, 0..output.size.height())
}
