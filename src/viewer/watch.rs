//! Noticing changed and new files. Folders are watched rather than files, so a replacement by renaming is seen too.

use super::jobs::Jobs;
use crate::error::{Error, Result};
use notify::event::{AccessKind, AccessMode};
use notify::{EventKind, RecursiveMode, Watcher as _};
use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// Changes are reported once writing has paused this long,
const QUIET: Duration = Duration::from_millis(120);
/// or has gone on this long.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

pub(super) struct Watcher {
    inner: notify::RecommendedWatcher,
    watched: HashSet<PathBuf>,
    /// Those whose new files join the list.
    opened_folders: HashSet<PathBuf>,
}

fn error(error: notify::Error) -> Error {
    Error::invalid(format!("cannot watch for changes: {error}"))
}

impl Watcher {
    pub fn start(jobs: Jobs) -> Result<Self> {
        let (sender, changes) = std::sync::mpsc::channel();
        let inner = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            // Our own reading must not count as a change.
            let is_change = |event: &notify::Event| !matches!(event.kind, EventKind::Access(access) if access != AccessKind::Close(AccessMode::Write));
            event
                .ok()
                .filter(is_change)
                .into_iter()
                .flat_map(|event| event.paths)
                .for_each(|path| sender.send(path).unwrap_or(()));
        });
        std::thread::Builder::new().spawn(move || {
            while let Ok(first) = changes.recv() {
                let start = Instant::now();
                let more = std::iter::from_fn(|| {
                    (start.elapsed() < LONGEST_WAIT).then(|| changes.recv_timeout(QUIET).ok())?
                });
                let paths: BTreeSet<PathBuf> = more.chain([first]).collect();
                jobs.send(move |session| paths.iter().for_each(|path| session.file_changed(path)));
            }
        })?;
        Ok(Self {
            inner: inner.map_err(error)?,
            watched: HashSet::new(),
            opened_folders: HashSet::new(),
        })
    }

    fn watch(&mut self, folder: &Path) -> Result<()> {
        if self.watched.insert(folder.to_owned()) {
            self.inner
                .watch(folder, RecursiveMode::NonRecursive)
                .map_err(|cause| error(cause).in_file(folder))?;
        }
        Ok(())
    }

    pub fn watch_file(&mut self, file: &Path) -> Result<()> {
        file.parent()
            .filter(|folder| folder.is_dir())
            .map_or(Ok(()), |folder| self.watch(folder))
    }

    pub fn watch_folder(&mut self, folder: &Path) -> Result<()> {
        self.opened_folders.insert(folder.to_owned());
        self.watch(folder)
    }

    pub fn takes_new_file(&self, file: &Path) -> bool {
        file.parent()
            .is_some_and(|folder| self.opened_folders.contains(folder))
    }
}
