//! The render pass: toned pictures and cards, into any texture view.

use super::cards::gpu::CardRenderer;
use super::cards::{Card, Slot};
use super::draw::{Draw, DrawFactory, begin_pass};
use super::fill::fill_around;
use super::pane::Pane;
use super::pane_buffers::PaneBuffers;
use super::signal::{COMPOSITE_FORMAT, SdrWhite, Signal, SignalEncoder};
use crate::analysis::scopes::gpu::GpuScopes;
use crate::base::Size;
use crate::colour::srgb_to_linear;
use crate::error::Result;
use crate::geometry::placement::{Placement, pixel_shape};
use crate::gpu::{Gpu, GpuImage, Recorder};
use crate::image::Alpha;
use crate::look::{Channel, Look, Output, Pipeline};
use crate::tone::AlphaUse;
use crate::tone::gpu::GpuTone;
use crate::tone::live_histograms::LiveHistograms;
use glam::Vec3;
use std::collections::HashMap;

/// The grey around the picture, sRGB-encoded.
const BACKGROUND: f64 = 0.09;

/// Draws pictures and their histograms into texture views of one format.
///
/// It keeps what it computed, so drawing the same picture with another look reruns only the passes
/// that the look affects.
pub struct Compositor {
    factory: DrawFactory,
    /// `None` for [`Signal::Srgb`], which is drawn straight into the target.
    encoder: Option<SignalEncoder>,
    /// By the number of their pane.
    frames: HashMap<u8, PaneBuffers>,
    cards: CardRenderer,
    pub(crate) histograms: LiveHistograms,
    pub(crate) scopes: GpuScopes,
    /// That of the targets.
    format: wgpu::TextureFormat,
}

impl std::fmt::Debug for Compositor {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Compositor").field(&self.format).finish()
    }
}

impl Compositor {
    /// `format` is that of the views to be drawn into.
    ///
    /// A float format gets [`Signal::Linear`], and any other [`Signal::Srgb`]. An sRGB format is
    /// not encoded twice.
    ///
    /// # Errors
    /// The device has failed, or has no memory left.
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Result<Self> {
        Self::with_signal(gpu, format, Signal::usual_for(format))
    }

    /// For views whose values are to mean what `signal` says, such as those of an HDR surface.
    ///
    /// # Errors
    /// The format cannot hold the signal; or the device has failed, or has no memory left.
    pub fn with_signal(gpu: &Gpu, format: wgpu::TextureFormat, signal: Signal) -> Result<Self> {
        signal.check_format(format)?;
        let (pass_format, encoder) = match signal {
            Signal::Srgb => (format, None),
            _ => (
                COMPOSITE_FORMAT,
                Some(SignalEncoder::new(gpu, format, signal)),
            ),
        };
        Ok(Self {
            factory: DrawFactory::new(gpu, pass_format),
            encoder,
            frames: HashMap::new(),
            cards: CardRenderer::default(),
            histograms: LiveHistograms::new(gpu)?,
            scopes: GpuScopes::new(gpu)?,
            format,
        })
    }

    /// Follows a change of the display's SDR white. Only scRGB and PQ depend on that.
    pub fn set_sdr_white(&mut self, white: SdrWhite) {
        if let Some(encoder) = &mut self.encoder
            && let Signal::ScRgb(old) | Signal::Pq(old) = &mut encoder.signal
        {
            *old = white;
        }
    }

    /// The format that the draws of [`Self::render`]'s pass must have.
    pub(crate) fn pass_format(&self) -> wgpu::TextureFormat {
        self.factory.format
    }

    /// Fills a view of a whole texture with the picture, scaled to fit, and submits the work.
    /// Pixels have the shape that the file gives them.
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
        self.draw_pipeline(image, &Pipeline::from(*look), target)
    }

    /// As [`Compositor::draw`], with the pipeline's LUT and up to its headroom.
    ///
    /// The compositor's signal takes the place of the pipeline's `output`.
    ///
    /// # Errors
    /// The device has failed, or has no memory left.
    pub fn draw_pipeline(
        &mut self,
        image: &GpuImage,
        pipeline: &Pipeline,
        target: &wgpu::TextureView,
    ) -> Result<()> {
        self.draw_fitted(image, pipeline, target, false)?;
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
        self.draw_fitted(image, &Pipeline::from(*look), target, true)
    }

    fn draw_fitted(
        &mut self,
        image: &GpuImage,
        pipeline: &Pipeline,
        target: &wgpu::TextureView,
        with_histograms: bool,
    ) -> Result<bool> {
        let size = Size::new(target.texture().width(), target.texture().height())?;
        let gpu = self.factory.gpu.clone();
        let mut recorder = gpu.recorder();
        let mut is_exact = true;
        if with_histograms {
            is_exact = self.step_histograms(&mut recorder, image, pipeline)?;
        }
        let pipeline = match self.encoder.as_ref().map(|encoder| encoder.signal) {
            None => pipeline.sdr(),
            Some(Signal::DisplayP3) => Pipeline {
                output: Output::Linear,
                ..pipeline.sdr()
            },
            Some(_) => Pipeline {
                output: Output::Linear,
                ..pipeline.clone()
            },
        };
        let placement = Placement::fit_shaped(image.size(), pixel_shape(&image.spec), size);
        let pane = Pane::plain(image, size, placement);
        let mut draws = self.picture(&mut recorder, image, &pipeline, pane, size)?;
        for card in Slot::filling(size).floating_cards(&pipeline.look, with_histograms, None) {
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

    /// Does one frame's counting of the SDR rendition. Says whether the counts are now exact.
    pub(crate) fn step_histograms(
        &mut self,
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        pipeline: &Pipeline,
    ) -> Result<bool> {
        let pipeline = pipeline.sdr();
        let rendition = image.rendition(&pipeline)?;
        let image = rendition.as_deref().unwrap_or(image);
        let tone = GpuTone::new(image, &pipeline, AlphaUse::new(image.spec.alpha, false))?;
        self.histograms.step(recorder, image, &tone)
    }

    /// Brings the pane's frame up to date, and gives the draws that show it.
    ///
    /// The pipeline's output is [`Output::Srgb8`] or [`Output::Linear`].
    pub(crate) fn picture(
        &mut self,
        recorder: &mut Recorder<'_>,
        image: &GpuImage,
        pipeline: &Pipeline,
        mut pane: Pane,
        target: Size,
    ) -> Result<Vec<Draw>> {
        let rendition = image.rendition(pipeline)?;
        let image = rendition.as_deref().unwrap_or(image);
        let (size, placement) = if pane.enlarges(image) {
            (image.size(), Placement::EXACT)
        } else {
            (pane.size, pane.placement)
        };
        let mut frame = match self.frames.remove(&pane.number) {
            Some(frame) if frame.linear.size == size && frame.output == pipeline.output => frame,
            _ => PaneBuffers::new(recorder.gpu, size, pipeline.output)?,
        };
        // Premultiplied alpha is drawn from the linear stage.
        if pane.enlarges(image) && image.spec.alpha != Alpha::Premultiplied {
            frame.refresh_directly(recorder, image, pipeline)?;
        } else {
            frame.refresh(recorder, image, placement, pipeline)?;
        }
        // Alpha that is shown as grey does not also let the checkerboard through.
        if pipeline.look.channel == Channel::Alpha {
            pane.alpha = Alpha::None;
        }
        let headroom = pipeline.usable_headroom();
        let draws = pane.draws(&mut self.factory, &frame, image, headroom, target)?;
        self.frames.insert(pane.number, frame);
        Ok(draws)
    }

    /// The draw that shows a card.
    pub(crate) fn card(&mut self, card: &Card, target: Size) -> Result<Draw> {
        let histograms = &self.histograms.shown.buffer;
        self.cards.draw(
            &mut self.factory,
            card,
            histograms,
            &self.scopes.buffer,
            target,
        )
    }

    /// The draws that give all of the target but a slot one sRGB-encoded colour.
    pub(crate) fn surround(&mut self, slot: Slot, colour: Vec3, target: Size) -> Result<Vec<Draw>> {
        fill_around(&mut self.factory, slot, colour, target)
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
        let draw = |recorder: &mut Recorder<'_>, view: &wgpu::TextureView| {
            record(&mut begin_pass(&mut recorder.encoder, view, grey).forget_lifetime());
        };
        match &mut self.encoder {
            Some(encoder) => encoder.encode(recorder, target, draw)?,
            None => draw(recorder, target),
        }
        Ok(())
    }
}
