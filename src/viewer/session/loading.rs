//! Reading the pictures that are to be shown, within the memory budget.

use super::Session;
use crate::error::{ErrorKind, InFile, Result};
use crate::formats::{self, Document, ReadOptions};
use crate::image::Image;
use crate::viewer::executor::Job;
use crate::viewer::state::entry::{LoadedPicture, Origin, PictureId, is_rereadable};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

/// A file that is being read.
pub(in crate::viewer) struct Load {
    pub id: PictureId,
    pub job: Job<LoadedFile>,
    pub percent: Arc<AtomicU8>,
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
            let picture = outcome.map(|file| {
                self.keep_document(id, file.document);
                file.picture
            });
            self.finish_loading(id, picture);
        }
        self.state.follow_cube_maps();
        let coverage = self.state.coverage();
        let pictures = &self.state.pictures;
        let mut wanted = pictures.current().into_iter().chain(pictures.reference());
        if let Some(entry) = wanted.find(|entry| entry.needs_loading(coverage)) {
            self.start_loading(entry.id);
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
        let coverage = self.state.coverage();
        let Some(entry) = self.state.pictures.get_mut(id) else {
            return;
        };
        entry.is_stale = false;
        entry.coverage = coverage;
        match &mut entry.origin {
            Origin::File(_) => self.load = self.start_reading(id),
            // Tiles go on arriving, so this cannot wait for another thread.
            Origin::Live(live) => {
                let image = live.select_layer(entry.choices.layer.as_deref());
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
        let options = ReadOptions {
            layer: entry.choices.layer.clone(),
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
            let (image, document) = read(&path, document, &options, budget)?;
            let picture = LoadedPicture::new(&gpu, image).in_file(&path)?;
            picture.prepare_renditions(headroom).in_file(&path)?;
            Ok(LoadedFile { picture, document })
        });
        Some(Load { id, job, percent })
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

/// Decodes a picture, from `kept` if there is one. Also gives the bytes that are worth keeping.
fn read(
    path: &Path,
    kept: Option<Document>,
    options: &ReadOptions,
    memory_budget: u64,
) -> Result<(Image, Option<Document>)> {
    let document = match kept {
        None if !is_rereadable(path) => Some(Document::open_with(path, options)?),
        kept => kept,
    };
    if let Some(document) = document {
        return Ok((document.read(options)?, Some(document)));
    }
    // Most files have one picture. Straight from the file, that takes less memory.
    let image = formats::read(path, options)?;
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
