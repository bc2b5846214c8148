//! The window while it is open: its events go to the session, and frames to its surface.

use super::attributes::{attributes, takes_drops};
use super::key_names::KeyPress;
use super::surface::Surface;
use crate::error::{Error, Result};
use crate::gpu::{Gpu, warn_of_adapter};
use crate::viewer::executor::Executor;
use crate::viewer::interface::Interface;
use crate::viewer::options::Options;
use crate::viewer::recovery::LostDevice;
use crate::viewer::session::Session;
use crate::viewer::state::dialog::Dialog;
use crate::viewer::state::display::HdrChoice;
use crate::viewer::state::layout::Layout;
use crate::viewer::state::notice::{Notice, Severity};
use crate::viewer::state::title::title;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};
use winit::event::{KeyEvent, WindowEvent};
use winit::event_loop::ActiveEventLoop;
use winit::keyboard::{ModifiersState, NamedKey};
use winit::platform::modifier_supplement::KeyEventExtModifierSupplement;
use winit::window::Window;

/// A device that fails again within this time of being reopened is given up.
const LEAST_DEVICE_LIFE: Duration = Duration::from_secs(5);

/// No event tells of a change of brightness, or of HDR being switched on.
const DISPLAY_CHECK_INTERVAL: Duration = Duration::from_millis(500);

/// The error for a window that cannot be opened, with what to do about it.
pub(super) fn no_display(cause: impl std::fmt::Display) -> Error {
    let message = cause.to_string();
    // winit puts its own source file and line in front.
    let cause = match message.rsplit_once(".rs:") {
        Some((_, rest)) => {
            rest.trim_start_matches(|c: char| c.is_ascii_digit() || ": ".contains(c))
        }
        None => &message,
    };
    Error::gpu(format!(
        "no display to open a window on ({cause}). Run in a desktop session, or under `xvfb-run` \
         (package `xvfb`); X11 also needs `libxkbcommon-x11-0`, `libxcursor1` and `libxi6`. \
         `hdrvis convert` works without a display"
    ))
}

/// A window, and the session that it shows.
pub(super) struct OpenWindow {
    pub session: Session,
    interface: Interface,
    egui_input: egui_winit::State,
    /// `None` once its device is lost, until another is open.
    surface: Option<Surface>,
    window: Arc<Window>,
    modifiers: ModifiersState,
    /// As last set.
    title: String,
    /// When egui wants a frame, if nothing happens before.
    next_redraw: Option<Instant>,
    /// When to ask the system about the display again.
    next_display_check: Option<Instant>,
    /// When the device was last opened anew.
    reopened: Option<Instant>,
    /// Where the layout is remembered.
    layout_file: Option<PathBuf>,
}

impl OpenWindow {
    /// Opens the window and the graphics device, and starts the session.
    pub fn new(event_loop: &ActiveEventLoop, options: Options, executor: Executor) -> Result<Self> {
        let (layout, layout_file) = match options.layout_file.as_deref().map(Layout::load) {
            Some(Ok(layout)) => (layout, options.layout_file.clone()),
            Some(Err(_)) | None => (Layout::default(), None),
        };
        let window = event_loop.create_window(attributes(event_loop, layout.window_size));
        let window = Arc::new(window.map_err(no_display)?);
        let (surface, gpu, warning) = open_device(&window)?;
        let mut session = Session::new(options, gpu.clone(), executor)?;
        session.state.layout = layout;
        session.state.refuses_drops = !takes_drops(&window);
        session.file_dialogs.parent = Some(window.clone());
        let state = &mut session.state;
        if let Some(warning) = warning {
            state.notice = Some(Notice::new(Severity::Warning, warning));
        }
        surface.refresh_report(&mut state.display.report);
        let mode = state.display.mode();
        if state.display.request.hdr == HdrChoice::Forced && !mode.is_hdr() {
            state.show_error(mode);
        }
        let interface = Interface::new(&gpu, mode)?;
        let egui_input = egui_winit::State::new(
            interface.egui.clone(),
            egui::ViewportId::ROOT,
            &window,
            Some(window.scale_factor() as f32),
            None,
            Some(gpu.device.limits().max_texture_dimension_2d as usize),
        );
        window.request_redraw();
        Ok(Self {
            session,
            interface,
            egui_input,
            surface: Some(surface),
            window,
            modifiers: ModifiersState::empty(),
            title: String::new(),
            next_redraw: None,
            next_display_check: Some(Instant::now()),
            reopened: None,
            layout_file,
        })
    }

    /// Asks for a new frame, since another thread has something to show.
    ///
    /// While playing, that waits for the next frame: drawing for each finished load would take
    /// time from the others.
    pub fn wake(&self) {
        if !self.session.state.is_playing() || self.session.on_screen().image().is_none() {
            self.window.request_redraw();
        }
    }

    /// Remembers the layout, and ends the session.
    pub fn close(self) -> Result<()> {
        if let Some(path) = &self.layout_file {
            // A home folder that cannot be written is no reason to fail.
            self.session.state.layout.save(path).ok();
        }
        self.session.close()
    }

    /// Does what has fallen due. Gives the time at which something next will.
    pub fn run_timers(&mut self) -> Option<Instant> {
        let now = Instant::now();
        if self.next_redraw.take_if(|time| *time <= now).is_some() {
            self.window.request_redraw();
        }
        let mut next_frame_time = self.session.next_frame_time();
        if next_frame_time.take_if(|time| *time <= now).is_some() {
            self.window.request_redraw();
        }
        if self
            .next_display_check
            .take_if(|time| *time <= now)
            .is_some()
        {
            let report = &mut self.session.state.display.report;
            if (self.surface.as_ref()).is_some_and(|surface| surface.refresh_report(report)) {
                self.window.request_redraw();
            }
            // A system that reports nothing has nothing to follow, and the window can sleep.
            if report.info != wgpu::DisplayHdrInfo::default() {
                self.next_display_check = Some(now + DISPLAY_CHECK_INTERVAL);
            }
        }
        self.next_redraw
            .into_iter()
            .chain(self.next_display_check)
            .chain(next_frame_time)
            .min()
    }

    /// Acts on an event, and hands it on to egui unless it is a shortcut.
    pub fn handle_event(&mut self, event: &WindowEvent) -> Result<()> {
        match event {
            WindowEvent::RedrawRequested => return self.redraw(),
            WindowEvent::CloseRequested => {
                self.session.state.quit();
                // egui may still hold the click that confirms an export.
                if self.session.state.dialog.is_some() {
                    self.redraw()?;
                }
            }
            WindowEvent::Resized(size) if size.width > 0 && !self.window.is_maximized() => {
                let size = size.to_logical::<f32>(self.window.scale_factor());
                self.session.state.layout.window_size = Some(size.into());
            }
            WindowEvent::Destroyed => self.session.state.quit(),
            // The window may be on another monitor, or back from the system's settings.
            WindowEvent::Moved(_)
            | WindowEvent::ScaleFactorChanged { .. }
            | WindowEvent::Focused(true) => {
                self.next_display_check
                    .get_or_insert(Instant::now() + DISPLAY_CHECK_INTERVAL);
            }
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::DroppedFile(path) => self.session.open(std::slice::from_ref(path)),
            // egui does not see these keys, or Tab and the arrows would walk through its widgets.
            WindowEvent::KeyboardInput {
                event,
                is_synthetic,
                ..
            } if self.is_shortcut(event) => {
                if !is_synthetic {
                    self.press_shortcut(event);
                }
                // The filter must have the keyboard before the next key comes.
                if self.session.state.wants_filter {
                    self.redraw()?;
                }
                return Ok(());
            }
            _ => {}
        }
        // What was typed before Tab or Enter belongs to the field that they leave.
        let leaves_field =
            matches!(event, WindowEvent::KeyboardInput { event, .. } if self.leaves_field(event));
        if leaves_field {
            self.redraw()?;
        }
        if self.egui_input.on_window_event(&self.window, event).repaint {
            self.window.request_redraw();
        }
        // egui takes all keys between two frames as one. An Escape or a Q that follows an answer
        // would then undo it, or end up in the path.
        if let WindowEvent::KeyboardInput { event, .. } = event
            && (leaves_field || self.may_answer_dialog(event))
        {
            self.redraw()?;
            self.session.tick();
        }
        Ok(())
    }

    fn leaves_field(&self, event: &KeyEvent) -> bool {
        let keys = [NamedKey::Tab, NamedKey::Enter, NamedKey::Escape];
        event.state.is_pressed()
            && keys.iter().any(|&key| event.logical_key == key)
            && self.interface.egui.text_edit_focused()
    }

    fn may_answer_dialog(&self, event: &KeyEvent) -> bool {
        match self.session.state.dialog {
            _ if !event.state.is_pressed() => false,
            Some(Dialog::Path { .. }) => event.logical_key == NamedKey::Enter,
            Some(Dialog::Overwrite { .. }) => true,
            Some(Dialog::Help) | None => false,
        }
    }

    /// Whether a key is ours, rather than a text field's, a dialog's or an open menu's.
    fn is_shortcut(&self, event: &KeyEvent) -> bool {
        let egui = &self.interface.egui;
        let closes_menu = event.logical_key == NamedKey::Escape && egui.any_popup_open();
        let is_answering = matches!(
            self.session.state.dialog,
            Some(Dialog::Path { .. } | Dialog::Overwrite { .. })
        );
        event.state.is_pressed() && !closes_menu && !is_answering && !egui.text_edit_focused()
    }

    fn press_shortcut(&mut self, event: &KeyEvent) {
        let press = KeyPress {
            typed: &event.logical_key,
            unmodified: &event.key_without_modifiers(),
            physical: event.physical_key,
            modifiers: self.modifiers,
        };
        let Some(action) = press.action().filter(|it| !event.repeat || it.repeats()) else {
            return;
        };
        self.session.state.apply(action);
        // A dialog that this opens must get the very next key.
        self.session.tick();
        self.window.request_redraw();
    }

    /// Draws a frame. If the device has failed, it opens another.
    fn redraw(&mut self) -> Result<()> {
        let drawn = self.draw_frame();
        let Err(failure) = self.session.gpu.check() else {
            return drawn;
        };
        if let Some(time) = self.reopened.replace(Instant::now())
            && time.elapsed() < LEAST_DEVICE_LIFE
        {
            return Err(failure);
        }
        self.surface = None;
        let lost = LostDevice::let_go(&mut self.session, &mut self.interface, failure)?;
        let (surface, gpu, _) = open_device(&self.window)?;
        surface.refresh_report(&mut self.session.state.display.report);
        self.surface = Some(surface);
        lost.replace(&mut self.session, &mut self.interface, gpu)?;
        self.window.request_redraw();
        Ok(())
    }

    fn draw_frame(&mut self) -> Result<()> {
        let session = &mut self.session;
        let Some(surface) = &mut self.surface else {
            return Ok(());
        };
        let Some(frame) = surface.acquire(&session.gpu, &mut session.state)? else {
            return Ok(());
        };
        let input = self.egui_input.take_egui_input(&self.window);
        let output = self
            .interface
            .draw(&mut self.session, input, &frame.texture)?;
        self.egui_input
            .handle_platform_output(&self.window, output.platform);
        self.window.pre_present_notify();
        self.session.gpu.queue.present(frame);

        self.next_redraw = Instant::now().checked_add(output.redraw_in);
        let title = title(&self.session.state);
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
        Ok(())
    }
}

/// The window's surface and a device for it. Also gives the last warning about another adapter.
fn open_device(window: &Arc<Window>) -> Result<(Surface, Gpu, Option<String>)> {
    let mut last_warning = None;
    let (surface, gpu) = Surface::new(window.clone(), |warning| {
        warn_of_adapter(warning);
        last_warning = Some(warning.to_owned());
    })?;
    Ok((surface, gpu, last_warning))
}
