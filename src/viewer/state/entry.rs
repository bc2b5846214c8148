//! One picture of the list: where it comes from, and its pixels once they are loaded.

use crate::base::text::printable;
use crate::error::{Error, Result};
use crate::gpu::{Gpu, GpuImage};
use crate::image::Image;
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

    /// The memory that it takes, on the CPU and the GPU together.
    pub fn bytes(&self) -> u64 {
        let one_copy = size_of_val(&self.image.words[..]);
        // A texel of a mip takes 8 bytes, and all mips have a third of the picture's pixels.
        let mips = self.image.size().pixels() * 8 / 3;
        (2 * one_copy + mips) as u64
    }
}

/// Computes the mips and the statistics now, so that no frame has to wait for them.
pub(crate) fn prepare_for_drawing(image: GpuImage) -> Result<Arc<GpuImage>> {
    image.mips()?;
    image.statistics()?;
    Ok(Arc::new(image))
}

/// Names an entry for as long as it is listed. No other entry ever gets the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

/// One picture of the list, loaded or not.
pub(crate) struct Entry {
    pub id: PictureId,
    /// Safe to show.
    pub name: String,
    pub origin: Origin,
    /// The layer last asked for. `None` is the file's default.
    pub layer: Option<String>,
    /// After a failed reload, this is the last good picture.
    pub loaded: Option<LoadedPicture>,
    /// Why the last attempt to load it failed.
    pub error: Option<Error>,
    /// The file or the layer has changed since the last attempt.
    pub is_stale: bool,
    /// When it was last selected, by the list's counter.
    pub(super) last_shown: u64,
}

impl Entry {
    pub(super) fn new(id: PictureId, name: &str, origin: Origin, layer: Option<String>) -> Self {
        Self {
            id,
            name: printable(name),
            origin,
            layer,
            loaded: None,
            error: None,
            is_stale: false,
            last_shown: 0,
        }
    }

    /// Its file, if it has one.
    pub fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::File(path) => Some(path),
            Origin::Live(_) | Origin::Memory => None,
        }
    }

    /// Whether showing it takes a load first. A failed load is not tried again until it is stale.
    pub fn needs_loading(&self) -> bool {
        if matches!(self.origin, Origin::Memory) {
            return false;
        }
        self.is_stale || (self.loaded.is_none() && self.error.is_none())
    }

    /// Has the picture read again when it is next shown.
    pub fn mark_file_changed(&mut self) {
        self.is_stale = true;
    }

    /// Asks for another layer. The old one stays on screen until that is loaded.
    pub fn set_layer(&mut self, layer: Option<String>) {
        self.layer = layer;
        self.is_stale = true;
    }

    /// Asks for the layer so many places on, wrapping around.
    pub fn step_layer(&mut self, places: isize) {
        let Some(loaded) = &self.loaded else { return };
        let metadata = &loaded.image.spec.metadata;
        let layers = &metadata.layers;
        if layers.len() < 2 {
            return;
        }
        // The layer last asked for may still be loading.
        let asked = layers
            .iter()
            .position(|layer| Some(&layer.name) == self.layer.as_ref());
        let position = asked.unwrap_or(metadata.shown_layer);
        let next = (position as isize + places).rem_euclid(layers.len() as isize);
        self.set_layer(Some(layers[next as usize].name.clone()));
    }

    /// The memory that it takes, on the CPU and the GPU together.
    pub(super) fn bytes(&self) -> u64 {
        let mut bytes = self.loaded.as_ref().map_or(0, LoadedPicture::bytes);
        if let Origin::Live(live) = &self.origin {
            bytes += live.bytes();
        }
        bytes
    }
}
