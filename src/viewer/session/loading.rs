//! Reading the pictures that are to be shown, within the memory budget.

use super::Session;
use crate::error::{ErrorKind, InFile, Result};
use crate::formats::{self, ReadOptions};
use crate::viewer::executor::Job;
use crate::viewer::state::entry::{LoadedPicture, Origin, PictureId};
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

/// A file that is being read.
pub(in crate::viewer) struct Load {
    pub id: PictureId,
    pub job: Job<LoadedPicture>,
    pub percent: Arc<AtomicU8>,
}

impl Load {
    /// How much of the file has been read, from 0 to 1.
    pub fn fraction(&self) -> f32 {
        f32::from(self.percent.load(Ordering::Relaxed)) / 100.0
    }
}

impl Session {
    /// Takes in a finished load, and starts the next.
    ///
    /// There is one at a time, so that holding Down skips the pictures in between.
    pub(super) fn update_loading(&mut self) {
        if let Some(load) = &self.load {
            let Some(outcome) = load.job.poll() else {
                return;
            };
            let id = load.id;
            self.load = None;
            self.finish_loading(id, outcome);
        }
        let pictures = &self.state.pictures;
        let mut wanted = pictures.current().into_iter().chain(pictures.reference());
        if let Some(entry) = wanted.find(|entry| entry.needs_loading()) {
            self.start_loading(entry.id);
        }
    }

    fn start_loading(&mut self, id: PictureId) {
        let Some(entry) = self.state.pictures.get_mut(id) else {
            return;
        };
        entry.is_stale = false;
        let gpu = self.gpu.clone();
        match &mut entry.origin {
            Origin::File(path) => {
                let path = path.clone();
                let percent = Arc::new(AtomicU8::new(0));
                let reported = percent.clone();
                let options = ReadOptions {
                    layer: entry.layer.clone(),
                    progress: Some(Arc::new(move |fraction| {
                        reported.store((fraction * 100.0) as u8, Ordering::Relaxed);
                    })),
                    ..ReadOptions::default()
                };
                let job = self.executor.spawn(move || {
                    let image = formats::read(&path, &options)?;
                    LoadedPicture::new(&gpu, image).in_file(&path)
                });
                self.load = Some(Load { id, job, percent });
            }
            // Tiles go on arriving, so this cannot wait for another thread.
            Origin::Live(live) => {
                let image = live.select_layer(entry.layer.as_deref());
                self.finish_loading(id, image.and_then(|image| LoadedPicture::new(&gpu, image)));
            }
            Origin::Memory => {}
        }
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
        pictures.evict_down_to(self.memory_budget);
    }
}
