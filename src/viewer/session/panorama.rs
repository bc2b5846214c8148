//! Rendering the panorama view, plain or with spheres.
//!
//! The result is a picture of the canvas's size, which is shown like any other.

use crate::base::Size;
use crate::environment::Lighting;
use crate::environment::RayGrid;
use crate::environment::relight::Progressive;
use crate::environment::remap::Remap;
use crate::environment::scene::Scene;
use crate::environment::{Camera, Projection};
use crate::error::Result;
use crate::gpu::{Bands, GpuImage, PixelLayout, Recorder};
use crate::viewer::executor::{BackgroundValue, Executor};
use crate::viewer::state::panorama::Panorama;
use crate::viewer::state::picture::LoadedPicture;
use glam::Vec2;
use rayon::prelude::*;
use std::sync::Arc;

/// Samples per pixel at which refining stops, and the window is idle again.
const MAX_SAMPLES: u32 = 256;
/// The next smaller mip is read once a canvas pixel is this many texels across.
const MIP_FOOTPRINT: f32 = 1.2;

/// A picture's pixels, and the layout that they are taken to have.
#[derive(Clone, Copy, PartialEq)]
struct SourceKey {
    revision: u64,
    layout: Projection,
}

/// Everything that the rendered view depends on. The look is no part of it.
#[derive(Clone, Copy, PartialEq)]
struct ViewKey {
    source: SourceKey,
    camera: Camera,
    canvas: Size,
    has_spheres: bool,
}

/// The render of the spheres, which gains samples with each frame.
struct Spheres {
    /// The plain view, which they are laid over.
    background: Bands,
    render: Progressive,
}

/// The rendered panorama view, kept for as long as its camera stays put.
#[derive(Default)]
pub(in crate::viewer) struct PanoramaView {
    key: Option<ViewKey>,
    image: Option<Arc<GpuImage>>,
    spheres: Option<Spheres>,
    /// How many pixels a lens leaves black on a canvas. Which way it faces does not matter.
    surround: Option<(Camera, Size, u32)>,
    /// The tables for sampling the picture as a light.
    lighting: BackgroundValue<SourceKey, wgpu::Buffer>,
}

impl PanoramaView {
    /// Frees the view and its lighting.
    pub fn clear(&mut self) {
        self.lighting.clear();
        *self = Self {
            lighting: std::mem::take(&mut self.lighting),
            ..Self::default()
        };
    }

    /// The view as last rendered.
    pub fn image(&self) -> Option<Arc<GpuImage>> {
        self.image.clone()
    }

    /// How many samples each pixel of the spheres has so far.
    pub fn samples(&self) -> u32 {
        self.spheres
            .as_ref()
            .map_or(0, |spheres| spheres.render.samples)
    }

    /// How many of the view's pixels lie outside what the lens sees.
    pub fn surround_pixels(&self) -> u32 {
        self.surround.map_or(0, |(.., count)| count)
    }

    fn count_surround(&mut self, remap: Remap, canvas: Size) {
        let lens = Camera {
            yaw: Default::default(),
            pitch: Default::default(),
            ..remap.output.camera
        };
        if !matches!(
            lens.projection,
            Projection::Fisheye | Projection::Pincushion
        ) {
            self.surround = None;
        } else if self
            .surround
            .is_none_or(|(known, size, _)| (known, size) != (lens, canvas))
        {
            let in_row = |y: u32| {
                let pixels = (0..canvas.width()).map(|x| Vec2::new(x as f32, y as f32));
                pixels.filter(|&pixel| !remap.output.sees(pixel)).count() as u32
            };
            let count = (0..canvas.height()).into_par_iter().map(in_row).sum();
            self.surround = Some((lens, canvas, count));
        }
    }

    /// Records one frame's work. Says whether another frame would add to it.
    pub fn step(
        &mut self,
        recorder: &mut Recorder<'_>,
        executor: &Executor,
        picture: &LoadedPicture,
        source: RayGrid,
        panorama: Panorama,
        canvas: Size,
    ) -> Result<bool> {
        let source_key = SourceKey {
            revision: picture.on_gpu.revision(),
            layout: source.camera.projection,
        };
        let mut lighting = None;
        if panorama.is_relit {
            let gpu = recorder.gpu.clone();
            let image = picture.image.clone();
            let build = move || Lighting::new(&image, source)?.upload(&gpu);
            self.lighting.update(source_key, executor, build);
            lighting = self.lighting.get(source_key).cloned().transpose()?;
        }
        let key = ViewKey {
            source: source_key,
            camera: panorama.camera,
            canvas,
            has_spheres: lighting.is_some(),
        };
        if self.key != Some(key) {
            let remap = Remap {
                source,
                output: RayGrid::of_output(panorama.camera, canvas)?,
            };
            self.count_surround(remap, canvas);
            self.restart(recorder, &picture.on_gpu, remap, canvas, lighting)?;
            self.key = Some(key);
        }
        self.refine(recorder)
    }

    /// Draws the plain view. With `lighting`, it also starts a new render of the spheres.
    fn restart(
        &mut self,
        recorder: &mut Recorder<'_>,
        picture: &GpuImage,
        remap: Remap,
        canvas: Size,
        lighting: Option<wgpu::Buffer>,
    ) -> Result<()> {
        let gpu = recorder.gpu;
        let rays = remap.output;
        let image = match self.image.take() {
            Some(image) if image.size() == canvas => image,
            _ => Arc::new(GpuImage::zeroed(gpu, rays.output_spec(&picture.spec))?),
        };
        draw_plain_view(recorder, picture, remap, &image.bands)?;
        self.spheres = None;
        if let Some(lighting) = lighting {
            let background = Bands::new(gpu, "plain view", canvas, PixelLayout::FLOAT)?;
            for ((_, from), (_, to)) in image.bands.iter().zip(background.iter()) {
                recorder
                    .encoder
                    .copy_buffer_to_buffer(from, 0, to, 0, from.size());
            }
            let render = Progressive::new(gpu, &rays, &Scene::default(), lighting)?;
            self.spheres = Some(Spheres { background, render });
        }
        image.mark_rewritten();
        self.image = Some(image);
        Ok(())
    }

    /// Adds samples to the spheres. Says whether it did.
    fn refine(&mut self, recorder: &mut Recorder<'_>) -> Result<bool> {
        let (Some(Spheres { background, render }), Some(image)) = (&mut self.spheres, &self.image)
        else {
            return Ok(false);
        };
        if render.samples >= MAX_SAMPLES {
            return Ok(false);
        }
        render.step(recorder, background, &image.bands, MAX_SAMPLES)?;
        // The first sample covers the whole view, or a moving camera would cut spheres in half.
        while render.samples == 0 {
            render.step(recorder, background, &image.bands, MAX_SAMPLES)?;
        }
        image.mark_rewritten();
        Ok(true)
    }
}

/// Remaps from the mip that suits the field of view, as long as halving keeps a cube's faces whole.
fn draw_plain_view(
    recorder: &mut Recorder<'_>,
    picture: &GpuImage,
    mut remap: Remap,
    output: &Bands,
) -> Result<()> {
    let mips = picture.mips()?;
    let mut input = &picture.bands;
    for mip in mips.iter() {
        let layout = remap.source.camera;
        if remap.footprint() < MIP_FOOTPRINT || layout.projection.check_shape(mip.size).is_err() {
            break;
        }
        remap.source = RayGrid::new(layout, mip.size, false);
        input = mip;
    }
    for (_, buffer) in output.iter() {
        recorder.clear(buffer);
    }
    let rows = 0..output.size.height();
    remap.record(recorder, input, picture.spec.alpha, output, rows)
}
