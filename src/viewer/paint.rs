//! Drawing a frame. The panels reserve places for our own passes, and egui draws everything in its order.

use super::session::Session;
use super::state::Comparison;
use crate::base::Size;
use crate::error::{ErrorKind, Result};
use crate::geometry::Placement;
use crate::gpu::Recorder;
use crate::gpu::{Gpu, GpuImage};
use crate::look::operator::Anchor;
use crate::present::Compositor;
use crate::present::cards::{Card, Slot};
use crate::present::compositor::{Draw, Pane};
use crate::tone::gpu::GpuTone;
use std::sync::{Arc, OnceLock};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Picture,
    /// The legend, and the histograms where there is no panel for them.
    FloatingCards,
    OriginalHistogram,
    AdjustedHistogram,
    SceneHistogram,
}

/// Filled in after the layout is known, and before egui draws.
#[derive(Clone, Default)]
struct Draws(Arc<OnceLock<Vec<Draw>>>);

impl egui_wgpu::CallbackTrait for Draws {
    fn paint(
        &self,
        _: egui::PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        _: &egui_wgpu::CallbackResources,
    ) {
        self.0
            .get()
            .into_iter()
            .flatten()
            .for_each(|draw| draw.record(pass));
    }
}

/// The places that one layout reserved.
#[derive(Default)]
pub(super) struct Places(Vec<(Content, Slot, Draws)>);

pub(super) fn slot(rect: egui::Rect, scale: f32) -> Slot {
    let [start, end] =
        [rect.min, rect.max].map(|corner| (glam::Vec2::new(corner.x, corner.y) * scale).round());
    Slot {
        corner: start,
        size: end - start,
        scale,
    }
}

impl Places {
    pub fn reserve(&mut self, ui: &egui::Ui, rect: egui::Rect, content: Content) {
        let draws = Draws::default();
        ui.painter()
            .add(egui_wgpu::Callback::new_paint_callback(rect, draws.clone()));
        self.0
            .push((content, slot(rect, ui.pixels_per_point()), draws));
    }
}

pub(super) struct Painter {
    compositor: Compositor,
    egui: egui_wgpu::Renderer,
    /// The revision whose scene histogram the compositor has.
    scene_of: u64,
}

impl Painter {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Result<Self> {
        let egui = egui_wgpu::Renderer::new(
            &gpu.device,
            format,
            egui_wgpu::RendererOptions {
                dithering: false,
                ..Default::default()
            },
        );
        Ok(Self {
            compositor: Compositor::new(gpu, format)?,
            egui,
            scene_of: 0,
        })
    }

    /// Says whether another frame would show more.
    pub fn paint(
        &mut self,
        session: &mut Session,
        output: &mut egui::FullOutput,
        places: Places,
        target: &wgpu::TextureView,
        size: Size,
    ) -> Result<bool> {
        let gpu = session.gpu.clone();
        let mut recorder = gpu.recorder();
        let is_unsettled = match self.fill(session, &mut recorder, places, size) {
            // Out of memory: say so, and go on without the picture.
            Err(error) if error.kind() == ErrorKind::Limit => {
                let is_news = session.state.notice.is_none();
                session.state.complain(error);
                session.state.pictures.evict_down_to(0) || is_news
            }
            outcome => outcome?,
        };
        gpu.check()?;
        for (id, deltas) in output.textures_delta.set.drain() {
            deltas
                .iter()
                .for_each(|delta| self.egui.update_texture(&gpu.device, &gpu.queue, id, delta));
        }
        let meshes = session
            .egui
            .tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point);
        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels: size.uvec2().into(),
            pixels_per_point: output.pixels_per_point,
        };
        self.egui.update_buffers(
            &gpu.device,
            &gpu.queue,
            &mut recorder.encoder,
            &meshes,
            &screen,
        );
        self.egui.render(
            &mut self
                .compositor
                .begin_pass(&mut recorder, target, &[])
                .forget_lifetime(),
            &meshes,
            &screen,
        );
        recorder.submit()?;
        output
            .textures_delta
            .free
            .drain()
            .for_each(|id| self.egui.free_texture(&id));
        Ok(is_unsettled)
    }

    fn fill(
        &mut self,
        session: &mut Session,
        recorder: &mut Recorder<'_>,
        places: Places,
        target: Size,
    ) -> Result<bool> {
        let state = &session.state;
        let (Some(subject), Some(canvas), look) = (state.subject(), state.canvas, state.look())
        else {
            return Ok(false);
        };
        let mut is_unsettled = false;
        if let Some((panorama, Ok(source))) = state.panorama.zip(state.source_map()) {
            let mut own_recorder = recorder.gpu.recorder();
            is_unsettled = session.environment.step(
                &mut own_recorder,
                &session.jobs,
                subject,
                source,
                panorama,
                canvas,
            )?;
            // An operator that adapts to the picture measures this view, and so it must be there first.
            if look.operator.anchor() == Anchor::GeometricMean {
                own_recorder.finish()
            } else {
                own_recorder.submit()
            }?;
        } else {
            session.environment = Default::default();
        }
        let Some(image) = session.displayed() else {
            return Ok(false);
        };
        let tone = Compositor::tone(recorder, &image, look)?;
        let measured = if state.panorama.is_some() {
            &subject.on_gpu
        } else {
            &image
        };
        let statistics = measured.statistics()?;
        if std::mem::replace(&mut self.scene_of, measured.revision()) != self.scene_of {
            self.compositor
                .histograms
                .set_scene(recorder.gpu, &statistics.scene_histogram);
        }
        if !state.hides_histograms {
            is_unsettled |= !self.compositor.histograms.step(recorder, &image, &tone)?;
        }
        let nits_per_unit = state
            .legend
            .nits_per_unit(&subject.image.spec)
            .ok()
            .flatten();
        for (content, slot, draws) in places.0 {
            let cards: Vec<Card> = match content {
                Content::Picture => {
                    draws
                        .0
                        .set(self.picture(session, recorder, (&image, &tone), slot, target)?)
                        .ok();
                    continue;
                }
                Content::FloatingCards => slot.floating_cards(
                    &look,
                    state.hides_panels && !state.hides_histograms,
                    nits_per_unit,
                ),
                Content::OriginalHistogram => vec![slot.original_card(&look)],
                Content::AdjustedHistogram => vec![slot.adjusted_card()],
                Content::SceneHistogram => vec![slot.scene_card(&look, &statistics)],
            };
            draws
                .0
                .set(
                    cards
                        .iter()
                        .map(|card| self.compositor.card(card, target))
                        .collect::<Result<_>>()?,
                )
                .ok();
        }
        Ok(is_unsettled)
    }

    fn picture(
        &mut self,
        session: &Session,
        recorder: &mut Recorder<'_>,
        (image, tone): (&GpuImage, &GpuTone),
        slot: Slot,
        target: Size,
    ) -> Result<Vec<Draw>> {
        let state = &session.state;
        let Some(extents) = state.extents() else {
            return Ok(Vec::new());
        };
        let mut pane = Pane {
            number: 0,
            corner: slot.corner,
            size: extents.canvas,
            placement: if state.panorama.is_some() {
                Placement::EXACT
            } else {
                state.navigation.placement(extents)
            },
            first_column: 0,
            square: if state.hides_checkerboard {
                0
            } else {
                (8.0 * slot.scale) as u32
            },
            is_marked: state.shows_marks,
            alpha: image.spec.alpha,
        };
        let mut draws = self
            .compositor
            .picture(recorder, image, tone, pane, target)?;
        if let Some(reference) = state
            .reference()
            .filter(|_| state.active_comparison() == Comparison::Wipe)
        {
            (pane.number, pane.first_column, pane.alpha) = (
                1,
                ((0.5 + state.wipe) * slot.size.x) as u32,
                reference.image.alpha(),
            );
            let tone = Compositor::tone(recorder, &reference.on_gpu, tone.look)?;
            draws.extend(self.compositor.picture(
                recorder,
                &reference.on_gpu,
                &tone,
                pane,
                target,
            )?);
        }
        Ok(draws)
    }
}
