//! The viewer.
//!
//! - `state` is plain data: the list of pictures, the look, the zoom, and what each key does.
//! - `session` loads, measures and exports what the state asks for, on the `executor`'s threads.
//!   `remote` feeds it pictures from renderers. None of these needs a window.
//! - `interface` draws the window into any texture: `panels` lays it out with egui and acts through
//!   `dispatch`, and `paint` fills each `placeholder` that is left for the picture and its cards.
//! - `window` is the event loop and the swap chain.

mod dispatch;
mod executor;
mod first_picture;
mod fonts;
mod interface;
mod options;
mod paint;
mod panels;
mod placeholder;
pub(crate) mod recovery;
mod remote;
mod session;
mod state;
#[cfg(test)]
mod tests;
mod window;

pub(crate) use first_picture::time_first_picture;
pub(crate) use options::{Options, usual_layout_file};
pub(crate) use state::display::{DisplayRequest, HdrChoice};
pub(crate) use state::playback::FrameRate;
pub(crate) use window::run;

use crate::error::Result;
use crate::image::Image;
use crate::look::{Look, LookFile, Pipeline};

/// Shows a picture in the viewer's window, and returns when that is closed.
///
/// Call it on the main thread, and once in a process: windowing systems allow no more.
///
/// # Errors
/// With no display or no graphics driver, [`ErrorKind::Gpu`](crate::ErrorKind::Gpu).
pub fn show(name: &str, image: Image, look: &Look) -> Result<()> {
    run(Options {
        look: LookFile::from(&Pipeline::from(*look)),
        image: Some((name.to_owned(), image)),
        ..Options::default()
    })
}
