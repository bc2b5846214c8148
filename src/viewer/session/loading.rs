//! Reading the pictures that are to be shown, within the memory budget.

use super::Session;
use crate::error::{Error, ErrorKind, InFile, Result};
use crate::formats::{self, Document, ReadOptions};
use crate::image::Image;
use crate::viewer::executor::Job;
use crate::viewer::remote::Server;
use crate::viewer::state::entry::{LoadedPicture, Origin, PictureId, is_rereadable};
use crate::viewer::state::layer::LayerChoice;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};

/// A file that is being read.
pub(in crate::viewer) struct Load {
    pub id: PictureId,
    pub job: Job<LoadedFile>,
    pub percent: Arc<AtomicU8>,
    /// Once this is set, the job ends as soon as it can, and its outcome is dropped.
    pub cancelled: Arc<AtomicBool>,
}

/// What a load gives.
pub(in crate::viewer) struct LoadedFile {
    picture: LoadedPicture,
    /// See [`Entry::document`](crate::viewer::state::entry::Entry::document).
    document: Option<Document>,
}

impl Load {
    /// How much of the file has been read, from 0 to 1.
    pub fn fraction(&self) -> f32 {
        f32::from(self.percent.load(Ordering::Relaxed)) / 100.0
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

/// How many files are read at once: one for each core, and at least the picture and its reference.
pub(super) fn most_loads() -> usize {
    rayon::current_num_threads().max(2)
}

impl Session {
    /// Takes in the finished loads, cancels those that are no longer wanted, and starts others.
    pub(super) fn update_loading(&mut self) {
        self.poll_loads();
        self.state.follow_cube_maps();
        let pictures = &self.state.pictures;
        let on_screen = [pictures.current_id(), pictures.reference_id];
        self.cancel_loads(|id| !on_screen.contains(&Some(id)));
        for id in on_screen.into_iter().flatten() {
            // Cancelled loads count until they end, so that holding Down piles up no threads.
            if self.loads.len() <= most_loads() && self.should_load(id) {
                self.start_loading(id);
            }
        }
    }

    fn poll_loads(&mut self) {
        let mut index = 0;
        while let Some(load) = self.loads.get(index) {
            let Some(outcome) = load.job.poll() else {
                index += 1;
                continue;
            };
            let load = self.loads.remove(index);
            if load.is_cancelled() {
                continue;
            }
            let picture = outcome.map(|file| {
                self.keep_document(load.id, file.document);
                file.picture
            });
            self.finish_loading(load.id, picture);
        }
    }

    /// The load that will give an entry its picture, if one is under way.
    pub fn load_of(&self, id: PictureId) -> Option<&Load> {
        let mut loads = self.loads.iter();
        loads.find(|load| load.id == id && !load.is_cancelled())
    }

    /// Whether an entry lacks the picture that the view wants of it, and none is on its way.
    pub(super) fn should_load(&self, id: PictureId) -> bool {
        let state = &self.state;
        let Some(entry) = state.pictures.get(id) else {
            return false;
        };
        self.load_of(id).is_none()
            && entry.needs_loading(&state.wanted_layer(entry), state.coverage())
    }

    /// Cancels the loads of some entries. A pipe is read to its end, since it has no second chance.
    pub(super) fn cancel_loads(&mut self, is_unwanted: impl Fn(PictureId) -> bool) {
        for load in &self.loads {
            if load.is_cancelled() || !is_unwanted(load.id) {
                continue;
            }
            if let Some(entry) = self.state.pictures.get_mut(load.id) {
                if !entry.is_rereadable() {
                    continue;
                }
                entry.is_stale = true;
            }
            load.cancelled.store(true, Ordering::Relaxed);
        }
    }

    fn keep_document(&mut self, id: PictureId, document: Option<Document>) {
        // If the file changed during the load, these bytes are out of date already.
        if let Some(entry) = self.state.pictures.get_mut(id)
            && (!entry.is_stale || !entry.is_rereadable())
        {
            entry.document = document;
        }
    }

    fn start_loading(&mut self, id: PictureId) {
        let state = &mut self.state;
        let coverage = state.coverage();
        let layer = state
            .pictures
            .get(id)
            .map(|entry| state.wanted_layer(entry));
        let (Some(entry), Some(layer)) = (state.pictures.get_mut(id), layer) else {
            return;
        };
        entry.is_stale = false;
        entry.coverage = coverage;
        entry.attempted_layer = layer.clone();
        match &mut entry.origin {
            Origin::File(_) => {
                let load = self.start_reading(id);
                self.loads.extend(load);
            }
            // Tiles go on arriving, so this cannot wait for another thread.
            Origin::Live(live) => {
                let image = layer.read(|name| live.select_layer(name));
                let picture = image.and_then(|image| LoadedPicture::new(&self.gpu, image));
                self.finish_loading(id, picture);
            }
            Origin::Memory => {}
        }
    }

    /// Starts decoding and uploading an entry's file, on another thread.
    fn start_reading(&self, id: PictureId) -> Option<Load> {
        let entry = self.state.pictures.get(id)?;
        let percent = Arc::new(AtomicU8::new(0));
        let reported = percent.clone();
        let cancelled = Arc::new(AtomicBool::new(false));
        let is_cancelled = cancelled.clone();
        let layer = entry.attempted_layer.clone();
        let options = ReadOptions {
            input_space: entry.choices.input_space,
            keeps_stored: true,
            includes_overscan: entry.coverage.includes_overscan,
            joins_faces: entry.coverage.joins_faces,
            progress: Some(Arc::new(move |fraction| {
                reported.store((fraction * 100.0) as u8, Ordering::Relaxed);
            })),
            ..ReadOptions::default()
        };
        let path = entry.path()?.to_owned();
        let document = entry.document.clone();
        let gpu = self.gpu.clone();
        let budget = self.memory_budget;
        let headroom = self.state.display.mode().headroom;
        let job = self.executor.spawn(move || {
            let (image, document) = read(&path, document, &layer, options, budget)?;
            if is_cancelled.load(Ordering::Relaxed) {
                return Err(Error::usage("the load was cancelled"));
            }
            let picture = LoadedPicture::new(&gpu, image).in_file(&path)?;
            picture.prepare_renditions(headroom).in_file(&path)?;
            Ok(LoadedFile { picture, document })
        });
        Some(Load {
            id,
            job,
            percent,
            cancelled,
        })
    }

    /// Stores the outcome of a load. If memory ran out, it makes room and tries once more.
    pub fn finish_loading(&mut self, id: PictureId, outcome: Result<LoadedPicture>) {
        let pictures = &mut self.state.pictures;
        let is_out_of_memory = matches!(&outcome, Err(error) if error.is_out_of_memory());
        let has_made_room = is_out_of_memory && pictures.evict_down_to(0);
        let is_sole = self.sole_picture.take_if(|sole| *sole == id).is_some();
        let Some(entry) = pictures.get_mut(id) else {
            return;
        };
        match outcome {
            Ok(loaded) => {
                entry.loaded = Some(loaded);
                entry.error = None;
            }
            Err(_) if has_made_room => entry.is_stale = true,
            Err(error) if is_sole && error.kind() != ErrorKind::Limit => {
                self.exit = Some(Err(error));
            }
            Err(error) => entry.error = Some(error),
        }
        self.keep_to_budget();
    }

    /// Evicts pictures until they fit the budget, beside the packets that are on their way.
    pub(super) fn keep_to_budget(&mut self) {
        let packets = self.server.as_ref().map_or(0, Server::admitted_bytes);
        let budget = self.memory_budget.saturating_sub(packets);
        self.state.pictures.evict_down_to(budget);
    }
}

/// Decodes a picture, from `kept` if there is one. Also gives the bytes that are worth keeping.
fn read(
    path: &Path,
    kept: Option<Document>,
    layer: &LayerChoice,
    mut options: ReadOptions,
    memory_budget: u64,
) -> Result<(Image, Option<Document>)> {
    let document = match kept {
        None if !is_rereadable(path) => Some(Document::open_with(path, &options)?),
        kept => kept,
    };
    let image = layer.read(|name| {
        options.layer = name.map(String::from);
        match &document {
            Some(document) => document.read(&options),
            // Most files have one picture. Straight from the file, that takes less memory.
            None => formats::read(path, &options),
        }
    })?;
    if document.is_some() {
        return Ok((image, document));
    }
    let metadata = &image.spec.metadata;
    let has_more = metadata.layers.len() > 1 || metadata.windows.is_some();
    let fits = path
        .metadata()
        .is_ok_and(|file| file.len() <= memory_budget / 2);
    let document = if has_more && fits {
        Document::open(path).ok()
    } else {
        None
    };
    Ok((image, document))
}
