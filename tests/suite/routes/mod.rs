//! One conversion: every way in, every way out and every backend must give the same result.

mod agreement;
mod faces;
mod library;
#[cfg(target_os = "linux")]
mod resources;
mod together;

use hdrvis::{Conversion, Destination, Engine, Format, Input, Report};
use std::io::Cursor;

/// A `.cube` file that takes every colour to a quarter.
const DARK_LUT: &str = "LUT_1D_SIZE 2\n0 0 0\n0.25 0.25 0.25\n";

/// The bytes of a conversion's file, and its report.
#[track_caller]
fn in_memory<'a>(
    engine: &Engine,
    input: impl Into<Input<'a>>,
    conversion: &Conversion,
    format: Format,
) -> (Vec<u8>, Report) {
    let mut conversion = conversion.clone();
    conversion.output.format = Some(format);
    let mut bytes = Cursor::new(Vec::new());
    let report = engine.convert(input, &conversion, Destination::writer(&mut bytes));
    (bytes.into_inner(), report.unwrap())
}

/// A conversion with these lines of a look, such as `exposure auto`.
fn with_look(settings: &[&str]) -> Conversion {
    let mut conversion = Conversion::default();
    for setting in settings {
        let (name, text) = setting.split_once(' ').unwrap();
        conversion.look.set(name, text).unwrap();
    }
    conversion
}
