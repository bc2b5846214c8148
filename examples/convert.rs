//! Makes a preview of any picture in memory, and says what it lacks.
//!
//! `cargo run --example convert -- IN OUT.jpg`

use hdrvis::{Backend, Conversion, DataView, Destination, Engine, Format, Input, OrAuto};
use std::io::Cursor;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [input, output] = &arguments[..] else {
        return Err("give a picture and the JPEG to write".into());
    };

    let mut conversion = Conversion::default();
    conversion.data_view = Some(DataView::Auto);
    conversion.resize = Some("512x512".parse()?);
    conversion.look.exposure = Some(OrAuto::Auto);
    conversion.output.format = Some(Format::Jpeg);

    let input = Input::bytes(std::fs::read(input)?);
    let mut jpeg = Cursor::new(Vec::new());
    let engine = Engine::new(Backend::Auto)?;
    let report = engine.convert(input, &conversion, Destination::writer(&mut jpeg))?;
    std::fs::write(output, jpeg.into_inner())?;

    println!("exposed by {} stops", report.pipeline.look.exposure);
    for loss in &report.losses {
        println!("dropped {loss}");
    }
    for warning in &report.warnings {
        println!("warning: {warning}");
    }
    Ok(())
}
