//! Acting on the packets that renderers send.

use super::Session;
use crate::base::Size;
use crate::base::text::printable;
use crate::error::{Error, Result};
use crate::viewer::remote::LivePicture;
use crate::viewer::remote::packet::{Command, Packet, Tile};
use crate::viewer::state::entry::{Entry, LoadedPicture, Origin, PictureId};
use crate::viewer::state::pictures::canonical_path;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Between two frames, packets get no more time than this.
const TIME_PER_FRAME: Duration = Duration::from_millis(20);
/// While packets are coming, the next is worth a short wait: each frame then takes in many.
const WAIT_FOR_NEXT: Duration = Duration::from_millis(1);
/// Renderers cannot make the list longer than this.
const MAX_LISTED: usize = 10_000;
/// What a live picture's shown layer takes: 16 bytes on the CPU, 16 on the GPU and 3 in mips.
const SHOWN_BYTES_PER_PIXEL: u64 = 35;

impl Session {
    /// Handles the packets that have arrived. A bad one closes its own connection.
    pub(super) fn take_packets(&mut self) {
        let start = Instant::now();
        let mut wait = Duration::ZERO;
        while let Some(server) = &self.server
            && let Some(delivery) = server.next_delivery(wait)
        {
            wait = WAIT_FOR_NEXT;
            if !delivery.client.is_closed()
                && let Err(error) = delivery
                    .packet
                    .and_then(|packet| self.handle_packet(packet))
            {
                delivery.client.close();
                self.state
                    .show_error(format!("A renderer was disconnected: {error}"));
            }
            if start.elapsed() > TIME_PER_FRAME {
                // Come back for the rest after a frame.
                self.executor.wake();
                return;
            }
        }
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
                    self.write_tile(id, &tile)?;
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
        let is_match = |entry: &&Entry| entry.path() == Some(&path) || entry.name == listed_name;
        Some(entries.iter().find(is_match)?.id)
    }

    fn open_for_renderer(&mut self, name: &str, layer: Option<String>) -> Option<PictureId> {
        // Joined to ".", a dash is a file's name rather than stdin.
        let path = Path::new(".").join(name);
        // A pipe or a device could block loading for good.
        if !path.is_file() {
            self.state
                .show_error(format!("{name}: there is no such file"));
            return None;
        }
        let id = self.add_file(&path);
        let entry = self.state.pictures.get_mut(id)?;
        entry.set_layer(layer.filter(|layer| !layer.is_empty()));
        entry.mark_file_changed();
        Some(id)
    }

    /// Starts a black picture, in the place of `namesake` unless that is a file.
    fn create_live_picture(
        &mut self,
        namesake: Option<PictureId>,
        name: &str,
        size: Size,
        channels: Vec<String>,
    ) -> Result<PictureId> {
        let pictures = &mut self.state.pictures;
        // A file of the same name stays; it may well be the reference.
        let replaced = match namesake.and_then(|id| pictures.get(id)) {
            Some(entry) if entry.path().is_none() => Some(entry.id),
            _ => None,
        };
        let plane_bytes_per_pixel = (channels.len() * size_of::<f32>()) as u64;
        let needed = size.pixels() as u64 * (plane_bytes_per_pixel + SHOWN_BYTES_PER_PIXEL);
        if pictures.pinned_bytes(replaced) + needed > self.memory_budget {
            return Err(Error::limit(format!(
                "a live picture of {size} does not fit the memory budget; \
                 close others, or raise --memory-budget"
            )));
        }
        let mut live = LivePicture::new(size, channels)?;
        let loaded = LoadedPicture::new(&self.gpu, live.select_layer(None)?)?;
        let id = replaced.unwrap_or_else(|| pictures.add(name, Origin::Memory, Default::default()));
        if let Some(entry) = pictures.get_mut(id) {
            entry.origin = Origin::Live(live);
            entry.choices.layer = None;
        }
        self.finish_loading(id, Ok(loaded));
        Ok(id)
    }

    /// Writes a tile into a live picture, and uploads only that.
    fn write_tile(&mut self, id: PictureId, tile: &Tile) -> Result<()> {
        let Some(Entry {
            origin: Origin::Live(live),
            loaded: Some(loaded),
            ..
        }) = self.state.pictures.get_mut(id)
        else {
            return Ok(());
        };
        live.write_tile(tile, Arc::make_mut(&mut loaded.image))?;
        let mut recorder = self.gpu.recorder();
        loaded
            .on_gpu
            .update(&mut recorder, &loaded.image, tile.corner, tile.end())?;
        recorder.submit()
    }
}
