//! The pass that applies a pipeline and counts the histogram.

use super::aces2::uniform::ACES2;
use super::grid::gpu::GRID_LAYOUT;
use super::histogram::{HistogramBuffer, LEVELS};
use super::levels::Histograms;
use super::plan::{AlphaUse, TonePlan};
use super::uniform::{PlanUniform, generated_wgsl};
use crate::colour::Lut;
use crate::error::Result;
use crate::geometry::placement::{MAPPING, Mapping, Placement};
use crate::gpu::{
    Bands, Binding, Derived, GpuImage, Kernel, PIXEL, Pass, PixelLayout, Recorder, Resource, SPAN,
    shader_struct, span_groups, split, wgsl,
};
use crate::look::operator::Anchor;
use crate::look::{Channel, LutInput, Operator, Output, Pipeline, Quantize, Transfer};
use glam::Vec4;
use std::ops::Range;
use std::sync::Arc;

/// The value of `OUTPUT` when pixels are only counted. It follows the variants of [`Output`].
const NO_OUTPUT: u32 = 4;
/// The value of `LUT_INPUT` when there is no LUT. It follows the variants of [`LutInput`].
const NO_LUT: u32 = 3;

/// Exposure, operator, transfer, LUT, levels and histogram, fused so that a pixel is read once.
static TONE: Pass = Pass {
    entry_point: "tone",
    sources: &[
        &PIXEL,
        &SPAN,
        &GRID_LAYOUT,
        &MAPPING,
        &LEVELS,
        &ACES2,
        &wgsl!("tone/plan.wgsl"),
        &wgsl!(
            "tone/transfer.wgsl",
            POWER = Transfer::Power,
            SRGB = Transfer::Srgb
        ),
        &wgsl!("tone/lut.wgsl"),
        &wgsl!("tone/highlights.wgsl"),
        &wgsl!("tone/operators.wgsl"),
        &wgsl!(
            "tone/steps.wgsl",
            CHANNEL_RGB = Channel::Rgb,
            CHANNEL_RED = Channel::Red,
            CHANNEL_GREEN = Channel::Green,
            CHANNEL_BLUE = Channel::Blue,
            CHANNEL_ALPHA = Channel::Alpha,
            CHANNEL_LUMINANCE = Channel::Luminance,
            PASS_THROUGH = AlphaUse::PassThrough,
            DIVIDE = AlphaUse::Divide,
            OVER_BLACK = AlphaUse::OverBlack,
            LUT_DISPLAY = LutInput::Display,
            LUT_LINEAR = LutInput::Linear,
            LUT_ACESCCT = LutInput::AcesCct,
        ),
        &wgsl!(
            "tone/tone.wgsl",
            SRGB_8 = Output::Srgb8,
            SRGB_16 = Output::Srgb16,
            PQ_16 = Output::Pq16,
            LINEAR = Output::Linear,
        ),
    ],
    bindings: &[
        Binding::read("pixels"),
        Binding::uniform::<PlanUniform>("plan"),
        Binding::read("grid"),
        Binding::read("lut_entries"),
        Binding::read("aces2_slices"),
        Binding::uniform::<ToneParams>("params"),
        Binding::write("output"),
        Binding::write("histogram"),
    ],
};

/// The pass once for each operator, for `src/pass_checks.rs`.
#[cfg(test)]
pub(crate) fn kernel_of_each_operator() -> impl Iterator<Item = Kernel> {
    let kernel = |&operator| Kernel::new(&TONE).with_generated(&generated_wgsl(operator));
    Operator::ALL.iter().map(kernel)
}

shader_struct! {
    /// The pixels of one dispatch.
    struct ToneParams {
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
    /// It has as many words to a pixel as the pipeline's output.
    pub output: Option<&'a Bands>,
    /// Only a pipeline with an SDR output counts the right intensities.
    pub histogram: Option<&'a HistogramBuffer>,
}

impl<'a> ToneDispatch<'a> {
    /// Visits every pixel, and so far writes nothing.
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

/// A pipeline made ready for one picture on the GPU.
pub(crate) struct GpuTone {
    pub pipeline: Pipeline,
    /// With every constant set that does not depend on the dispatch.
    kernel: Kernel,
    uniform: PlanUniform,
    grid: wgpu::Buffer,
    lut_entries: wgpu::Buffer,
    aces2_slices: wgpu::Buffer,
}

impl GpuTone {
    /// Blocks the first time that an operator needs the picture's statistics.
    pub fn new(image: &GpuImage, pipeline: &Pipeline, alpha_use: AlphaUse) -> Result<Self> {
        let statistics = match pipeline.anchor() {
            Anchor::GeometricMean => image.statistics()?,
            Anchor::Absolute => Arc::default(),
        };
        let plan = TonePlan::new(pipeline, &image.spec.colour, alpha_use, &statistics);
        let look = plan.look;
        let lut_input = if plan.pipeline.lut.is_some() {
            pipeline.lut_input as u32
        } else {
            NO_LUT
        };
        let kernel = Kernel::new(&TONE)
            .with_generated(&generated_wgsl(look.operator))
            .with("TRANSFER", look.transfer as u32)
            .with("CHANNEL", look.channel as u32)
            .with("ALPHA_USE", plan.alpha_use as u32)
            .with("LUT_INPUT", lut_input)
            .with("HAS_MATRIX", plan.input_matrices.is_some().into())
            .with("IS_WIDE", plan.is_wide.into())
            .with("HAS_OUTPUT_CURVE", plan.output_curve.is_some().into())
            .with("IS_SDR_ONLY", plan.is_sdr_only.into())
            .with("DITHERED", (look.quantize == Quantize::Dither).into());

        // Every binding needs a buffer, even one that this kernel never touches.
        let unused = image.gpu.storage("unused", 0)?;
        Ok(Self {
            pipeline: pipeline.clone(),
            kernel,
            uniform: PlanUniform::new(&plan, image.size()),
            grid: if look.operator == Operator::Local {
                image.grid()?
            } else {
                unused.clone()
            },
            lut_entries: match &plan.pipeline.lut {
                Some(lut) => image.lut_entries(lut)?,
                None => unused.clone(),
            },
            aces2_slices: match &plan.aces2 {
                Some(transform) => image
                    .gpu
                    .storage_with("hue slices", &transform.packed_slices())?,
                None => unused,
            },
        })
    }

    /// Records the pass, once for each band.
    pub fn run(&self, recorder: &mut Recorder<'_>, dispatch: &ToneDispatch<'_>) -> Result<()> {
        let ToneDispatch {
            source,
            output,
            stride,
            ..
        } = *dispatch;
        let output_kind = if output.is_some() {
            self.pipeline.output as u32
        } else {
            NO_OUTPUT
        };
        let kernel = self
            .kernel
            .clone()
            .with("PIXEL_FORMAT", source.layout.format_number())
            .with("OUTPUT", output_kind)
            .with("COUNTED", dispatch.histogram.is_some().into());
        let unused = recorder.gpu.storage("unused", 0)?;
        let histogram = dispatch
            .histogram
            .map_or(&unused, |histogram| &histogram.buffer);
        let step = output.unwrap_or(source).band_rows.min(source.band_rows);
        for rows in split(dispatch.rows.clone(), step) {
            let params = ToneParams {
                source_offset: source.offset(rows.start),
                output_offset: output.map_or(0, |output| output.offset(rows.start)),
                count: source.pixels_in(&rows).div_ceil(stride),
                stride,
                width: source.size.width(),
                first_row: rows.start,
                padding: [0; 2],
                mapping: dispatch.placement.mapping(),
            };
            let resources = [
                Resource::Buffer(source.buffer(rows.start)),
                Resource::uniform(&self.uniform),
                Resource::Buffer(&self.grid),
                Resource::Buffer(&self.lut_entries),
                Resource::Buffer(&self.aces2_slices),
                Resource::uniform(&params),
                Resource::Buffer(output.map_or(&unused, |output| output.buffer(rows.start))),
                Resource::Buffer(histogram),
            ];
            recorder.dispatch(&kernel, &resources, span_groups(params.count))?;
        }
        Ok(())
    }
}

/// The LUT that a picture was last shown with, so that it is not uploaded for every frame.
struct UploadedLut {
    lut: Lut,
    entries: wgpu::Buffer,
}

impl Derived for UploadedLut {
    const SURVIVES_EDITS: bool = true;
}

impl GpuImage {
    /// The shaper's entries, then the cube's.
    fn lut_entries(&self, lut: &Lut) -> Result<wgpu::Buffer> {
        if let Some(uploaded) = self.cached::<UploadedLut>()
            && uploaded.lut == *lut
        {
            return Ok(uploaded.entries.clone());
        }
        let stages = lut.tables().shaper.iter().chain(&lut.tables().cube);
        let all: Vec<Vec4> = stages.flat_map(|table| &table.entries).copied().collect();
        let entries = self.gpu.storage_with("LUT", &all)?;
        self.keep(UploadedLut {
            lut: lut.clone(),
            entries: entries.clone(),
        });
        Ok(entries)
    }

    /// The picture that a pipeline starts from in place of this one: a rendition of its gain map.
    pub(crate) fn rendition(&self, pipeline: &Pipeline) -> Result<Option<Arc<Self>>> {
        if !pipeline.follows_gain_map() {
            return Ok(None);
        }
        self.rendition_at(pipeline.usable_headroom())
    }

    /// The picture that a pipeline starts from, unless that would take waiting for the GPU.
    #[cfg(feature = "viewer")]
    pub(crate) fn ready_rendition(self: &Arc<Self>, pipeline: &Pipeline) -> Option<Arc<Self>> {
        if !pipeline.follows_gain_map() {
            return Some(self.clone());
        }
        self.ready_rendition_at(pipeline.usable_headroom())
    }

    /// The whole picture as RGBA in the pipeline's output. For SDR, its histograms too.
    pub(crate) fn tone_map(
        &self,
        pipeline: &Pipeline,
        alpha_use: AlphaUse,
    ) -> Result<(Vec<u32>, Histograms)> {
        let texel = PixelLayout::Words(pipeline.output.words());
        let output = Bands::new(&self.gpu, "toned", self.size(), texel)?;
        let histograms = self.tone_into(Some(&output), pipeline, alpha_use)?;
        Ok((output.download(&self.gpu)?, histograms))
    }

    /// The histograms of the picture's SDR rendition.
    pub(crate) fn count(&self, pipeline: &Pipeline, alpha_use: AlphaUse) -> Result<Histograms> {
        self.tone_into(None, &pipeline.sdr(), alpha_use)
    }

    fn tone_into(
        &self,
        output: Option<&Bands>,
        pipeline: &Pipeline,
        alpha_use: AlphaUse,
    ) -> Result<Histograms> {
        let rendition = self.rendition(pipeline)?;
        let image = rendition.as_deref().unwrap_or(self);
        let histogram = HistogramBuffer::new(&self.gpu)?;
        let dispatch = ToneDispatch {
            output,
            histogram: (!pipeline.output.is_hdr()).then_some(&histogram),
            ..ToneDispatch::over(&image.bands)
        };
        let tone = GpuTone::new(image, pipeline, alpha_use)?;
        let mut recorder = self.gpu.recorder();
        tone.run(&mut recorder, &dispatch)?;
        histogram.adjust(&mut recorder, pipeline.look.levels)?;
        histogram.read(recorder)
    }
}
