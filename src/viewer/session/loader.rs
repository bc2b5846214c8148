//! Reading the pictures that are to be shown, within the memory budget.

use super::budget::MemoryBudget;
use super::decode::{read, reporting_to};
use super::head_start::HeadStart;
use crate::error::{Error, ErrorKind, InFile, Result};
use crate::formats::{Document, ReadOptions};
use crate::gpu::Gpu;
use crate::image::Image;
use crate::viewer::executor::{Executor, Job};
use crate::viewer::state::State;
use crate::viewer::state::entry::{Entry, Origin, PictureId};
use crate::viewer::state::picture::{DataLooks, DataPicture, LoadedPicture};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};

/// The current picture and the reference.
const PICTURES_ON_SCREEN: usize = 2;

/// With the cache full, this many frames more than are being decoded are fetched ahead.
///
/// Each one pushes out a frame that the next round would have found there.
const SPARE_FRAMES: usize = 2;

/// A file that is being read, or a data layer that is being made a picture.
pub(in crate::viewer) struct Load {
    id: PictureId,
    job: Job<Loaded>,
    reads_file: bool,
    percent: Arc<AtomicU8>,
    /// Once this is set, the job ends as soon as it can, and its outcome is dropped.
    cancelled: Arc<AtomicBool>,
}

/// What a load gives.
enum Loaded {
    /// With [`Entry::document`].
    File(LoadedPicture, Option<Document>),
    /// A new [`LoadedPicture::data`].
    Data(Option<DataPicture>),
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

/// How many files are read at once while playing: one for each core.
fn most_loads() -> usize {
    rayon::current_num_threads().max(PICTURES_ON_SCREEN)
}

/// Reads and uploads the pictures that the state wants, on other threads.
pub(in crate::viewer) struct Loader {
    pub budget: MemoryBudget,
    /// The first picture, if decoding it began before there was a device.
    pub head_start: Option<HeadStart>,
    /// The command line named one file, so if that is bad there is nothing to stay open for.
    pub sole_picture: Option<PictureId>,
    gpu: Gpu,
    executor: Executor,
    loads: Vec<Load>,
}

impl Loader {
    /// With nothing under way.
    pub fn new(gpu: Gpu, executor: Executor, budget: MemoryBudget) -> Self {
        Self {
            budget,
            head_start: None,
            sole_picture: None,
            gpu,
            executor,
            loads: Vec::new(),
        }
    }

    /// Uploads a picture that is in memory already, and blocks until it is ready to draw.
    pub fn upload(&self, image: Image, looks: &DataLooks) -> Result<LoadedPicture> {
        LoadedPicture::new(&self.gpu, image, looks)
    }

    /// Takes in the finished loads, cancels those that are no longer wanted, and starts others.
    pub fn update(&mut self, state: &mut State) {
        self.poll(state);
        state.follow_cube_maps();
        let mut wanted = state.pictures.ids_on_screen();
        wanted.extend(self.frames_to_load(state));
        self.cancel(state, |id| !wanted.contains(&id));
        // Cancelled loads count until they end, so that holding Down piles up no pictures. The
        // budget makes room only for the loads of a playing sequence, so others must be few.
        let most_wanted = if state.is_playing() {
            most_loads()
        } else {
            PICTURES_ON_SCREEN
        };
        for id in wanted {
            if self.loads.len() <= most_wanted && self.should_load(state, id) {
                self.start(state, id);
            }
        }
        if state.is_playing() {
            self.keep_to_budget(state);
        }
    }

    fn poll(&mut self, state: &mut State) {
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
                    keep_document(state, load.id, document);
                    self.finish(state, load.id, Ok(picture));
                }
                Ok(Loaded::Data(data)) => {
                    let entry = state.pictures.get_mut(load.id);
                    if let Some(picture) = entry.and_then(|entry| entry.loaded.as_mut()) {
                        picture.data = data;
                    }
                    self.keep_to_budget(state);
                }
                Err(error) => self.finish(state, load.id, Err(error)),
            }
        }
    }

    /// The load that will give an entry its picture, if one is under way.
    pub fn load_of(&self, id: PictureId) -> Option<&Load> {
        let mut loads = self.loads.iter();
        loads.find(|load| load.id == id && !load.is_cancelled())
    }

    /// Whether an entry could be shown at once.
    pub fn is_ready(&self, state: &State, entry: &Entry) -> bool {
        entry.loaded.is_some() && !state.lacks_picture(entry) && self.load_of(entry.id).is_none()
    }

    /// The frames that should be loading now, the most urgent first.
    fn frames_to_load(&self, state: &State) -> Vec<PictureId> {
        let pictures = &state.pictures;
        let Some(run) = &state.playback.run else {
            return Vec::new();
        };
        let upcoming = state.upcoming_frames();
        let upcoming = upcoming.iter().map(|&index| &pictures.entries[index]);
        let in_use = pictures.current().into_iter().chain(pictures.reference());
        let in_use: u64 = in_use.map(Entry::bytes).sum();
        let room = self
            .budget
            .room_for_pinned(pictures, None)
            .saturating_sub(in_use);
        let frame_bytes = run
            .frame_bytes
            .max(pictures.shown().map_or(u64::MAX, |shown| shown.bytes()));
        let reach = ((room / frame_bytes) as usize).clamp(1, most_loads() + SPARE_FRAMES);
        let cached: u64 = upcoming.clone().map(Entry::bytes).sum();
        let mut free_frames = room.saturating_sub(cached) / frame_bytes;

        let mut wanted = Vec::new();
        for (distance, entry) in upcoming.enumerate() {
            let needs_room = entry.loaded.is_none();
            if wanted.len() == most_loads() || (needs_room && free_frames == 0 && distance >= reach)
            {
                break;
            }
            if !self.is_ready(state, entry) {
                free_frames = free_frames.saturating_sub(needs_room.into());
                wanted.push(entry.id);
            }
        }
        wanted
    }

    /// Whether an entry lacks the picture that the view wants of it, and none is on its way.
    fn should_load(&self, state: &State, id: PictureId) -> bool {
        let entry = state.pictures.get(id);
        self.load_of(id).is_none() && entry.is_some_and(|entry| state.lacks_picture(entry))
    }

    /// Cancels the loads of some entries. A pipe is read to its end, since it has no second chance.
    pub fn cancel(&self, state: &mut State, is_unwanted: impl Fn(PictureId) -> bool) {
        for load in &self.loads {
            if load.is_cancelled() || !load.reads_file || !is_unwanted(load.id) {
                continue;
            }
            if let Some(entry) = state.pictures.get_mut(load.id) {
                if !entry.is_rereadable() {
                    continue;
                }
                entry.is_stale = true;
            }
            load.cancelled.store(true, Ordering::Relaxed);
        }
    }

    fn start(&mut self, state: &mut State, id: PictureId) {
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
                let load = self.start_reading(state, id, looks);
                self.loads.extend(load);
            }
            // Tiles go on arriving, so this cannot wait for another thread.
            Origin::Live(live) => {
                let image = layer.read(|name| live.select_layer(name));
                let picture = image.and_then(|image| self.upload(image, &looks));
                self.finish(state, id, picture);
            }
            Origin::Memory => {}
        }
    }

    /// Starts decoding and uploading an entry's file, on another thread.
    fn start_reading(&mut self, state: &State, id: PictureId, looks: DataLooks) -> Option<Load> {
        let entry = state.pictures.get(id)?;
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
        let is_playing = state.is_playing();
        // While playing, the budget is better spent on frames.
        let most_kept_bytes = if is_playing { 0 } else { self.budget.bytes / 2 };
        let headroom = state.display.mode().headroom;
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
    pub fn finish(&mut self, state: &mut State, id: PictureId, outcome: Result<LoadedPicture>) {
        let pictures = &mut state.pictures;
        let is_out_of_memory = matches!(&outcome, Err(error) if error.is_out_of_memory());
        let has_made_room = is_out_of_memory && pictures.evict_down_to(0);
        let is_sole = self.sole_picture.take_if(|sole| *sole == id).is_some();
        let Some(entry) = pictures.get_mut(id) else {
            return;
        };
        match outcome {
            Ok(loaded) => {
                if let Some(run) = &mut state.playback.run {
                    run.frame_bytes = run.frame_bytes.max(loaded.bytes());
                }
                entry.loaded = Some(loaded);
                entry.error = None;
            }
            Err(_) if has_made_room => entry.is_stale = true,
            Err(error) if is_sole && error.kind() != ErrorKind::Limit => {
                state.exit = Some(Err(error));
            }
            Err(error) => entry.error = Some(error),
        }
        self.keep_to_budget(state);
    }

    /// Evicts pictures until they fit the budget, beside the packets and frames on their way.
    pub fn keep_to_budget(&self, state: &mut State) {
        self.budget.enforce(state, self.loads.len());
    }

    /// Brings the pictures to another device.
    ///
    /// Files are read again when they are next shown. Any other picture has its only copy here.
    pub fn move_to_device(&mut self, state: &mut State, gpu: Gpu) {
        self.gpu = gpu;
        self.loads.clear();
        let current_id = state.pictures.current_id();
        for entry in &mut state.pictures.entries {
            entry.error = None;
            entry.is_stale = entry.path().is_some();
            let Some(loaded) = entry.loaded.take() else {
                continue;
            };
            // The file on screen may be gone, or half written.
            if entry.is_rereadable() && Some(entry.id) != current_id {
                continue;
            }
            let image = Arc::unwrap_or_clone(loaded.image);
            match self.upload(image, &Default::default()) {
                Ok(loaded) => entry.loaded = Some(loaded),
                Err(error) => entry.error = Some(error),
            }
        }
    }

    /// How many loads are under way, cancelled ones included.
    #[cfg(test)]
    pub fn load_count(&self) -> usize {
        self.loads.len()
    }

    /// Starts a load that panics.
    #[cfg(test)]
    pub fn start_panicking(&mut self, id: PictureId, message: &'static str) {
        self.loads.push(Load {
            id,
            job: self.executor.spawn(move || panic!("{message}")),
            reads_file: true,
            percent: Arc::default(),
            cancelled: Arc::default(),
        });
    }
}

fn keep_document(state: &mut State, id: PictureId, document: Option<Document>) {
    // If the file changed during the load, these bytes are out of date already.
    if let Some(entry) = state.pictures.get_mut(id)
        && (!entry.is_stale || !entry.is_rereadable())
    {
        entry.document = document;
    }
}
