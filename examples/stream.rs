//! Streams a progressive render to a viewer, as a renderer would.
//!
//! Start `hdrvis --listen`, then `cargo run --release --example stream`. An address may follow.

mod scene;

use glam::Vec3;
use scene::{HEIGHT, WIDTH, radiance, random};
use std::net::TcpStream;
use tev_client::{PacketCreateImage, PacketUpdateImage, TevClient};

const DEFAULT_ADDRESS: &str = "127.0.0.1:14158";
const IMAGE_NAME: &str = "lake";
const CHANNEL_NAMES: &[&str] = &["R", "G", "B"];
const TILE_SIDE: u32 = 160;
const PASSES: u32 = 8;

/// A square of the picture, with the mean of each pixel's samples so far.
struct Tile {
    left: u32,
    top: u32,
    means: Vec<Vec3>,
}

impl Tile {
    /// Adds one sample to each pixel. The first pass is 1.
    fn render(&mut self, pass: u32) {
        for (index, mean) in (0..).zip(&mut self.means) {
            let key = index * 64 + pass;
            let x = (self.left + index % TILE_SIDE) as f32 + random(key);
            let y = (self.top + index / TILE_SIDE) as f32 + random(key + 32);
            *mean = mean.lerp(radiance(x, y), 1.0 / pass as f32);
        }
    }

    fn send(&self, viewer: &mut TevClient) -> std::io::Result<()> {
        viewer.send(PacketUpdateImage {
            image_name: IMAGE_NAME,
            grab_focus: false,
            channel_names: CHANNEL_NAMES,
            channel_offsets: &[0, 1, 2],
            channel_strides: &[3, 3, 3],
            x: self.left,
            y: self.top,
            width: TILE_SIDE,
            height: TILE_SIDE,
            data: bytemuck::cast_slice(&self.means),
        })
    }
}

fn main() -> std::io::Result<()> {
    let address = std::env::args().nth(1);
    let stream = TcpStream::connect(address.as_deref().unwrap_or(DEFAULT_ADDRESS))?;
    let mut viewer = TevClient::wrap(stream);
    viewer.send(PacketCreateImage {
        image_name: IMAGE_NAME,
        grab_focus: true,
        width: WIDTH,
        height: HEIGHT,
        channel_names: CHANNEL_NAMES,
    })?;

    let mut tiles = Vec::new();
    for top in (0..HEIGHT).step_by(TILE_SIDE as usize) {
        for left in (0..WIDTH).step_by(TILE_SIDE as usize) {
            let means = vec![Vec3::ZERO; (TILE_SIDE * TILE_SIDE) as usize];
            tiles.push(Tile { left, top, means });
        }
    }
    for pass in 1..=PASSES {
        for tile in &mut tiles {
            tile.render(pass);
            tile.send(&mut viewer)?;
        }
    }
    Ok(())
}
