//! One picture of the list: where it comes from, and its pixels once they are loaded.

use super::layer::{LayerChoice, shown_layer};
use crate::base::text::printable;
use crate::colour::InputSpace;
use crate::error::{Error, Result};
use crate::formats::{Document, is_standard_stream};
use crate::gpu::{Gpu, GpuImage};
use crate::image::{FileMetadata, Image};
use crate::look::Headroom;
use crate::viewer::remote::LivePicture;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A picture in memory and on the GPU, with its statistics and mips.
#[derive(Clone)]
pub(crate) struct LoadedPicture {
    pub image: Arc<Image>,
    pub on_gpu: Arc<GpuImage>,
}

impl LoadedPicture {
    /// Uploads the picture, and blocks until it is ready to draw.
    pub fn new(gpu: &Gpu, image: Image) -> Result<Self> {
        Ok(Self {
            on_gpu: prepare_for_drawing(gpu.upload(&image)?)?,
            image: Arc::new(image),
        })
    }

    /// What its file says about it.
    pub fn metadata(&self) -> &FileMetadata {
        &self.image.spec.metadata
    }

    /// Readies the renditions of a gain map, if there is one, that a display will need.
    pub fn prepare_renditions(&self, headroom: Headroom) -> Result<()> {
        // Histograms are of the SDR rendition.
        for headroom in [1.0, headroom.get()] {
            if let Some(rendition) = self.on_gpu.rendition_at(headroom)? {
                rendition.mips()?;
                rendition.statistics()?;
            }
        }
        Ok(())
    }

    /// The memory that it takes, on the CPU and the GPU together.
    pub fn bytes(&self) -> u64 {
        let sdr_rendition = self.image.sdr_rendition.as_ref().map(|sdr| &sdr.image);
        let mut bytes = self.image.byte_count();
        for rendition in sdr_rendition.into_iter().chain([&*self.image]) {
            bytes += size_of_val(&rendition.words[..]);
            // A texel of a mip takes 8 bytes, and all mips have a third of the picture's pixels.
            bytes += rendition.size().pixels() * 8 / 3;
        }
        bytes as u64
    }
}

/// Computes the mips and the statistics now, so that no frame has to wait for them.
pub(crate) fn prepare_for_drawing(image: GpuImage) -> Result<Arc<GpuImage>> {
    image.mips()?;
    image.statistics()?;
    Ok(Arc::new(image))
}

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
    Live(LivePicture),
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
        Self {
            id,
            name: printable(name),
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

    /// The name of the layer so many places on, wrapping around. `None` if there is no other.
    pub(super) fn layer_after(&self, places: isize) -> Option<String> {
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
        let next = (position as isize + places).rem_euclid(layers.len() as isize);
        Some(layers[next as usize].name.clone())
    }

    /// The memory that it takes, on the CPU and the GPU together.
    pub(super) fn bytes(&self) -> u64 {
        let mut bytes = self.loaded.as_ref().map_or(0, LoadedPicture::bytes);
        bytes += self.document.as_ref().map_or(0, Document::byte_count) as u64;
        if let Origin::Live(live) = &self.origin {
            bytes += live.bytes();
        }
        bytes
    }
}
