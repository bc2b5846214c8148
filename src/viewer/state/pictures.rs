//! The list of pictures: which is shown, which are in memory, and which goes when memory is short.

use super::entry::{Entry, LoadedPicture, Origin, PictureId, ReadChoices};
use super::layer::LayerChoice;
use super::paths::canonical_path;
use crate::base::text::file_name;
use crate::formats::natural_order;
use std::path::Path;

/// The list of pictures, which is also the cache of their pixels.
#[derive(Default)]
pub(crate) struct Pictures {
    pub entries: Vec<Entry>,
    current_id: Option<PictureId>,
    /// The last one that was ready. It stays on screen while the current one loads.
    previous_id: Option<PictureId>,
    pub reference_id: Option<PictureId>,
    /// What each new entry starts with.
    pub default_choices: ReadChoices,
    /// Counts additions and selections: it gives ids, and the order in which entries were shown.
    counter: u64,
}

impl Pictures {
    /// The entry with this id, unless it was closed.
    pub fn get(&self, id: PictureId) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.id == id)
    }

    /// As [`Self::get`], to change it.
    pub fn get_mut(&mut self, id: PictureId) -> Option<&mut Entry> {
        self.entries.iter_mut().find(|entry| entry.id == id)
    }

    /// The id of the selected entry. Only an empty list has none.
    pub fn current_id(&self) -> Option<PictureId> {
        self.current_id
    }

    /// The selected entry.
    pub fn current(&self) -> Option<&Entry> {
        self.get(self.current_id?)
    }

    /// The selected entry, to change it.
    pub fn current_mut(&mut self) -> Option<&mut Entry> {
        self.get_mut(self.current_id?)
    }

    /// The entry that the others are compared with.
    pub fn reference(&self) -> Option<&Entry> {
        self.get(self.reference_id?)
    }

    /// The index of the selected entry.
    pub fn position(&self) -> Option<usize> {
        let id = self.current_id?;
        self.entries.iter().position(|entry| entry.id == id)
    }

    /// The current picture or, while that is loading, the one before it.
    pub fn shown(&self) -> Option<&LoadedPicture> {
        let current = self.current()?;
        if current.loaded.is_some() || current.error.is_some() {
            return current.loaded.as_ref();
        }
        self.get(self.previous_id?)?.loaded.as_ref()
    }

    /// Makes an entry the current one.
    pub fn select(&mut self, id: PictureId) {
        if self.current().is_some_and(|entry| entry.loaded.is_some()) {
            self.previous_id = self.current_id;
        }
        self.current_id = Some(id);
        self.counter += 1;
        let now = self.counter;
        if let Some(entry) = self.get_mut(id) {
            entry.last_shown = now;
        }
    }

    /// Selects the entry so many places on, wrapping around.
    pub fn step(&mut self, places: isize) {
        if let Some(position) = self.position() {
            let next = (position as isize + places).rem_euclid(self.entries.len() as isize);
            self.select(self.entries[next as usize].id);
        }
    }

    /// Has every picture show this layer, if it has one of that name.
    ///
    /// The old layer stays on screen until the new one is loaded.
    pub fn pick_layer(&mut self, name: String) {
        self.default_choices.layer = LayerChoice::IfPresent(name);
        for entry in &mut self.entries {
            entry.choices.layer = self.default_choices.layer.clone();
        }
    }

    /// Picks the layer so many places on in the current picture's file.
    pub fn step_layer(&mut self, places: isize) {
        if let Some(name) = self.current().and_then(|entry| entry.layer_after(places)) {
            self.pick_layer(name);
        }
    }

    /// Makes an entry the reference or, if it is that already, leaves no reference.
    pub fn toggle_reference(&mut self, id: PictureId) {
        if self.reference_id == Some(id) {
            self.reference_id = None;
        } else {
            self.reference_id = Some(id);
        }
    }

    /// Appends an entry. The first one becomes current.
    pub fn add(&mut self, name: &str, origin: Origin) -> PictureId {
        let choices = self.default_choices.clone();
        self.counter += 1;
        let id = PictureId(self.counter);
        self.entries.push(Entry::new(id, name, origin, choices));
        self.current_id.get_or_insert(id);
        id
    }

    /// Appends a file, unless it is listed already.
    pub fn add_file(&mut self, path: &Path) -> PictureId {
        let canonical = canonical_path(path);
        match self.find_file(&canonical) {
            Some(entry) => entry.id,
            None => self.add(&file_name(path), Origin::File(canonical)),
        }
    }

    /// The entry of a file, by its [`canonical_path`].
    pub fn find_file(&mut self, path: &Path) -> Option<&mut Entry> {
        // Comparing bytes is much quicker than comparing components, and a folder can be large.
        let wanted = Some(path.as_os_str());
        self.entries
            .iter_mut()
            .find(|entry| entry.file().map(Path::as_os_str) == wanted)
    }

    /// Moves the last entry to its natural place among the files of its folder.
    pub fn sort_last(&mut self) {
        let Some(path) = self.entries.last().and_then(Entry::path) else {
            return;
        };
        let comes_later =
            |other: &Path| other.parent() == path.parent() && natural_order(other, path).is_gt();
        let place = self
            .entries
            .iter()
            .position(|entry| entry.path().is_some_and(comes_later));
        if let Some(place) = place {
            self.entries[place..].rotate_right(1);
        }
    }

    /// Closes an entry. If it was current, the next one takes its place.
    pub fn remove(&mut self, id: PictureId) {
        let position = self.position().unwrap_or(0);
        self.entries.retain(|entry| entry.id != id);
        if self.reference_id == Some(id) {
            self.reference_id = None;
        }
        if self.current_id == Some(id) {
            let next = self.entries.get(position).or(self.entries.last());
            self.current_id = next.map(|entry| entry.id);
        }
    }

    /// The memory of the pictures that have no file, and so cannot be evicted.
    pub fn pinned_bytes(&self, except: Option<PictureId>) -> u64 {
        self.entries
            .iter()
            .filter(|entry| entry.path().is_none() && Some(entry.id) != except)
            .map(Entry::bytes)
            .sum()
    }

    /// Unloads the files that were shown longest ago, until the pictures fit in `budget` bytes.
    ///
    /// The current picture and the reference always stay, though the bytes of their files go if
    /// nothing else helps. Says whether anything was freed.
    pub fn evict_down_to(&mut self, budget: u64) -> bool {
        let initial_total: u64 = self.entries.iter().map(Entry::bytes).sum();
        let in_use = [self.current_id, self.reference_id];
        let is_in_use = |entry: &Entry| in_use.contains(&Some(entry.id));
        let mut files: Vec<_> = self
            .entries
            .iter_mut()
            .filter(|entry| entry.loaded.is_some() && entry.path().is_some())
            .collect();
        files.sort_by_key(|entry| (is_in_use(entry), entry.last_shown));
        let mut total = initial_total;
        for entry in files {
            if total <= budget {
                break;
            }
            total -= entry.bytes();
            entry.forget_document();
            if !is_in_use(entry) {
                entry.loaded = None;
            }
            total += entry.bytes();
        }
        total < initial_total
    }
}
