//! A picture that is about to be tone-mapped, on either backend.

use super::backend::Backend;
use super::cpu_mapper::{CpuMapper, ToneRequest};
use super::engine::Processor;
use crate::analysis::statistics::Statistics;
use crate::base::zeroed;
use crate::error::Result;
use crate::formats::display::{StripSink, StripVisitor, strip_rows};
use crate::formats::{DisplayFile, Source};
use crate::gpu::GpuImage;
use crate::image::ImageSpec;
use crate::look::operator::Anchor;
use crate::look::{Channel, Look, LookSettings, Pipeline};
use crate::present::cards::Card;
use crate::present::reference::{draw_card, over_checkerboard};
use crate::tone::AlphaUse;
use crate::tone::auto::{auto_exposure, auto_levels};
use crate::tone::levels::Histograms;
use glam::UVec2;
use rayon::prelude::*;
use std::sync::Arc;

/// A picture, where it will be tone-mapped.
pub(crate) enum ToneMapper<'a> {
    Cpu(CpuMapper<'a>),
    Gpu(Arc<GpuImage>),
}

/// A whole tone-mapped picture.
#[derive(Clone)]
pub(crate) struct Toned {
    /// RGBA, in the pipeline's output.
    pub words: Vec<u32>,
    /// Empty if the output is HDR.
    pub histograms: Histograms,
    pub computed_by: Backend,
}

impl<'a> ToneMapper<'a> {
    /// Brings a picture to where it will be tone-mapped.
    pub fn new(source: Source<'a>, processor: Processor<'_>) -> Result<Self> {
        Ok(match processor {
            Processor::Gpu(gpu) => Self::Gpu(gpu.upload(&*source.into_image()?)?.into()),
            Processor::Cpu => Self::Cpu(CpuMapper::fast(source)),
            Processor::Reference => Self::Cpu(CpuMapper::reference(source)),
        })
    }

    /// Everything about the picture but its pixels.
    pub fn spec(&self) -> &ImageSpec {
        match self {
            Self::Cpu(mapper) => mapper.source.spec(),
            Self::Gpu(image) => &image.spec,
        }
    }

    /// Gives a pipeline the look that the settings make for this picture.
    ///
    /// This is where automatic values are measured. The pipeline's LUT has its say in them.
    pub fn resolve(
        &mut self,
        mut pipeline: Pipeline,
        settings: &LookSettings,
        alpha_use: AlphaUse,
    ) -> Result<Pipeline> {
        pipeline.look = settings.apply(Look::for_spec(self.spec()))?;
        // Alpha is no light, so the picture's says nothing about it.
        if settings.wants_auto_exposure() && pipeline.look.channel != Channel::Alpha {
            let sdr = pipeline.sdr();
            let statistics = match self {
                Self::Cpu(mapper) => Arc::new(mapper.statistics(&sdr)?),
                Self::Gpu(image) => image
                    .rendition(&sdr)?
                    .as_ref()
                    .unwrap_or(image)
                    .statistics()?,
            };
            pipeline.look.exposure = auto_exposure(&statistics, pipeline.anchor());
        }
        if settings.wants_auto_levels() {
            let measured = auto_levels(&self.count(&pipeline, alpha_use)?.original);
            pipeline.look.levels = settings.levels_with(pipeline.look.levels, measured);
        }
        Ok(pipeline)
    }

    /// What a pipeline's operator needs to know of the whole picture. Most need nothing.
    pub fn anchoring_statistics(&mut self, pipeline: &Pipeline) -> Result<Statistics> {
        match self {
            Self::Cpu(mapper) => mapper.anchoring_statistics(pipeline),
            Self::Gpu(_) if pipeline.anchor() == Anchor::Absolute => Ok(Statistics::default()),
            Self::Gpu(image) => Ok(Statistics::clone(&*image.statistics()?)),
        }
    }

    /// Makes an operator adapt to another picture's [`Self::anchoring_statistics`].
    pub fn adapt_to(&mut self, statistics: &Statistics) {
        match self {
            Self::Cpu(mapper) => mapper.adapted_to = Some(statistics.clone()),
            Self::Gpu(image) => drop(image.keep(statistics.clone())),
        }
    }

    /// The histograms of the SDR rendition.
    pub fn count(&mut self, pipeline: &Pipeline, alpha_use: AlphaUse) -> Result<Histograms> {
        match self {
            Self::Gpu(image) => image.count(pipeline, alpha_use),
            Self::Cpu(mapper) => mapper.count(pipeline, alpha_use),
        }
    }

    /// The whole picture through a pipeline.
    pub fn tone_map(&mut self, pipeline: &Pipeline, alpha_use: AlphaUse) -> Result<Toned> {
        let word_count = self.spec().size.pixels() * pipeline.output.words();
        match self {
            Self::Gpu(image) => {
                let (words, histograms) = image.tone_map(pipeline, alpha_use)?;
                Ok(Toned {
                    words,
                    histograms,
                    computed_by: Backend::Gpu,
                })
            }
            Self::Cpu(mapper) => {
                let mut words = zeroed::<u32>(word_count)?;
                let (histograms, computed_by) =
                    mapper.tone_into(pipeline, alpha_use, &mut words)?;
                Ok(Toned {
                    words,
                    histograms,
                    computed_by,
                })
            }
        }
    }

    /// Tone-maps, and hands a file's encoded strips to a sink. `inspect` sees all RGBA once.
    ///
    /// On the CPU, strips go out as they are toned, so the whole result is never in memory.
    pub fn encode_strips(
        &mut self,
        request: ToneRequest<'_>,
        file: &DisplayFile<'_>,
        inspect: impl Fn(&[u8]) + Sync,
        sink: StripSink<'_>,
    ) -> Result<Histograms> {
        if let Self::Cpu(mapper) = self {
            let encode = |_, rgba: &[u8], encoded: &mut Vec<u8>| {
                inspect(rgba);
                file.encode_strip(rgba, encoded)
            };
            let (histograms, _) = mapper.tone_strips(request, encode, sink)?;
            return Ok(histograms);
        }
        let toned = self.tone_map(request.pipeline, request.alpha_use)?;
        let rgba = bytemuck::cast_slice(&toned.words);
        inspect(rgba);
        file.encode_pixels(rgba, sink)?;
        Ok(toned.histograms)
    }

    /// Hands each strip of the picture through a pipeline to a visitor.
    pub fn visit_strips(
        &mut self,
        pipeline: &Pipeline,
        alpha_use: AlphaUse,
        visitor: StripVisitor<'_>,
    ) -> Result<()> {
        if let Self::Cpu(mapper) = self {
            let request = ToneRequest {
                pipeline,
                alpha_use,
                is_counted: false,
            };
            let visit = |number, rgba: &[u8], _: &mut Vec<u8>| visitor(number, rgba);
            return mapper.tone_strips(request, visit, |_| Ok(())).map(drop);
        }
        let size = self.spec().size;
        let strip_words = (strip_rows(size) * size.width()) as usize * pipeline.output.words();
        let words = self.tone_map(pipeline, alpha_use)?.words;
        let strips = words.par_chunks(strip_words).enumerate();
        strips.try_for_each(|(number, strip)| visitor(number, bytemuck::cast_slice(strip)))
    }

    /// What the render pass composites: the opaque 8-bit picture with cards on top.
    pub fn overlay(&mut self, pipeline: &Pipeline, cards: &[Card]) -> Result<Toned> {
        let pipeline = pipeline.sdr();
        if let Self::Gpu(image) = self {
            let (words, histograms) = image.overlay(&pipeline, cards)?;
            return Ok(Toned {
                words,
                histograms,
                computed_by: Backend::Gpu,
            });
        }
        let ImageSpec { size, alpha, .. } = *self.spec();
        let mut toned = self.tone_map(&pipeline, AlphaUse::new(alpha, false))?;
        let pixels = bytemuck::cast_slice_mut::<_, [u8; 4]>(&mut toned.words);
        for (y, row) in (0..).zip(pixels.chunks_exact_mut(size.width() as usize)) {
            for (x, pixel) in (0..).zip(row).filter(|(_, pixel)| pixel[3] < 255) {
                *pixel = over_checkerboard(*pixel, UVec2::new(x, y));
            }
        }
        for card in cards {
            draw_card(card, &toned.histograms, size, pixels);
        }
        Ok(toned)
    }
}
