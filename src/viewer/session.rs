//! Keeping what is loaded and computed in step with the state.

use super::Options;
use super::environment::EnvironmentView;
use super::jobs::{Jobs, Task};
use super::pictures::{Loaded, Origin, PictureId, ready_to_show, resolved};
use super::remote::Server;
use super::state::State;
use super::watch::Watcher;
use crate::analysis::difference::{Difference, ErrorMap};
use crate::analysis::summary::Summary;
use crate::convert::mapper::{CpuMapper, ToneMapper};
use crate::convert::strips::Source;
use crate::error::{Error, ErrorKind, InFile, Result};
use crate::formats::{self, ReadOptions, looks_like_picture, pictures_in};
use crate::gpu::{Gpu, GpuImage};
use crate::look::settings::OrAuto;
use crate::look::{LookSettings, Operator};
use crate::tone::AlphaUse;
use crate::tone::grid::Grid;
use glam::UVec2;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

/// A picture, and its revision.
type Version = (Option<PictureId>, u64);

pub(super) struct Session {
    pub state: State,
    pub gpu: Gpu,
    pub jobs: Jobs,
    pub egui: egui::Context,
    pub memory_budget: u64,
    pub server: Option<Server>,
    pub environment: EnvironmentView,
    /// The picture being read, and how many percent of it.
    pub loading: Option<(PictureId, Arc<AtomicU8>)>,
    /// Set when the window is to close.
    pub outcome: Option<Result<()>>,
    /// Held by each export, so that closing the window can wait for it.
    pub exports: Arc<std::sync::RwLock<()>>,
    default_layer: Option<String>,
    watcher: Option<Watcher>,
    /// The command line named one file, so if that is bad there is nothing to stay open for.
    sole_picture: Option<PictureId>,
    is_measuring_look: bool,
    difference: Task<[Version; 2], Result<Difference>>,
    error_map: Task<([Version; 2], ErrorMap), Result<Arc<GpuImage>>>,
    summary: Task<(u64, [UVec2; 2]), Summary>,
    grid: Task<u64, Option<Arc<Grid>>>,
    live_statistics: Task<(PictureId, u64), ()>,
}

impl Session {
    pub fn new(options: Options, gpu: Gpu, jobs: Jobs) -> Result<Self> {
        let is_sole = options.sole_file().is_some();
        let mut session = Self {
            state: State::default(),
            egui: egui::Context::default(),
            memory_budget: options.memory_budget,
            server: options
                .listener
                .map(|listener| Server::start(listener, jobs.clone()))
                .transpose()?,
            environment: EnvironmentView::default(),
            loading: None,
            outcome: None,
            exports: Arc::default(),
            default_layer: options.layer,
            watcher: options
                .watch
                .then(|| Watcher::start(jobs.clone()))
                .transpose()?,
            sole_picture: None,
            is_measuring_look: false,
            difference: Task::default(),
            error_map: Task::default(),
            summary: Task::default(),
            grid: Task::default(),
            live_statistics: Task::default(),
            gpu,
            jobs,
        };
        session.state.adopt(options.settings);
        if let Some((name, image)) = options.image {
            let id = session.state.pictures.add(&name, Origin::Memory, None);
            session.finish_loading(id, Loaded::new(&session.gpu, image));
        }
        session.open(&options.paths);
        session.sole_picture = session.state.pictures.current_id().filter(|_| is_sole);
        session.state.pictures.reference = options.reference.map(|path| session.add_file(&path));
        Ok(session)
    }

    pub fn add_file(&mut self, path: &Path) -> PictureId {
        self.watch(|watcher| watcher.watch_file(&resolved(path)));
        self.state
            .pictures
            .add_file(path, self.default_layer.clone())
    }

    fn watch(&mut self, start: impl FnOnce(&mut Watcher) -> Result<()>) {
        if let Some(Err(error)) = self.watcher.as_mut().map(start) {
            self.state.complain(error);
        }
    }

    /// Lists files and folders, and shows the first. Nothing is read yet.
    pub fn open(&mut self, paths: &[PathBuf]) {
        let mut first = None;
        for path in paths {
            let files = if path.is_dir() {
                self.watch(|watcher| watcher.watch_folder(&resolved(path)));
                pictures_in(path)
            } else {
                Ok(vec![path.clone()])
            };
            match files {
                Ok(files) if files.is_empty() => self
                    .state
                    .say(format!("There are no pictures in {}.", path.display())),
                Ok(files) => {
                    first = files
                        .iter()
                        .map(|file| self.add_file(file))
                        .fold(first, |first, id| first.or(Some(id)))
                }
                Err(error) => self.state.complain(error),
            }
        }
        first
            .into_iter()
            .for_each(|id| self.state.pictures.select(id));
    }

    pub fn file_changed(&mut self, path: &Path) {
        if !path.is_file() {
            return;
        }
        if let Some(entry) = self
            .state
            .pictures
            .entries
            .iter_mut()
            .find(|entry| entry.path() == Some(path))
        {
            entry.is_stale = true;
        } else if self
            .watcher
            .as_ref()
            .is_some_and(|watcher| watcher.takes_new_file(path))
            && looks_like_picture(path)
        {
            self.add_file(path);
            self.state.pictures.sort_last();
        }
    }

    /// Starts whatever the state needs and does not have. It never blocks on a file.
    pub fn tick(&mut self) {
        self.take_packets();
        for request in std::mem::take(&mut self.state.requests) {
            self.serve(request);
        }
        self.load_next();
        self.measure_look();
        self.compare();
        self.inspect();
    }

    /// One at a time, so that holding Down skips the pictures in between.
    fn load_next(&mut self) {
        let pictures = &mut self.state.pictures;
        let wanted = [pictures.current_id(), pictures.reference]
            .into_iter()
            .find(|&id| pictures.get(id).is_some_and(|entry| entry.needs_loading()));
        let Some(entry) = wanted
            .filter(|_| self.loading.is_none())
            .and_then(|id| pictures.get_mut(id))
        else {
            return;
        };
        entry.is_stale = false;
        let (id, gpu, percent) = (entry.id, self.gpu.clone(), Arc::new(AtomicU8::new(0)));
        let path = match &mut entry.origin {
            Origin::File(path) => path.clone(),
            // Tiles go on arriving, so this cannot wait for another thread.
            Origin::Live(live) => {
                let loaded = live
                    .layer(entry.layer.as_deref())
                    .and_then(|image| Loaded::new(&gpu, image));
                return self.finish_loading(id, loaded);
            }
            Origin::Memory => return,
        };
        self.loading = Some((id, percent.clone()));
        let options = ReadOptions {
            layer: entry.layer.clone(),
            progress: Some(Arc::new(move |share| {
                percent.store((share * 100.0) as u8, Ordering::Relaxed)
            })),
        };
        self.jobs.run(
            move || Loaded::new(&gpu, formats::read(&path, &options)?).in_file(&path),
            move |session, loaded| {
                session.loading = None;
                session.finish_loading(id, loaded);
            },
        );
    }

    pub fn finish_loading(&mut self, id: PictureId, loaded: Result<Loaded>) {
        let pictures = &mut self.state.pictures;
        let is_limit = matches!(&loaded, Err(error) if error.kind() == ErrorKind::Limit);
        let has_made_room = is_limit && pictures.evict_down_to(0);
        let is_sole = self.sole_picture.take_if(|sole| *sole == id).is_some();
        let Some(entry) = pictures.get_mut(Some(id)) else {
            return;
        };
        match loaded {
            Ok(loaded) => (entry.loaded, entry.error) = (Some(loaded), None),
            Err(_) if has_made_room => entry.is_stale = true,
            Err(error) if is_sole && !is_limit => self.outcome = Some(Err(error)),
            Err(error) => entry.error = Some(error),
        }
        pictures.evict_down_to(self.memory_budget);
    }

    fn measure_look(&mut self) {
        let state = &self.state;
        let is_wanted =
            (state.wants_auto_exposure || state.wants_auto_levels) && !self.is_measuring_look;
        let is_loaded = state
            .pictures
            .current()
            .is_some_and(|entry| entry.loaded.is_some());
        let Some(image) = self.displayed().filter(|_| is_wanted && is_loaded) else {
            return;
        };
        let (exposure, levels) = (
            std::mem::take(&mut self.state.wants_auto_exposure),
            std::mem::take(&mut self.state.wants_auto_levels),
        );
        let (chosen, mut settings) = (self.state.settings, LookSettings::from(self.state.look()));
        if exposure {
            settings.exposure = Some(OrAuto::Auto);
        }
        if levels {
            (settings.black, settings.white) = (
                chosen.black.or(Some(OrAuto::Auto)),
                chosen.white.or(Some(OrAuto::Auto)),
            );
        }
        self.is_measuring_look = true;
        self.jobs.run(
            move || {
                ToneMapper::Gpu(image)
                    .resolve(&settings, AlphaUse::Opaque)
                    .map(LookSettings::from)
            },
            move |session, measured| {
                session.is_measuring_look = false;
                let settings = &mut session.state.settings;
                match measured {
                    Ok(measured) => {
                        settings.exposure =
                            measured.exposure.filter(|_| exposure).or(settings.exposure);
                        if levels {
                            (settings.black, settings.white) = (measured.black, measured.white);
                        }
                    }
                    Err(error) => session.state.complain(error),
                }
            },
        );
    }

    fn compared(&self) -> Option<([Version; 2], [Loaded; 2])> {
        let pictures = &self.state.pictures;
        let [a, b] = [pictures.current_id(), pictures.reference].map(|id| {
            let loaded = pictures.get(id)?.loaded.clone()?;
            Some(((id, loaded.on_gpu.revision()), loaded))
        });
        a.zip(b).map(|(a, b)| ([a.0, b.0], [a.1, b.1]))
    }

    fn compare(&mut self) {
        let Some((versions, [a, b])) = self.compared() else {
            self.error_map = Task::default();
            return;
        };
        self.difference.want(versions, &self.jobs, move || {
            Difference::between(&a.image, &b.image)
        });
        match self.state.active_comparison().error_map() {
            Some(map) => self.error_map.want((versions, map), &self.jobs, move || {
                ready_to_show(a.on_gpu.error_map(&b.on_gpu, map)?)
            }),
            None => self.error_map = Task::default(),
        }
    }

    /// For the two pictures as they are now, or as they were a moment ago.
    pub fn difference(&self) -> Option<&Result<Difference>> {
        let (versions, difference) = self.difference.latest()?;
        (versions.map(|version| version.0)
            == [
                self.state.pictures.current_id(),
                self.state.pictures.reference,
            ])
        .then_some(difference)
    }

    fn inspect(&mut self) {
        let Some(Loaded { image, on_gpu }) = self.state.subject().cloned() else {
            return;
        };
        if let Some([a, b]) = self.state.selection {
            let image = image.clone();
            self.summary
                .want((on_gpu.revision(), [a, b]), &self.jobs, move || {
                    Summary::of(&image, a.min(b), a.max(b) + 1)
                });
        }
        let look = self.state.look();
        if look.operator == Operator::Local {
            let grid = move || {
                CpuMapper {
                    source: Source::Whole(&image),
                    is_fast: true,
                }
                .tone(look, AlphaUse::Opaque)
                .ok()?
                .grid
            };
            self.grid.want(on_gpu.revision(), &self.jobs, grid);
        }
        if let Some((id, Origin::Live(live))) = self
            .state
            .pictures
            .current()
            .map(|entry| (entry.id, &entry.origin))
        {
            self.live_statistics
                .want((id, live.updates), &self.jobs, move || {
                    drop(on_gpu.measure())
                });
        }
    }

    pub fn summary(&self) -> Option<&Summary> {
        self.summary.latest().map(|(_, summary)| summary)
    }

    /// The local operator's grid on the CPU, for the readout.
    pub fn grid(&self) -> Option<Arc<Grid>> {
        self.grid
            .get(&self.state.subject()?.on_gpu.revision())?
            .clone()
    }

    /// What goes through the look: the picture, an error map, or a view into the environment.
    pub fn displayed(&self) -> Option<Arc<GpuImage>> {
        match self.state.active_comparison().error_map() {
            _ if self.state.panorama.is_some() => self.environment.image(),
            Some(_) => self.error_map.latest()?.1.as_ref().ok().cloned(),
            None => self.state.subject().map(|loaded| loaded.on_gpu.clone()),
        }
    }

    /// Why there is nothing to show.
    pub fn obstacle(&self) -> Option<Error> {
        let of_picture = self.state.pictures.current()?.error.clone();
        of_picture
            .or_else(|| self.state.source_map()?.err())
            .or_else(|| self.error_map.latest()?.1.as_ref().err().cloned())
    }
}
