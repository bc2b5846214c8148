//! The memory that pictures may take, on the CPU and the GPU together.

use crate::viewer::remote::{Account, Server};
use crate::viewer::state::State;
use crate::viewer::state::entry::PictureId;
use crate::viewer::state::pictures::Pictures;
use std::sync::Arc;

/// The limit on the pictures, and on the packets and frames that are on their way to them.
pub(in crate::viewer) struct MemoryBudget {
    pub bytes: u64,
    /// The large packets that renderers are sending.
    packets: Option<Arc<Account>>,
}

impl MemoryBudget {
    /// A budget that the server's large packets count towards.
    pub fn new(bytes: u64, server: Option<&Server>) -> Self {
        Self {
            bytes,
            packets: server.map(Server::large_packets),
        }
    }

    /// The memory of the large packets that are admitted and not yet handled.
    pub fn packet_bytes(&self) -> u64 {
        self.packets.as_ref().map_or(0, |account| account.bytes())
    }

    /// The part of the budget that evicting every file, and closing `replaced`, would free.
    pub fn room_for_pinned(&self, pictures: &Pictures, replaced: Option<PictureId>) -> u64 {
        self.bytes.saturating_sub(pictures.pinned_bytes(replaced))
    }

    /// Evicts pictures until they fit, beside the packets and so many loads under way.
    pub fn enforce(&self, state: &mut State, load_count: usize) {
        let frame_bytes = state.playback.run.as_ref().map_or(0, |run| run.frame_bytes);
        let on_their_way = self.packet_bytes() + load_count as u64 * frame_bytes;
        let room = self.bytes.saturating_sub(on_their_way);
        let upcoming = state.upcoming_frames();
        state.pictures.evict_around(room, &upcoming);
    }
}
