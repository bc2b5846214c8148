//! Accepting renderers.
//!
//! Each has a thread, which waits while the window is behind; TCP then slows the sender.

use super::account::{Account, Share};
use super::packet::{self, Packet};
use crate::error::{Error, Result};
use crate::viewer::executor::Executor;
use std::io::{BufReader, Read};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

const MAX_CLIENTS: usize = 64;
/// A packet above this size needs room in the memory budget before it is read.
const SMALL_PACKET_BYTES: u32 = 2 << 20;
/// Small packets wait for the window up to this sum, which holds a 1080p picture in tiles.
const QUEUE_BYTES: u64 = 32 << 20;
/// What a packet counts for at least, so that the queue is bounded in length too.
const LEAST_COUNTED_BYTES: u32 = 16 << 10;
/// A sender that stops within a large packet for this long loses its room to the others.
const STALL_TIME: Duration = Duration::from_secs(30);

/// What a connection hands to the session.
pub(in crate::viewer) enum Message {
    Packet(Result<Packet>),
    Announcement(Announcement),
}

/// A large packet that waits to be read. Dropping this ends its connection.
pub(in crate::viewer) struct Announcement {
    pub bytes: u64,
    permit: Sender<Share>,
}

/// A message, and the connection that it came by.
pub(in crate::viewer) struct Delivery {
    pub message: Message,
    pub client: Arc<Client>,
    /// Counts the packet's memory for as long as it is held.
    _share: Option<Share>,
}

/// The connection to one renderer.
pub(in crate::viewer) struct Client {
    stream: TcpStream,
    is_closed: AtomicBool,
}

impl Client {
    /// Hangs up.
    pub fn close(&self) {
        self.is_closed.store(true, Ordering::Relaxed);
        self.stream.shutdown(Shutdown::Both).ok();
    }

    /// Whether we have hung up. Packets that were read before then are to be dropped.
    pub fn is_closed(&self) -> bool {
        self.is_closed.load(Ordering::Relaxed)
    }
}

/// The packets of all renderers, in the order of their arrival.
pub(in crate::viewer) struct Server {
    pub address: SocketAddr,
    deliveries: Receiver<Delivery>,
    large_packets: Arc<Account>,
}

impl Server {
    /// Starts accepting connections. Each packet wakes the session.
    pub fn start(listener: TcpListener, executor: Executor) -> Result<Self> {
        let address = listener.local_addr()?;
        let (sender, deliveries) = channel();
        let queue = Queue {
            sender,
            executor,
            small_packets: Arc::default(),
        };
        std::thread::Builder::new().spawn(move || accept_clients(&listener, &queue))?;
        Ok(Self {
            address,
            deliveries,
            large_packets: Arc::default(),
        })
    }

    /// The next message, if one comes within `wait`.
    pub fn next_delivery(&self, wait: Duration) -> Option<Delivery> {
        self.deliveries.recv_timeout(wait).ok()
    }

    /// Counts the large packets that are admitted and not yet handled.
    pub fn large_packets(&self) -> Arc<Account> {
        self.large_packets.clone()
    }

    /// Lets a large packet be read.
    pub fn admit(&self, announcement: Announcement) {
        let share = self.large_packets.take(announcement.bytes, u64::MAX);
        announcement.permit.send(share).ok();
    }
}

fn accept_clients(listener: &TcpListener, queue: &Queue) {
    let mut threads: Vec<JoinHandle<()>> = Vec::new();
    for stream in listener.incoming() {
        let Ok(stream) = stream else {
            // Out of file descriptors, most likely; trying again at once would spin.
            std::thread::sleep(Duration::from_millis(100));
            continue;
        };
        threads.retain(|thread| !thread.is_finished());
        if threads.len() >= MAX_CLIENTS {
            continue;
        }
        let queue = queue.clone();
        let client = Arc::new(Client {
            stream,
            is_closed: AtomicBool::new(false),
        });
        if let Ok(thread) = std::thread::Builder::new().spawn(move || queue.fill_from(&client)) {
            threads.push(thread);
        }
    }
}

/// The connections' end of the way to the session.
#[derive(Clone)]
struct Queue {
    sender: Sender<Delivery>,
    executor: Executor,
    small_packets: Arc<Account>,
}

impl Queue {
    /// Reads packets until the connection or the session ends, or one of them is bad.
    fn fill_from(&self, client: &Arc<Client>) {
        let mut reader = BufReader::new(&client.stream);
        while let Some(length) = packet::read_length(&mut reader).transpose() {
            let (packet, share) = match length {
                Ok(length) => match self.wait_for_room(client, length) {
                    Some(share) => (read_body(&mut reader, client, length), Some(share)),
                    None => return,
                },
                Err(error) => (Err(error), None),
            };
            let is_last = packet.is_err() || client.is_closed();
            if !self.deliver(client, Message::Packet(packet), share) || is_last {
                return;
            }
        }
    }

    /// Blocks until a packet of this length may be read. `None` if it is refused.
    fn wait_for_room(&self, client: &Arc<Client>, length: u32) -> Option<Share> {
        if length <= SMALL_PACKET_BYTES {
            let counted = length.max(LEAST_COUNTED_BYTES).into();
            return Some(self.small_packets.take(counted, QUEUE_BYTES));
        }
        let (permit, answer) = channel();
        let announcement = Announcement {
            bytes: length.into(),
            permit,
        };
        self.deliver(client, Message::Announcement(announcement), None);
        answer.recv().ok()
    }

    /// Says whether the session is still there.
    fn deliver(&self, client: &Arc<Client>, message: Message, share: Option<Share>) -> bool {
        let delivery = Delivery {
            message,
            client: client.clone(),
            _share: share,
        };
        let is_delivered = self.sender.send(delivery).is_ok();
        self.executor.wake();
        is_delivered
    }
}

/// Reads a packet that there is room for.
fn read_body(reader: &mut impl Read, client: &Client, length: u32) -> Result<Packet> {
    let mut body = Vec::new();
    if body.try_reserve_exact(length as usize).is_err() {
        let cause = format!("not enough memory for a packet of {length} bytes");
        return Err(Error::out_of_memory(cause));
    }
    if length <= SMALL_PACKET_BYTES {
        return packet::read_body(reader, length, body);
    }
    client.stream.set_read_timeout(Some(STALL_TIME))?;
    let packet = packet::read_body(reader, length, body)?;
    client.stream.set_read_timeout(None)?;
    Ok(packet)
}
