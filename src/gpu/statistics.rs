//! The pass that measures a picture's luminance.

use super::bands::{Bands, span_groups};
use super::shaders::Shader;
use super::work::{Bind, Work};
use crate::cpu::reference::statistics::{SCENE_BINS, Statistics};
use crate::error::Result;

/// Blocks until the figures are read back.
pub(super) fn measure(mut work: Work<'_>, bands: &Bands) -> Result<Statistics> {
    let gpu = work.gpu;
    let groups = |rows| span_groups(bands.pixels_in(&rows));
    let mut partials =
        vec![[0.0_f32; 4]; bands.iter().map(|(rows, _)| groups(rows).x as usize).sum()];
    let (partial_buffer, histogram) = (
        gpu.storage(size_of_val(&partials[..]))?,
        gpu.storage(SCENE_BINS * 4)?,
    );
    let mut first_partial = 0;
    for (rows, buffer) in bands.iter() {
        let job = [bands.pixels_in(&rows), first_partial, 0, 0];
        let binds = [
            Bind::Read(buffer),
            Bind::uniform(&job),
            Bind::Write(&partial_buffer),
            Bind::Write(&histogram),
        ];
        work.dispatch(
            &bands.kernel(Shader::Statistics, "measure"),
            &binds,
            groups(rows.clone()),
        )?;
        first_partial += groups(rows).x;
    }
    work.read(&partial_buffer, &mut partials)?;
    let mut statistics = Statistics {
        scene_histogram: vec![0; SCENE_BINS],
        ..Statistics::default()
    };
    gpu.work()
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
