//! `hdrvis bench`

use super::flags::{BackendFlag, LayerFlag};
use super::look_flags::LookFlags;
use super::{adapters, console};
use crate::base::Size;
use crate::convert::Backend;
use crate::convert::benchmark::{self, Report};
use crate::error::Result;
use crate::formats;
use crate::gpu::Gpu;
use crate::image::Image;
use serde_json::{Value, json};
use std::path::PathBuf;

const EXAMPLES: &str = "Examples:
  hdrvis bench
  hdrvis bench sky.hdr --operator drago --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The picture [default: a generated one of 4096x2048]
    #[arg(value_name = "INPUT")]
    input: Option<PathBuf>,
    #[command(flatten)]
    layer: LayerFlag,
    /// Timed runs of each pass; the median is reported
    #[arg(long, value_name = "N", default_value_t = 7)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1000))]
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
        let image = match &self.input {
            Some(path) => formats::read(path, &self.layer.options())?,
            None => benchmark::test_picture()?,
        };
        let gpu = match self.backend.backend {
            Backend::Gpu => Some(Gpu::new()?),
            Backend::Auto => Gpu::new().inspect_err(|error| console::note(error)).ok(),
            Backend::Cpu | Backend::Reference => None,
        };
        let report = benchmark::run(&image, &look, gpu.as_ref(), self.runs)?;
        let first_picture = match gpu {
            Some(_) => time_first_picture(&image)?,
            None => None,
        };
        if self.json {
            let mut json = as_json(&report, image.size(), gpu.as_ref());
            json["first_picture_milliseconds"] = first_picture.into();
            return console::print_json(&json);
        }
        let mut text = as_text(&report, image.size(), gpu.as_ref());
        if let Some(milliseconds) = first_picture {
            text += &format!(
                "\nFrom the viewer's start to its first frame of this picture as OpenEXR: \
                 {milliseconds:.0} ms."
            );
        }
        console::print(text)
    }
}

/// In milliseconds, from one run.
#[cfg(feature = "viewer")]
fn time_first_picture(image: &Image) -> Result<Option<f64>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("picture.exr");
    image.save(&path)?;
    let time = crate::viewer::time_first_picture(&path)?;
    Ok(Some(1e3 * time.as_secs_f64()))
}

#[cfg(not(feature = "viewer"))]
fn time_first_picture(_: &Image) -> Result<Option<f64>> {
    Ok(None)
}

fn megapixels_per_second(size: Size, milliseconds: f64) -> f64 {
    size.pixels() as f64 / 1e3 / milliseconds.max(1e-6)
}

fn as_json(report: &Report, size: Size, gpu: Option<&Gpu>) -> Value {
    let passes = report.passes.iter().map(|pass| {
        json!({
            "device": pass.device,
            "name": pass.name,
            "milliseconds": pass.milliseconds,
            "megapixels_per_second": megapixels_per_second(size, pass.milliseconds),
        })
    });
    json!({
        "width": size.width(),
        "height": size.height(),
        "adapter": gpu.map(|gpu| adapters::as_json(&gpu.device.adapter_info())),
        "timestamps": gpu.is_some_and(Gpu::has_timestamps),
        "threads": rayon::current_num_threads(),
        "passes": passes.collect::<Value>(),
        "look_over_copy": report.ratio("look", "copy"),
        "flat_over_look": report.ratio("flat-look", "look"),
        "differing_share": report.differing_fraction,
        // A pass that fails its check ends the command with an error, and there is no report.
        "verified": true,
    })
}

fn as_text(report: &Report, size: Size, gpu: Option<&Gpu>) -> String {
    let mut lines = vec![
        format!("Picture  {size}"),
        format!("CPU      {} threads", rayon::current_num_threads()),
    ];
    if let Some(gpu) = gpu {
        let clock = if gpu.has_timestamps() {
            "timestamp queries"
        } else {
            "wall"
        };
        lines.push(format!(
            "GPU      {}",
            adapters::as_text(&gpu.device.adapter_info())
        ));
        lines.push(format!("Clock    {clock}"));
    }
    lines.push(format!(
        "\n{:<52}{:>10}{:>10}",
        "Pass (median)", "ms", "Mpixel/s"
    ));
    for pass in &report.passes {
        let device = pass.device.to_uppercase();
        let rate = megapixels_per_second(size, pass.milliseconds);
        lines.push(format!(
            "{device} {:<48}{:>10.2}{rate:>10.0}",
            pass.description, pass.milliseconds
        ));
    }
    lines.push(String::new());
    if let (Some(look), Some(flat)) = (
        report.ratio("look", "copy"),
        report.ratio("flat-look", "look"),
    ) {
        lines.push(format!(
            "A change of look costs {look:.2}x the copy; \
             one flat colour costs {flat:.2}x this picture."
        ));
    }
    lines.push(format!(
        "Checked against the reference: every pass. \
         {:.4}% of toned samples differ, none by more than 1.",
        100.0 * report.differing_fraction
    ));
    lines.join("\n")
}
