//! One picture of the list: where it comes from, and its pixels once they are loaded.

use super::layer::{LayerChoice, shown_layer};
use super::name_number::NameNumber;
use super::picture::LoadedPicture;
use crate::base::text::printable;
use crate::colour::InputSpace;
use crate::error::Error;
use crate::formats::{Document, is_standard_stream};
use crate::viewer::remote::LivePicture;
use std::path::{Path, PathBuf};

/// Whether a path gives its bytes more than once. A file that is gone may come back.
pub(crate) fn is_rereadable(path: &Path) -> bool {
    let is_special = path.metadata().is_ok_and(|metadata| !metadata.is_file());
    !is_standard_stream(path) && !is_special
}

/// Names an entry for as long as it is listed. No other entry ever gets the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PictureId(pub(super) u64);

/// Where a picture comes from.
pub(crate) enum Origin {
    /// The path is absolute, with links resolved.
    File(PathBuf),
    /// Streamed by a renderer.
    Live(Box<LivePicture>),
    /// Handed over by a program.
    Memory,
}

/// What the user has chosen about how one file is read.
#[derive(Clone, Default)]
pub(crate) struct ReadChoices {
    pub layer: LayerChoice,
    /// `None` goes by what the file says.
    pub input_space: Option<InputSpace>,
}

/// What the view needs of a file beyond its plain picture. Most files have no more to give.
#[derive(Clone, Copy, Default)]
pub(crate) struct Coverage {
    /// The pixels beyond the display window.
    pub includes_overscan: bool,
    /// All six faces of a cube map, rather than one.
    pub joins_faces: bool,
}

/// One picture of the list, loaded or not.
pub(crate) struct Entry {
    pub id: PictureId,
    /// Safe to show.
    pub name: String,
    /// The name, with as much of the path as sets it apart from its namesakes.
    pub label: String,
    /// Those in its file's name, one of which may be a frame's.
    pub numbers: Vec<NameNumber>,
    /// Whether it is listed only because subfolders are.
    pub is_in_subfolder: bool,
    pub origin: Origin,
    /// As last asked for. What is loaded may still be from earlier ones.
    pub choices: ReadChoices,
    /// That of the last attempt to load it.
    pub coverage: Coverage,
    /// That of the last attempt to load it.
    pub attempted_layer: LayerChoice,
    /// The file's bytes, kept where another layer may be wanted or the file cannot be read again.
    pub document: Option<Document>,
    /// After a failed reload, this is the last good picture.
    pub loaded: Option<LoadedPicture>,
    /// Why the last attempt to load it failed.
    pub error: Option<Error>,
    /// The file or the choices have changed since the last attempt.
    pub is_stale: bool,
    /// When it was last selected, by the list's counter.
    pub(super) last_shown: u64,
}

impl Entry {
    pub(super) fn new(id: PictureId, name: &str, origin: Origin, choices: ReadChoices) -> Self {
        let numbers = match &origin {
            Origin::File(path) => NameNumber::all_in(path),
            Origin::Live(_) | Origin::Memory => Vec::new(),
        };
        Self {
            id,
            name: printable(name),
            label: printable(name),
            numbers,
            is_in_subfolder: false,
            origin,
            attempted_layer: choices.layer.clone(),
            choices,
            coverage: Coverage::default(),
            document: None,
            loaded: None,
            error: None,
            is_stale: false,
            last_shown: 0,
        }
    }

    /// The file that it was opened from, even if a renderer has painted over it since.
    pub fn file(&self) -> Option<&Path> {
        match &self.origin {
            Origin::Live(live) => live.file.as_deref(),
            Origin::File(_) | Origin::Memory => self.path(),
        }
    }

    /// The name that reads the loaded layer from the file, unless it needs none.
    pub fn chosen_layer(&self) -> Option<&str> {
        let metadata = self.loaded.as_ref()?.metadata();
        match &self.attempted_layer {
            _ if !metadata.is_layer_chosen => None,
            LayerChoice::Named(name) => Some(name),
            _ => Some(shown_layer(metadata)),
        }
    }

    /// The file that holds its pixels, if one does.
    pub fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::File(path) => Some(path),
            Origin::Live(_) | Origin::Memory => None,
        }
    }

    /// Whether it can be read from its file again. Stdin and pipes cannot.
    pub fn is_rereadable(&self) -> bool {
        self.path().is_some_and(is_rereadable)
    }

    /// Whether its last load failed, and nothing has changed since.
    pub fn is_bad(&self) -> bool {
        self.error.is_some() && !self.is_stale
    }

    /// Whether showing it takes a load first. A failed load is not tried again until it is stale.
    pub fn needs_loading(&self, layer: &LayerChoice, wanted: Coverage) -> bool {
        if matches!(self.origin, Origin::Memory) {
            return false;
        }
        let is_new_layer = *layer != self.attempted_layer;
        let Some(loaded) = &self.loaded else {
            return self.is_stale || is_new_layer || self.error.is_none();
        };
        let metadata = &loaded.image.spec.metadata;
        let overscan_differs = wanted.includes_overscan != self.coverage.includes_overscan;
        let faces_differ = wanted.joins_faces != self.coverage.joins_faces;
        self.is_stale
            || (is_new_layer && (self.error.is_some() || !layer.is_met_by(metadata)))
            || (overscan_differs && metadata.windows.is_some())
            || (faces_differ && metadata.cube_part.is_some())
    }

    /// Has the picture read again when it is next shown.
    pub fn mark_file_changed(&mut self) {
        if let Origin::Live(live) = &mut self.origin
            && let Some(file) = live.file.take()
        {
            self.origin = Origin::File(file);
        }
        self.is_stale = true;
        self.forget_document();
    }

    /// Frees the file's bytes, unless they are the only copy.
    pub(super) fn forget_document(&mut self) {
        if self.document.is_some() && self.is_rereadable() {
            self.document = None;
        }
    }

    /// Has the file read in another colour space.
    pub fn set_input_space(&mut self, space: Option<InputSpace>) {
        self.choices.input_space = space;
        self.is_stale = true;
    }

    /// The name of the layer so many steps on, wrapping around. `None` if there is no other.
    pub(super) fn layer_after(&self, steps: isize) -> Option<String> {
        let metadata = self.loaded.as_ref()?.metadata();
        let layers = &metadata.layers;
        if layers.len() < 2 {
            return None;
        }
        // The layer last asked for may still be loading.
        let asked = layers
            .iter()
            .position(|layer| Some(layer.name.as_str()) == self.choices.layer.name());
        let position = asked.unwrap_or(metadata.shown_layer);
        let next = (position as isize + steps).rem_euclid(layers.len() as isize);
        Some(layers[next as usize].name.clone())
    }

    /// The memory that it takes, on the CPU and the GPU together.
    pub fn bytes(&self) -> u64 {
        let mut bytes = self.loaded.as_ref().map_or(0, LoadedPicture::bytes);
        bytes += self.document.as_ref().map_or(0, Document::byte_count) as u64;
        if let Origin::Live(live) = &self.origin {
            bytes += live.bytes();
        }
        bytes
    }
}
