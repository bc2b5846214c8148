//! Generates a high-range scene and opens the viewer on it. With no display, writes the composited PNG instead.
//!
//! `cargo run --release --example demo -- scene.exr` saves the scene, to try the commands on.

mod scene;

use hdrvis::{Backend, Engine, ErrorKind, Image, Look, Size};

fn main() -> hdrvis::Result<()> {
    let image = Image::from_fn(Size::new(scene::WIDTH, scene::HEIGHT)?, |x, y| {
        let offsets = [
            (0.125, 0.375),
            (0.375, 0.875),
            (0.625, 0.125),
            (0.875, 0.625),
        ];
        (offsets
            .map(|(dx, dy)| scene::radiance(x as f32 + dx, y as f32 + dy))
            .iter()
            .sum::<glam::Vec3>()
            / 4.0)
            .into()
    })?;
    if let Some(path) = std::env::args_os().nth(1) {
        return image.save(path).map(drop);
    }
    match hdrvis::show("lake", image.clone(), &Look::default()) {
        Err(error) if error.kind() == ErrorKind::Gpu => {
            let path = std::path::absolute("hdrvis-demo.png")?;
            Engine::new(Backend::Auto)?
                .overlay(&image, &Look::default())?
                .save(&path)?;
            eprintln!("{error}");
            println!("Wrote {}", path.display());
            Ok(())
        }
        outcome => outcome,
    }
}
