//! What `diff` prints: its figures and findings, as text and as JSON.

use super::{Arguments, Figures};
use crate::analysis::channels::{Finding, Mismatch, Role};
use crate::analysis::flip::Flip;
use crate::base::text::{file_name, listed_briefly, printable, significant};
use crate::cli::console::{self, json_number};
use crate::error::Result;
use crate::formats::input_name;
use serde_json::{Value, json};

impl Arguments {
    /// The findings by layer, in a few words.
    pub(super) fn summary(&self, findings: &[Finding]) -> String {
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

    pub(super) fn print(
        &self,
        figures: &Figures,
        findings: &[Finding],
        passed: bool,
    ) -> Result<()> {
        if self.json {
            return console::print_json(&self.to_json(figures, findings, passed));
        }
        for (name, value) in figures.difference.rows() {
            console::print(format!("{name:<14}{value}"))?;
        }
        if let Some(flip) = &figures.flip {
            let described = describe_flip(flip, self.ppd().get());
            console::print(format!("{:<14}{described}", "FLIP"))?;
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

    fn to_json(&self, figures: &Figures, findings: &[Finding], passed: bool) -> Value {
        let difference = &figures.difference;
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
        if let Some(flip) = &figures.flip {
            json["flip"] = flip.mean().into();
            json["flip_kind"] = if flip.is_hdr() { "hdr" } else { "ldr" }.into();
        }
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

/// The mean, and what it takes to compare that with another tool's.
fn describe_flip(flip: &Flip, ppd: f64) -> String {
    let mean = significant(flip.mean(), 5);
    match flip.exposures() {
        Some(exposures) => format!(
            "{mean} (HDR, {ppd} pixels a degree, {} exposures from {:+.2} to {:+.2} stops)",
            exposures.count, exposures.start, exposures.stop
        ),
        None => format!("{mean} (LDR, {ppd} pixels a degree)"),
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
