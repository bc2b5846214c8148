//! The window. `state` and `actions` are plain data; `session` does what they ask for; `panels` and `paint` show it.

mod actions;
mod environment;
mod export;
mod jobs;
mod navigation;
mod paint;
mod panels;
mod pictures;
mod probe;
pub(crate) mod remote;
mod session;
mod state;
mod surface;
#[cfg(test)]
mod tests;
mod watch;
mod window;

pub(crate) use window::run;

use crate::error::Result;
use crate::image::Image;
use crate::look::{Look, LookSettings};
use std::path::{Path, PathBuf};

pub(crate) struct Options {
    pub paths: Vec<PathBuf>,
    pub layer: Option<String>,
    pub settings: LookSettings,
    pub reference: Option<PathBuf>,
    pub watch: bool,
    pub listener: Option<std::net::TcpListener>,
    /// In bytes.
    pub memory_budget: u64,
    /// A picture that has no file, with its name.
    pub image: Option<(String, Image)>,
}

impl Options {
    /// The one file that was named, if no other picture can follow it.
    fn sole_file(&self) -> Option<&Path> {
        match &self.paths[..] {
            [path] if !path.is_dir() && !self.watch && self.listener.is_none() => Some(path),
            _ => None,
        }
    }
}

/// Shows a picture in the viewer's window, and returns when that is closed.
///
/// Call it on the main thread, and once in a process: windowing systems allow no more.
/// With no display or no graphics driver it fails with [`ErrorKind::Gpu`](crate::ErrorKind::Gpu).
pub fn show(name: &str, image: Image, look: &Look) -> Result<()> {
    let image = Some((name.to_owned(), image));
    run(Options {
        paths: Vec::new(),
        layer: None,
        settings: (*look).into(),
        reference: None,
        watch: false,
        listener: None,
        memory_budget: 2 << 30,
        image,
    })
}
