//! Timing the viewer's start, without a window.

use super::executor::Executor;
use super::interface::Interface;
use super::options::Options;
use super::session::{HeadStart, Session};
use crate::base::Size;
use crate::error::{Error, Result};
use crate::gpu::Gpu;
use std::path::Path;
use std::time::{Duration, Instant};

/// The size of the window that a desktop monitor gets.
const WINDOW: [u32; 2] = [1280, 860];

/// The time from nothing to a finished frame that shows a file, with the panels, in a texture.
///
/// It does all that the viewer does at its start, on a device of its own, but open a window.
pub(crate) fn time_first_picture(path: &Path) -> Result<Duration> {
    let start = Instant::now();
    let (waker, wakes) = std::sync::mpsc::channel();
    let executor = Executor::new(move || {
        waker.send(()).ok();
    });
    let options = Options {
        paths: vec![path.to_owned()],
        ..Options::default()
    };
    let head_start = HeadStart::new(&options, &executor);
    let gpu = Gpu::new()?;
    let mut session = Session::new(options, gpu.clone(), executor)?;
    session.loader.head_start = head_start;
    let mode = session.state.display.mode();
    let mut interface = Interface::new(&gpu, mode)?;
    let target = gpu.offscreen(Size::new(WINDOW[0], WINDOW[1])?, mode.format);
    let corner = WINDOW.map(|length| length as f32).into();
    let input = egui::RawInput {
        screen_rect: Some(egui::Rect::from_min_max(egui::Pos2::ZERO, corner)),
        ..Default::default()
    };
    loop {
        interface.draw(&mut session, input.clone(), &target)?;
        if session.on_screen().image().is_some() {
            gpu.wait()?;
            return Ok(start.elapsed());
        }
        let failure = session.state.exit.take().and_then(Result::err);
        if let Some(error) = failure.or(session.on_screen().error()) {
            return Err(error);
        }
        wakes.recv().map_err(Error::gpu)?;
    }
}
