//! `hdrvis diff`

mod report;

use super::batch::refuse_clashes;
use super::console;
use super::flags::{LayerFlag, choice};
use super::writer::{Writer, WriterFlags};
use crate::analysis::channels::{self, Compared, Errors, Finding, Mismatch, Role, Scope};
use crate::analysis::difference::{Difference, ErrorMap};
use crate::analysis::flip::{Flip, PixelsPerDegree};
use crate::base::choices;
use crate::base::text::{file_name, listed_briefly, significant};
use crate::convert::Engine;
use crate::error::{Error, Result};
use crate::formats::{Document, ReadOptions, input_name, is_standard_stream};
use crate::image::Image;
use crate::look::Channel;
use std::path::PathBuf;

const EXAMPLES: &str = "Examples:
  hdrvis diff render.exr reference.exr --fail-above 0.01
  hdrvis diff render.exr reference.exr --all-channels
  hdrvis diff render.exr reference.exr --metric flip -o flip.png --map flip
  hdrvis diff a.exr b.exr -o error.png --map signed --exposure 4";

choices! {
    /// The figure that a limit applies to.
    enum Metric {
        Rmse "rmse" "Root mean square error",
        Max "max" "Largest absolute error",
        Mean "mean" "Mean absolute error",
        RelativeMse "relative-mse" "Mean of (A - B)^2 / (B^2 + 0.01)",
        Flip "flip" "Mean FLIP error, from 0 to 1: HDR-FLIP unless both pictures are SDR",
    }
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The picture
    #[arg(value_name = "A")]
    picture: PathBuf,
    /// Its reference
    #[arg(value_name = "B")]
    reference: PathBuf,
    #[command(flatten)]
    layer: LayerFlag,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Exit with 1 if the metric is above this. A NaN or infinity on one side only always does
    #[arg(long, value_name = "X", value_parser = limit, allow_negative_numbers = true)]
    fail_above: Option<f64>,
    /// The figure that --fail-above looks at. `flip` is computed only when it is asked for
    #[arg(long, value_name = "NAME", default_value = "rmse")]
    #[arg(value_parser = choice::<Metric>(), ignore_case = true)]
    metric: Metric,
    /// Also compare every channel of every layer, list those that differ, and exit with 1 for any.
    /// With --fail-above, a channel other than IDs may differ by that much
    #[arg(long)]
    all_channels: bool,
    /// Write each pixel's error. An 8- or 16-bit format gets the look
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The error that -o writes. In an 8- or 16-bit format, `flip` is in the magma colour map
    #[arg(long, value_name = "NAME", default_value = "absolute")]
    #[arg(value_parser = choice::<ErrorMap>(), ignore_case = true)]
    map: ErrorMap,
    /// For FLIP: the pixels in one degree of the viewer's field of view [default: 67]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    ppd: Option<PixelsPerDegree>,
    #[command(flatten)]
    writing: WriterFlags,
}

fn limit(text: &str) -> Result<f64> {
    match text.parse::<f64>() {
        Ok(limit) if limit.is_finite() && limit >= 0.0 => Ok(limit),
        _ => Err(Error::usage("expected a number, 0 or above")),
    }
}

/// How far the colours of the two pictures are apart.
struct Figures {
    difference: Difference,
    flip: Option<Flip>,
}

impl Metric {
    fn of_colour(self, figures: &Figures) -> f64 {
        let difference = &figures.difference;
        match self {
            Self::Rmse => difference.rmse,
            Self::Max => difference.max_abs_error,
            Self::Mean => difference.mean_abs_error,
            Self::RelativeMse => difference.relative_mse,
            Self::Flip => figures.flip.as_ref().map_or(0.0, Flip::mean),
        }
    }

    /// FLIP means nothing for a single channel, so there the default metric stands in.
    fn of_channel(self, errors: &Errors) -> f64 {
        match self {
            Self::Rmse | Self::Flip => errors.rmse(),
            Self::Max => errors.max_abs_error,
            Self::Mean => errors.mean_abs_error(),
            Self::RelativeMse => errors.relative_mse(),
        }
    }
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        if self.ppd.is_some() && !self.wants_flip() {
            return Err(Error::usage("--ppd needs --metric flip or --map flip"));
        }
        let writer = self.writer()?;
        let options = self.layer.options();
        let document = Document::open(&self.picture)?;
        let picture = document.read(&options)?;
        let reference_document = Document::open(&self.reference)?;
        let reference = read_reference(&reference_document, &options)?;
        if picture.size() != reference.size() {
            let cause = format!(
                "this picture is {}, but {} is {}",
                picture.size(),
                file_name(&self.reference),
                reference.size()
            );
            return Err(Error::invalid(cause).in_file(&self.picture));
        }
        let figures = Figures {
            difference: Difference::between(&picture, &reference)?,
            flip: self.flip(writer.as_ref(), &picture, &reference)?,
        };
        if let Some(writer) = writer {
            let map = match (self.map, &figures.flip) {
                (ErrorMap::Flip, Some(flip)) if writer.target.is_high_range() => flip.to_image(),
                (ErrorMap::Flip, Some(flip)) => flip.to_magma(),
                _ => writer.engine.error_map(&picture, &reference, self.map),
            };
            writer.write(&map?)?;
        }

        let files = [
            Compared {
                document: &document,
                measured: &picture,
            },
            Compared {
                document: &reference_document,
                measured: &reference,
            },
        ];
        let mut findings = Vec::new();
        if self.all_channels {
            findings = channels::compare(files, Scope::Everything, &options)?;
        } else {
            self.warn_of_the_rest(files, &options);
        }
        let verdict = self.verdict(&figures, &findings);
        self.print(&figures, &findings, verdict.is_ok())?;
        verdict
    }

    fn wants_flip(&self) -> bool {
        self.metric == Metric::Flip || self.map == ErrorMap::Flip
    }

    fn ppd(&self) -> PixelsPerDegree {
        self.ppd.unwrap_or_default()
    }

    /// The FLIP error, if it is asked for.
    fn flip(&self, writer: Option<&Writer<'_>>, a: &Image, b: &Image) -> Result<Option<Flip>> {
        if !self.wants_flip() {
            return Ok(None);
        }
        let engine = match writer {
            Some(writer) => writer.engine.clone(),
            None => Engine::new(self.writing.backend.backend)?,
        };
        engine.flip(a, b, self.ppd()).map(Some)
    }

    /// What writes the error map, if one is asked for.
    fn writer(&self) -> Result<Option<Writer<'_>>> {
        let Some(output) = self.output.as_deref() else {
            return Ok(None);
        };
        if is_standard_stream(output) {
            return Err(Error::usage(
                "the figures go to stdout, so the error map needs a file",
            ));
        }
        let mut writer = self.writing.writer(output)?;
        let inputs = [self.picture.clone(), self.reference.clone()];
        refuse_clashes(&inputs, [(output, self.picture.as_path())])?;
        if self.map == ErrorMap::Signed {
            let settings = &mut writer.conversion.look;
            settings.channel.get_or_insert(Channel::Signed);
        }
        Ok(Some(writer))
    }

    /// Says so if the files differ in what the figures leave out. That never changes the status.
    fn warn_of_the_rest(&self, files: [Compared<'_>; 2], options: &ReadOptions) {
        let scope = match options.wanted_layer() {
            Some(_) => Scope::Alpha,
            None => Scope::Unmeasured,
        };
        let warning = match channels::compare(files, scope, options) {
            Ok(findings) if findings.is_empty() => return,
            Ok(findings) => format!(
                "the figures are of colour alone, and {}; --all-channels compares everything",
                self.summary(&findings)
            ),
            Err(error) => format!("the other channels could not be compared ({error})"),
        };
        console::warn(&input_name(&self.picture), &warning);
    }

    fn fails(&self, finding: &Finding) -> bool {
        match (finding.mismatch, self.fail_above) {
            (Mismatch::Values(errors), Some(limit)) => {
                let is_judged_by_flip =
                    self.metric == Metric::Flip && finding.role == Role::MeasuredColour;
                let is_above = !is_judged_by_flip && self.metric.of_channel(&errors) > limit;
                errors.non_finite_mismatches > 0 || is_above
            }
            _ => true,
        }
    }

    fn verdict(&self, figures: &Figures, findings: &[Finding]) -> Result<()> {
        let difference = &figures.difference;
        let figure = self.metric.of_colour(figures);
        let failing = findings.iter().filter(|finding| self.fails(finding));
        let failing: Vec<_> = failing.map(|finding| &finding.channel).collect();
        let mismatches = difference.non_finite_mismatches;
        let cause = if mismatches > 0 {
            format!("{mismatches} pixels have a NaN or infinity on one side only")
        } else if let Some(limit) = self.fail_above
            && figure > limit
        {
            format!(
                "{} is {}, above {limit}",
                self.metric,
                significant(figure, 6)
            )
        } else if !failing.is_empty() {
            format!("the files differ in {}", listed_briefly(&failing))
        } else if self.all_channels && self.fail_above.is_none() && difference.max_abs_error > 0.0 {
            "the files hold the same numbers, but their attributes make other colours of them"
                .to_owned()
        } else {
            return Ok(());
        };
        Err(Error::invalid(cause).in_file(&self.picture))
    }
}

/// A reference with only one layer needs no name for it.
fn read_reference(document: &Document, options: &ReadOptions) -> Result<Image> {
    let error = match document.read(options) {
        Err(error) if options.wanted_layer().is_some() => error,
        outcome => return outcome,
    };
    let unnamed = ReadOptions {
        layer: None,
        ..options.clone()
    };
    match document.read(&unnamed) {
        Ok(image) if image.layers().count() == 1 => Ok(image),
        _ => Err(error),
    }
}
