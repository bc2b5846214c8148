//! `hdrvis bench`

use super::flags::{BackendFlag, LayerFlag};
use super::look_flags::LookFlags;
use super::{adapters, console};
use crate::convert::Backend;
use crate::convert::benchmark::{self, Report};
use crate::error::Result;
use crate::formats;
use crate::gpu::Gpu;
use serde_json::{Value, json};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  hdrvis bench\n  hdrvis bench sky.hdr --operator drago --json")]
pub(super) struct Arguments {
    /// The picture [default: a generated one of 4096x2048]
    #[arg(value_name = "INPUT")]
    input: Option<PathBuf>,
    #[command(flatten)]
    layer: LayerFlag,
    /// Timed runs of each pass; the median is reported
    #[arg(long, value_name = "N", default_value_t = 7, value_parser = clap::value_parser!(u32).range(1..=1000))]
    runs: u32,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    backend: BackendFlag,
    #[command(flatten)]
    look: LookFlags,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let look = self.look.load()?;
        let image = self
            .input
            .as_deref()
            .map_or_else(benchmark::test_picture, |path| {
                formats::read(path, &self.layer.options())
            })?;
        let gpu = match self.backend.backend {
            Backend::Gpu => Some(Gpu::new()?),
            Backend::Auto => Gpu::new().inspect_err(|error| console::note(error)).ok(),
            Backend::Cpu | Backend::Reference => None,
        };
        let report = benchmark::run(&image, &look, gpu.as_ref(), self.runs)?;
        let (size, adapter) = (
            image.size(),
            gpu.as_ref().map(|gpu| gpu.device.adapter_info()),
        );
        let has_timestamps = gpu.as_ref().is_some_and(Gpu::has_timestamps);
        let rate = |milliseconds: f64| size.pixels() as f64 / 1e3 / milliseconds.max(1e-6);
        if self.json {
            let pass = |pass: &benchmark::Timing| json!({ "device": pass.device, "name": pass.name, "milliseconds": pass.milliseconds, "megapixels_per_second": rate(pass.milliseconds) });
            return console::print_json(&json!({
                "width": size.width(),
                "height": size.height(),
                "adapter": adapter.as_ref().map(adapters::as_json),
                "timestamps": has_timestamps,
                "threads": rayon::current_num_threads(),
                "passes": report.passes.iter().map(pass).collect::<Value>(),
                "look_over_copy": report.ratio("look", "copy"),
                "flat_over_look": report.ratio("flat-look", "look"),
                "differing_share": report.differing_fraction,
                "verified": true,
            }));
        }
        console::print(format!(
            "Picture  {size}\nCPU      {} threads",
            rayon::current_num_threads()
        ))?;
        if let Some(adapter) = &adapter {
            console::print(format!(
                "GPU      {}\nClock    {}",
                adapters::as_text(adapter),
                if has_timestamps {
                    "timestamp queries"
                } else {
                    "wall"
                }
            ))?;
        }
        console::print(format!(
            "\n{:<52}{:>10}{:>10}",
            "Pass (median)", "ms", "Mpixel/s"
        ))?;
        for pass in &report.passes {
            console::print(format!(
                "{} {:<48}{:>10.2}{:>10.0}",
                pass.device.to_uppercase(),
                pass.description,
                pass.milliseconds,
                rate(pass.milliseconds)
            ))?;
        }
        console::print(conclusion(&report))
    }
}

fn conclusion(report: &Report) -> String {
    let ratios = report
        .ratio("look", "copy")
        .zip(report.ratio("flat-look", "look"));
    let ratios = ratios.map(|(look, flat)| {
        format!("A change of look costs {look:.2}x the copy; one flat colour costs {flat:.2}x this picture.\n")
    });
    let share = 100.0 * report.differing_fraction;
    format!(
        "\n{}Checked against the reference: {share:.4}% of samples differ, none by more than 1.",
        ratios.unwrap_or_default()
    )
}
