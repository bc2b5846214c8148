//! Pictures that renderers stream to us, over tev's protocol.

mod live;
pub(crate) mod packet;
mod server;

pub(super) use live::LivePicture;
pub(super) use server::Server;

use super::pictures::{Loaded, Origin, PictureId, resolved};
use super::session::Session;
use crate::base::Size;
use crate::base::text::printable;
use crate::error::{Error, Result};
use packet::{Command, Packet, Tile};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Between two frames, packets get no more time than this.
const TURN: Duration = Duration::from_millis(20);
const MAX_LISTED: usize = 10_000;

impl Session {
    pub(super) fn take_packets(&mut self) {
        let (start, mut is_busy) = (Instant::now(), false);
        while let Some((packet, client)) =
            self.server.as_ref().and_then(|server| server.next(is_busy))
        {
            is_busy = true;
            if let Some(Err(error)) =
                (!client.is_closed()).then(|| packet.and_then(|packet| self.obey(packet)))
            {
                client.close();
                self.state
                    .complain(format!("A renderer was disconnected: {error}"));
            }
            if start.elapsed() > TURN {
                return self.jobs.send(|_| ());
            }
        }
    }

    fn find(&self, name: &str) -> Option<PictureId> {
        let entries = &self.state.pictures.entries;
        let (shown, path) = (printable(name), || resolved(Path::new(name)));
        let live = entries
            .iter()
            .find(|entry| matches!(entry.origin, Origin::Live(_)) && entry.name == shown);
        live.or_else(|| {
            Some(path()).and_then(|path| {
                entries
                    .iter()
                    .find(|entry| entry.path() == Some(&path) || entry.name == shown)
            })
        })
        .map(|entry| entry.id)
    }

    /// A packet for a picture that is not there is no fault: the user may have closed it.
    pub(super) fn obey(
        &mut self,
        Packet {
            name,
            takes_focus,
            command,
        }: Packet,
    ) -> Result<()> {
        if matches!(command, Command::Open { .. } | Command::Create { .. })
            && self.state.pictures.entries.len() >= MAX_LISTED
        {
            return Err(Error::limit(format!(
                "{MAX_LISTED} pictures are listed already"
            )));
        }
        let mut id = self.find(&name);
        match command {
            // Joined to ".", a dash is a file's name rather than stdin. A pipe or a device could block loading for good.
            Command::Open { .. } if !Path::new(".").join(&name).is_file() => self
                .state
                .complain(format!("{name}: there is no such file")),
            Command::Open { layer } => {
                id = Some(self.add_file(&Path::new(".").join(&name)));
                self.state
                    .pictures
                    .get_mut(id)
                    .into_iter()
                    .for_each(|entry| {
                        (entry.layer, entry.is_stale) =
                            (layer.clone().filter(|layer| !layer.is_empty()), true)
                    });
            }
            Command::Reload => self
                .state
                .pictures
                .get_mut(id)
                .into_iter()
                .for_each(|entry| entry.is_stale = true),
            Command::Close => id
                .take()
                .into_iter()
                .for_each(|id| self.state.pictures.remove(id)),
            Command::Create { size, channels } => {
                id = Some(self.create(id, &name, size, channels)?)
            }
            Command::Update(tile) => self.update(id, &tile)?,
            Command::Skip => {}
        }
        id.filter(|_| takes_focus)
            .into_iter()
            .for_each(|id| self.state.pictures.select(id));
        Ok(())
    }

    fn create(
        &mut self,
        replaced: Option<PictureId>,
        name: &str,
        size: Size,
        channels: Vec<String>,
    ) -> Result<PictureId> {
        let pictures = &mut self.state.pictures;
        // A file of the same name stays; it may well be the reference.
        let replaced = replaced.filter(|&id| {
            pictures
                .get(Some(id))
                .is_some_and(|entry| entry.path().is_none())
        });
        // Its planes, and the shown layer on both sides with its reduced copies.
        let needed = size.pixels() as u64 * (4 * channels.len() as u64 + 35);
        if pictures.pinned_bytes(replaced) + needed > self.memory_budget {
            return Err(Error::limit(format!(
                "a live picture of {size} does not fit the memory budget; close others, or raise --memory-budget"
            )));
        }
        let mut live = LivePicture::new(size, channels)?;
        let loaded = Loaded::new(&self.gpu, live.layer(None)?)?;
        let id = replaced.unwrap_or_else(|| pictures.add(name, Origin::Memory, None));
        if let Some(entry) = pictures.get_mut(Some(id)) {
            (entry.origin, entry.layer) = (Origin::Live(live), None);
        }
        self.finish_loading(id, Ok(loaded));
        Ok(id)
    }

    fn update(&mut self, id: Option<PictureId>, tile: &Tile) -> Result<()> {
        let Some((Origin::Live(live), Some(loaded))) = self
            .state
            .pictures
            .get_mut(id)
            .map(|entry| (&mut entry.origin, &mut entry.loaded))
        else {
            return Ok(());
        };
        let end = live.update(tile, Arc::make_mut(&mut loaded.image))?;
        let mut recorder = self.gpu.recorder();
        loaded
            .on_gpu
            .update(&mut recorder, &loaded.image, tile.corner, end)?;
        recorder.submit()
    }
}
