//! The GPU's timed passes.

use crate::base::{Bounded, Size};
use crate::error::Result;
use crate::gpu::{
    Bands, Binding, GpuImage, PIXEL, Pass, Resource, SPAN, Texel, span_groups, split, wgsl,
};
use crate::look::{Look, Stops};
use crate::present::Compositor;
use crate::tone::gpu::ToneDispatch;
use crate::tone::histogram::HistogramBuffer;
use glam::UVec4;
use std::time::Duration;

/// Moves the tone pass's bytes and computes nothing.
pub(crate) static COPY: Pass = Pass {
    entry_point: "copy",
    sources: &[&PIXEL, &SPAN, &wgsl!("convert/copy.wgsl")],
    bindings: &[
        Binding::read("pixels"),
        Binding::uniform::<UVec4>("params"),
        Binding::write("output"),
    ],
};

/// A picture with the buffers that the timed passes write.
pub(crate) struct TimedPasses {
    pub image: GpuImage,
    output: Bands,
    histogram: HistogramBuffer,
}

impl TimedPasses {
    pub fn new(image: GpuImage) -> Result<Self> {
        Ok(Self {
            output: Bands::new(&image.gpu, "toned", image.size(), Texel::Words(1))?,
            histogram: HistogramBuffer::new(&image.gpu)?,
            image,
        })
    }

    /// Reads and writes what [`Self::change_look`] does, and computes nothing.
    pub fn copy(&self) -> Result<Duration> {
        let (source, output) = (&self.image.bands, &self.output);
        self.image.gpu.time(|recorder| {
            split(0..source.size.height(), source.band_rows).try_for_each(|rows| {
                let job = UVec4::new(source.pixels_in(&rows), output.offset(rows.start), 0, 0);
                let binds = [
                    Resource::Buffer(source.buffer(rows.start)),
                    Resource::uniform(&job),
                    Resource::Buffer(output.buffer(rows.start)),
                ];
                recorder.dispatch(&source.kernel(&COPY), &binds, span_groups(job[0]))
            })
        })
    }

    /// Tone, both histograms and levels, for every pixel.
    pub fn change_look(&self, look: Look) -> Result<Duration> {
        self.image.gpu.time(|recorder| {
            let run = ToneDispatch {
                output: Some(&self.output),
                histogram: Some(&self.histogram),
                ..ToneDispatch::over(&self.image.bands)
            };
            self.histogram.clear(recorder);
            Compositor::tone(recorder, &self.image, look)?.run(recorder, &run)?;
            self.histogram.adjust(recorder, look.levels)
        })
    }

    /// What the last [`Self::change_look`] wrote.
    pub fn result(&self) -> Result<(Vec<u32>, crate::tone::levels::Histograms)> {
        Ok((
            self.output.download(&self.image.gpu)?,
            self.histogram.read(self.image.gpu.recorder())?,
        ))
    }

    /// Gives a function that draws one frame of a window in which an exposure key is held.
    pub fn held_key_frames(&self, look: Look, window: Size) -> Result<impl FnMut() -> Result<()>> {
        let (gpu, mut look) = (&self.image.gpu, look);
        let texture = gpu.offscreen(window, wgpu::TextureFormat::Rgba8Unorm);
        let (mut compositor, view) = (
            Compositor::new(gpu, texture.format())?,
            texture.create_view(&Default::default()),
        );
        Ok(move || {
            look.exposure = Stops::nearest(look.exposure.get() + 0.01);
            compositor
                .draw_with_histograms(&self.image, &look, &view)
                .and_then(|_| gpu.wait())
        })
    }
}
