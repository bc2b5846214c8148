//! Timing the passes, for `hdrvis bench`.

use super::bands::{Bands, Texel, span_groups, split};
use super::histogram::HistogramBuffer;
use super::shaders::Shader;
use super::tone::ToneRun;
use super::work::{Bind, Work};
use super::{Compositor, Gpu, GpuImage};
use crate::error::Result;
use crate::image::Size;
use crate::look::{Look, Stops};
use crate::values::Bounded;
use std::time::{Duration, Instant};

impl Gpu {
    pub(crate) fn has_timestamps(&self) -> bool {
        self.device
            .features()
            .contains(wgpu::Features::TIMESTAMP_QUERY)
    }

    /// By the device's own clock where it has one, else from submission to completion.
    fn time(&self, record: impl FnOnce(&mut Work<'_>) -> Result<()>) -> Result<Duration> {
        let mut work = self.work();
        let descriptor = wgpu::QuerySetDescriptor {
            label: None,
            ty: wgpu::QueryType::Timestamp,
            count: 2,
        };
        let queries = self
            .has_timestamps()
            .then(|| self.device.create_query_set(&descriptor));
        work.timestamps.clone_from(&queries);
        record(&mut work)?;
        let start = Instant::now();
        work.finish()?;
        let Some(queries) = queries else {
            return Ok(start.elapsed());
        };
        let (resolved, mut ticks) = (
            self.buffer(
                16,
                wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC,
            )?,
            [0_u64; 2],
        );
        let mut work = self.work();
        work.encoder.resolve_query_set(&queries, 0..2, &resolved, 0);
        work.read(&resolved, &mut ticks)?;
        Ok(Duration::from_nanos(
            (ticks[1].saturating_sub(ticks[0]) as f64
                * f64::from(self.queue.get_timestamp_period())) as u64,
        ))
    }
}

/// A picture with the buffers that the timed passes write.
pub(crate) struct TimedPasses {
    pub image: GpuImage,
    output: Bands,
    histogram: HistogramBuffer,
}

impl TimedPasses {
    pub fn new(image: GpuImage) -> Result<Self> {
        Ok(Self {
            output: Bands::new(&image.gpu, image.size(), Texel::Words(1))?,
            histogram: HistogramBuffer::new(&image.gpu)?,
            image,
        })
    }

    /// Reads and writes what [`Self::change_look`] does, and computes nothing.
    pub fn copy(&self) -> Result<Duration> {
        let (source, output) = (&self.image.bands, &self.output);
        self.image.gpu.time(|work| {
            split(0..source.size.height(), source.band_rows).try_for_each(|rows| {
                let job = [source.pixels_in(&rows), output.offset(rows.start), 0, 0];
                let binds = [
                    Bind::Read(source.buffer(rows.start)),
                    Bind::uniform(&job),
                    Bind::Write(output.buffer(rows.start)),
                ];
                work.dispatch(
                    &source.kernel(Shader::Copy, "copy"),
                    &binds,
                    span_groups(job[0]),
                )
            })
        })
    }

    /// Tone, both histograms and levels, for every pixel.
    pub fn change_look(&self, look: Look) -> Result<Duration> {
        self.image.gpu.time(|work| {
            let run = ToneRun {
                output: Some(&self.output),
                histogram: Some(&self.histogram),
                ..ToneRun::over(&self.image.bands)
            };
            self.histogram.clear(work);
            Compositor::tone(work, &self.image, look)?.run(work, &run)?;
            self.histogram.adjust(work, look.levels)
        })
    }

    /// What the last [`Self::change_look`] wrote.
    pub fn result(&self) -> Result<(Vec<u32>, crate::cpu::reference::levels::Histograms)> {
        Ok((
            self.output.download(&self.image.gpu)?,
            self.histogram.read(self.image.gpu.work())?,
        ))
    }

    /// Gives a function that draws one frame of a window in which an exposure key is held.
    pub fn held_key_frames(&self, look: Look, window: Size) -> Result<impl FnMut() -> Result<()>> {
        let (gpu, mut look) = (&self.image.gpu, look);
        let texture = gpu.offscreen(window);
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
