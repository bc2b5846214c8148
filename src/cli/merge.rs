//! `hdrvis merge`

use super::batch::{expand, refuse_clashes};
use super::console;
use super::flags::choice;
use super::writer::{PictureOutput, Writer};
use crate::base::text::{file_name, significant};
use crate::capture::exposure::{self, parse_positive};
use crate::capture::list::FrameList;
use crate::capture::merge::{Merge, MergeOptions};
use crate::capture::recover::recover;
use crate::capture::response::Response;
use crate::capture::{Bracket, frame, plot};
use crate::colour::InputSpace;
use crate::error::{Error, Result};
use crate::formats::{Format, ReadOptions, atomic};
use crate::image::PixelFormat;
use crate::image::metadata::Depth;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "Examples:
  hdrvis merge IMG_*.JPG -o scene.exr
  hdrvis merge dark.png mid.png bright.png --stops -2,0,2 --deghost -o scene.hdr";

const EXPOSURE_FLAGS: &str = "--times, --stops or --list";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The photographs in any order, or their folder: JPEG, PNG or TIFF
    #[arg(value_name = "FRAME", required_unless_present = "list")]
    frames: Vec<PathBuf>,
    /// Each frame's exposure in seconds, such as 1/250,1/60,0.5 [default: from EXIF]
    #[arg(long, value_name = "T,T,...", group = "exposures")]
    #[arg(value_delimiter = ',', value_parser = seconds, allow_hyphen_values = true)]
    times: Vec<f64>,
    /// Each frame's exposure in stops, such as -2,0,2
    #[arg(long, value_name = "S,S,...", group = "exposures")]
    #[arg(value_delimiter = ',', value_parser = stops_as_seconds, allow_hyphen_values = true)]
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
    /// Give exposure per second, so that brackets can be compared, rather than the brightness of
    /// the best frame
    #[arg(long)]
    absolute: bool,
    /// The frames' colour space, of which only the primaries count [default: what the files say]
    #[arg(long, value_name = "NAME", value_parser = choice::<InputSpace>(), ignore_case = true)]
    input_space: Option<InputSpace>,
    #[command(flatten)]
    output: PictureOutput,
}

fn seconds(text: &str) -> Result<f64> {
    parse_positive(text)
        .ok_or_else(|| Error::usage("expected a time above 0, such as 1/250 or 0.5"))
}

fn stops_as_seconds(text: &str) -> Result<f64> {
    match text.trim().parse::<f64>() {
        Ok(stops) if stops.abs() <= 32.0 => Ok(stops.exp2()),
        _ => Err(Error::usage("expected stops from -32 to 32")),
    }
}

/// Exposures from the command line, which take the place of EXIF's.
struct GivenExposures {
    flag: &'static str,
    seconds: Vec<f64>,
}

impl GivenExposures {
    fn check_one_for_each(&self, frames: &[PathBuf]) -> Result<()> {
        let count = self.seconds.len();
        let counts = format!(
            "{} has {count} values for {} frames",
            self.flag,
            frames.len()
        );
        if let Some(first_without) = frames.get(count) {
            let cause = format!("this frame has no exposure: {counts}");
            return Err(Error::invalid(cause).in_file(first_without));
        }
        if let Some(last) = frames.last()
            && count > frames.len()
        {
            let cause = format!("this is the last frame, but {counts}");
            return Err(Error::invalid(cause).in_file(last));
        }
        Ok(())
    }
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let writer = self.output.prepare()?;
        let (frames, exposures) = self.frames_and_exposures()?;
        self.refuse_clashes(&frames)?;
        let known_response = self.response.as_deref().map(named_response).transpose()?;

        let reading = ReadOptions {
            input_space: self.input_space,
            ..ReadOptions::default()
        };
        let mut bracket = read_bracket(&frames, &reading, exposures)?;
        if !self.no_align {
            bracket.align();
        }
        describe(&bracket);

        let response = match known_response {
            Some(response) => response,
            None => recover(&bracket).map_err(|error| {
                error.with_advice(format!(
                    "so check that each has its own time ({EXPOSURE_FLAGS}), \
                     or give --response srgb"
                ))
            })?,
        };
        if let Some(path) = &self.save_response {
            atomic::write_bytes(path, response.to_text().as_bytes())?;
        }
        if let Some(path) = &self.plot {
            atomic::write_bytes(path, plot::svg(&bracket, &response).as_bytes())?;
        }

        let options = MergeOptions {
            deghost: self.deghost,
            is_absolute: self.absolute,
        };
        let merge = Merge::new(&bracket, &response, options);
        let pixel_format = smallest_pixel_format(&writer, &bracket, merge.brightest());
        let image = merge.run(
            writer.engine.gpu(),
            pixel_format,
            &console::progress("Merging"),
        )?;
        drop(bracket);
        writer.write(&image)
    }

    fn frames_and_exposures(&self) -> Result<(Vec<PathBuf>, Option<GivenExposures>)> {
        let given = |flag, seconds| Some(GivenExposures { flag, seconds });
        let mut frames = expand(&self.frames)?;
        let exposures = if let Some(path) = &self.list {
            let mut list = FrameList::read(path)?;
            if frames.is_empty() {
                let advice = "so name the frames yourself, and they take the rows in order";
                frames = list.frames().map_err(|error| error.with_advice(advice))?;
            } else {
                list.match_to(&frames)?;
            }
            given("--list", list.exposures())
        } else if !self.times.is_empty() {
            given("--times", self.times.clone())
        } else if !self.stops.is_empty() {
            given("--stops", self.stops.clone())
        } else {
            None
        };
        Ok((frames, exposures))
    }

    fn refuse_clashes(&self, frames: &[PathBuf]) -> Result<()> {
        let mut inputs = frames.to_vec();
        inputs.extend(self.list.clone());
        inputs.extend(self.response.clone());
        let mut outputs = vec![self.output.output.as_path()];
        outputs.extend(self.save_response.as_deref());
        outputs.extend(self.plot.as_deref());
        let without_sources = outputs.into_iter().map(|output| (output, Path::new("")));
        refuse_clashes(&inputs, without_sources)
    }
}

fn named_response(name: &Path) -> Result<Response> {
    match name.to_string_lossy().to_ascii_lowercase().as_str() {
        "linear" => Ok(Response::Linear),
        "srgb" => Ok(Response::Srgb),
        _ => Response::load(name),
    }
}

fn read_bracket(
    paths: &[PathBuf],
    options: &ReadOptions,
    given: Option<GivenExposures>,
) -> Result<Bracket> {
    frame::check_count(paths).map_err(|error| match paths.len() {
        1 => error.with_advice("or use `convert`"),
        _ => error,
    })?;
    if let Some(given) = &given {
        given.check_one_for_each(paths)?;
    }
    let frames = frame::read_all(paths, options, &console::progress("Reading"))?;
    let exposures = match given {
        Some(given) => given.seconds,
        None => exposure::from_exif(&frames)
            .map_err(|error| error.with_advice(format!("so give {EXPOSURE_FLAGS}")))?,
    };
    Bracket::new(frames, &exposures)
        .map_err(|error| error.with_advice(format!("or give the true ones with {EXPOSURE_FLAGS}")))
}

/// The most compact pixel format that loses nothing that the file would keep.
fn smallest_pixel_format(writer: &Writer<'_>, bracket: &Bracket, brightest: f32) -> PixelFormat {
    /// A little under the largest half float.
    const FITS_HALF: f32 = 65000.0;

    // An exposure or a matrix is applied to the merged picture, which would be rounded twice.
    if writer.conversion.settings.exposure.is_some() || bracket.colour().matrix().is_some() {
        return PixelFormat::Float;
    }
    let options = writer.target.options;
    match writer.target.format {
        Format::Exr if options.depth != Some(Depth::ThirtyTwo) && brightest < FITS_HALF => {
            PixelFormat::Half
        }
        Format::Radiance | Format::Hdf if options.extension != "xyze" => PixelFormat::Radiance,
        _ => PixelFormat::Float,
    }
}

/// Prints each frame's exposure, shift and warnings.
fn describe(bracket: &Bracket) {
    for (index, frame) in bracket.frames.iter().enumerate() {
        // Cameras show the shorter times as fractions.
        let time = if frame.exposure < 0.3 {
            format!("1/{}", significant(frame.exposure.recip(), 4))
        } else {
            significant(frame.exposure, 4)
        };
        let alignment = if index == bracket.reference {
            "the reference".to_owned()
        } else {
            format!("shift ({}, {})", frame.shift.x, frame.shift.y)
        };
        console::note(format!("{}: {time} s, {alignment}", file_name(&frame.path)));
        for warning in &frame.warnings {
            console::warn(&frame.path, warning);
        }
    }
}
