//! The render pass: toned pictures and cards, into any texture view.

use super::cards::gpu::CardRenderer;
use super::cards::{Card, Slot};
use super::draw::{Draw, DrawFactory, begin_pass};
use super::frame::Frame;
use super::pane::Pane;
use crate::base::Size;
use crate::colour::srgb_to_linear;
use crate::error::Result;
use crate::geometry::Placement;
use crate::gpu::{Gpu, GpuImage, Recorder};
use crate::image::Alpha;
use crate::look::{Channel, Look, Pipeline};
use crate::tone::AlphaUse;
use crate::tone::gpu::GpuTone;
use crate::tone::live_histograms::LiveHistograms;
use std::collections::HashMap;

/// The grey around the picture, sRGB-encoded.
const BACKGROUND: f64 = 0.09;

/// Draws pictures and their histograms into texture views of one format.
///
/// It keeps what it computed, so drawing the same picture with another look reruns only the passes
/// that the look affects.
pub struct Compositor {
    factory: DrawFactory,
    /// By the number of their pane.
    frames: HashMap<u8, Frame>,
    cards: CardRenderer,
    pub(crate) histograms: LiveHistograms,
}

impl std::fmt::Debug for Compositor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Compositor")
            .field(&self.factory.format)
            .finish()
    }
}

impl Compositor {
    /// `format` is that of the views to be drawn into. An sRGB one is not encoded twice.
    ///
    /// # Errors
    /// The device has failed, or has no memory left.
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Result<Self> {
        Ok(Self {
            factory: DrawFactory::new(gpu, format),
            frames: HashMap::new(),
            cards: CardRenderer::default(),
            histograms: LiveHistograms::new(gpu)?,
        })
    }

    /// Fills a view of a whole texture with the picture, scaled to fit, and submits the work.
    ///
    /// Nothing is read back, except a picture's statistics the first time that they are needed.
    ///
    /// # Errors
    /// The device has failed, or has no memory left.
    pub fn draw(
        &mut self,
        image: &GpuImage,
        look: &Look,
        target: &wgpu::TextureView,
    ) -> Result<()> {
        self.draw_fitted(image, look, target, false)?;
        Ok(())
    }

    /// As [`Compositor::draw`], with both histograms on top.
    ///
    /// For a large picture a new look first gets estimated histograms. This returns `false` until
    /// further calls with the same look have made them exact.
    ///
    /// # Errors
    /// The device has failed, or has no memory left.
    pub fn draw_with_histograms(
        &mut self,
        image: &GpuImage,
        look: &Look,
        target: &wgpu::TextureView,
    ) -> Result<bool> {
        self.draw_fitted(image, look, target, true)
    }

    fn draw_fitted(
        &mut self,
        image: &GpuImage,
        look: &Look,
        target: &wgpu::TextureView,
        with_histograms: bool,
    ) -> Result<bool> {
        let size = Size::new(target.texture().width(), target.texture().height())?;
        let gpu = self.factory.gpu.clone();
        let mut recorder = gpu.recorder();
        let tone = Self::tone(image, &(*look).into())?;
        let mut is_exact = true;
        if with_histograms {
            is_exact = self.histograms.step(&mut recorder, image, &tone)?;
        }
        let pane = Pane::plain(image, size, Placement::fit(image.size(), size));
        let mut draws = self.picture(&mut recorder, image, &tone, pane, size)?;
        for card in Slot::filling(size).floating_cards(look, with_histograms, None) {
            draws.push(self.card(&card, size)?);
        }
        self.render(&mut recorder, target, |pass| {
            for draw in &draws {
                draw.record(pass);
            }
        })?;
        recorder.submit()?;
        Ok(is_exact)
    }

    /// The tone pass for showing a picture.
    pub(crate) fn tone(image: &GpuImage, pipeline: &Pipeline) -> Result<GpuTone> {
        let alpha_use = AlphaUse::new(image.spec.alpha, false);
        GpuTone::new(image, pipeline, alpha_use)
    }

    /// Brings the pane's frame up to date, and gives the draws that show it.
    pub(crate) fn picture(
        &mut self,
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        tone: &GpuTone,
        mut pane: Pane,
        target: Size,
    ) -> Result<Vec<Draw>> {
        let mut frame = match self.frames.remove(&pane.number) {
            Some(frame) if frame.linear.size == pane.size => frame,
            _ => Frame::new(recorder.gpu, pane.size)?,
        };
        frame.refresh(recorder, image, pane.placement, tone)?;
        // Alpha that is shown as grey does not also let the checkerboard through.
        if tone.pipeline.look.channel == Channel::Alpha {
            pane.alpha = Alpha::None;
        }
        let draws = pane.draws(&mut self.factory, &frame, image.size(), target)?;
        self.frames.insert(pane.number, frame);
        Ok(draws)
    }

    /// The draw that shows a card.
    pub(crate) fn card(&mut self, card: &Card, target: Size) -> Result<Draw> {
        let histograms = &self.histograms.shown.buffer;
        self.cards.draw(&mut self.factory, card, histograms, target)
    }

    /// Records filling the target with the background, and then with whatever `record` draws.
    pub(crate) fn render(
        &mut self,
        recorder: &mut Recorder<'_>,
        target: &wgpu::TextureView,
        record: impl FnOnce(&mut wgpu::RenderPass<'static>),
    ) -> Result<()> {
        let grey = if self.factory.format.is_srgb() {
            srgb_to_linear(BACKGROUND)
        } else {
            BACKGROUND
        };
        record(&mut begin_pass(&mut recorder.encoder, target, grey).forget_lifetime());
        Ok(())
    }
}
