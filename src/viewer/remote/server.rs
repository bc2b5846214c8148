//! Accepting renderers.
//!
//! Each has a thread, which waits while the window is behind; TCP then slows the sender.

use super::packet::{self, Packet};
use crate::error::Result;
use crate::viewer::executor::Executor;
use std::io::BufReader;
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::JoinHandle;
use std::time::Duration;

const MAX_CLIENTS: usize = 64;

/// A packet or the fault in it, and the connection that it came by.
pub(in crate::viewer) struct Delivery {
    pub packet: Result<Packet>,
    pub client: Arc<Client>,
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
}

impl Server {
    /// Starts accepting connections. Each packet wakes the session.
    pub fn start(listener: TcpListener, executor: Executor) -> Result<Self> {
        let address = listener.local_addr()?;
        let (sender, deliveries) = sync_channel(1);
        std::thread::Builder::new().spawn(move || accept_clients(&listener, &sender, &executor))?;
        Ok(Self {
            address,
            deliveries,
        })
    }

    /// The next packet, if one comes within `wait`.
    pub fn next_delivery(&self, wait: Duration) -> Option<Delivery> {
        self.deliveries.recv_timeout(wait).ok()
    }
}

fn accept_clients(listener: &TcpListener, sender: &SyncSender<Delivery>, executor: &Executor) {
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
        let sender = sender.clone();
        let executor = executor.clone();
        let read = move || read_packets(stream, &sender, &executor);
        if let Ok(thread) = std::thread::Builder::new().spawn(read) {
            threads.push(thread);
        }
    }
}

fn read_packets(stream: TcpStream, sender: &SyncSender<Delivery>, executor: &Executor) {
    let client = Arc::new(Client {
        stream,
        is_closed: AtomicBool::new(false),
    });
    let mut reader = BufReader::new(&client.stream);
    while let Some(packet) = packet::read(&mut reader).transpose() {
        let is_last = packet.is_err() || client.is_closed();
        let delivery = Delivery {
            packet,
            client: client.clone(),
        };
        let is_delivered = sender.send(delivery).is_ok();
        executor.wake();
        if is_last || !is_delivered {
            return;
        }
    }
}
