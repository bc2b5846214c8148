//! The pass that measures a picture's luminance.

use super::{Meter, SCENE_BINS, Statistics};
use crate::error::Result;
use crate::gpu::{
    Binding, Derived, GpuImage, Kernel, PIXEL, Pass, Resource, SPAN, Wgsl, shader_struct,
    span_groups, wgsl,
};
use glam::Vec4;
use std::sync::Arc;

/// The twin of [`Meter`].
pub(crate) static METER: Wgsl = wgsl!("analysis/meter.wgsl");

/// Sums luminance by workgroup, and counts the scene histogram.
pub(crate) static MEASURE: Pass = Pass {
    entry_point: "measure",
    sources: &[
        &PIXEL,
        &SPAN,
        &METER,
        &wgsl!("analysis/statistics.wgsl", SCENE_BINS = SCENE_BINS),
    ],
    bindings: &[
        Binding::read("pixels"),
        Binding::uniform::<MeasureParams>("params"),
        Binding::write("partials"),
        Binding::write("histogram"),
    ],
};

shader_struct! {
    struct MeasureParams {
        weights: Vec4,
        count: u32,
        /// Where this dispatch's first workgroup puts its sums.
        first_partial: u32,
        padding: [u32; 2],
    }
}

/// One workgroup's sum of exponents, sum of the mantissas' logarithms, count and maximum.
type Partial = [f32; 4];

impl Derived for Statistics {
    const SURVIVES_EDITS: bool = true;
}

impl GpuImage {
    /// The picture's statistics. Blocks the first time.
    pub(crate) fn statistics(&self) -> Result<Arc<Statistics>> {
        self.derived(|| measure(self))
    }

    /// Measures afresh. Until that is done, other threads get the older figures.
    pub(crate) fn measure(&self) -> Result<Arc<Statistics>> {
        let measured = self.keep(measure(self)?);
        self.mark_edited();
        Ok(measured)
    }

    /// A pass that reads this picture through [`METER`], and the weights to give it.
    pub(crate) fn metering(&self, pass: &'static Pass) -> (Kernel, Vec4) {
        let meter = Meter::new(&self.spec.colour);
        let kernel = self
            .bands
            .kernel(pass)
            .with("IS_WIDE", meter.is_wide.into());
        (kernel, meter.weights.as_vec3().extend(0.0))
    }
}

/// Blocks until the figures are read back.
fn measure(image: &GpuImage) -> Result<Statistics> {
    let GpuImage { gpu, bands, .. } = image;
    let (kernel, weights) = image.metering(&MEASURE);
    let group_count: u32 = bands
        .iter()
        .map(|(rows, _)| span_groups(bands.pixels_in(&rows)).x)
        .sum();
    let mut partials = vec![Partial::default(); group_count as usize];
    let partial_buffer = gpu.storage("partial sums", size_of_val(&partials[..]))?;
    let histogram = gpu.storage("scene histogram", SCENE_BINS * 4)?;

    let mut recorder = gpu.recorder();
    let mut first_partial = 0;
    for (rows, buffer) in bands.iter() {
        let count = bands.pixels_in(&rows);
        let params = MeasureParams {
            weights,
            count,
            first_partial,
            padding: [0; 2],
        };
        let resources = [
            Resource::Buffer(buffer),
            Resource::uniform(&params),
            Resource::Buffer(&partial_buffer),
            Resource::Buffer(&histogram),
        ];
        recorder.dispatch(&kernel, &resources, span_groups(count))?;
        first_partial += span_groups(count).x;
    }
    recorder.read(&partial_buffer, &mut partials)?;

    let mut statistics = Statistics {
        scene_histogram: vec![0; SCENE_BINS],
        ..Statistics::default()
    };
    gpu.recorder()
        .read(&histogram, &mut statistics.scene_histogram)?;
    for partial in partials {
        let [exponents, fractions, count, brightest] = partial.map(f64::from);
        statistics.count += count as u64;
        statistics.log2_sum += exponents + fractions;
        statistics.brightest = statistics.brightest.max(brightest);
    }
    Ok(statistics)
}
