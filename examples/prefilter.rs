//! Makes a sky box and an engine's lighting from a panorama, in the current folder.
//!
//!     cargo run --release --example prefilter -- sky.hdr

use hdrvis::{Backend, Camera, Engine, Environment, PrefilterOptions, Projection};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("give a panorama")?;
    let sky = Environment::load(path)?;
    let engine = Engine::new(Backend::Auto)?;

    let faces = engine.remap(&sky, Camera::new(Projection::Faces), None)?;
    faces.save("sky_box.ktx2")?;

    let lighting = engine.prefilter(&sky, PrefilterOptions::default())?;
    lighting.specular.save("specular.ktx2")?;
    lighting.diffuse.save("diffuse.ktx2")?;
    engine.brdf_table()?.save("brdf.ktx2")?;
    for [red, green, blue] in lighting.harmonics {
        println!("{red:9.4} {green:9.4} {blue:9.4}");
    }
    Ok(())
}
