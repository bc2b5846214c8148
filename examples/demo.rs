//! Generates a high-range scene and opens the viewer on it. With no display, it writes the
//! composited PNG instead.
//!
//! `cargo run --release --example demo -- scene.exr` saves the scene, to try the commands on.

mod scene;

use glam::Vec3;
use hdrvis::{Backend, Engine, ErrorKind, Image, Look, Size};

/// Where a pixel is sampled: a rotated grid.
const SAMPLE_OFFSETS: [[f32; 2]; 4] = [
    [0.125, 0.375],
    [0.375, 0.875],
    [0.625, 0.125],
    [0.875, 0.625],
];

fn antialiased(x: u32, y: u32) -> [f32; 3] {
    let mut sum = Vec3::ZERO;
    for [right, down] in SAMPLE_OFFSETS {
        sum += scene::radiance(x as f32 + right, y as f32 + down);
    }
    (sum / SAMPLE_OFFSETS.len() as f32).into()
}

fn main() -> hdrvis::Result<()> {
    let image = Image::from_fn(Size::new(scene::WIDTH, scene::HEIGHT)?, antialiased)?;
    if let Some(path) = std::env::args_os().nth(1) {
        image.save(path)?;
        return Ok(());
    }
    let look = Look::default();
    match hdrvis::show("lake", image.clone(), &look) {
        Err(error) if error.kind() == ErrorKind::Gpu => {
            let path = std::path::absolute("hdrvis-demo.png")?;
            let composited = Engine::new(Backend::Auto)?.overlay(&image, &look)?;
            composited.save(&path)?;
            eprintln!("{error}");
            println!("Wrote {}", path.display());
            Ok(())
        }
        outcome => outcome,
    }
}
