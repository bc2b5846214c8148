//! What the viewer starts with.

use crate::image::Image;
use crate::look::LookSettings;
use std::net::TcpListener;
use std::path::{Path, PathBuf};

const DEFAULT_MEMORY_BUDGET: u64 = 2 << 30;

/// What the viewer starts with: the command line, or a program's picture.
pub(crate) struct Options {
    /// Files and folders.
    pub paths: Vec<PathBuf>,
    /// The layer that each file opens with.
    pub layer: Option<String>,
    pub settings: LookSettings,
    /// The picture that the others are compared with.
    pub reference: Option<PathBuf>,
    /// Whether changed files are reloaded, and new ones listed.
    pub watch: bool,
    /// Where renderers connect.
    pub listener: Option<TcpListener>,
    /// How many bytes the pictures may take, on the CPU and the GPU together.
    pub memory_budget: u64,
    /// A picture that has no file, with its name.
    pub image: Option<(String, Image)>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            paths: Vec::new(),
            layer: None,
            settings: LookSettings::default(),
            reference: None,
            watch: false,
            listener: None,
            memory_budget: DEFAULT_MEMORY_BUDGET,
            image: None,
        }
    }
}

impl Options {
    /// The one file that was named, if no other picture can follow it.
    pub(super) fn sole_file(&self) -> Option<&Path> {
        match &self.paths[..] {
            [path] if !path.is_dir() && !self.watch && self.listener.is_none() => Some(path),
            _ => None,
        }
    }
}
