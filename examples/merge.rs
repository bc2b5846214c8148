//! Merges photographs that have their exposures in EXIF, into `merged.exr` in the current folder.
//!
//!     cargo run --release --example merge -- dark.jpg middle.jpg bright.jpg

use hdrvis::{Backend, Bracket, BracketOptions, Engine, MergeOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<_> = std::env::args_os().skip(1).collect();
    let bracket = Bracket::load(&paths, &BracketOptions::default())?;
    for frame in bracket.frames() {
        for warning in frame.warnings() {
            eprintln!("{:?}: {warning}", frame.path());
        }
    }

    let response = bracket.response()?;
    let engine = Engine::new(Backend::Auto)?;
    let scene = engine.merge(bracket, &response, MergeOptions::default())?;
    scene.save("merged.exr")?;
    Ok(())
}
