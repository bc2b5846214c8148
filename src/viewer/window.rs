//! The event loop. It sleeps until something changes.

use super::jobs::{Jobs, Message};
use super::paint::{Painter, Places};
use super::session::Session;
use super::state::Dialog;
use super::surface::Surface;
use super::{Options, actions, panels};
use crate::error::{Error, Result};
use crate::formats::{self, ReadOptions, is_standard_stream};
use std::sync::Arc;
use std::time::Instant;
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::{KeyEvent, StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::keyboard::{Key, ModifiersState, NamedKey};
use winit::window::{Window, WindowId};

fn no_display(cause: impl std::fmt::Display) -> Error {
    let cause = cause.to_string();
    // winit puts its own source file in front.
    let cause = cause
        .rsplit_once(".rs:")
        .map_or(cause.as_str(), |(_, rest)| {
            rest.trim_start_matches(|c: char| c.is_ascii_digit() || ": ".contains(c))
        });
    Error::gpu(format!(
        "no display to open a window on ({cause}). Run in a desktop session, or under `xvfb-run` (package `xvfb`); X11 also needs \
         `libxkbcommon-x11-0`, `libxcursor1` and `libxi6`. `hdrvis convert` works without a display"
    ))
}

/// A window for one small file that turns out to be bad would only flash.
fn check_sole_file(options: &Options) -> Result<()> {
    match options.sole_file() {
        Some(path)
            if !is_standard_stream(path)
                && path
                    .metadata()
                    .map_or(true, |about| about.is_file() && about.len() < 1 << 20) =>
        {
            formats::read(
                path,
                &ReadOptions {
                    layer: options.layer.clone(),
                    progress: None,
                },
            )
            .map(drop)
        }
        _ => Ok(()),
    }
}

pub(crate) fn run(options: Options) -> Result<()> {
    check_sole_file(&options)?;
    // winit panics where an X11 library is missing.
    let build = std::panic::catch_unwind(|| EventLoop::<Message>::with_user_event().build());
    let event_loop = build
        .map_err(|_| no_display("a system library is missing"))?
        .map_err(no_display)?;
    let proxy = event_loop.create_proxy();
    let jobs = Jobs::new(move |message| drop(proxy.send_event(message)));
    let mut application = Application {
        unopened: Some((options, jobs)),
        open: None,
        outcome: Ok(()),
    };
    event_loop.run_app(&mut application).map_err(Error::gpu)?;
    application.outcome
}

struct Application {
    unopened: Option<(Options, Jobs)>,
    open: Option<OpenWindow>,
    outcome: Result<()>,
}

struct OpenWindow {
    session: Session,
    painter: Painter,
    input: egui_winit::State,
    surface: Surface,
    window: Arc<Window>,
    modifiers: ModifiersState,
    title: String,
}

impl OpenWindow {
    fn new(event_loop: &ActiveEventLoop, options: Options, jobs: Jobs) -> Result<Self> {
        let monitor = event_loop
            .primary_monitor()
            .map(|monitor| monitor.size().to_logical::<f64>(monitor.scale_factor()))
            .filter(|size| size.width > 1.0);
        let size = monitor.map_or(LogicalSize::new(1280.0, 860.0), |size| {
            LogicalSize::new(size.width.min(1280.0), size.height.min(860.0))
        });
        let attributes = Window::default_attributes()
            .with_title("hdrvis")
            .with_inner_size(size)
            .with_min_inner_size(LogicalSize::new(200, 120));
        let window = Arc::new(event_loop.create_window(attributes).map_err(no_display)?);
        let (surface, gpu) = Surface::new(window.clone())?;
        let largest_texture = gpu.device.limits().max_texture_dimension_2d as usize;
        let (painter, session) = (
            Painter::new(&gpu, surface.format())?,
            Session::new(options, gpu, jobs)?,
        );
        panels::set_style(&session.egui);
        let input = egui_winit::State::new(
            session.egui.clone(),
            egui::ViewportId::ROOT,
            &window,
            Some(window.scale_factor() as f32),
            None,
            Some(largest_texture),
        );
        window.request_redraw();
        Ok(Self {
            session,
            painter,
            input,
            surface,
            window,
            modifiers: ModifiersState::empty(),
            title: String::new(),
        })
    }

    fn is_typing(&self) -> bool {
        self.session.egui.text_edit_focused()
            || matches!(
                self.session.state.dialog,
                Some(Dialog::Path { .. } | Dialog::Overwrite { .. })
            )
    }

    fn press(&mut self, event: &KeyEvent) {
        let name = match &event.logical_key {
            Key::Character(text) if text == "=" => "+".to_owned(),
            Key::Character(text) => text.to_string(),
            Key::Named(NamedKey::Space) => "Space".to_owned(),
            Key::Named(named) => format!("{named:?}").trim_start_matches("Arrow").to_owned(),
            _ => return,
        };
        let control = self.modifiers.control_key()
            || (cfg!(target_os = "macos") && self.modifiers.super_key());
        let action = actions::for_key(&name, control, self.modifiers.shift_key());
        if let Some(action) =
            action.filter(|action| !self.modifiers.alt_key() && (!event.repeat || action.repeats()))
        {
            self.session.state.apply(action);
            // A dialog that this opens must get the very next key.
            self.session.tick();
            self.window.request_redraw();
        }
    }

    fn handle(&mut self, event_loop: &ActiveEventLoop, event: &WindowEvent) -> Result<()> {
        match event {
            WindowEvent::RedrawRequested => return self.redraw(event_loop),
            WindowEvent::CloseRequested | WindowEvent::Destroyed => {
                self.session.outcome = Some(Ok(()))
            }
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::DroppedFile(path) => self.session.open(std::slice::from_ref(path)),
            WindowEvent::KeyboardInput { event, .. }
                if event.logical_key == NamedKey::Escape && self.session.egui.any_popup_open() => {}
            // egui does not see these keys, or Tab and the arrows would walk through its widgets.
            WindowEvent::KeyboardInput {
                event,
                is_synthetic,
                ..
            } if event.state.is_pressed() && !self.is_typing() => {
                if !is_synthetic {
                    self.press(event);
                }
                return Ok(());
            }
            _ => {}
        }
        if self.input.on_window_event(&self.window, event).repaint {
            self.window.request_redraw();
        }
        Ok(())
    }

    fn redraw(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let gpu = self.session.gpu.clone();
        let Some((texture, size)) = self.surface.acquire(&gpu)? else {
            return Ok(());
        };
        self.session.tick();
        let mut places = Places::default();
        let mut output = self
            .session
            .egui
            .clone()
            .run_ui(self.input.take_egui_input(&self.window), |ui| {
                places = panels::show(ui, &mut self.session)
            });
        self.input
            .handle_platform_output(&self.window, std::mem::take(&mut output.platform_output));
        let painted = self.painter.paint(
            &mut self.session,
            &mut output,
            places,
            &texture.texture.create_view(&Default::default()),
            size,
        );
        output.textures_delta.clear();
        let is_unsettled = painted?;
        self.window.pre_present_notify();
        gpu.queue.present(texture);

        let delay = output
            .viewport_output
            .get(&egui::ViewportId::ROOT)
            .map(|viewport| viewport.repaint_delay);
        if is_unsettled
            || delay.is_some_and(|delay| delay.is_zero())
            || !self.session.state.requests.is_empty()
        {
            self.window.request_redraw();
        }
        event_loop.set_control_flow(
            delay
                .and_then(|delay| Instant::now().checked_add(delay))
                .map_or(ControlFlow::Wait, ControlFlow::WaitUntil),
        );
        let title = self.session.state.title();
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
        Ok(())
    }
}

impl Application {
    fn stop(&mut self, event_loop: &ActiveEventLoop, outcome: Result<()>) {
        if let Some(open) = self.open.take() {
            drop(open.session.exports.write());
        }
        self.outcome = outcome;
        event_loop.exit();
    }
}

impl ApplicationHandler<Message> for Application {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        match self
            .unopened
            .take()
            .map(|(options, jobs)| OpenWindow::new(event_loop, options, jobs))
        {
            Some(Ok(open)) => self.open = Some(open),
            Some(Err(error)) => self.stop(event_loop, Err(error)),
            None => {}
        }
    }

    fn new_events(&mut self, event_loop: &ActiveEventLoop, cause: StartCause) {
        if let (StartCause::ResumeTimeReached { .. }, Some(open)) = (cause, &self.open) {
            event_loop.set_control_flow(ControlFlow::Wait);
            open.window.request_redraw();
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, message: Message) {
        if let Some(open) = &mut self.open {
            message(&mut open.session);
            open.window.request_redraw();
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if let Some(Err(error)) = self
            .open
            .as_mut()
            .map(|open| open.handle(event_loop, &event))
        {
            self.stop(event_loop, Err(error));
        }
    }

    /// Also runs while the window is minimised, so a renderer is never left waiting.
    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let Some(open) = &mut self.open else { return };
        open.session.tick();
        if let Some(outcome) = open.session.outcome.take() {
            self.stop(event_loop, outcome);
        }
    }
}
