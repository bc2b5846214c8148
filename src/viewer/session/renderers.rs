//! Taking in the packets that renderers send, in their order and within the memory budget.

use super::packets::PacketHandler;
use crate::error::{Error, Result};
use crate::formats::ReadOptions;
use crate::viewer::executor::{Executor, Job};
use crate::viewer::remote::packet::{Command, Packet};
use crate::viewer::remote::{Announcement, Delivery, LivePicture, Message, Server};
use crate::viewer::state::State;
use crate::viewer::state::entry::PictureId;
use std::collections::VecDeque;
use std::net::SocketAddr;
use std::time::{Duration, Instant};

/// Between two frames, packets get no more time than this.
const TIME_PER_FRAME: Duration = Duration::from_millis(30);
/// While packets are coming, the next is worth a short wait: each frame then takes in many.
const WAIT_FOR_NEXT: Duration = Duration::from_millis(1);

/// The renderers' connections, and what has come from them but cannot be acted on yet.
pub(in crate::viewer) struct Renderers {
    server: Server,
    executor: Executor,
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

impl Renderers {
    /// Those that connect to this server.
    pub fn new(server: Server, executor: Executor) -> Self {
        Self {
            server,
            executor,
            announcements: VecDeque::new(),
            update_of_file: None,
        }
    }

    /// Where they connect.
    pub fn address(&self) -> SocketAddr {
        self.server.address
    }

    /// Handles the packets that have arrived. A bad one closes its own connection.
    pub fn take_packets(&mut self, handler: &mut PacketHandler<'_>) {
        let start = Instant::now();
        let mut wait = Duration::ZERO;
        self.poll_update_of_file(handler);
        while self.update_of_file.is_none()
            && let Some(delivery) = self.server.next_delivery(wait)
        {
            wait = WAIT_FOR_NEXT;
            self.handle_delivery(handler, delivery);
            self.admit_large_packets(handler);
            if start.elapsed() > TIME_PER_FRAME {
                // Come back for the rest after a frame.
                self.executor.wake();
                return;
            }
        }
    }

    fn handle_delivery(&mut self, handler: &mut PacketHandler<'_>, delivery: Delivery) {
        if delivery.client.is_closed() {
            return;
        }
        if let Some((id, job)) = self.start_making_live(handler, &delivery.message) {
            self.update_of_file = Some(UpdateOfFile { id, delivery, job });
            return;
        }
        let outcome = match delivery.message {
            Message::Packet(packet) => packet.and_then(|packet| handler.handle(packet)),
            Message::Announcement(announcement) => {
                self.queue_large_packet(announcement, handler.room(None))
            }
        };
        if let Err(error) = outcome {
            delivery.client.close();
            report_disconnection(handler.state, &error);
        }
    }

    fn queue_large_packet(&mut self, announcement: Announcement, room: u64) -> Result<()> {
        if announcement.bytes > room {
            return Err(Error::limit(format!(
                "a packet of {} MiB does not fit the memory budget; \
                 send tiles, or raise --memory-budget",
                announcement.bytes >> 20
            )));
        }
        self.announcements.push_back(announcement);
        Ok(())
    }

    /// Lets in the large packets that there is room for, and evicts files to make that room.
    fn admit_large_packets(&mut self, handler: &mut PacketHandler<'_>) {
        while let Some(announcement) = self.announcements.pop_front() {
            let admitted = handler.loader.budget.packet_bytes();
            if admitted > 0 && admitted + announcement.bytes > handler.room(None) {
                self.announcements.push_front(announcement);
                return;
            }
            self.server.admit(announcement);
            handler.loader.keep_to_budget(handler.state);
        }
    }

    /// If the message updates a picture that is a file, starts reading all of that file.
    fn start_making_live(
        &self,
        handler: &PacketHandler<'_>,
        message: &Message,
    ) -> Option<(PictureId, Job<LivePicture>)> {
        let Message::Packet(Ok(Packet {
            name,
            command: Command::Update(_),
            ..
        })) = message
        else {
            return None;
        };
        let entry = handler.state.pictures.get(handler.find_by_name(name)?)?;
        if !entry.is_rereadable() {
            return None;
        }
        let path = entry.path()?.to_owned();
        let options = ReadOptions {
            input_space: entry.choices.input_space,
            ..ReadOptions::default()
        };
        let room = handler.room(None);
        let read = move || LivePicture::from_file(&path, options, room);
        Some((entry.id, self.executor.spawn(read)))
    }

    fn poll_update_of_file(&mut self, handler: &mut PacketHandler<'_>) {
        let Some(update) = self.update_of_file.take() else {
            return;
        };
        let Some(live) = update.job.poll() else {
            self.update_of_file = Some(update);
            return;
        };
        match live.and_then(|live| handler.make_live(update.id, live)) {
            Ok(()) => self.handle_delivery(handler, update.delivery),
            Err(error) => {
                update.delivery.client.close();
                report_disconnection(handler.state, &error);
                drop(update.delivery);
            }
        }
        self.admit_large_packets(handler);
    }
}

fn report_disconnection(state: &mut State, error: &Error) {
    state.show_error(format!("A renderer was disconnected: {error}"));
}
