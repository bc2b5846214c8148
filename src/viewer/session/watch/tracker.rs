//! What the watched files and folders were like when they were last looked at.

use crate::formats::looks_like_picture;
use crate::viewer::state::entry::PictureId;
use crate::viewer::state::paths::canonical_path;
use notify::{RecommendedWatcher, RecursiveMode, Watcher as _};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// What has happened to a watched path.
#[derive(Debug, PartialEq)]
pub(in crate::viewer) enum Change {
    /// A picture's file has new contents, or its path now leads to this other file.
    Written(PictureId, PathBuf),
    Deleted(PictureId),
    /// What was taken for a picture's file is a folder, at this path.
    BecameFolder(PictureId, PathBuf),
    /// An opened folder has a new picture.
    Added(PathBuf),
}

/// Enough about a file or a folder to tell that it has changed.
#[derive(Clone, PartialEq)]
pub(super) struct Stamp {
    /// With links resolved.
    target: PathBuf,
    is_folder: bool,
    bytes: u64,
    created: Option<SystemTime>,
    modified: Option<SystemTime>,
}

impl Stamp {
    /// `None` where nothing is.
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok()?;
        Some(Self {
            target: canonical_path(path),
            is_folder: metadata.is_dir(),
            bytes: metadata.len(),
            created: metadata.created().ok(),
            modified: metadata.modified().ok(),
        })
    }
}

struct WatchedFile {
    /// `None` until the session has listed it.
    id: Option<PictureId>,
    stamp: Option<Stamp>,
}

/// The watched paths, each as the user gave it but absolute.
pub(super) struct Tracker {
    pub on_screen: Vec<PictureId>,
    files: BTreeMap<PathBuf, WatchedFile>,
    opened_folders: BTreeMap<PathBuf, Option<Stamp>>,
    notifier: Option<RecommendedWatcher>,
    /// The folders that notify, links resolved. Folders do, so that a rename over a file is seen.
    notifying: HashMap<PathBuf, Option<SystemTime>>,
}

impl Tracker {
    /// A tracker of nothing yet.
    pub fn new(notifier: Option<RecommendedWatcher>) -> Self {
        Self {
            on_screen: Vec::new(),
            files: BTreeMap::new(),
            opened_folders: BTreeMap::new(),
            notifier,
            notifying: HashMap::new(),
        }
    }

    /// Follows a picture's file from how it was at `stamp`.
    pub fn add_file(&mut self, id: PictureId, path: PathBuf, stamp: Option<Stamp>) {
        self.ask_to_be_notified(canonical_path(&path).parent());
        let id = Some(id);
        self.files.insert(path, WatchedFile { id, stamp });
    }

    /// Follows a folder. The next look lists it, so no picture that came meanwhile is missed.
    pub fn add_folder(&mut self, path: PathBuf) {
        self.ask_to_be_notified(Some(&canonical_path(&path)));
        self.opened_folders.insert(path, None);
    }

    /// Asks again for a folder that was made anew, since its notifications ended with the old one.
    fn ask_to_be_notified(&mut self, folder: Option<&Path>) {
        if let Some(folder) = folder
            && let Some(notifier) = &mut self.notifier
            && let Ok(metadata) = folder.metadata()
        {
            let created = metadata.created().ok();
            if self.notifying.insert(folder.to_owned(), created) != Some(created) {
                notifier.unwatch(folder).ok();
                notifier.watch(folder, RecursiveMode::NonRecursive).ok();
            }
        }
    }

    /// Looks at what is on screen, what is missing, the opened folders, and the notified paths.
    pub fn look(&mut self, notified: &BTreeSet<PathBuf>) -> Vec<Change> {
        self.notifying.retain(|path, _| !notified.contains(path));
        let changed_folders = self.changed_folders(notified);
        let mut changes = Vec::new();
        let mut targets = Vec::new();
        for (path, file) in &mut self.files {
            let Some(id) = file.id else { continue };
            let target = file.stamp.as_ref().map(|stamp| &stamp.target);
            let is_notified = target.is_some_and(|target| notified.contains(target));
            let is_due = is_notified
                || target.is_none()
                || self.on_screen.contains(&id)
                || changed_folders
                    .iter()
                    .any(|folder| path.parent() == Some(folder));
            if !is_due {
                continue;
            }
            let stamp = Stamp::of(path);
            // Two writes can come within one tick of the file system's clock.
            if stamp == file.stamp && !is_notified {
                continue;
            }
            changes.push(match &stamp {
                None => Change::Deleted(id),
                Some(stamp) if stamp.is_folder => Change::BecameFolder(id, path.clone()),
                Some(stamp) => Change::Written(id, stamp.target.clone()),
            });
            targets.extend(stamp.as_ref().map(|stamp| stamp.target.clone()));
            file.stamp = stamp;
        }
        for target in targets {
            self.ask_to_be_notified(target.parent());
        }
        for folder in changed_folders {
            self.ask_to_be_notified(Some(&canonical_path(&folder)));
            changes.extend(self.new_pictures(&folder).into_iter().map(Change::Added));
        }
        changes
    }

    /// The opened folders in which something has happened.
    fn changed_folders(&mut self, notified: &BTreeSet<PathBuf>) -> Vec<PathBuf> {
        let mut changed = Vec::new();
        for (path, last_stamp) in &mut self.opened_folders {
            let stamp = Stamp::of(path);
            let target = stamp.as_ref().map(|stamp| stamp.target.as_path());
            if stamp != *last_stamp || notified.iter().any(|file| file.parent() == target) {
                changed.push(path.clone());
                *last_stamp = stamp;
            }
        }
        changed
    }

    /// The pictures in a folder that were never listed. One that the user closed stays closed.
    fn new_pictures(&mut self, folder: &Path) -> Vec<PathBuf> {
        let mut added = Vec::new();
        for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            let path = entry.path();
            if !self.files.contains_key(&path) && looks_like_picture(&path) {
                let unlisted = WatchedFile {
                    id: None,
                    stamp: None,
                };
                self.files.insert(path.clone(), unlisted);
                added.push(path);
            }
        }
        added
    }
}
