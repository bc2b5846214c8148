//! Reading the pictures that are to be shown, within the memory budget.

use super::Session;
use crate::error::{Error, ErrorKind, InFile, Result};
use crate::formats::{self, Document, ReadOptions};
use crate::image::Image;
use crate::viewer::executor::Job;
use crate::viewer::remote::Server;
use crate::viewer::state::entry::{Entry, Origin, PictureId, is_rereadable};
use crate::viewer::state::layer::LayerChoice;
use crate::viewer::state::picture::{DataLooks, DataPicture, LoadedPicture};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};

/// A file that is being read, or a data layer that is being made a picture.
pub(in crate::viewer) struct Load {
    pub id: PictureId,
    pub job: Job<Loaded>,
    pub reads_file: bool,
    pub percent: Arc<AtomicU8>,
    /// Once this is set, the job ends as soon as it can, and its outcome is dropped.
    pub cancelled: Arc<AtomicBool>,
}

/// What a load gives.
pub(in crate::viewer) enum Loaded {
    /// With [`Entry::document`].
    File(LoadedPicture, Option<Document>),
    /// A new [`LoadedPicture::data`].
    Data(Option<DataPicture>),
}

/// A picture, and its file's bytes if they are worth keeping.
pub(super) type Decoded = (Image, Option<Document>);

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
        let mut wanted: Vec<_> = on_screen.into_iter().flatten().collect();
        wanted.extend(self.frames_to_load());
        self.cancel_loads(|id| !wanted.contains(&id));
        for id in wanted {
            // Cancelled loads count until they end, so that holding Down piles up no threads.
            if self.loads.len() <= most_loads() && self.should_load(id) {
                self.start_loading(id);
            }
        }
        if self.state.is_playing() {
            self.keep_to_budget();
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
            match outcome {
                Ok(Loaded::File(picture, document)) => {
                    self.keep_document(load.id, document);
                    self.finish_loading(load.id, Ok(picture));
                }
                Ok(Loaded::Data(data)) => {
                    let entry = self.state.pictures.get_mut(load.id);
                    if let Some(picture) = entry.and_then(|entry| entry.loaded.as_mut()) {
                        picture.data = data;
                    }
                    self.keep_to_budget();
                }
                Err(error) => self.finish_loading(load.id, Err(error)),
            }
        }
    }

    /// The load that will give an entry its picture, if one is under way.
    pub fn load_of(&self, id: PictureId) -> Option<&Load> {
        let mut loads = self.loads.iter();
        loads.find(|load| load.id == id && !load.is_cancelled())
    }

    /// Whether an entry lacks the picture that the view wants of it, and none is on its way.
    fn should_load(&self, id: PictureId) -> bool {
        let entry = self.state.pictures.get(id);
        self.load_of(id).is_none() && entry.is_some_and(|entry| self.lacks_picture(entry))
    }

    /// Whether an entry must be read, or its data made a picture, before it can be shown.
    pub(super) fn lacks_picture(&self, entry: &Entry) -> bool {
        let state = &self.state;
        let needs_data_picture = |picture: &LoadedPicture| {
            let is_data = picture.image.spec.colour.is_data;
            is_data && picture.needs_data_picture(&state.data_looks_for(entry))
        };
        entry.needs_loading(&state.wanted_layer(entry), state.coverage())
            || (entry.error.is_none() && entry.loaded.as_ref().is_some_and(needs_data_picture))
    }

    /// Cancels the loads of some entries. A pipe is read to its end, since it has no second chance.
    pub(super) fn cancel_loads(&mut self, is_unwanted: impl Fn(PictureId) -> bool) {
        for load in &self.loads {
            if load.is_cancelled() || !load.reads_file || !is_unwanted(load.id) {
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
        let Some(entry) = state.pictures.get(id) else {
            return;
        };
        let coverage = state.coverage();
        let layer = state.wanted_layer(entry);
        let looks = state.data_looks_for(entry);
        if !entry.needs_loading(&layer, coverage)
            && let Some(picture) = entry.loaded.clone()
        {
            self.loads.push(Load {
                id,
                job: self
                    .executor
                    .spawn(move || picture.data_picture(&looks).map(Loaded::Data)),
                reads_file: false,
                percent: Arc::default(),
                cancelled: Arc::default(),
            });
            return;
        }
        let Some(entry) = state.pictures.get_mut(id) else {
            return;
        };
        entry.is_stale = false;
        entry.coverage = coverage;
        entry.attempted_layer = layer.clone();
        match &mut entry.origin {
            Origin::File(_) => {
                let load = self.start_reading(id, looks);
                self.loads.extend(load);
            }
            // Tiles go on arriving, so this cannot wait for another thread.
            Origin::Live(live) => {
                let image = layer.read(|name| live.select_layer(name));
                let picture = image.and_then(|image| LoadedPicture::new(&self.gpu, image, &looks));
                self.finish_loading(id, picture);
            }
            Origin::Memory => {}
        }
    }

    /// Starts decoding and uploading an entry's file, on another thread.
    fn start_reading(&mut self, id: PictureId, looks: DataLooks) -> Option<Load> {
        let entry = self.state.pictures.get(id)?;
        let path = entry.path()?.to_owned();
        let head_start = self.head_start.take().filter(|early| early.path == path);
        let percent = head_start
            .as_ref()
            .map_or_else(Arc::default, |early| early.percent.clone());
        let cancelled = Arc::new(AtomicBool::new(false));
        let is_cancelled = cancelled.clone();
        let layer = entry.attempted_layer.clone();
        let options = ReadOptions {
            input_space: entry.choices.input_space,
            includes_overscan: entry.coverage.includes_overscan,
            joins_faces: entry.coverage.joins_faces,
            ..reporting_to(&percent)
        };
        let document = entry.document.clone();
        let gpu = self.gpu.clone();
        let is_playing = self.state.is_playing();
        // While playing, the budget is better spent on frames.
        let most_kept_bytes = if is_playing {
            0
        } else {
            self.memory_budget / 2
        };
        let headroom = self.state.display.mode().headroom;
        let job = self.executor.spawn(move || {
            let (image, document) = match head_start.and_then(|early| early.job.wait()) {
                Some(decoded) => decoded?,
                None => read(&path, document, &layer, options, most_kept_bytes)?,
            };
            if is_cancelled.load(Ordering::Relaxed) {
                return Err(Error::usage("the load was cancelled"));
            }
            let picture = if is_playing {
                LoadedPicture::uploaded(&gpu, image, &looks)
            } else {
                LoadedPicture::new(&gpu, image, &looks)
            };
            let picture = picture.in_file(&path)?;
            picture.prepare_renditions(headroom).in_file(&path)?;
            Ok(Loaded::File(picture, document))
        });
        Some(Load {
            id,
            job,
            reads_file: true,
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
                if let Some(run) = &mut self.state.playback.run {
                    run.frame_bytes = run.frame_bytes.max(loaded.bytes());
                }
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

    /// Evicts pictures until they fit the budget, beside the packets and frames on their way.
    pub(super) fn keep_to_budget(&mut self) {
        let packets = self.server.as_ref().map_or(0, Server::admitted_bytes);
        let frame_bytes = self
            .state
            .playback
            .run
            .as_ref()
            .map_or(0, |run| run.frame_bytes);
        let on_their_way = packets + self.loads.len() as u64 * frame_bytes;
        let budget = self.memory_budget.saturating_sub(on_their_way);
        let upcoming = self.state.upcoming_frames();
        self.state.pictures.evict_around(budget, &upcoming);
    }
}

/// The options of every read for the window. Its progress goes to `percent`.
pub(super) fn reporting_to(percent: &Arc<AtomicU8>) -> ReadOptions {
    let percent = percent.clone();
    ReadOptions {
        keeps_stored: true,
        progress: Some(Arc::new(move |fraction| {
            percent.store((fraction * 100.0) as u8, Ordering::Relaxed);
        })),
        ..ReadOptions::default()
    }
}

/// Decodes a picture, from `kept` if there is one. A file is kept only up to `most_kept_bytes`.
pub(super) fn read(
    path: &Path,
    kept: Option<Document>,
    layer: &LayerChoice,
    mut options: ReadOptions,
    most_kept_bytes: u64,
) -> Result<Decoded> {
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
        .is_ok_and(|file| file.len() <= most_kept_bytes);
    let document = if has_more && fits {
        Document::open(path).ok()
    } else {
        None
    };
    Ok((image, document))
}
