//! `hdrvis diff`

use super::batch::refuse_clashes;
use super::console::{self, json_number};
use super::flags::{LayerFlag, choice};
use super::writer::WriterFlags;
use crate::analysis::difference::{Difference, ErrorMap};
use crate::base::choices;
use crate::base::text::{file_name, significant};
use crate::error::{Error, Result};
use crate::formats::{self, is_standard_stream};
use crate::image::Image;
use crate::look::Channel;
use std::path::PathBuf;

choices! {
    /// The figure that a limit applies to.
    enum Metric {
        Rmse "rmse" "Root mean square error",
        Max "max" "Largest absolute error",
        Mean "mean" "Mean absolute error",
        RelativeMse "relative-mse" "Mean of (A - B)^2 / (B^2 + 0.01)",
    }
}

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hdrvis diff render.exr reference.exr --fail-above 0.01\n  hdrvis diff a.exr b.exr -o error.png --map signed --exposure 4"
)]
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
    /// The figure that --fail-above looks at
    #[arg(long, value_name = "NAME", default_value = "rmse", value_parser = choice::<Metric>(), ignore_case = true)]
    metric: Metric,
    /// Write each pixel's error. An 8- or 16-bit format gets the look
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The error that -o writes
    #[arg(long, value_name = "NAME", default_value = "absolute", value_parser = choice::<ErrorMap>(), ignore_case = true)]
    map: ErrorMap,
    #[command(flatten)]
    writing: WriterFlags,
}

fn limit(text: &str) -> Result<f64> {
    text.parse()
        .ok()
        .filter(|limit: &f64| limit.is_finite() && *limit >= 0.0)
        .ok_or_else(|| Error::usage("expected a number, 0 or above"))
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        if self.output.as_deref().is_some_and(is_standard_stream) {
            return Err(Error::usage(
                "the figures go to stdout, so the error map needs a file",
            ));
        }
        let writer = self
            .output
            .as_deref()
            .map(|path| self.writing.writer(path))
            .transpose()?;
        let inputs = [self.picture.clone(), self.reference.clone()];
        refuse_clashes(
            &inputs,
            self.output
                .as_deref()
                .map(|output| (output, self.picture.as_path())),
        )?;
        let picture = formats::read(&self.picture, &self.layer.options())?;
        // A reference with only one layer needs no name for it.
        let plain_reference = || {
            Image::load(&self.reference)
                .ok()
                .filter(|image| image.layers().count() == 1)
        };
        let reference = formats::read(&self.reference, &self.layer.options())
            .or_else(|error| plain_reference().ok_or(error))?;
        let difference = Difference::between(&picture, &reference).map_err(|_| {
            Error::invalid(format!(
                "this picture is {}, but {} is {}",
                picture.size(),
                file_name(&self.reference),
                reference.size()
            ))
            .in_file(&self.picture)
        })?;
        if let Some(mut writer) = writer {
            if self.map == ErrorMap::Signed {
                writer
                    .conversion
                    .settings
                    .channel
                    .get_or_insert(Channel::Signed);
            }
            writer.write(&writer.engine.error_map(&picture, &reference, self.map)?)?;
        }
        let verdict = self.verdict(&difference);
        self.print(&difference, verdict.is_ok()).and(verdict)
    }

    fn verdict(&self, difference: &Difference) -> Result<()> {
        let figure = match self.metric {
            Metric::Rmse => difference.rmse,
            Metric::Max => difference.max_abs_error,
            Metric::Mean => difference.mean_abs_error,
            Metric::RelativeMse => difference.relative_mse,
        };
        let cause = match self.fail_above {
            _ if difference.non_finite_mismatches > 0 => {
                format!(
                    "{} pixels have a NaN or infinity on one side only",
                    difference.non_finite_mismatches
                )
            }
            Some(limit) if figure > limit => format!(
                "{} is {}, above {limit}",
                self.metric,
                significant(figure, 6)
            ),
            _ => return Ok(()),
        };
        Err(Error::invalid(cause).in_file(&self.picture))
    }

    fn print(&self, difference: &Difference, passed: bool) -> Result<()> {
        if !self.json {
            return difference
                .rows()
                .iter()
                .try_for_each(|(name, value)| console::print(format!("{name:<14}{value}")));
        }
        console::print_json(&serde_json::json!({
            "max_abs_error": difference.max_abs_error,
            "mean_abs_error": difference.mean_abs_error,
            "rmse": difference.rmse,
            "relative_mse": difference.relative_mse,
            "psnr": json_number(difference.psnr()),
            "non_finite_a": difference.non_finite_a,
            "non_finite_b": difference.non_finite_b,
            "non_finite_mismatches": difference.non_finite_mismatches,
            "passed": passed,
        }))
    }
}
