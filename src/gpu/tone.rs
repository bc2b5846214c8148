//! The pass that applies a look and counts the histogram.

use super::GpuImage;
use super::bands::{Bands, Texel, span_groups, split};
use super::grid::LatticeUniform;
use super::histogram::HistogramBuffer;
use super::resample::{Mapping, Placement};
use super::shaders::Shader;
use super::work::{Bind, Work};
use crate::cpu::reference::grid::Lattice;
use crate::cpu::reference::levels::Histograms;
use crate::cpu::reference::operators::{COLOR_MAP, COLOR_MAP_KNOTS};
use crate::cpu::reference::{AlphaUse, BRIGHTEST, HUGE, Tone};
use crate::error::Result;
use crate::look::operator::Anchor;
use crate::look::{Look, Operator, Quantize};
use glam::{UVec2, Vec4};
use std::ops::Range;

/// Mirrors `Look` in `wgsl/look.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct LookUniform {
    gain: f32,
    ceiling: f32,
    exposure: f32,
    inverse_gamma: f32,
    toe_factor: f32,
    rounding: f32,
    black: u32,
    white: u32,
    log2_range: f32,
    drago_scale: f32,
    drago_exponent: f32,
    key: f32,
    white_point: f32,
    strength: f32,
    padding: [u32; 2],
    lattice: LatticeUniform,
    color_map: [Vec4; COLOR_MAP_KNOTS],
}
const _: () = assert!(size_of::<LookUniform>() == 608);

/// Mirrors `Job` in `wgsl/tone.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Job {
    source_offset: u32,
    output_offset: u32,
    count: u32,
    stride: u32,
    width: u32,
    first_row: u32,
    mapping: Mapping,
}
const _: () = assert!(size_of::<Job>() == 44);

/// What one run of the pass reads and writes.
pub(crate) struct ToneRun<'a> {
    /// The picture itself, or a frame that shows it.
    pub source: &'a Bands,
    pub placement: Placement,
    pub rows: Range<u32>,
    /// Above 1 only a sample of the pixels is visited, for counting.
    pub stride: u32,
    /// One word a pixel for 8-bit RGBA, two for 16-bit.
    pub output: Option<&'a Bands>,
    pub histogram: Option<&'a HistogramBuffer>,
}

impl<'a> ToneRun<'a> {
    pub fn over(source: &'a Bands) -> Self {
        Self {
            source,
            placement: Placement::EXACT,
            rows: 0..source.size.height(),
            stride: 1,
            output: None,
            histogram: None,
        }
    }
}

/// A look made ready for one picture.
pub(crate) struct GpuTone {
    pub look: Look,
    alpha_use: AlphaUse,
    uniform: LookUniform,
    grid: wgpu::Buffer,
}

impl GpuTone {
    pub fn new(
        work: &mut Work<'_>,
        image: &GpuImage,
        look: Look,
        alpha_use: AlphaUse,
    ) -> Result<Self> {
        let statistics = if look.operator.anchor() == Anchor::GeometricMean {
            image.statistics()?
        } else {
            Default::default()
        };
        let tone = Tone::new(look, alpha_use, &statistics);
        let uniform = LookUniform {
            gain: tone.gain as f32,
            ceiling: (BRIGHTEST / tone.gain).min(HUGE) as f32,
            exposure: look.exposure.get() as f32,
            inverse_gamma: look.gamma.get().recip() as f32,
            toe_factor: tone.toe_factor() as f32,
            rounding: tone.rounding(UVec2::ZERO) as f32 / 256.0,
            black: look.levels.black().into(),
            white: look.levels.white().into(),
            log2_range: tone.range.log2() as f32,
            drago_scale: tone.drago_scale as f32,
            drago_exponent: tone.drago_exponent as f32,
            key: look.key.get() as f32,
            white_point: tone.white_point() as f32,
            strength: look.strength.get() as f32,
            padding: [0; 2],
            lattice: Lattice::new(image.size()).into(),
            color_map: COLOR_MAP.map(|colour| colour.as_vec3().extend(1.0)),
        };
        let grid = if look.operator == Operator::Local {
            image.grid(work, statistics.geometric_mean())?
        } else {
            work.gpu.storage(0)?
        };
        Ok(Self {
            look,
            alpha_use: tone.alpha_use,
            uniform,
            grid,
        })
    }

    pub fn run(&self, work: &mut Work<'_>, run: &ToneRun<'_>) -> Result<()> {
        let ToneRun {
            source,
            output,
            stride,
            ..
        } = *run;
        let output_words = output.map_or(0, |output| {
            if output.texel == Texel::Words(2) {
                2
            } else {
                1
            }
        });
        let kernel = (source.kernel(Shader::Tone(self.look.operator), "tone"))
            .with("TRANSFER", self.look.transfer as u32)
            .with("CHANNEL", self.look.channel as u32)
            .with("ALPHA_USE", self.alpha_use as u32)
            .with("DITHERED", (self.look.quantize == Quantize::Dither).into())
            .with("OUTPUT_WORDS", output_words)
            .with("COUNTED", run.histogram.is_some().into());
        // Every binding needs a buffer, even one that this kernel never touches.
        let unused = work.gpu.storage(0)?;
        let histogram = run.histogram.map_or(&unused, |histogram| &histogram.buffer);
        for rows in split(
            run.rows.clone(),
            source
                .band_rows
                .min(output.map_or(u32::MAX, |output| output.band_rows)),
        ) {
            let job = Job {
                source_offset: source.offset(rows.start),
                output_offset: output.map_or(0, |output| output.offset(rows.start)),
                count: source.pixels_in(&rows).div_ceil(stride),
                stride,
                width: source.size.width(),
                first_row: rows.start,
                mapping: run.placement.mapping(),
            };
            let binds = [
                Bind::Read(source.buffer(rows.start)),
                Bind::uniform(&self.uniform),
                Bind::Read(&self.grid),
                Bind::uniform(&job),
                Bind::Write(output.map_or(&unused, |output| output.buffer(rows.start))),
                Bind::Write(histogram),
            ];
            work.dispatch(&kernel, &binds, span_groups(job.count))?;
        }
        Ok(())
    }
}

impl GpuImage {
    /// The whole picture as RGBA of so many words a pixel (0 only counts), and its histograms.
    pub(crate) fn tone_map(
        &self,
        look: Look,
        alpha_use: AlphaUse,
        words: usize,
    ) -> Result<(Vec<u32>, Histograms)> {
        let output = (words > 0)
            .then(|| Bands::new(&self.gpu, self.size(), Texel::Words(words)))
            .transpose()?;
        let histogram = HistogramBuffer::new(&self.gpu)?;
        let mut work = self.gpu.work();
        let tone = GpuTone::new(&mut work, self, look, alpha_use)?;
        tone.run(
            &mut work,
            &ToneRun {
                output: output.as_ref(),
                histogram: Some(&histogram),
                ..ToneRun::over(&self.bands)
            },
        )?;
        histogram.adjust(&mut work, look.levels)?;
        let histograms = histogram.read(work)?;
        Ok((
            output.map_or(Ok(Vec::new()), |output| output.download(&self.gpu))?,
            histograms,
        ))
    }
}
