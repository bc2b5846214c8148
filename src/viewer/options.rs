//! What the viewer starts with.

use super::state::display::DisplayRequest;
use super::state::entry::ReadChoices;
use super::state::layer::LayerChoice;
use super::state::playback::FrameRate;
use crate::colour::InputSpace;
use crate::image::Image;
use crate::look::LookFile;
use std::net::TcpListener;
use std::path::{Path, PathBuf};

const DEFAULT_MEMORY_BUDGET: u64 = 2 << 30;

/// The extension by which an opened file is a LUT, rather than a picture.
pub(super) const LUT_EXTENSION: &str = "cube";

/// Whether a path that is opened or dropped names a LUT.
pub(super) fn is_lut(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case(LUT_EXTENSION))
        && !path.is_dir()
}

/// What the viewer starts with: the command line, or a program's picture.
pub(crate) struct Options {
    /// Files and folders.
    pub paths: Vec<PathBuf>,
    /// The layer that each file opens with.
    pub layer: Option<String>,
    /// The colour space that each file opens in, whatever it says.
    pub input_space: Option<InputSpace>,
    pub look: LookFile,
    pub display: DisplayRequest,
    /// The picture that the others are compared with.
    pub reference: Option<PathBuf>,
    /// Whether changed files are reloaded, and new ones listed.
    pub watch: bool,
    /// Whether the pictures in subfolders are listed too.
    pub subfolders: bool,
    /// Whether the first picture's sequence plays at once.
    pub plays: bool,
    pub frame_rate: FrameRate,
    /// The file that remembers the window's layout. With none, it is the default and is not kept.
    pub layout_file: Option<PathBuf>,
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
            input_space: None,
            look: LookFile::default(),
            display: DisplayRequest::default(),
            reference: None,
            watch: false,
            subfolders: false,
            plays: false,
            frame_rate: FrameRate::default(),
            layout_file: None,
            listener: None,
            memory_budget: DEFAULT_MEMORY_BUDGET,
            image: None,
        }
    }
}

/// Where this system keeps a user's layout of the window.
pub(crate) fn usual_layout_file() -> Option<PathBuf> {
    use etcetera::BaseStrategy;

    let folders = etcetera::choose_base_strategy().ok()?;
    Some(folders.config_dir().join("hdrvis").join("window.toml"))
}

impl Options {
    /// How each file is read, until the user chooses otherwise.
    pub(super) fn read_choices(&self) -> ReadChoices {
        ReadChoices {
            layer: match &self.layer {
                Some(name) if !name.is_empty() => LayerChoice::Named(name.clone()),
                _ => LayerChoice::Usual,
            },
            input_space: self.input_space,
        }
    }

    /// The one file that was named, if no other picture can follow it.
    pub(super) fn sole_file(&self) -> Option<&Path> {
        match &self.paths[..] {
            [path] if path.is_dir() || is_lut(path) => None,
            [path] if !self.watch && self.listener.is_none() => Some(path),
            _ => None,
        }
    }
}
