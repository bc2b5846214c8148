//! Toning and comparing pictures that stay in memory.

use super::display::overlay_cards;
use super::engine::{Engine, Processor, Workload};
use super::mapper::ToneMapper;
use super::rendered::{DisplayImage, Rendered};
use crate::analysis::difference::{self, ErrorMap};
use crate::analysis::flip::PixelsPerDegree;
use crate::error::Result;
use crate::formats::Source;
use crate::image::Image;
use crate::look::{Look, Pipeline};
use crate::tone::AlphaUse;

impl Engine {
    fn tone_mapper<'a>(&self, image: &'a Image) -> Result<ToneMapper<'a>> {
        ToneMapper::new(Source::Whole(image), self.processor(Workload::Light))
    }

    /// Applies a look, giving 8-bit pixels and both histograms.
    ///
    /// # Errors
    /// Memory runs out, or the device fails.
    pub fn tone_map(&self, image: &Image, look: &Look) -> Result<DisplayImage> {
        let alpha_use = AlphaUse::new(image.alpha(), false);
        let mut mapper = self.tone_mapper(image)?;
        let toned = mapper.tone_map(&(*look).into(), alpha_use)?;
        Ok(DisplayImage::new(
            image.size(),
            alpha_use.keeps_alpha(),
            toned,
        ))
    }

    /// Applies a pipeline: a look, with a LUT or an output other than 8-bit SDR.
    ///
    /// # Errors
    /// As [`Engine::tone_map`].
    pub fn render(&self, image: &Image, pipeline: &Pipeline) -> Result<Rendered> {
        let mut mapper = self.tone_mapper(image)?;
        let toned = mapper.tone_map(pipeline, AlphaUse::new(image.alpha(), false))?;
        Ok(Rendered::new(image.size(), pipeline.output, toned.words))
    }

    /// What the render pass composites: the opaque picture, its histograms, and any legend.
    ///
    /// # Errors
    /// As [`Engine::tone_map`].
    pub fn overlay(&self, image: &Image, look: &Look) -> Result<DisplayImage> {
        let cards = overlay_cards(image.size(), look, None);
        let mut mapper = self.tone_mapper(image)?;
        Ok(DisplayImage::new(
            image.size(),
            false,
            mapper.overlay(&(*look).into(), &cards)?,
        ))
    }

    /// Each pixel's error against a reference, as linear values.
    ///
    /// # Errors
    /// The sizes differ, memory runs out, or the device fails.
    pub fn error_map(&self, image: &Image, reference: &Image, map: ErrorMap) -> Result<Image> {
        if map == ErrorMap::Flip {
            let flip = self.flip(image, reference, PixelsPerDegree::default())?;
            return flip.to_image();
        }
        match self.processor(Workload::Light) {
            Processor::Gpu(gpu) => gpu
                .upload(image)?
                .error_map(&gpu.upload(reference)?, map)?
                .download(),
            Processor::Cpu | Processor::Reference => difference::error_map(image, reference, map),
        }
    }
}
