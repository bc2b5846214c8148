//! The pass that applies a look and counts the histogram.

use super::grid::gpu::{LATTICE, LatticeUniform};
use super::histogram::HistogramBuffer;
use crate::colour::HUGE;
use crate::error::Result;
use crate::geometry::placement::{MAPPING, Mapping, Placement};
use crate::gpu::{
    Bands, Binding, GpuImage, PIXEL, Pass, Recorder, Resource, SPAN, Texel, Wgsl, shader_struct,
    span_groups, split, wgsl,
};
use crate::look::operator::Anchor;
use crate::look::{Look, Operator, Quantize};
use crate::tone::grid::Lattice;
use crate::tone::levels::Histograms;
use crate::tone::operators::{COLOR_MAP, COLOR_MAP_KNOTS};
use crate::tone::{AlphaUse, BRIGHTEST, TonePlan};
use glam::{UVec2, Vec4};
use std::ops::Range;

pub(crate) static LEVELS: Wgsl = wgsl!("tone/levels.wgsl");

/// Applies a look.
static TONE: Pass = Pass {
    entry_point: "tone",
    sources: &[
        &PIXEL,
        &SPAN,
        &LATTICE,
        &MAPPING,
        &wgsl!("tone/plan.wgsl"),
        &wgsl!("tone/operators.wgsl"),
        &LEVELS,
        &wgsl!("tone/tone.wgsl"),
    ],
    bindings: &[
        Binding::read("pixels"),
        Binding::uniform::<LookUniform>("look"),
        Binding::read("grid"),
        Binding::uniform::<Params>("params"),
        Binding::write("output"),
        Binding::write("histogram"),
    ],
};

fn operator_wgsl(operator: Operator) -> String {
    let function = operator.function_name();
    format!(
        "fn selected_operator(colour: vec3f, at: vec2u) -> vec3f {{ return {function}(colour, at); }}"
    )
}

#[cfg(test)]
pub(crate) fn kernel_of_each_operator() -> impl Iterator<Item = crate::gpu::Kernel> {
    <Operator as crate::base::Choice>::all()
        .map(|operator| crate::gpu::Kernel::new(&TONE).with_generated(&operator_wgsl(operator)))
}

shader_struct! {
    /// Mirrors `Look` in `wgsl/tone/plan.wgsl`.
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
}

shader_struct! {
    /// Mirrors `Params` in `wgsl/tone/tone.wgsl`.
    struct Params {
        source_offset: u32,
        output_offset: u32,
        count: u32,
        stride: u32,
        width: u32,
        first_row: u32,
        padding: [u32; 2],
        mapping: Mapping,
    }
}

/// What one run of the pass reads and writes.
pub(crate) struct ToneDispatch<'a> {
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

impl<'a> ToneDispatch<'a> {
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
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        look: Look,
        alpha_use: AlphaUse,
    ) -> Result<Self> {
        let statistics = if look.operator.anchor() == Anchor::GeometricMean {
            image.statistics()?
        } else {
            Default::default()
        };
        let tone = TonePlan::new(look, alpha_use, &statistics);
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
            image.grid()?
        } else {
            recorder.gpu.storage("unused", 0)?
        };
        Ok(Self {
            look,
            alpha_use: tone.alpha_use,
            uniform,
            grid,
        })
    }

    pub fn run(&self, recorder: &mut Recorder<'_>, run: &ToneDispatch<'_>) -> Result<()> {
        let ToneDispatch {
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
        let kernel = source
            .kernel(&TONE)
            .with_generated(&operator_wgsl(self.look.operator))
            .with("TRANSFER", self.look.transfer as u32)
            .with("CHANNEL", self.look.channel as u32)
            .with("ALPHA_USE", self.alpha_use as u32)
            .with("DITHERED", (self.look.quantize == Quantize::Dither).into())
            .with("OUTPUT_WORDS", output_words)
            .with("COUNTED", run.histogram.is_some().into());
        // Every binding needs a buffer, even one that this kernel never touches.
        let unused = recorder.gpu.storage("unused", 0)?;
        let histogram = run.histogram.map_or(&unused, |histogram| &histogram.buffer);
        for rows in split(
            run.rows.clone(),
            source
                .band_rows
                .min(output.map_or(u32::MAX, |output| output.band_rows)),
        ) {
            let params = Params {
                source_offset: source.offset(rows.start),
                output_offset: output.map_or(0, |output| output.offset(rows.start)),
                count: source.pixels_in(&rows).div_ceil(stride),
                stride,
                width: source.size.width(),
                first_row: rows.start,
                padding: [0; 2],
                mapping: run.placement.mapping(),
            };
            let resources = [
                Resource::Buffer(source.buffer(rows.start)),
                Resource::uniform(&self.uniform),
                Resource::Buffer(&self.grid),
                Resource::uniform(&params),
                Resource::Buffer(output.map_or(&unused, |output| output.buffer(rows.start))),
                Resource::Buffer(histogram),
            ];
            recorder.dispatch(&kernel, &resources, span_groups(params.count))?;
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
            .then(|| Bands::new(&self.gpu, "toned", self.size(), Texel::Words(words)))
            .transpose()?;
        let histogram = HistogramBuffer::new(&self.gpu)?;
        let mut recorder = self.gpu.recorder();
        let tone = GpuTone::new(&mut recorder, self, look, alpha_use)?;
        tone.run(
            &mut recorder,
            &ToneDispatch {
                output: output.as_ref(),
                histogram: Some(&histogram),
                ..ToneDispatch::over(&self.bands)
            },
        )?;
        histogram.adjust(&mut recorder, look.levels)?;
        let histograms = histogram.read(recorder)?;
        Ok((
            output.map_or(Ok(Vec::new()), |output| output.download(&self.gpu))?,
            histograms,
        ))
    }
}
