//! `hdrvis convert`

use super::flags::{LayerFlag, choice};
use super::writer::{Writer, WriterFlags, require_display};
use super::{batch, console};
use crate::convert::batch::Resources;
use crate::convert::{Destination, Input, Report};
use crate::error::{Error, InFile, Result};
use crate::formats::atomic::{self, FileSet};
use crate::formats::rgbm::{self, Packing, PackingRange};
use crate::formats::{Format, Target, Warning, input_name, is_standard_stream};
use crate::geometry::{Crop, Resize};
use crate::image::metadata::Depth;
use crate::look::data::{DataRange, DataView};
use crate::present::cards::LegendUnit;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "Examples:
  hdrvis convert sky.hdr -o sky.png --exposure -1.5 --operator agx
  hdrvis convert sky.hdr -o sky.exr
  hdrvis convert render.exr -o small.exr --crop 1920x800+0+140 --resize 50%
  hdrvis convert render.exr -o depth.png --layer Z --data auto
  hdrvis convert renders -o \"previews/{stem}.jpg\" --exposure auto";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Files or folders; `-` is stdin
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    /// The file to write; `-` is stdout, and {stem} is the input's name. An 8- or
    /// 16-bit format gets the look
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    layer: LayerFlag,
    /// Show depth, vectors or IDs as the window does [default: auto; off with a look's flag]
    #[arg(long, value_name = "VIEW", value_parser = choice::<DataView>(), ignore_case = true)]
    data: Option<DataView>,
    /// The values that become black and white; alone, it means --data range [default: measured]
    #[arg(long, value_name = "BLACK,WHITE", allow_hyphen_values = true)]
    data_range: Option<DataRange>,
    /// Keep only this rectangle; X and Y count from the top left
    #[arg(long, value_name = "WxH+X+Y")]
    crop: Option<Crop>,
    /// Resize after any crop, keeping the shape: WxH to fit inside, Wx, xH, or 50%
    #[arg(long, value_name = "SIZE")]
    resize: Option<Resize>,
    /// Also write both histograms, as JSON
    #[arg(long, value_name = "FILE")]
    histogram: Option<PathBuf>,
    /// Draw the histograms, and false colour's legend, on the picture
    #[arg(long, conflicts_with_all = ["keep_alpha", "hdr"])]
    overlay: bool,
    /// What false colour's legend reads in [default: stops]
    #[arg(long, value_name = "UNIT", requires = "overlay")]
    #[arg(value_parser = choice::<LegendUnit>(), ignore_case = true)]
    legend: Option<LegendUnit>,
    /// Write a premultiplied picture with straight alpha, rather than over black
    #[arg(long)]
    keep_alpha: bool,
    /// Also write the look that was used, with automatic values filled in
    #[arg(long, value_name = "FILE")]
    save_look: Option<PathBuf>,
    /// Pass over inputs whose output exists, to resume a batch
    #[arg(long)]
    skip_existing: bool,
    /// In a batch, start no more files at once than fit in this [default: 512, and 32 for each core]
    #[arg(long, value_name = "MiB", value_parser = clap::value_parser!(u64).range(1..=1 << 24))]
    memory_budget: Option<u64>,
    /// Pack the linear values into 8-bit PNG, for an engine without float textures
    #[arg(long, value_name = "PACKING", value_parser = choice::<Packing>(), ignore_case = true)]
    #[arg(conflicts_with_all = ["histogram", "overlay", "save_look", "keep_alpha"])]
    #[arg(conflicts_with_all = ["data", "data_range"])]
    encode: Option<Packing>,
    /// The largest value that --encode keeps [default: the picture's largest]
    #[arg(long, value_name = "MAX", requires = "encode")]
    range: Option<PackingRange>,
    /// Read a PNG that --encode wrote; the packing is stored in it
    #[arg(long, value_name = "PACKING", num_args = 0..=1)]
    #[arg(value_parser = choice::<Packing>(), ignore_case = true)]
    decode: Option<Option<Packing>>,
    #[command(flatten)]
    writing: WriterFlags,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let writer = self.writer()?;
        let inputs = self.inputs()?;
        let mut written = Vec::new();
        for input in &inputs {
            written.extend(
                self.outputs(input)
                    .into_iter()
                    .map(|output| (output, input)),
            );
        }
        let pairs = written
            .iter()
            .map(|(output, input)| (output.as_path(), input.as_path()));
        batch::refuse_clashes(&inputs, pairs)?;

        let pending: Vec<_> = inputs
            .iter()
            .filter(|input| !self.is_skipped(input))
            .collect();
        if let ([only], [_]) = (&pending[..], &inputs[..]) {
            return self.convert(&writer, only);
        }
        let skipped = inputs.len() - pending.len();
        let budget = Resources::of_machine(self.memory_budget.map(|mebibytes| mebibytes << 20));
        batch::run(&pending, skipped, &writer, budget, |input| {
            self.convert(&writer, input)
        })
    }

    /// Checks the flags before any work is done.
    fn writer(&self) -> Result<Writer<'_>> {
        let mut writer = self.writing.writer(&self.output)?;
        let target = &writer.target;
        let display_flags = [
            ("histogram", self.histogram.is_some()),
            ("overlay", self.overlay),
            ("save-look", self.save_look.is_some()),
            ("keep-alpha", self.keep_alpha),
            ("data", self.data.is_some_and(|view| view != DataView::Off)),
            ("data-range", self.data_range.is_some()),
        ];
        for (flag, is_given) in display_flags {
            if is_given {
                require_display(target, flag)?;
            }
        }
        if (self.overlay || self.encode.is_some()) && target.options.depth == Some(Depth::Sixteen) {
            return Err(Error::usage("--overlay and --encode write 8 bits, not 16"));
        }
        if let Some(packing) = self.encode {
            self.check_packing(packing, target)?;
        }
        if let Some(view @ (DataView::Ids | DataView::Off)) = self.data
            && self.data_range.is_some()
        {
            let cause = format!("--data-range does not apply to --data {view}");
            return Err(Error::usage(cause));
        }
        let conversion = &mut writer.conversion;
        conversion.data_view = self.data;
        conversion.data_range = self.data_range;
        conversion.crop = self.crop;
        conversion.resize = self.resize;
        conversion.keep_alpha = self.keep_alpha;
        conversion.overlay = self.overlay.then(|| self.legend.unwrap_or_default());
        conversion.histograms = self.histogram.is_some();
        conversion.packing = self.encode;
        conversion.packing_range = self.range;
        conversion.check_output_space(&writer.target)?;
        Ok(writer)
    }

    fn check_packing(&self, packing: Packing, target: &Target<'_>) -> Result<()> {
        if let Some(flag) = self.writing.display_only().first() {
            return Err(Error::usage(format!(
                "--encode packs the linear values, so it cannot be used with --{flag}"
            )));
        }
        if target.format != Format::Png {
            return Err(Error::usage("--encode writes PNG").in_file(target.path));
        }
        if packing == Packing::Split && is_standard_stream(target.path) {
            return Err(Error::usage(
                "--encode split writes two files, so it cannot write to stdout",
            ));
        }
        Ok(())
    }

    fn inputs(&self) -> Result<Vec<PathBuf>> {
        let mut inputs = batch::expand(&self.inputs)?;
        if !self.skip_existing {
            return Ok(inputs);
        }
        // A batch that writes into its own folder finds its earlier results there.
        let mut results = HashSet::new();
        for input in &inputs {
            let own = batch::identity(input);
            let outputs = self
                .outputs(input)
                .into_iter()
                .map(|output| batch::identity(&output));
            results.extend(outputs.filter(|output| *output != own));
        }
        inputs.retain(|input| {
            self.inputs.contains(input) || !results.contains(&batch::identity(input))
        });
        Ok(inputs)
    }

    /// Every file that is written for an input.
    fn outputs(&self, input: &Path) -> Vec<PathBuf> {
        let mut outputs = vec![batch::named_after(&self.output, input)];
        if self.encode == Some(Packing::Split) {
            outputs.push(rgbm::high_part_path(&outputs[0]));
        }
        for pattern in [&self.histogram, &self.save_look].into_iter().flatten() {
            outputs.push(batch::named_after(pattern, input));
        }
        outputs
    }

    fn is_skipped(&self, input: &Path) -> bool {
        self.skip_existing && self.outputs(input).iter().all(|output| output.is_file())
    }

    fn convert(&self, writer: &Writer<'_>, path: &Path) -> Result<()> {
        let mut input = Input::argument(path).with_choices(&self.layer.options());
        if let Some(packing) = self.decode {
            input = input.with_unpacking(packing);
        }
        let output = batch::named_after(&self.output, path);
        let report = atomic::replace_together(|files| {
            let destination = Destination::argument(&output)
                .creating_folders(batch::is_pattern(&self.output))
                .among(files);
            let report = writer
                .engine
                .convert(input, &writer.conversion, destination)?;
            self.write_extras(&report, path, files)?;
            Ok(report)
        })?;
        for warning in &report.warnings {
            if let Warning::Input(text) = warning {
                console::warn(&input_name(path), text);
            }
        }
        writer.warn_of_losses(&report, &output);
        Ok(())
    }

    /// Writes the histograms and the look, if they are asked for.
    fn write_extras(&self, report: &Report, input: &Path, files: &mut FileSet) -> Result<()> {
        if let Some(pattern) = &self.histogram
            && let Some(histograms) = &report.histograms
        {
            let json = serde_json::json!({
                "original": histograms.original[..],
                "adjusted": histograms.adjusted[..],
            });
            let path = prepared_path(pattern, input)?;
            files.write_bytes(&path, format!("{json}\n").as_bytes())?;
        }
        if let Some(pattern) = &self.save_look {
            let path = prepared_path(pattern, input)?;
            files.write_bytes(&path, report.look_file(&path)?.as_bytes())?;
        }
        Ok(())
    }
}

/// An output's path for an input. The folder of a pattern is made if it is missing.
fn prepared_path(pattern: &Path, input: &Path) -> Result<PathBuf> {
    let path = batch::named_after(pattern, input);
    if let Some(folder) = path.parent()
        && batch::is_pattern(pattern)
    {
        std::fs::create_dir_all(folder).in_file(folder)?;
    }
    Ok(path)
}
