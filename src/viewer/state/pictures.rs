//! The list of pictures: which is shown, which are in memory, and which goes when memory is short.

use super::entry::{Entry, Origin, PictureId, ReadChoices};
use super::labels::relabel;
use super::layer::LayerChoice;
use super::paths::canonical_path;
use super::picture::LoadedPicture;
use super::sequence::Sequence;
use crate::base::text::file_name;
use crate::formats::natural_order;
use std::cmp::Reverse;
use std::path::Path;

/// Renderers cannot make the list longer than this, and a search of subfolders finds no more.
pub(crate) const MAX_LISTED: usize = 10_000;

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
    /// Words that a label must all have, in any letter case, to be in view and stepped to.
    pub filter: String,
    /// Whether the pictures in the opened folders' subfolders are listed too.
    pub includes_subfolders: bool,
    /// A file that was opened by itself, whose folder has not been listed.
    pub opened_alone: Option<PictureId>,
    has_stale_labels: bool,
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

    /// The sequence that the current picture is in.
    pub fn sequence(&self) -> Option<Sequence> {
        Sequence::containing(&self.entries, self.position()?)
    }

    /// The current entry and the reference, as far as there are any.
    pub fn ids_on_screen(&self) -> Vec<PictureId> {
        let ids = [self.current_id, self.reference_id];
        ids.into_iter().flatten().collect()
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

    /// Makes the entry at an index of the list the current one.
    pub fn select_index(&mut self, index: usize) {
        if let Some(entry) = self.entries.get(index) {
            self.select(entry.id);
        }
    }

    /// The indices of the entries that pass the filter.
    pub fn filtered(&self) -> Vec<usize> {
        let filter = self.filter.to_lowercase();
        let passes = |&index: &usize| {
            filter.is_empty() || {
                let label = self.entries[index].label.to_lowercase();
                filter.split_whitespace().all(|word| label.contains(word))
            }
        };
        (0..self.entries.len()).filter(passes).collect()
    }

    /// Selects the next entry that passes the filter or, going back, the one before. It wraps.
    pub fn step(&mut self, direction: isize) {
        let position = self.position().unwrap_or(0);
        let passing = self.filtered();
        let next = if direction > 0 {
            passing
                .iter()
                .find(|&&index| index > position)
                .or(passing.first())
        } else {
            passing
                .iter()
                .rfind(|&&index| index < position)
                .or(passing.last())
        };
        if let Some(&index) = next {
            self.select_index(index);
        }
    }

    /// Selects the last entry that passes the filter or, going back, the first.
    pub fn jump(&mut self, direction: isize) {
        let passing = self.filtered();
        let end = if direction > 0 {
            passing.last()
        } else {
            passing.first()
        };
        if let Some(&index) = end {
            self.select_index(index);
        }
    }

    /// The file whose neighbours a step would list: one opened alone, with no other to step to.
    pub fn lone_file(&self) -> Option<&Path> {
        let id = self.opened_alone?;
        let is_other = |entry: &Entry| entry.id != id && Some(entry.id) != self.reference_id;
        if self.entries.iter().any(is_other) {
            return None;
        }
        self.get(id)?.path()
    }

    /// Brings the labels up to date after entries have come or gone.
    pub fn refresh_labels(&mut self) {
        if std::mem::take(&mut self.has_stale_labels) {
            relabel(&mut self.entries);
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

    /// Picks the layer so many steps on in the current picture's file.
    pub fn step_layer(&mut self, steps: isize) {
        if let Some(name) = self.current().and_then(|entry| entry.layer_after(steps)) {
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
        self.has_stale_labels = true;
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

    /// Moves the last entry to its natural position among the files of its folder.
    pub fn sort_last(&mut self) {
        let Some(path) = self.entries.last().and_then(Entry::path) else {
            return;
        };
        let comes_later =
            |other: &Path| other.parent() == path.parent() && natural_order(other, path).is_gt();
        let index = self
            .entries
            .iter()
            .position(|entry| entry.path().is_some_and(comes_later));
        if let Some(index) = index {
            self.entries[index..].rotate_right(1);
        }
    }

    /// Closes an entry. If it was current, the next one takes its place.
    pub fn remove(&mut self, id: PictureId) {
        let position = self.position().unwrap_or(0);
        self.entries.retain(|entry| entry.id != id);
        self.has_stale_labels = true;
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
        self.evict_around(budget, &[])
    }

    /// As [`Self::evict_down_to`], while the entries at the indices `upcoming` are to be played.
    ///
    /// Those go last, the furthest first, and the very next stays. In a loop the frame that was
    /// shown longest ago is the next to be shown, so the usual rule would keep nothing of use.
    pub fn evict_around(&mut self, budget: u64, upcoming: &[usize]) -> bool {
        let initial_total: u64 = self.entries.iter().map(Entry::bytes).sum();
        if initial_total <= budget {
            return false;
        }
        let next_id = upcoming.first().map(|&index| self.entries[index].id);
        let in_use = [self.current_id, self.reference_id, next_id];
        let is_in_use = |entry: &Entry| in_use.contains(&Some(entry.id));
        let mut distances = vec![usize::MAX; self.entries.len()];
        for (distance, &index) in upcoming.iter().enumerate() {
            distances[index] = distance;
        }
        let mut files: Vec<_> = (self.entries.iter_mut().zip(distances))
            .filter(|(entry, _)| entry.loaded.is_some() && entry.path().is_some())
            .collect();
        files.sort_by_key(|(entry, distance)| {
            (is_in_use(entry), Reverse(*distance), entry.last_shown)
        });
        let mut total = initial_total;
        for (entry, _) in files {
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
