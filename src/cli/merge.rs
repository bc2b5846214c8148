//! `hdrvis merge`

use super::batch::{expand, refuse_clashes};
use super::console;
use super::writer::{PictureOutput, Writer};
use crate::base::text::{file_name, significant};
use crate::capture::exposure::{Exposures, parse_positive};
use crate::capture::merge::Merge;
use crate::capture::recover::recover;
use crate::capture::response::Response;
use crate::capture::{Bracket, list, plot};
use crate::error::{Error, Result};
use crate::formats::{Format, atomic};
use crate::image::PixelFormat;
use crate::image::metadata::Depth;
use std::path::PathBuf;

const EXAMPLES: &str = "Examples:
  hdrvis merge IMG_*.JPG -o scene.exr
  hdrvis merge dark.png mid.png bright.png --stops -2,0,2 --deghost -o scene.hdr";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The photographs in any order, or their folder: JPEG, PNG or TIFF
    #[arg(value_name = "FRAME", required_unless_present = "list")]
    frames: Vec<PathBuf>,
    /// Each frame's exposure in seconds, such as 1/250,1/60,0.5 [default: from EXIF]
    #[arg(long, value_name = "T,T,...", value_delimiter = ',', value_parser = seconds, allow_hyphen_values = true, group = "exposures")]
    times: Vec<f64>,
    /// Each frame's exposure in stops, such as -2,0,2
    #[arg(long, value_name = "S,S,...", value_delimiter = ',', value_parser = stops_as_seconds, allow_hyphen_values = true, group = "exposures")]
    stops: Vec<f64>,
    /// A file with a name and an inverse time on each line, or HDR Shop's list
    #[arg(long, value_name = "FILE", group = "exposures")]
    list: Option<PathBuf>,
    /// Leave the frames where they are
    #[arg(long)]
    no_align: bool,
    /// Show moving things only where the best exposed frame has them
    #[arg(long)]
    deghost: bool,
    /// Skip recovery, and use `linear`, `srgb` or a saved curve
    #[arg(long, value_name = "CURVE")]
    response: Option<PathBuf>,
    /// Also write the response curve
    #[arg(long, value_name = "FILE")]
    save_response: Option<PathBuf>,
    /// Also draw the three curves over their samples
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Give exposure per second, so that brackets can be compared, rather than the brightness of the best frame
    #[arg(long)]
    absolute: bool,
    #[command(flatten)]
    output: PictureOutput,
}

fn seconds(text: &str) -> Result<f64> {
    parse_positive(text)
        .ok_or_else(|| Error::usage("expected a time above 0, such as 1/250 or 0.5"))
}

fn stops_as_seconds(text: &str) -> Result<f64> {
    text.trim()
        .parse()
        .ok()
        .filter(|stops: &f64| stops.abs() <= 32.0)
        .map(f64::exp2)
        .ok_or_else(|| Error::usage("expected stops from -32 to 32"))
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let writer = self.output.prepare()?;
        let frames = expand(&self.frames)?;
        let (frames, exposures) = match &self.list {
            Some(list) => list::read(list, &frames)?,
            None if !self.times.is_empty() => {
                (frames, Exposures::Given(self.times.clone(), "--times"))
            }
            None if !self.stops.is_empty() => {
                (frames, Exposures::Given(self.stops.clone(), "--stops"))
            }
            None => (frames, Exposures::FromExif),
        };
        let inputs: Vec<_> = frames
            .iter()
            .chain(&self.list)
            .chain(&self.response)
            .cloned()
            .collect();
        let outputs = [
            Some(&self.output.output),
            self.save_response.as_ref(),
            self.plot.as_ref(),
        ];
        refuse_clashes(
            &inputs,
            outputs
                .into_iter()
                .flatten()
                .map(|output| (output.as_path(), "".as_ref())),
        )?;
        let response = self.response.as_deref().map(|name| {
            match name.to_string_lossy().to_ascii_lowercase().as_str() {
                "linear" => Ok(Response::Linear),
                "srgb" => Ok(Response::Srgb),
                _ => Response::load(name),
            }
        });
        let response = response.transpose()?;

        let mut bracket = Bracket::load(&frames, &exposures, &console::progress("Reading"))?;
        if !self.no_align {
            bracket.align();
        }
        describe(&bracket);
        let response = response.map_or_else(|| recover(&bracket), Ok)?;
        if let Some(path) = &self.save_response {
            atomic::write_bytes(path, response.to_text().as_bytes())?;
        }
        if let Some(path) = &self.plot {
            atomic::write_bytes(path, plot::svg(&bracket, &response).as_bytes())?;
        }
        let merge = Merge::new(&bracket, &response, self.deghost, self.absolute);
        let image = merge.run(
            writer.engine.gpu(),
            smallest_encoding(&writer, merge.brightest()),
            &console::progress("Merging"),
        )?;
        drop(bracket);
        writer.write(&image)
    }
}

/// The most compact encoding that loses nothing that the file would keep.
fn smallest_encoding(writer: &Writer<'_>, brightest: f32) -> PixelFormat {
    let options = writer.target.options;
    match writer.target.format {
        _ if writer.conversion.settings.exposure.is_some() => PixelFormat::Float,
        Format::Exr if options.depth != Some(Depth::ThirtyTwo) && brightest < 65000.0 => {
            PixelFormat::Half
        }
        Format::Radiance | Format::Hdf if options.extension != "xyze" => PixelFormat::Radiance,
        _ => PixelFormat::Float,
    }
}

fn describe(bracket: &Bracket) {
    for (index, frame) in bracket.frames.iter().enumerate() {
        let time = if frame.exposure < 0.3 {
            format!("1/{}", significant(frame.exposure.recip(), 4))
        } else {
            significant(frame.exposure, 4)
        };
        let place = if index == bracket.reference {
            "the reference".to_owned()
        } else {
            format!("shift ({}, {})", frame.shift.x, frame.shift.y)
        };
        console::note(format!("{}: {time} s, {place}", file_name(&frame.path)));
    }
}
