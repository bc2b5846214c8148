//! `hdrvis merge`

mod report;
mod shoot;

use super::batch::{is_pattern, named_after, refuse_clashes};
use super::console;
use super::flags::choice;
use super::writer::{PictureOutput, Writer};
use crate::base::text::{file_name, listed_briefly};
use crate::capture::merge::Merge;
use crate::capture::read::read_all;
use crate::capture::recover::recover;
use crate::capture::samples::Samples;
use crate::capture::{Bracket, BracketOptions, MergeOptions, Response, plot};
use crate::colour::InputSpace;
use crate::convert::{Destination, Input, Workload};
use crate::error::{Error, InFile, Result};
use crate::formats::{Format, atomic};
use crate::image::PixelFormat;
use crate::image::metadata::Depth;
use report::{ESTIMATE_FLAG, EXPOSURE_FLAGS};
use shoot::{Group, ShootFlags};
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "Examples:
  hdrvis merge IMG_*.JPG -o scene.exr
  hdrvis merge dark.png mid.png bright.png --stops -2,0,2 --deghost -o scene.hdr
  hdrvis merge shoot --group 5 -o \"merged/{stem}.exr\"";

/// A shoot's response is recovered from at most this many of its brackets.
const SAMPLED_GROUPS: usize = 4;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    #[command(flatten)]
    shoot: ShootFlags,
    /// Take exposures from the pixels where they are missing, or over half a stop off
    #[arg(long)]
    estimate_exposures: bool,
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

impl Arguments {
    pub fn run(self) -> Result<()> {
        let writer = self.output.prepare()?;
        let groups = self.shoot.groups()?;
        self.refuse_clashes(&groups)?;
        let known_response = self.response.as_deref().map(named_response).transpose()?;
        let [group] = &groups[..] else {
            return self.merge_shoot(&writer, &groups, known_response);
        };
        let bracket = self.read(group, &known_response)?;
        report::describe(&bracket);
        let response = bracket.response().map_err(with_response_advice)?;
        self.write_response(&response, || Samples::of(&bracket))?;
        self.merge(&writer, group, bracket, &response)
    }

    /// One bracket that fails does not stop the rest.
    fn merge_shoot(
        &self,
        writer: &Writer<'_>,
        groups: &[Group],
        known: Option<Response>,
    ) -> Result<()> {
        let mut samples = Samples::default();
        let mut found = None;
        if known.is_none() || self.plot.is_some() {
            found = self.sample_shoot(groups, &known, &mut samples)?;
        }
        let response = match known.clone().or(found) {
            Some(response) => response,
            None => {
                (recover(&samples).in_file(&groups[0].frames[0])).map_err(with_response_advice)?
            }
        };
        self.write_response(&response, || samples)?;

        let mut first_settings = None;
        let mut failed = Vec::new();
        let merge_one = |group: &Group| {
            let merged = self.read(group, &known).and_then(|mut bracket| {
                report::describe(&bracket);
                bracket.restate_for(first_settings.get_or_insert(bracket.usual_settings()));
                self.merge(writer, group, bracket, &response)
            });
            if let Err(error) = merged {
                console::note(error);
                failed.push(file_name(&group.frames[0]));
            }
        };
        writer.as_batch(|| groups.iter().for_each(merge_one));
        let summary = format!("{} brackets merged", groups.len() - failed.len());
        if !failed.is_empty() {
            let names = listed_briefly(&failed);
            return Err(Error::invalid(format!(
                "{summary}, {} failed: {names}",
                failed.len()
            )));
        }
        console::note(summary);
        Ok(())
    }

    /// Takes samples from a few brackets all over the shoot, and from doubtful ones only if there
    /// is no other. Gives the response, if a bracket has shown it to need no recovery.
    fn sample_shoot(
        &self,
        groups: &[Group],
        known: &Option<Response>,
        samples: &mut Samples,
    ) -> Result<Option<Response>> {
        let stride = groups.len().div_ceil(SAMPLED_GROUPS);
        let spread_out = (0..stride).flat_map(|first| groups[first..].iter().step_by(stride));
        let mut sound = 0;
        let mut doubtful = Samples::default();
        let mut errors = Vec::new();
        for group in spread_out {
            match self.read(group, known) {
                Ok(bracket) if bracket.is_disputed() => doubtful.add(&bracket),
                Ok(bracket) => {
                    samples.add(&bracket);
                    sound += 1;
                    if bracket.known_response.is_some() || sound == SAMPLED_GROUPS {
                        return Ok(bracket.known_response);
                    }
                }
                Err(error) => errors.push(error),
            }
        }
        if errors.len() == groups.len() {
            return Err(errors.swap_remove(0));
        }
        if sound == 0 {
            *samples = doubtful;
        }
        Ok(None)
    }

    fn read(&self, group: &Group, known_response: &Option<Response>) -> Result<Bracket> {
        let options = BracketOptions {
            seconds: group.seconds.clone(),
            estimate_exposures: self.estimate_exposures,
            align: !self.no_align,
            input_space: self.input_space,
            response: known_response.clone(),
        };
        let inputs = group.frames.iter().map(|path| Input::argument(path));
        let frames = read_all(
            inputs.collect(),
            self.input_space,
            &console::progress("Reading"),
        )?;
        Bracket::new(frames, &options).map_err(|error| {
            error.with_advice(format!(
                "so give {EXPOSURE_FLAGS}, or estimate them from the pixels with {ESTIMATE_FLAG}"
            ))
        })
    }

    fn write_response(&self, response: &Response, samples: impl FnOnce() -> Samples) -> Result<()> {
        if let Some(path) = &self.save_response {
            response.save(path)?;
        }
        if let Some(path) = &self.plot {
            atomic::write_bytes(path, plot::svg(&samples(), response).as_bytes())?;
        }
        Ok(())
    }

    fn merge(
        &self,
        writer: &Writer<'_>,
        group: &Group,
        bracket: Bracket,
        response: &Response,
    ) -> Result<()> {
        let options = MergeOptions {
            deghost: self.deghost,
            is_absolute: self.absolute,
        };
        let merge = Merge::new(&bracket, response, options);
        let pixel_format = smallest_pixel_format(writer, &bracket, merge.brightest());
        let gpu = writer.engine.processor(Workload::Light).gpu();
        let image = merge.run(bracket, gpu, pixel_format, &console::progress("Merging"))?;
        let pattern = &self.output.output;
        let path = named_after(pattern, &group.frames[0]);
        let destination = Destination::argument(&path).creating_folders(is_pattern(pattern));
        writer.write_to(&image, destination, &path)
    }

    fn refuse_clashes(&self, groups: &[Group]) -> Result<()> {
        let pattern = &self.output.output;
        if groups.len() > 1 && !is_pattern(pattern) {
            return Err(Error::usage(format!(
                "{} brackets need an output each, as in -o \"merged/{{stem}}.exr\"",
                groups.len()
            )));
        }
        let mut inputs = Vec::new();
        let mut outputs = Vec::new();
        for group in groups {
            inputs.extend_from_slice(&group.frames);
            outputs.push((named_after(pattern, &group.frames[0]), &group.frames[0]));
        }
        inputs.extend(self.shoot.list.clone());
        inputs.extend(self.response.clone());
        for extra in self.save_response.iter().chain(&self.plot) {
            outputs.push((extra.clone(), &groups[0].frames[0]));
        }
        let pairs = outputs.iter();
        refuse_clashes(
            &inputs,
            pairs.map(|(output, source)| (output.as_path(), source.as_path())),
        )
    }
}

fn with_response_advice(error: Error) -> Error {
    error.with_advice(format!(
        "so check that each has its own time ({EXPOSURE_FLAGS}), or give --response srgb"
    ))
}

fn named_response(name: &Path) -> Result<Response> {
    match name.to_string_lossy().to_ascii_lowercase().as_str() {
        "linear" => Ok(Response::Linear),
        "srgb" => Ok(Response::Srgb),
        _ => Response::load(name),
    }
}

/// The most compact pixel format that loses nothing that the file would keep.
fn smallest_pixel_format(writer: &Writer<'_>, bracket: &Bracket, brightest: f32) -> PixelFormat {
    /// A little under the largest half float.
    const FITS_HALF: f32 = 65000.0;

    // An exposure or a matrix is applied to the merged picture, which would be rounded twice.
    if writer.conversion.look.exposure.is_some() || bracket.colour().matrix().is_some() {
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
