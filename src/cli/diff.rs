//! `hdrvis diff`

use super::batch::refuse_clashes;
use super::console::{self, json_number};
use super::flags::{LayerFlag, choice};
use super::writer::{Writer, WriterFlags};
use crate::analysis::channels::{self, Compared, Errors, Finding, Mismatch, Role, Scope};
use crate::analysis::difference::{Difference, ErrorMap};
use crate::base::choices;
use crate::base::text::{file_name, listed_briefly, printable, significant};
use crate::error::{Error, Result};
use crate::formats::{Document, ReadOptions, input_name, is_standard_stream};
use crate::image::Image;
use crate::look::Channel;
use serde_json::{Value, json};
use std::path::PathBuf;

const EXAMPLES: &str = "Examples:
  hdrvis diff render.exr reference.exr --fail-above 0.01
  hdrvis diff render.exr reference.exr --all-channels
  hdrvis diff a.exr b.exr -o error.png --map signed --exposure 4";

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
    /// The figure that --fail-above looks at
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
    /// The error that -o writes
    #[arg(long, value_name = "NAME", default_value = "absolute")]
    #[arg(value_parser = choice::<ErrorMap>(), ignore_case = true)]
    map: ErrorMap,
    #[command(flatten)]
    writing: WriterFlags,
}

fn limit(text: &str) -> Result<f64> {
    match text.parse::<f64>() {
        Ok(limit) if limit.is_finite() && limit >= 0.0 => Ok(limit),
        _ => Err(Error::usage("expected a number, 0 or above")),
    }
}

impl Metric {
    fn of_colour(self, difference: &Difference) -> f64 {
        match self {
            Self::Rmse => difference.rmse,
            Self::Max => difference.max_abs_error,
            Self::Mean => difference.mean_abs_error,
            Self::RelativeMse => difference.relative_mse,
        }
    }

    fn of_channel(self, errors: &Errors) -> f64 {
        match self {
            Self::Rmse => errors.rmse(),
            Self::Max => errors.max_abs_error,
            Self::Mean => errors.mean_abs_error(),
            Self::RelativeMse => errors.relative_mse(),
        }
    }
}

impl Arguments {
    pub fn run(self) -> Result<()> {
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
        let difference = Difference::between(&picture, &reference)?;
        if let Some(writer) = writer {
            writer.write(&writer.engine.error_map(&picture, &reference, self.map)?)?;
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
        let verdict = self.verdict(&difference, &findings);
        self.print(&difference, &findings, verdict.is_ok())?;
        verdict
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
            let settings = &mut writer.conversion.settings;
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

    /// The findings by layer, in a few words.
    fn summary(&self, findings: &[Finding]) -> String {
        let mut differing = Vec::new();
        let mut only_in_a = Vec::new();
        let mut only_in_b = Vec::new();
        for finding in findings {
            let names = match finding.mismatch {
                Mismatch::OnlyInA => &mut only_in_a,
                Mismatch::OnlyInB => &mut only_in_b,
                Mismatch::Size | Mismatch::Values(_) | Mismatch::Ids(_) => &mut differing,
            };
            let name = match finding.role {
                Role::MeasuredAlpha => "alpha",
                Role::MeasuredColour | Role::Other => &finding.layer,
            };
            if names.last() != Some(&name) {
                names.push(name);
            }
        }
        let mut clauses = Vec::new();
        if !differing.is_empty() {
            let verb = if differing.len() == 1 {
                "differs"
            } else {
                "differ"
            };
            clauses.push(format!("{} {verb}", listed_briefly(&differing)));
        }
        for (names, lacking) in [(only_in_a, &self.reference), (only_in_b, &self.picture)] {
            if !names.is_empty() {
                let verb = if names.len() == 1 { "is" } else { "are" };
                let file = file_name(&input_name(lacking));
                clauses.push(format!(
                    "{} {verb} missing from {file}",
                    listed_briefly(&names)
                ));
            }
        }
        clauses.join(", and ")
    }

    fn fails(&self, finding: &Finding) -> bool {
        match (finding.mismatch, self.fail_above) {
            (Mismatch::Values(errors), Some(limit)) => {
                errors.non_finite_mismatches > 0 || self.metric.of_channel(&errors) > limit
            }
            _ => true,
        }
    }

    fn verdict(&self, difference: &Difference, findings: &[Finding]) -> Result<()> {
        let figure = self.metric.of_colour(difference);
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

    fn print(&self, difference: &Difference, findings: &[Finding], passed: bool) -> Result<()> {
        if self.json {
            return console::print_json(&self.to_json(difference, findings, passed));
        }
        for (name, value) in difference.rows() {
            console::print(format!("{name:<14}{value}"))?;
        }
        if self.all_channels && findings.is_empty() {
            console::print(format!("{:<14}all the same", "Channels"))?;
        }
        for finding in findings {
            let name = printable(&finding.channel);
            console::print(format!(
                "{:<14}{name}: {}",
                "Channel",
                describe(finding.mismatch)
            ))?;
        }
        Ok(())
    }

    fn to_json(&self, difference: &Difference, findings: &[Finding], passed: bool) -> Value {
        let mut json = json!({
            "max_abs_error": difference.max_abs_error,
            "mean_abs_error": difference.mean_abs_error,
            "rmse": difference.rmse,
            "relative_mse": difference.relative_mse,
            "psnr": json_number(difference.psnr()),
            "non_finite_a": difference.non_finite_a,
            "non_finite_b": difference.non_finite_b,
            "non_finite_mismatches": difference.non_finite_mismatches,
            "passed": passed,
        });
        if self.all_channels {
            json["channels"] = findings
                .iter()
                .map(|found| self.finding_json(found))
                .collect();
        }
        json
    }

    fn finding_json(&self, finding: &Finding) -> Value {
        let mut json = json!({
            "name": finding.channel,
            "layer": finding.layer,
            "difference": match finding.mismatch {
                Mismatch::OnlyInA => "only_in_a",
                Mismatch::OnlyInB => "only_in_b",
                Mismatch::Size => "size",
                Mismatch::Values(_) => "values",
                Mismatch::Ids(_) => "ids",
            },
            "passed": !self.fails(finding),
        });
        if let Mismatch::Values(errors) | Mismatch::Ids(errors) = finding.mismatch {
            json["differing_samples"] = errors.differing.into();
            json["max_abs_error"] = json_number(errors.max_abs_error);
            json["mean_abs_error"] = json_number(errors.mean_abs_error());
            json["rmse"] = json_number(errors.rmse());
            json["relative_mse"] = json_number(errors.relative_mse());
            json["non_finite_mismatches"] = errors.non_finite_mismatches.into();
        }
        json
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

fn describe(mismatch: Mismatch) -> String {
    match mismatch {
        Mismatch::OnlyInA => "only in A".to_owned(),
        Mismatch::OnlyInB => "only in B".to_owned(),
        Mismatch::Size => "the sizes differ".to_owned(),
        Mismatch::Ids(errors) => format!("{} samples differ", errors.differing),
        Mismatch::Values(errors) => format!(
            "{} samples differ; max error {}, RMSE {}",
            errors.differing,
            significant(errors.max_abs_error, 5),
            significant(errors.rmse(), 5)
        ),
    }
}
