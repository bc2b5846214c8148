//! Streams a progressive render to a viewer, as a renderer would.
//!
//! Start `hdrvis --listen`, then `cargo run --release --example stream`. An address may follow.

mod scene;

use scene::{HEIGHT, WIDTH, radiance, random};
use tev_client::{PacketCreateImage, PacketUpdateImage, TevClient};

const TILE: u32 = 160;
const PASSES: u32 = 8;

fn main() -> std::io::Result<()> {
    let address = std::env::args()
        .nth(1)
        .unwrap_or_else(|| "127.0.0.1:14158".to_owned());
    let mut viewer = TevClient::wrap(std::net::TcpStream::connect(address)?);
    let (image_name, channel_names) = ("lake", &["R", "G", "B"]);
    viewer.send(PacketCreateImage {
        image_name,
        grab_focus: true,
        width: WIDTH,
        height: HEIGHT,
        channel_names,
    })?;

    let corners: Vec<_> = (0..HEIGHT / TILE)
        .flat_map(|row| (0..WIDTH / TILE).map(move |column| (column * TILE, row * TILE)))
        .collect();
    let mut means = vec![vec![[0.0; 3]; (TILE * TILE) as usize]; corners.len()];
    for pass in 1..=PASSES {
        for (&(x, y), tile) in corners.iter().zip(&mut means) {
            for (index, mean) in (0..).zip(tile.iter_mut()) {
                let sample = radiance(
                    (x + index % TILE) as f32 + random(index * 64 + pass),
                    (y + index / TILE) as f32 + random(index * 64 + 32 + pass),
                );
                *mean = glam::Vec3::from(*mean)
                    .lerp(sample, 1.0 / pass as f32)
                    .into();
            }
            let (channel_offsets, channel_strides, data) =
                (&[0, 1, 2], &[3, 3, 3], tile.as_flattened());
            viewer.send(PacketUpdateImage {
                image_name,
                grab_focus: false,
                channel_names,
                channel_offsets,
                channel_strides,
                x,
                y,
                width: TILE,
                height: TILE,
                data,
            })?;
        }
    }
    Ok(())
}
