//! Acting on the packets that renderers send.

use super::Session;
use crate::base::Size;
use crate::base::text::printable;
use crate::error::{Error, Result};
use crate::formats::ReadOptions;
use crate::viewer::executor::Job;
use crate::viewer::remote::packet::{Command, Packet, Tile};
use crate::viewer::remote::{Announcement, Delivery, LivePicture, Message};
use crate::viewer::state::entry::{Entry, Origin, PictureId};
use crate::viewer::state::layer::LayerChoice;
use crate::viewer::state::paths::canonical_path;
use crate::viewer::state::picture::LoadedPicture;
use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Between two frames, packets get no more time than this.
const TIME_PER_FRAME: Duration = Duration::from_millis(30);
/// While packets are coming, the next is worth a short wait: each frame then takes in many.
const WAIT_FOR_NEXT: Duration = Duration::from_millis(1);
/// Renderers cannot make the list longer than this.
pub(super) const MAX_LISTED: usize = 10_000;

/// What has come from renderers, and cannot be acted on yet.
#[derive(Default)]
pub(super) struct Backlog {
    /// Large packets that wait for others to give up their room.
    announcements: VecDeque<Announcement>,
    /// All later packets wait behind this one.
    update_of_file: Option<UpdateOfFile>,
}

/// An update that waits while its file becomes a live picture.
struct UpdateOfFile {
    id: PictureId,
    delivery: Delivery,
    job: Job<LivePicture>,
}

impl Session {
    /// Handles the packets that have arrived. A bad one closes its own connection.
    pub(super) fn take_packets(&mut self) {
        let start = Instant::now();
        let mut wait = Duration::ZERO;
        self.poll_update_of_file();
        while self.backlog.update_of_file.is_none()
            && let Some(server) = &self.server
            && let Some(delivery) = server.next_delivery(wait)
        {
            wait = WAIT_FOR_NEXT;
            self.handle_delivery(delivery);
            self.admit_large_packets();
            if start.elapsed() > TIME_PER_FRAME {
                // Come back for the rest after a frame.
                self.executor.wake();
                return;
            }
        }
    }

    fn handle_delivery(&mut self, delivery: Delivery) {
        if delivery.client.is_closed() {
            return;
        }
        if let Some((id, job)) = self.start_making_live(&delivery.message) {
            self.backlog.update_of_file = Some(UpdateOfFile { id, delivery, job });
            return;
        }
        let outcome = match delivery.message {
            Message::Packet(packet) => packet.and_then(|packet| self.handle_packet(packet)),
            Message::Announcement(announcement) => self.queue_large_packet(announcement),
        };
        if let Err(error) = outcome {
            delivery.client.close();
            self.report_disconnection(&error);
        }
    }

    fn report_disconnection(&mut self, error: &Error) {
        self.state
            .show_error(format!("A renderer was disconnected: {error}"));
    }

    /// The part of the budget that evicting every file, and closing `replaced`, would free.
    pub(super) fn room_for_pinned(&self, replaced: Option<PictureId>) -> u64 {
        let pinned = self.state.pictures.pinned_bytes(replaced);
        self.memory_budget.saturating_sub(pinned)
    }

    fn queue_large_packet(&mut self, announcement: Announcement) -> Result<()> {
        if announcement.bytes > self.room_for_pinned(None) {
            return Err(Error::limit(format!(
                "a packet of {} MiB does not fit the memory budget; \
                 send tiles, or raise --memory-budget",
                announcement.bytes >> 20
            )));
        }
        self.backlog.announcements.push_back(announcement);
        Ok(())
    }

    /// Lets in the large packets that there is room for, and evicts files to make that room.
    fn admit_large_packets(&mut self) {
        while let Some(announcement) = self.backlog.announcements.pop_front() {
            let Some(server) = &self.server else { return };
            let admitted = server.admitted_bytes();
            if admitted > 0 && admitted + announcement.bytes > self.room_for_pinned(None) {
                self.backlog.announcements.push_front(announcement);
                return;
            }
            server.admit(announcement);
            self.keep_to_budget();
        }
    }

    /// If the message updates a picture that is a file, starts reading all of that file.
    fn start_making_live(&self, message: &Message) -> Option<(PictureId, Job<LivePicture>)> {
        let Message::Packet(Ok(Packet {
            name,
            command: Command::Update(_),
            ..
        })) = message
        else {
            return None;
        };
        let entry = self.state.pictures.get(self.find_by_name(name)?)?;
        if !entry.is_rereadable() {
            return None;
        }
        let path = entry.path()?.to_owned();
        let options = ReadOptions {
            input_space: entry.choices.input_space,
            ..ReadOptions::default()
        };
        let room = self.room_for_pinned(None);
        let read = move || LivePicture::from_file(&path, options, room);
        Some((entry.id, self.executor.spawn(read)))
    }

    fn poll_update_of_file(&mut self) {
        let Some(update) = self.backlog.update_of_file.take() else {
            return;
        };
        let Some(live) = update.job.poll() else {
            self.backlog.update_of_file = Some(update);
            return;
        };
        match live.and_then(|live| self.make_live(update.id, live)) {
            Ok(()) => self.handle_delivery(update.delivery),
            Err(error) => {
                update.delivery.client.close();
                self.report_disconnection(&error);
                drop(update.delivery);
            }
        }
        self.admit_large_packets();
    }

    /// Puts a live picture in an entry's place.
    fn make_live(&mut self, id: PictureId, mut live: LivePicture) -> Result<()> {
        self.cancel_loads(|loading| loading == id);
        let looks = self
            .state
            .pictures
            .get(id)
            .map(|entry| self.state.data_looks_for(entry));
        let (Some(entry), Some(looks)) = (self.state.pictures.get_mut(id), looks) else {
            return Ok(());
        };
        let layer = entry.choices.layer.or_usual();
        let image = layer.read(|name| live.select_layer(name))?;
        let loaded = LoadedPicture::new(&self.gpu, image, &looks)?;
        entry.origin = Origin::Live(Box::new(live));
        entry.document = None;
        entry.is_stale = false;
        entry.choices.layer = layer.clone();
        entry.attempted_layer = layer;
        self.finish_loading(id, Ok(loaded));
        Ok(())
    }

    /// Does what a packet says.
    ///
    /// One for a picture that is not there is no fault: the user may have closed it.
    pub fn handle_packet(&mut self, packet: Packet) -> Result<()> {
        let adds_picture = matches!(
            packet.command,
            Command::Open { .. } | Command::Create { .. }
        );
        if adds_picture && self.state.pictures.entries.len() >= MAX_LISTED {
            return Err(Error::limit(format!(
                "{MAX_LISTED} pictures are listed already"
            )));
        }
        let mut id = self.find_by_name(&packet.name);
        match packet.command {
            Command::Open { layer } => id = self.open_for_renderer(&packet.name, layer).or(id),
            Command::Create { size, channels } => {
                id = Some(self.create_live_picture(id, &packet.name, size, channels)?);
            }
            Command::Reload => {
                if let Some(entry) = id.and_then(|id| self.state.pictures.get_mut(id)) {
                    entry.mark_file_changed();
                }
            }
            Command::Close => {
                if let Some(id) = id.take() {
                    self.state.pictures.remove(id);
                }
            }
            Command::Update(tile) => {
                if let Some(id) = id {
                    self.write_tile(id, &tile);
                }
            }
            Command::VectorGraphics => {}
        }
        if packet.takes_focus
            && let Some(id) = id
        {
            self.state.pictures.select(id);
        }
        Ok(())
    }

    /// The live picture of this name, or else the file.
    fn find_by_name(&self, name: &str) -> Option<PictureId> {
        let entries = &self.state.pictures.entries;
        let listed_name = printable(name);
        for entry in entries {
            if matches!(entry.origin, Origin::Live(_)) && entry.name == listed_name {
                return Some(entry.id);
            }
        }
        let path = canonical_path(Path::new(name));
        let is_match = |entry: &&Entry| entry.file() == Some(&path) || entry.name == listed_name;
        Some(entries.iter().find(is_match)?.id)
    }

    /// Lists a file, or a folder's pictures, to be read afresh. Gives the first.
    fn open_for_renderer(&mut self, name: &str, filter: Option<String>) -> Option<PictureId> {
        // Joined to ".", a dash is a file's name rather than stdin.
        let path = Path::new(".").join(name);
        let mut files = if path.is_dir() {
            self.open_folder(&path)
        } else if path.is_file() {
            vec![path]
        } else {
            // A pipe or a device could block loading for good.
            self.state
                .show_error(format!("{name}: there is no such file"));
            return None;
        };
        let room = MAX_LISTED.saturating_sub(self.state.pictures.entries.len());
        if files.len() > room {
            files.truncate(room);
            let error = format!("{name}: renderers can list only {MAX_LISTED} pictures");
            self.state.show_error(error);
        }
        let filter = filter.filter(|filter| !filter.trim().is_empty());
        let mut first = None;
        for file in files {
            let id = self.add_file(&file);
            let entry = self.state.pictures.get_mut(id)?;
            if let Some(filter) = &filter {
                entry.choices.layer = LayerChoice::Matching(filter.clone());
            }
            entry.mark_file_changed();
            first.get_or_insert(id);
        }
        first
    }

    /// Starts a black picture, in the place of `namesake` unless that is a file.
    fn create_live_picture(
        &mut self,
        namesake: Option<PictureId>,
        name: &str,
        size: Size,
        channels: Vec<String>,
    ) -> Result<PictureId> {
        // A file of the same name stays; it may well be the reference.
        let replaced = match namesake.and_then(|id| self.state.pictures.get(id)) {
            Some(entry) if entry.file().is_none() => Some(entry.id),
            _ => None,
        };
        LivePicture::require_room(size, channels.len(), self.room_for_pinned(replaced))?;
        let live = LivePicture::new(size, channels)?;
        let id = replaced.unwrap_or_else(|| self.state.pictures.add(name, Origin::Memory));
        let outcome = self.make_live(id, live);
        if outcome.is_err() && replaced.is_none() {
            self.state.pictures.remove(id);
        }
        outcome.map(|()| id)
    }

    /// Writes a tile into a live picture. The GPU gets it with the next frame.
    fn write_tile(&mut self, id: PictureId, tile: &Tile) {
        if let Some(Entry {
            origin: Origin::Live(live),
            loaded: Some(loaded),
            ..
        }) = self.state.pictures.get_mut(id)
        {
            live.write_tile(tile, Arc::make_mut(&mut loaded.image));
        }
    }

    /// Uploads the tiles that have arrived for the pictures on screen. Call it once for a frame.
    pub fn upload_tiles(&mut self) -> Result<()> {
        let pictures = &mut self.state.pictures;
        for id in [pictures.current_id(), pictures.reference_id] {
            if let Some(Entry {
                origin: Origin::Live(live),
                loaded: Some(loaded),
                ..
            }) = id.and_then(|id| pictures.get_mut(id))
            {
                loaded.on_gpu.update(&loaded.image, &live.take_changes())?;
            }
        }
        Ok(())
    }
}
