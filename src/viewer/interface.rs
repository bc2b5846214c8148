//! One whole frame, from egui's input to a texture: the panels, with the picture among them.

use super::dispatch::Dispatcher;
use super::fonts::SystemFonts;
use super::paint::Painter;
use super::panels;
use super::placeholder::{Content, Placeholder};
use super::session::Session;
use super::session::clipboard::Copied;
use super::session::packets::upload_tiles;
use super::state::State;
use super::state::display::{DisplayMode, colour_space};
use crate::base::Size;
use crate::error::{Error, ErrorKind, Result};
use crate::gpu::{Gpu, Recorder};
use crate::present::Signal;
use crate::present::draw::Draw;
use glam::U8Vec3;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Lays out and draws frames. It needs a texture, but no window.
pub(super) struct Interface {
    pub egui: egui::Context,
    renderer: egui_wgpu::Renderer,
    painter: Painter,
    /// What the renderer and the painter were made for.
    mode: DisplayMode,
}

/// What a redraw leaves for the window to do.
pub(super) struct RedrawOutput {
    /// The cursor's shape, and what to put on the clipboard.
    pub platform: egui::PlatformOutput,
    /// When the next redraw is due, if nothing happens before. [`Duration::MAX`] is never.
    pub redraw_in: Duration,
}

impl Interface {
    /// `mode` is that of the first frame.
    pub fn new(gpu: &Gpu, mode: DisplayMode) -> Result<Self> {
        let egui = egui::Context::default();
        panels::set_style(&egui);
        egui.add_font_provider(Arc::new(SystemFonts::default()));
        let painter = Painter::new(gpu, mode)?;
        Ok(Self {
            egui,
            renderer: egui_renderer(gpu, &painter),
            painter,
            mode,
        })
    }

    /// The counts that the cards were last drawn from.
    #[cfg(test)]
    pub fn histograms(&self) -> &crate::tone::histogram::HistogramBuffer {
        &self.painter.compositor.histograms.shown
    }

    /// Follows a change of the display's mode.
    fn set_mode(&mut self, gpu: &Gpu, mode: DisplayMode) -> Result<()> {
        let keeps_pipelines = mode.format == self.mode.format
            && colour_space(mode.signal) == colour_space(self.mode.signal);
        self.mode = mode;
        if keeps_pipelines {
            if let Signal::ScRgb(white) | Signal::Pq(white) = mode.signal {
                self.painter.compositor.set_sdr_white(white);
            }
            return Ok(());
        }
        self.move_to_device(gpu, mode)
    }

    /// Makes all pipelines and textures anew, for a device and a mode.
    pub fn move_to_device(&mut self, gpu: &Gpu, mode: DisplayMode) -> Result<()> {
        self.mode = mode;
        self.painter = Painter::new(gpu, mode)?;
        self.renderer = egui_renderer(gpu, &self.painter);
        if self.egui.cumulative_frame_nr() == 0 {
            return Ok(());
        }
        // egui only sends what has changed in its one texture, which holds the glyphs.
        let glyphs = self.egui.fonts(|fonts| fonts.image());
        let whole = egui::epaint::ImageDelta::full(glyphs, egui::TextureOptions::LINEAR);
        self.renderer
            .update_texture(&gpu.device, &gpu.queue, egui::TextureId::default(), &whole);
        Ok(())
    }

    /// Acts on the input, and draws a frame that fills `target`, in the state's display mode.
    pub fn draw(
        &mut self,
        session: &mut Session,
        input: egui::RawInput,
        target: &wgpu::Texture,
    ) -> Result<RedrawOutput> {
        session.tick();
        session.advance_playback(Instant::now());
        upload_tiles(&mut session.state.pictures)?;
        if let Some(copied) = session.clipboard.pending.take() {
            self.copy(copied);
        }
        // `target` was made for this mode. A click in this frame changes the next.
        let mode = session.state.display.mode();
        let mut placeholders = Vec::new();
        let mut output = self.egui.run_ui(input, |ui| {
            placeholders = panels::show(ui, &mut Dispatcher::new(session))
        });
        let painted = self
            .set_mode(&session.gpu, mode)
            .and_then(|()| self.paint(session, &mut output, placeholders, target));
        // egui panics when changes to its textures are dropped, as they are after an error.
        output.textures_delta.clear();
        let state = &session.state;
        let needs_redraw = painted? || !state.requests.is_empty() || state.display.mode() != mode;

        let redraw_in = match output.viewport_output.get(&egui::ViewportId::ROOT) {
            _ if needs_redraw => Duration::ZERO,
            Some(viewport) => viewport.repaint_delay,
            None => Duration::MAX,
        };
        Ok(RedrawOutput {
            platform: output.platform_output,
            redraw_in,
        })
    }

    fn copy(&self, copied: Copied) {
        match copied {
            Copied::Text(text) => self.egui.copy_text(text),
            Copied::Picture(picture) => {
                let size = [
                    picture.size().width() as usize,
                    picture.size().height() as usize,
                ];
                let bytes = picture.bytes();
                self.egui
                    .copy_image(egui::ColorImage::from_rgba_unmultiplied(size, bytes));
            }
        }
    }

    /// Submits the frame's GPU work. Says whether another frame would show more.
    fn paint(
        &mut self,
        session: &mut Session,
        output: &mut egui::FullOutput,
        placeholders: Vec<Placeholder>,
        target: &wgpu::Texture,
    ) -> Result<bool> {
        let gpu = session.gpu.clone();
        let size = Size::new(target.width(), target.height())?;
        let behind_panels = self.behind_panels(&placeholders, size)?;
        let mut recorder = gpu.recorder();
        let needs_redraw =
            match self
                .painter
                .fill(session, &mut recorder, placeholders, self.mode, size)
            {
                Err(error) if error.kind() == ErrorKind::Limit => {
                    go_on_without_picture(&mut session.state, error)
                }
                outcome => outcome?,
            };
        gpu.check()?;
        self.record_egui(&mut recorder, output, &behind_panels, target)?;
        recorder.submit()?;
        for id in output.textures_delta.free.drain() {
            self.renderer.free_texture(&id);
        }
        Ok(needs_redraw)
    }

    /// The draws of the panels' ground, which is all that is not the canvas.
    fn behind_panels(&mut self, placeholders: &[Placeholder], target: Size) -> Result<Vec<Draw>> {
        let Some(canvas) = placeholders
            .iter()
            .find(|placeholder| placeholder.content == Content::Picture)
        else {
            return Ok(Vec::new());
        };
        let colour = U8Vec3::from_slice(&panels::PANEL.to_array()).as_vec3() / 255.0;
        self.painter
            .compositor
            .surround(canvas.slot, colour, target)
    }

    /// Records the one render pass: egui's shapes, and in their order the filled placeholders.
    fn record_egui(
        &mut self,
        recorder: &mut Recorder<'_>,
        output: &mut egui::FullOutput,
        behind_panels: &[Draw],
        target: &wgpu::Texture,
    ) -> Result<()> {
        let Gpu { device, queue, .. } = recorder.gpu;
        for (id, deltas) in output.textures_delta.set.drain() {
            for delta in &deltas {
                self.renderer.update_texture(device, queue, id, delta);
            }
        }
        let shapes = std::mem::take(&mut output.shapes);
        let meshes = self.egui.tessellate(shapes, output.pixels_per_point);
        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels: [target.width(), target.height()],
            pixels_per_point: output.pixels_per_point,
        };
        self.renderer
            .update_buffers(device, queue, &mut recorder.encoder, &meshes, &screen);
        let view = target.create_view(&Default::default());
        self.painter.compositor.render(recorder, &view, |pass| {
            for draw in behind_panels {
                draw.record(pass);
            }
            self.renderer.render(pass, &meshes, &screen);
        })
    }
}

fn egui_renderer(gpu: &Gpu, painter: &Painter) -> egui_wgpu::Renderer {
    let options = egui_wgpu::RendererOptions {
        dithering: false,
        ..Default::default()
    };
    egui_wgpu::Renderer::new(&gpu.device, painter.compositor.pass_format(), options)
}

/// Reports a picture that is too large to draw. If memory ran out, the other pictures make room.
///
/// Says whether another frame is needed: to show the message, or to try again.
pub(super) fn go_on_without_picture(state: &mut State, error: Error) -> bool {
    let is_news = state.notice.is_none();
    let has_made_room = error.is_out_of_memory() && state.pictures.evict_down_to(0);
    state.show_error(error);
    is_news || has_made_room
}
