//! The pass that measures a picture's luminance.

use crate::analysis::statistics::{SCENE_BINS, Statistics};
use crate::error::Result;
use crate::gpu::{
    Bands, Binding, Derived, GpuImage, PIXEL, Pass, Recorder, Resource, SPAN, span_groups, wgsl,
};
use glam::UVec4;
use std::sync::Arc;

/// Sums luminance by workgroup, and counts the scene histogram.
pub(crate) static MEASURE: Pass = Pass {
    entry_point: "measure",
    sources: &[&PIXEL, &SPAN, &wgsl!("analysis/statistics.wgsl")],
    bindings: &[
        Binding::read("pixels"),
        Binding::uniform::<UVec4>("params"),
        Binding::write("partials"),
        Binding::write("histogram"),
    ],
};

/// Blocks until the figures are read back.
fn measure(mut recorder: Recorder<'_>, bands: &Bands) -> Result<Statistics> {
    let gpu = recorder.gpu;
    let groups = |rows| span_groups(bands.pixels_in(&rows));
    let mut partials =
        vec![[0.0_f32; 4]; bands.iter().map(|(rows, _)| groups(rows).x as usize).sum()];
    let (partial_buffer, histogram) = (
        gpu.storage("partial sums", size_of_val(&partials[..]))?,
        gpu.storage("scene histogram", SCENE_BINS * 4)?,
    );
    let mut first_partial = 0;
    for (rows, buffer) in bands.iter() {
        let job = UVec4::new(bands.pixels_in(&rows), first_partial, 0, 0);
        let resources = [
            Resource::Buffer(buffer),
            Resource::uniform(&job),
            Resource::Buffer(&partial_buffer),
            Resource::Buffer(&histogram),
        ];
        recorder.dispatch(&bands.kernel(&MEASURE), &resources, groups(rows.clone()))?;
        first_partial += groups(rows).x;
    }
    recorder.read(&partial_buffer, &mut partials)?;
    let mut statistics = Statistics {
        scene_histogram: vec![0; SCENE_BINS],
        ..Statistics::default()
    };
    gpu.recorder()
        .read(&histogram, &mut statistics.scene_histogram)?;
    for [exponents, fractions, count, brightest] in
        partials.into_iter().map(|partial| partial.map(f64::from))
    {
        statistics.merge(&Statistics {
            count: count as u64,
            log2_sum: exponents + fractions,
            brightest,
            scene_histogram: Vec::new(),
        });
    }
    Ok(statistics)
}

impl Derived for Statistics {
    const SURVIVES_EDITS: bool = true;
}

impl GpuImage {
    /// The picture's statistics. Blocks the first time.
    pub(crate) fn statistics(&self) -> Result<Arc<Statistics>> {
        self.derived(|| measure(self.gpu.recorder(), &self.bands))
    }

    /// Measures afresh. Until that is done, other threads get the older figures.
    pub(crate) fn measure(&self) -> Result<Arc<Statistics>> {
        let measured = self.keep(measure(self.gpu.recorder(), &self.bands)?);
        self.mark_edited();
        Ok(measured)
    }
}
