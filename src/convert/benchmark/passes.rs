//! The GPU's timed passes, each with a way to read what it wrote.

use crate::base::{Bounded, Size};
use crate::error::Result;
use crate::gpu::{
    Bands, Binding, GpuImage, PIXEL, Pass, PixelLayout, Resource, SPAN, shader_struct, span_groups,
    split, wgsl,
};
use crate::look::{Look, Pipeline, Stops};
use crate::present::Compositor;
use crate::tone::AlphaUse;
use crate::tone::gpu::{GpuTone, ToneDispatch};
use crate::tone::histogram::HistogramBuffer;
use crate::tone::levels::Histograms;
use std::time::Duration;

/// Moves the tone pass's bytes and computes nothing.
pub(crate) static COPY: Pass = Pass {
    entry_point: "copy",
    sources: &[&PIXEL, &SPAN, &wgsl!("convert/copy.wgsl")],
    bindings: &[
        Binding::read("pixels"),
        Binding::uniform::<CopyParams>("params"),
        Binding::write("output"),
    ],
};

shader_struct! {
    struct CopyParams {
        count: u32,
        output_offset: u32,
    }
}

/// A picture with the buffers that the timed passes write.
pub(crate) struct TimedPasses {
    pub image: GpuImage,
    output: Bands,
    histogram: HistogramBuffer,
}

impl TimedPasses {
    /// With empty buffers.
    pub fn new(image: GpuImage) -> Result<Self> {
        Ok(Self {
            output: Bands::new(&image.gpu, "toned", image.size(), PixelLayout::Words(1))?,
            histogram: HistogramBuffer::new(&image.gpu)?,
            image,
        })
    }

    /// Reads and writes what [`Self::change_look`] does. Each pixel's words are joined by xor.
    pub fn copy(&self) -> Result<Duration> {
        let source = &self.image.bands;
        self.image.gpu.time(|recorder| {
            for rows in split(0..source.size.height(), source.band_rows) {
                let params = CopyParams {
                    count: source.pixels_in(&rows),
                    output_offset: self.output.offset(rows.start),
                };
                let resources = [
                    Resource::Buffer(source.buffer(rows.start)),
                    Resource::uniform(&params),
                    Resource::Buffer(self.output.buffer(rows.start)),
                ];
                recorder.dispatch(&source.kernel(&COPY), &resources, span_groups(params.count))?;
            }
            Ok(())
        })
    }

    /// Tone, both histograms and levels, for every pixel.
    pub fn change_look(&self, pipeline: &Pipeline) -> Result<Duration> {
        let image = &self.image;
        let tone = GpuTone::new(image, pipeline, AlphaUse::new(image.spec.alpha, false))?;
        let dispatch = ToneDispatch {
            output: Some(&self.output),
            histogram: Some(&self.histogram),
            ..ToneDispatch::over(&image.bands)
        };
        image.gpu.time(|recorder| {
            self.histogram.clear(recorder);
            tone.run(recorder, &dispatch)?;
            self.histogram.adjust(recorder, pipeline.look.levels)
        })
    }

    /// What the last pass wrote.
    pub fn result(&self) -> Result<(Vec<u32>, Histograms)> {
        let gpu = &self.image.gpu;
        Ok((
            self.output.download(gpu)?,
            self.histogram.read(gpu.recorder())?,
        ))
    }
}

/// A window in which an exposure key is held.
pub(super) struct HeldKey<'a> {
    image: &'a GpuImage,
    /// That of the last frame.
    pub look: Look,
    compositor: Compositor,
    texture: wgpu::Texture,
}

impl<'a> HeldKey<'a> {
    /// `window` is a multiple of 64 pixels wide.
    pub fn new(image: &'a GpuImage, look: Look, window: Size) -> Result<Self> {
        let format = wgpu::TextureFormat::Rgba8Unorm;
        Ok(Self {
            image,
            look,
            compositor: Compositor::new(&image.gpu, format)?,
            texture: image.gpu.offscreen(window, format),
        })
    }

    /// Draws the next frame, and waits for it.
    pub fn draw(&mut self) -> Result<()> {
        self.look.exposure = Stops::nearest(self.look.exposure.get() + 0.01);
        let view = self.texture.create_view(&Default::default());
        self.compositor
            .draw_with_histograms(self.image, &self.look, &view)?;
        self.image.gpu.wait()
    }

    /// The last frame's pixels.
    pub fn frame(&self) -> Result<Vec<[u8; 4]>> {
        let mut pixels = vec![[0; 4]; (self.texture.width() * self.texture.height()) as usize];
        self.image
            .gpu
            .recorder()
            .read_texture(&self.texture, &mut pixels)?;
        Ok(pixels)
    }
}
