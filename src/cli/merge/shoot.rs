//! From the command line's frames and exposures to the brackets that they make.

use crate::capture::exposure::parse_positive;
use crate::capture::list::FrameList;
use crate::capture::read::check_count;
use crate::cli::batch::expand;
use crate::error::{Error, Result};
use std::path::PathBuf;

/// The flags that name the frames and their exposures.
#[derive(clap::Args)]
pub(super) struct ShootFlags {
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
    pub list: Option<PathBuf>,
    /// Merge a whole shoot, N frames at a time, with one response. In the output, {stem} is the
    /// name of each bracket's first frame
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(2..=64))]
    group: Option<u8>,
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

/// The files of one bracket.
pub(super) struct Group {
    /// There are at least two.
    pub frames: Vec<PathBuf>,
    /// Exposures from the command line, which take the place of EXIF's.
    pub seconds: Option<Vec<f64>>,
}

/// Exposures from the command line.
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

impl ShootFlags {
    /// One group, unless `--group` makes more.
    pub(super) fn groups(&self) -> Result<Vec<Group>> {
        let (frames, mut given) = self.frames_and_exposures()?;
        let length = self.group.map_or(frames.len(), usize::from);
        check_count(&frames[..length.min(frames.len())]).map_err(|error| match frames.len() {
            1 => error.with_advice("or use `convert`"),
            _ => error,
        })?;
        if let [first_left_over, ..] = frames.chunks_exact(length).remainder() {
            let cause = format!(
                "{} frames do not make groups of {length}: those from this one on are left over",
                frames.len()
            );
            return Err(Error::invalid(cause).in_file(first_left_over));
        }
        if let Some(given) = &mut given {
            if given.seconds.len() == length {
                given.seconds = given.seconds.repeat(frames.len() / length);
            }
            given.check_one_for_each(&frames)?;
        }
        let group = |start: usize| Group {
            frames: frames[start..][..length].to_vec(),
            seconds: (given.as_ref()).map(|given| given.seconds[start..][..length].to_vec()),
        };
        Ok((0..frames.len()).step_by(length).map(group).collect())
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
}
