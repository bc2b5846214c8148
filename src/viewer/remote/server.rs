//! Accepting renderers. Each has a thread, which waits while the window is behind; TCP then slows the sender.

use super::packet::{self, Packet};
use crate::error::Result;
use crate::viewer::jobs::Jobs;
use std::io::BufReader;
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::Duration;

const MAX_CLIENTS: usize = 64;

/// A packet or the fault in it, and the connection that it came by.
pub(super) type Delivery = (Result<Packet>, Arc<Client>);

pub(super) struct Client {
    stream: TcpStream,
    is_closed: AtomicBool,
}

impl Client {
    pub fn close(&self) {
        self.is_closed.store(true, Ordering::Relaxed);
        self.stream.shutdown(Shutdown::Both).ok();
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed.load(Ordering::Relaxed)
    }
}

pub(in crate::viewer) struct Server {
    pub address: SocketAddr,
    deliveries: Receiver<Delivery>,
}

impl Server {
    pub fn start(listener: TcpListener, jobs: Jobs) -> Result<Self> {
        let (address, (sender, deliveries)) = (listener.local_addr()?, sync_channel(1));
        std::thread::Builder::new().spawn(move || {
            let seats = Arc::new(());
            for stream in listener.incoming() {
                let Ok(stream) = stream else {
                    // Out of file descriptors, most likely; trying again at once would spin.
                    std::thread::sleep(Duration::from_millis(100));
                    continue;
                };
                let (seat, sender, jobs) = (seats.clone(), sender.clone(), jobs.clone());
                if Arc::strong_count(&seats) <= MAX_CLIENTS + 1 {
                    let sit = move || {
                        serve(stream, &sender, &jobs);
                        drop(seat);
                    };
                    std::thread::Builder::new().spawn(sit).ok();
                }
            }
        })?;
        Ok(Self {
            address,
            deliveries,
        })
    }

    /// While packets are coming, the next is worth a short wait: each frame then takes in many.
    pub(super) fn next(&self, is_busy: bool) -> Option<Delivery> {
        self.deliveries
            .recv_timeout(Duration::from_millis(is_busy.into()))
            .ok()
    }
}

fn serve(stream: TcpStream, sender: &SyncSender<Delivery>, jobs: &Jobs) {
    let client = Arc::new(Client {
        stream,
        is_closed: AtomicBool::new(false),
    });
    let mut reader = BufReader::new(&client.stream);
    while let Some(packet) = packet::read(&mut reader).transpose() {
        let is_last = packet.is_err() || client.is_closed();
        let is_delivered = sender.send((packet, client.clone())).is_ok();
        jobs.send(|_| ());
        if is_last || !is_delivered {
            return;
        }
    }
}
