//! `hdrvis adapters`

use super::console;
use crate::base::text::printable;
use crate::checks::{self, Outcome};
use crate::error::{Error, Result};
use crate::gpu::{adapter_label, candidates, instance};
use serde_json::{Value, json};

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  hdrvis adapters\n  hdrvis adapters --check --adapter vulkan")]
pub(super) struct Arguments {
    /// Run every pass against its CPU twin on each adapter, and fail if one differs
    #[arg(long)]
    check: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn driver(info: &wgpu::AdapterInfo) -> String {
    format!("{} {}", info.driver, info.driver_info)
        .trim()
        .to_owned()
}

/// An adapter, for scripts.
pub(super) fn as_json(info: &wgpu::AdapterInfo) -> Value {
    json!({
        "name": info.name,
        "api": info.backend.to_str(),
        "driver": driver(info),
        "software": info.device_type == wgpu::DeviceType::Cpu,
    })
}

/// An adapter, in one line.
pub(super) fn as_text(info: &wgpu::AdapterInfo) -> String {
    let kind = if info.device_type == wgpu::DeviceType::Cpu {
        "software"
    } else {
        "hardware"
    };
    printable(&format!(
        "{}, {kind}, {}",
        adapter_label(info),
        driver(info)
    ))
}

/// The longest that one of a check's shaders took to compile, in milliseconds.
fn compile_milliseconds(outcome: &Outcome) -> Option<u128> {
    outcome
        .compiled
        .iter()
        .map(|(_, time)| time.as_millis())
        .max()
}

fn check_as_json(outcome: &Outcome) -> Value {
    let compiled = outcome
        .compiled
        .iter()
        .map(|(pass, time)| json!({ "pass": pass, "milliseconds": time.as_secs_f64() * 1e3 }));
    // No result at all is as bad as can be.
    let worst = outcome
        .worst
        .as_ref()
        .map_or(f32::MAX, |worst| worst.min(f32::MAX));
    json!({
        "name": outcome.name,
        "passed": outcome.passed(),
        "worst": worst,
        "error": outcome.worst.as_ref().err().map(Error::to_string),
        "compiled": compiled.collect::<Value>(),
    })
}

/// A table in Markdown, which reads well in a terminal and in a bug report.
fn checks_as_text(outcomes: &[Outcome]) -> String {
    let width = outcomes.iter().map(|outcome| outcome.name.len()).max();
    let width = width.unwrap_or(0);
    let row = |[name, result, worst, compiling]: [&str; 4]| {
        format!("| {name:width$} | {result:6} | {worst:>8} | {compiling:>9} |\n")
    };
    let mut text = row(["Check", "Result", "Worst", "Compiling"]);
    text += &row([&"-".repeat(width), "------", "-------:", "--------:"]);
    let mut errors = Vec::new();
    for outcome in outcomes {
        let worst = match &outcome.worst {
            Ok(worst) if *worst < 1e4 => format!("{worst:.2}"),
            Ok(worst) => format!("{worst:.0e}"),
            Err(error) => {
                if !errors.contains(&error.to_string()) {
                    errors.push(error.to_string());
                }
                "error".to_owned()
            }
        };
        let result = if outcome.passed() { "ok" } else { "FAILED" };
        let compiling = compile_milliseconds(outcome).map(|time| format!("{time} ms"));
        text += &row([
            &outcome.name,
            result,
            &worst,
            &compiling.unwrap_or_default(),
        ]);
    }
    for error in errors {
        text += &format!("\nError: {error}\n");
    }
    text
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let adapters = candidates(&instance())?;
        if self.check && !self.json {
            use std::env::consts::{ARCH, OS};
            console::print(format!(
                "hdrvis {} on {OS}, {ARCH}. \
                 Worst is the largest error over its tolerance, so up to 1 passes.\n",
                env!("CARGO_PKG_VERSION")
            ))?;
        }
        let mut reports = Vec::new();
        let mut failures = Vec::new();
        for adapter in adapters {
            let info = adapter.get_info();
            let mut report = as_json(&info);
            if !self.json {
                console::print(as_text(&info))?;
            }
            if self.check {
                let outcomes = checks::run(&adapter, console::progress("checking"));
                let failed = outcomes.iter().filter(|outcome| !outcome.passed()).count();
                if failed > 0 {
                    let label = adapter_label(&info);
                    failures.push(format!("{failed} of {} on '{label}'", outcomes.len()));
                }
                report["checks"] = outcomes.iter().map(check_as_json).collect();
                if !self.json {
                    console::print(format!("\n{}", checks_as_text(&outcomes)))?;
                }
            }
            reports.push(report);
        }
        if self.json {
            console::print_json(&reports.into())?;
        }
        if failures.is_empty() {
            return Ok(());
        }
        Err(Error::gpu(format!(
            "checks failed: {}",
            failures.join("; ")
        )))
    }
}
