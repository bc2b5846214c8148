//! The event loop. It sleeps until something changes.

mod attributes;
mod key_names;
mod open;
mod surface;

use super::executor::Executor;
use super::options::Options;
use super::session::HeadStart;
use crate::error::{Error, Result};
use crate::formats::{self, ReadOptions, is_standard_stream};
use open::{OpenWindow, no_display};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

/// A sole file below this size is tried before the window opens.
const SMALL_FILE_BYTES: u64 = 1 << 20;

/// Opens the window, and returns when it is closed.
pub(crate) fn run(options: Options) -> Result<()> {
    check_sole_file(&options)?;
    // winit panics where an X11 library is missing.
    let event_loop = std::panic::catch_unwind(|| EventLoop::with_user_event().build())
        .map_err(|_| no_display("a system library is missing"))?
        .map_err(no_display)?;
    let proxy = event_loop.create_proxy();
    let executor = Executor::new(move || {
        // This fails only once the loop has ended.
        proxy.send_event(Wake).ok();
    });
    let mut application = Application {
        head_start: HeadStart::new(&options, &executor),
        options: Some(options),
        executor,
        window: None,
        outcome: Ok(()),
    };
    let loop_outcome = event_loop.run_app(&mut application);
    application.outcome?;
    loop_outcome.map_err(Error::gpu)
}

/// A window for one small file that turns out to be bad would only flash.
fn check_sole_file(options: &Options) -> Result<()> {
    let Some(path) = options.sole_file() else {
        return Ok(());
    };
    let is_quick_to_try = match path.metadata() {
        Ok(metadata) => metadata.is_file() && metadata.len() < SMALL_FILE_BYTES,
        Err(_) => true,
    };
    if is_quick_to_try && !is_standard_stream(path) {
        let read_options = ReadOptions {
            layer: options.layer.clone(),
            ..ReadOptions::default()
        };
        formats::read(path, &read_options)?;
    }
    Ok(())
}

/// The event by which another thread asks for a frame.
struct Wake;

struct Application {
    /// Kept until winit allows a window to be made.
    options: Option<Options>,
    head_start: Option<HeadStart>,
    executor: Executor,
    window: Option<OpenWindow>,
    outcome: Result<()>,
}

impl Application {
    fn fail(&mut self, event_loop: &ActiveEventLoop, error: Error) {
        self.outcome = Err(error);
        event_loop.exit();
    }
}

impl ApplicationHandler<Wake> for Application {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let Some(options) = self.options.take() else {
            return;
        };
        match OpenWindow::new(event_loop, options, self.executor.clone()) {
            Ok(mut window) => {
                window.session.loader.head_start = self.head_start.take();
                self.window = Some(window);
            }
            Err(error) => self.fail(event_loop, error),
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, _: Wake) {
        if let Some(window) = &self.window {
            window.wake();
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if !event_loop.exiting()
            && let Some(window) = &mut self.window
            && let Err(error) = window.handle_event(&event)
        {
            self.fail(event_loop, error);
        }
    }

    /// Also runs while the window is minimised, so a renderer is never left waiting.
    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        if let Some(window) = &mut self.window {
            window.session.tick();
            event_loop.set_control_flow(match window.run_timers() {
                Some(time) => ControlFlow::WaitUntil(time),
                None => ControlFlow::Wait,
            });
            if window.session.state.exit.is_some() {
                event_loop.exit();
            }
        }
    }

    /// Every way out comes by here. That includes Quit in the macOS menu, which ends the process.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Some(window) = self.window.take() {
            let closed = window.close();
            if self.outcome.is_ok() {
                self.outcome = closed;
            }
        }
    }
}
