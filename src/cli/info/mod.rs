//! `hdrvis info`

mod json;
mod report;
mod text;

use super::flags::LayerFlag;
use super::{batch, console};
use crate::error::{Error, InFile, Result};
use crate::formats::{self, Decoded, Source};
use glam::UVec2;
use report::Report;
use serde_json::json;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "Examples:
  hdrvis info render.exr
  hdrvis info sky.hdr --pixel 120,40 --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Files or folders; `-` is stdin
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    layer: LayerFlag,
    /// Also print one pixel, in linear Rec. 709 and as the file has it; 0,0 is the top left
    #[arg(long, value_name = "X,Y", value_parser = position)]
    pixel: Option<UVec2>,
    /// Print JSON: an object for one file, an array for several or a folder
    #[arg(long)]
    json: bool,
}

fn position(text: &str) -> Result<UVec2> {
    let wrong = || Error::usage("expected a column and a row, such as 120,40");
    let (x, y) = text.split_once(',').ok_or_else(wrong)?;
    let x = x.trim().parse().map_err(|_| wrong())?;
    let y = y.trim().parse().map_err(|_| wrong())?;
    Ok(UVec2::new(x, y))
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let inputs = batch::expand(&self.inputs)?;
        if inputs.len() != 1 || inputs != self.inputs {
            return self.print_all(&inputs);
        }
        let report = self.report(&inputs[0])?;
        if self.json {
            console::print_json(&json::of(&report))
        } else {
            console::print(text::of(&report))
        }
    }

    /// A file that cannot be read does not stop the rest.
    fn print_all(&self, inputs: &[PathBuf]) -> Result<()> {
        let mut objects = Vec::new();
        let mut failures = 0;
        for input in inputs {
            match self.report(input) {
                Ok(report) if self.json => objects.push(json::of(&report)),
                Ok(report) => console::print(text::of(&report) + "\n")?,
                Err(error) => {
                    objects
                        .push(json!({ "file": input.to_string_lossy(), "error": error.cause() }));
                    console::note(error);
                    failures += 1;
                }
            }
        }
        if self.json {
            console::print_json(&objects.into())?;
        }
        if failures > 0 {
            return Err(Error::invalid(format!(
                "{failures} of {} files could not be read",
                inputs.len()
            )));
        }
        Ok(())
    }

    fn report<'a>(&self, path: &'a Path) -> Result<Report<'a>> {
        let mut options = self.layer.options();
        options.keeps_stored = self.pixel.is_some();
        let name = formats::input_name(path);
        let report = match (formats::open(path, &options)?, self.pixel) {
            (Decoded::Rows(reader), None) if reader.access().suits_passes(1) => {
                options.report(&name, &reader.spec.metadata);
                Report::new(path, Source::Streamed(&reader))
            }
            (decoded, None) => Report::new(path, Source::Whole(&decoded.finish(&name, &options)?)),
            (decoded, Some(at)) => Report::with_pixel(path, &decoded.finish(&name, &options)?, at),
        };
        report.in_file(path)
    }
}
