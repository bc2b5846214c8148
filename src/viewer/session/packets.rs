//! Doing what a renderer's packet says.

use super::files::Files;
use super::loader::Loader;
use crate::base::Size;
use crate::base::text::printable;
use crate::error::{Error, Result};
use crate::viewer::remote::LivePicture;
use crate::viewer::remote::packet::{Command, Packet, Tile};
use crate::viewer::state::State;
use crate::viewer::state::entry::{Entry, Origin, PictureId};
use crate::viewer::state::layer::LayerChoice;
use crate::viewer::state::paths::canonical_path;
use crate::viewer::state::pictures::{MAX_LISTED, Pictures};
use std::path::Path;
use std::sync::Arc;

/// Acts on packets, with all that they can change.
pub(in crate::viewer) struct PacketHandler<'a> {
    pub state: &'a mut State,
    pub loader: &'a mut Loader,
    pub files: &'a mut Files,
}

impl PacketHandler<'_> {
    /// The memory that a packet or a live picture may take, once `replaced` is closed.
    pub fn room(&self, replaced: Option<PictureId>) -> u64 {
        let budget = &self.loader.budget;
        budget.room_for_pinned(&self.state.pictures, replaced)
    }

    /// Puts a live picture in an entry, for what that had.
    pub fn make_live(&mut self, id: PictureId, mut live: LivePicture) -> Result<()> {
        self.loader.cancel(self.state, |loading| loading == id);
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
        let loaded = self.loader.upload(image, &looks)?;
        entry.origin = Origin::Live(Box::new(live));
        entry.document = None;
        entry.is_stale = false;
        entry.choices.layer = layer.clone();
        entry.attempted_layer = layer;
        self.loader.finish(self.state, id, Ok(loaded));
        Ok(())
    }

    /// Does what a packet says.
    ///
    /// One for a picture that is not there is no fault: the user may have closed it.
    pub fn handle(&mut self, packet: Packet) -> Result<()> {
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
    pub fn find_by_name(&self, name: &str) -> Option<PictureId> {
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
            self.files.open_folder(self.state, &path)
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
            let id = self.files.add_file(self.state, &file);
            let entry = self.state.pictures.get_mut(id)?;
            if let Some(filter) = &filter {
                entry.choices.layer = LayerChoice::Matching(filter.clone());
            }
            entry.mark_file_changed();
            first.get_or_insert(id);
        }
        first
    }

    /// Starts a black picture, instead of `namesake` unless that is a file.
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
        LivePicture::require_room(size, channels.len(), self.room(replaced))?;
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
}

/// Uploads the tiles that have arrived for the pictures on screen. Call it once for a frame.
pub(in crate::viewer) fn upload_tiles(pictures: &mut Pictures) -> Result<()> {
    for id in pictures.ids_on_screen() {
        if let Some(Entry {
            origin: Origin::Live(live),
            loaded: Some(loaded),
            ..
        }) = pictures.get_mut(id)
        {
            loaded.on_gpu.update(&loaded.image, &live.take_changes())?;
        }
    }
    Ok(())
}
