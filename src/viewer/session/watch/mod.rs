//! Noticing changed and new files.
//!
//! Folders are watched rather than files, so that a replacement by renaming is seen too.

use crate::error::{Error, Result};
use crate::viewer::executor::Executor;
use notify::event::{AccessKind, AccessMode};
use notify::{EventKind, RecursiveMode, Watcher as _};
use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

/// Changes are reported once writing has paused for this long.
const QUIET_TIME: Duration = Duration::from_millis(120);
/// Changes are reported after this long, even if writing goes on.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

/// Collects the paths that change in some folders, and wakes the session for them.
pub(super) struct Watcher {
    inner: notify::RecommendedWatcher,
    changes: Receiver<BTreeSet<PathBuf>>,
    watched_folders: HashSet<PathBuf>,
    /// Those whose new files join the list.
    opened_folders: HashSet<PathBuf>,
}

impl Watcher {
    /// A watcher of no folder yet.
    pub fn start(executor: Executor) -> Result<Self> {
        let (event_sender, events) = channel();
        let inner = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            if let Ok(event) = event
                && is_change(event.kind)
            {
                for path in event.paths {
                    event_sender.send(path).ok();
                }
            }
        });
        let (change_sender, changes) = channel();
        std::thread::Builder::new().spawn(move || {
            while let Some(paths) = next_burst(&events) {
                change_sender.send(paths).ok();
                executor.wake();
            }
        })?;
        Ok(Self {
            inner: inner.map_err(watch_error)?,
            changes,
            watched_folders: HashSet::new(),
            opened_folders: HashSet::new(),
        })
    }

    /// The paths that have changed since the last call.
    pub fn take_changes(&self) -> BTreeSet<PathBuf> {
        self.changes.try_iter().flatten().collect()
    }

    /// Watches a file, which need not exist yet.
    pub fn watch_file(&mut self, file: &Path) -> Result<()> {
        match file.parent() {
            Some(folder) if folder.is_dir() => self.watch(folder),
            _ => Ok(()),
        }
    }

    /// Watches a folder that the user opened.
    pub fn watch_folder(&mut self, folder: &Path) -> Result<()> {
        self.opened_folders.insert(folder.to_owned());
        self.watch(folder)
    }

    /// Whether a new file of this path belongs on the list.
    pub fn is_in_opened_folder(&self, file: &Path) -> bool {
        file.parent()
            .is_some_and(|folder| self.opened_folders.contains(folder))
    }

    fn watch(&mut self, folder: &Path) -> Result<()> {
        if self.watched_folders.insert(folder.to_owned()) {
            self.inner
                .watch(folder, RecursiveMode::NonRecursive)
                .map_err(|cause| watch_error(cause).in_file(folder))?;
        }
        Ok(())
    }
}

/// Our own reading must not count as a change.
fn is_change(kind: EventKind) -> bool {
    match kind {
        EventKind::Access(access) => access == AccessKind::Close(AccessMode::Write),
        _ => true,
    }
}

/// Waits for a path, and gathers those that follow it closely. `None` when the watcher is gone.
fn next_burst(events: &Receiver<PathBuf>) -> Option<BTreeSet<PathBuf>> {
    let mut paths = BTreeSet::from([events.recv().ok()?]);
    let start = Instant::now();
    while start.elapsed() < LONGEST_WAIT
        && let Ok(path) = events.recv_timeout(QUIET_TIME)
    {
        paths.insert(path);
    }
    Some(paths)
}

fn watch_error(error: notify::Error) -> Error {
    Error::invalid(format!("cannot watch for changes: {error}")).with_source(error)
}
