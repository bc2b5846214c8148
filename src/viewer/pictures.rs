//! The list of pictures: which is shown, which are in memory, and which goes when memory is short.

use super::remote::LivePicture;
use crate::base::text::{file_name, printable};
use crate::error::{Error, Result};
use crate::formats::natural_order;
use crate::gpu::{Gpu, GpuImage};
use crate::image::Image;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A picture in memory and on the GPU, measured and reduced.
#[derive(Clone)]
pub(super) struct Loaded {
    pub image: Arc<Image>,
    pub on_gpu: Arc<GpuImage>,
}

impl Loaded {
    /// Blocks until all is ready.
    pub fn new(gpu: &Gpu, image: Image) -> Result<Self> {
        Ok(Self {
            on_gpu: ready_to_show(gpu.upload(&image)?)?,
            image: Arc::new(image),
        })
    }

    /// One copy on each side, and the reduced copies.
    pub fn bytes(&self) -> u64 {
        (self.image.words.len() * 8 + self.image.size().pixels() * 8 / 3) as u64
    }
}

pub(super) fn ready_to_show(image: GpuImage) -> Result<Arc<GpuImage>> {
    image.mips()?;
    image.statistics()?;
    Ok(Arc::new(image))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PictureId(u64);

pub(super) enum Origin {
    File(PathBuf),
    Live(LivePicture),
    /// Handed over by a program.
    Memory,
}

pub(super) struct Entry {
    pub id: PictureId,
    /// Safe to show.
    pub name: String,
    pub origin: Origin,
    pub layer: Option<String>,
    /// After a failed reload, this is the last good picture.
    pub loaded: Option<Loaded>,
    pub error: Option<Error>,
    /// The file or the layer has changed since the last attempt.
    pub is_stale: bool,
    last_shown: u64,
}

impl Entry {
    pub fn path(&self) -> Option<&Path> {
        if let Origin::File(path) = &self.origin {
            Some(path)
        } else {
            None
        }
    }

    pub fn needs_loading(&self) -> bool {
        !matches!(self.origin, Origin::Memory)
            && (self.is_stale || (self.loaded.is_none() && self.error.is_none()))
    }

    fn bytes(&self) -> u64 {
        self.loaded.as_ref().map_or(0, Loaded::bytes)
            + if let Origin::Live(live) = &self.origin {
                live.bytes()
            } else {
                0
            }
    }
}

/// The spelling under which a watcher reports a file, even one that is not there yet.
pub(super) fn resolved(path: &Path) -> PathBuf {
    let beside = || {
        Some(
            std::path::absolute(path)
                .ok()?
                .parent()?
                .canonicalize()
                .ok()?
                .join(path.file_name()?),
        )
    };
    if crate::formats::is_standard_stream(path) {
        path.to_owned()
    } else {
        path.canonicalize()
            .ok()
            .or_else(beside)
            .unwrap_or_else(|| path.to_owned())
    }
}

#[derive(Default)]
pub(super) struct Pictures {
    pub entries: Vec<Entry>,
    current: Option<PictureId>,
    /// The last one that was ready. It stays on screen while the current one loads.
    previous: Option<PictureId>,
    pub reference: Option<PictureId>,
    clock: u64,
}

impl Pictures {
    pub fn get(&self, id: Option<PictureId>) -> Option<&Entry> {
        self.entries.iter().find(|entry| Some(entry.id) == id)
    }

    pub fn get_mut(&mut self, id: Option<PictureId>) -> Option<&mut Entry> {
        self.entries.iter_mut().find(|entry| Some(entry.id) == id)
    }

    pub fn current_id(&self) -> Option<PictureId> {
        self.current
    }

    pub fn current(&self) -> Option<&Entry> {
        self.get(self.current)
    }

    pub fn position(&self) -> Option<usize> {
        self.entries
            .iter()
            .position(|entry| Some(entry.id) == self.current)
    }

    /// What is on screen.
    pub fn shown(&self) -> Option<&Loaded> {
        let current = self.current()?;
        current.loaded.as_ref().or_else(|| {
            self.get(self.previous)
                .filter(|_| current.error.is_none())?
                .loaded
                .as_ref()
        })
    }

    pub fn select(&mut self, id: PictureId) {
        if self.current().is_some_and(|entry| entry.loaded.is_some()) {
            self.previous = self.current;
        }
        self.clock += 1;
        self.current = Some(id);
        let now = self.clock;
        self.get_mut(self.current)
            .into_iter()
            .for_each(|entry| entry.last_shown = now);
    }

    pub fn step(&mut self, places: isize) {
        if let Some(position) = self.position() {
            self.select(
                self.entries
                    [(position as isize + places).rem_euclid(self.entries.len() as isize) as usize]
                    .id,
            );
        }
    }

    pub fn add(&mut self, name: &str, origin: Origin, layer: Option<String>) -> PictureId {
        self.clock += 1;
        let id = PictureId(self.clock);
        self.entries.push(Entry {
            id,
            name: printable(name),
            origin,
            layer,
            loaded: None,
            error: None,
            is_stale: false,
            last_shown: 0,
        });
        self.current.get_or_insert(id);
        id
    }

    /// A file that is listed already keeps its entry.
    pub fn add_file(&mut self, path: &Path, layer: Option<String>) -> PictureId {
        let full = resolved(path);
        let listed = self
            .entries
            .iter()
            .find(|entry| entry.path().map(Path::as_os_str) == Some(full.as_os_str()))
            .map(|entry| entry.id);
        listed.unwrap_or_else(|| self.add(&file_name(path), Origin::File(full), layer))
    }

    /// Moves the last entry to its natural place among the files of its folder.
    pub fn sort_last(&mut self) {
        let Some(path) = self.entries.last().and_then(Entry::path) else {
            return;
        };
        let goes_after =
            |other: &Path| other.parent() == path.parent() && natural_order(other, path).is_gt();
        if let Some(place) = self
            .entries
            .iter()
            .position(|entry| entry.path().is_some_and(goes_after))
        {
            self.entries[place..].rotate_right(1);
        }
    }

    pub fn remove(&mut self, id: PictureId) {
        let position = self.position().unwrap_or(0);
        self.entries.retain(|entry| entry.id != id);
        self.reference.take_if(|reference| *reference == id);
        if self.current == Some(id) {
            self.current = self
                .entries
                .get(position)
                .or(self.entries.last())
                .map(|entry| entry.id);
        }
    }

    /// What could not be read again if it were dropped.
    pub fn pinned_bytes(&self, except: Option<PictureId>) -> u64 {
        self.entries
            .iter()
            .filter(|entry| entry.path().is_none() && Some(entry.id) != except)
            .map(Entry::bytes)
            .sum()
    }

    /// Drops the files that were shown longest ago, but never the current one or the reference. Says whether it dropped any.
    pub fn evict_down_to(&mut self, budget: u64) -> bool {
        let (mut total, mut has_dropped) =
            (self.entries.iter().map(Entry::bytes).sum::<u64>(), false);
        let kept = [self.current, self.reference];
        let mut spare: Vec<_> = self
            .entries
            .iter_mut()
            .filter(|entry| {
                entry.loaded.is_some() && entry.path().is_some() && !kept.contains(&Some(entry.id))
            })
            .collect();
        spare.sort_by_key(|entry| entry.last_shown);
        for entry in spare {
            if total > budget {
                total -= entry.bytes();
                (entry.loaded, has_dropped) = (None, true);
            }
        }
        has_dropped
    }
}
