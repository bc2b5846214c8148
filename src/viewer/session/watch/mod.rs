//! Noticing changed, new and deleted files.
//!
//! The system's notifications are quick, but end with their folder and know nothing of links or
//! network mounts. So what is on screen, and the opened folders, are also looked at once a second.

mod tracker;

use crate::error::Result;
use crate::viewer::executor::Executor;
use crate::viewer::state::entry::PictureId;
use notify::EventKind;
use notify::event::{AccessKind, AccessMode};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};
pub(super) use tracker::Change;
use tracker::{Stamp, Tracker};

/// Changes are reported once writing has paused for this long.
const QUIET_TIME: Duration = Duration::from_millis(120);
/// The time from one look at the files to the next, even if writing goes on.
const POLL_INTERVAL: Duration = Duration::from_secs(1);

/// What the watching thread is told.
enum Message {
    File(PictureId, PathBuf, Option<Stamp>),
    Folder(PathBuf),
    OnScreen(Vec<PictureId>),
    /// The system says that something happened to this path.
    Notified(PathBuf),
    Stop,
}

/// Follows files on a thread of its own, and wakes the session when they change.
pub(super) struct Watcher {
    messages: Sender<Message>,
    changes: Receiver<Change>,
    on_screen: Vec<PictureId>,
}

impl Watcher {
    /// A watcher of nothing yet.
    pub fn start(executor: Executor) -> Result<Self> {
        let (messages, inbox) = channel();
        let notifications = messages.clone();
        let notifier = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            if let Ok(event) = event
                && is_change(event.kind)
            {
                for path in event.paths {
                    notifications.send(Message::Notified(path)).ok();
                }
            }
        });
        // Without notifications a change takes up to a second to show.
        let mut tracker = Tracker::new(notifier.ok());
        let (reports, changes) = channel();
        std::thread::Builder::new().spawn(move || {
            while let Some(notified) = gather(&inbox, &mut tracker) {
                let found = tracker.look(&notified);
                let is_news = !found.is_empty();
                for change in found {
                    reports.send(change).ok();
                }
                if is_news {
                    executor.wake();
                }
            }
        })?;
        Ok(Self {
            messages,
            changes,
            on_screen: Vec::new(),
        })
    }

    /// What has changed since the last call.
    pub fn take_changes(&self) -> Vec<Change> {
        self.changes.try_iter().collect()
    }

    /// Follows a picture's path, links unresolved. The file need not exist yet.
    pub fn watch_file(&self, id: PictureId, path: &Path) {
        // The stamp is taken here, before the file is read, so that no change falls in between.
        self.send(Message::File(id, absolute(path), Stamp::of(path)));
    }

    /// Follows a folder that the user opened, whose new pictures are to join the list.
    pub fn watch_folder(&self, folder: &Path) {
        self.send(Message::Folder(absolute(folder)));
    }

    /// Says which pictures are looked at once a second.
    pub fn set_on_screen(&mut self, ids: Vec<PictureId>) {
        if ids != self.on_screen {
            self.on_screen.clone_from(&ids);
            self.send(Message::OnScreen(ids));
        }
    }

    fn send(&self, message: Message) {
        self.messages.send(message).ok();
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.send(Message::Stop);
    }
}

fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

/// Our own reading must not count as a change.
fn is_change(kind: EventKind) -> bool {
    match kind {
        EventKind::Access(access) => access == AccessKind::Close(AccessMode::Write),
        _ => true,
    }
}

/// Takes messages until it is time to look, and gives the notified paths. `None` means stop.
fn gather(inbox: &Receiver<Message>, tracker: &mut Tracker) -> Option<BTreeSet<PathBuf>> {
    let mut notified = BTreeSet::new();
    let mut latest = Instant::now() + POLL_INTERVAL;
    let mut due = latest;
    while let Some(wait) = due.checked_duration_since(Instant::now()) {
        match inbox.recv_timeout(wait) {
            Ok(Message::File(id, path, stamp)) => tracker.add_file(id, path, stamp),
            Ok(Message::Folder(path)) => tracker.add_folder(path),
            Ok(Message::OnScreen(ids)) => tracker.on_screen = ids,
            Ok(Message::Notified(path)) => {
                // Writing has just begun, and gets a whole interval to end.
                if notified.is_empty() {
                    latest = Instant::now() + POLL_INTERVAL;
                }
                notified.insert(path);
                due = latest.min(Instant::now() + QUIET_TIME);
            }
            Ok(Message::Stop) | Err(RecvTimeoutError::Disconnected) => return None,
            Err(RecvTimeoutError::Timeout) => break,
        }
    }
    Some(notified)
}
