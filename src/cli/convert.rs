//! `hdrvis convert`

use super::batch;
use super::flags::{LayerFlag, choice};
use super::writer::{Writer, WriterFlags, require_display, warn_of_losses};
use crate::convert::Converted;
use crate::error::{Error, InFile, Result};
use crate::formats::Source;
use crate::formats::rgbm::{self, Packing, Range};
use crate::formats::{
    Decoded, Format, Opened, Target, atomic, input_name, is_standard_stream, with_input_space,
};
use crate::geometry::{Crop, Geometry, Resize};
use crate::image::metadata::Depth;
use crate::look::LookFile;
use crate::look::data::{DataLook, DataRange, DataView};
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
    /// Show depth, vectors or IDs as the window does [default: off]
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
    /// Pack the linear values into 8-bit PNG, for an engine without float textures
    #[arg(long, value_name = "PACKING", value_parser = choice::<Packing>(), ignore_case = true)]
    #[arg(conflicts_with_all = ["histogram", "overlay", "save_look", "keep_alpha"])]
    #[arg(conflicts_with_all = ["data", "data_range"])]
    encode: Option<Packing>,
    /// The largest value that --encode keeps [default: the picture's largest]
    #[arg(long, value_name = "MAX", requires = "encode")]
    range: Option<Range>,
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
        match pending[..] {
            [only] if inputs.len() == 1 => self.convert(&writer, only),
            _ => batch::run(&pending, inputs.len() - pending.len(), |input| {
                self.convert(&writer, input)
            }),
        }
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
        writer.conversion.data = self.data_look()?;
        writer.conversion.geometry = Geometry {
            crop: self.crop,
            resize: self.resize,
        };
        let display = &mut writer.conversion.display;
        display.keep_alpha = self.keep_alpha;
        display.wants_histograms = self.histogram.is_some();
        display.overlay = self.overlay.then(|| self.legend.unwrap_or_default());
        Ok(writer)
    }

    fn data_look(&self) -> Result<Option<DataLook>> {
        let range = self.data_range;
        match (self.data, range) {
            (None, None) => Ok(None),
            (Some(view @ (DataView::Ids | DataView::Off)), Some(_)) => Err(Error::usage(format!(
                "--data-range does not apply to --data {view}"
            ))),
            (view, _) => Ok(Some(DataLook {
                view: view.unwrap_or(DataView::Range),
                range,
            })),
        }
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

    fn convert(&self, writer: &Writer<'_>, input: &Path) -> Result<()> {
        let mut options = self.layer.options();
        // Large IDs are exact only there.
        options.keeps_stored = matches!(self.data, Some(DataView::Auto | DataView::Ids));
        // A cube map stays one, unless a face is picked, cropped or resized.
        options.joins_faces = writer.target.format.is_texture()
            && options.wanted_layer().is_none()
            && writer.conversion.geometry.is_identity();
        let opened = match self.decode {
            Some(packing) => {
                let unpacked = Decoded::Linear(rgbm::read(input, packing)?);
                let decoded = with_input_space(unpacked, &options)?;
                Opened::Layer(Box::new(decoded))
            }
            None => Opened::new(input, &options, writer.target.format)?,
        };
        let target = Target {
            path: &prepared_path(&self.output, input)?,
            ..writer.target
        };
        let name = input_name(input);
        let converted = self.write(writer, opened, &name, &target).in_file(&name)?;
        warn_of_losses(&converted, &target);
        self.write_extras(&converted, input)
    }

    fn write(
        &self,
        writer: &Writer<'_>,
        opened: Opened,
        name: &Path,
        target: &Target<'_>,
    ) -> Result<Converted> {
        let Writer {
            engine, conversion, ..
        } = writer;
        let options = self.layer.options();
        let (image, mut reader);
        let source = match opened {
            Opened::Whole(document) => {
                return conversion.run_document(engine, &document, &options, target);
            }
            Opened::Layer(decoded) => match *decoded {
                Decoded::Rows(rows) => {
                    options.report(name, &rows.spec.metadata);
                    reader = crate::formats::Picture::Streamed(Box::new(rows));
                    reader.measure_peak()?;
                    reader.source()
                }
                whole => {
                    image = whole.finish(name, &options)?;
                    Source::Whole(&image)
                }
            },
        };
        match self.encode {
            Some(packing) => conversion.run_packed(engine, source, packing, self.range, target),
            None => conversion.run(engine, source, target),
        }
    }

    /// Writes the histograms and the look, if they are asked for.
    fn write_extras(&self, converted: &Converted, input: &Path) -> Result<()> {
        if let Some(pattern) = &self.histogram
            && let Some(histograms) = &converted.histograms
        {
            let json = serde_json::json!({
                "original": histograms.original[..],
                "adjusted": histograms.adjusted[..],
            });
            let path = prepared_path(pattern, input)?;
            atomic::write_bytes(&path, format!("{json}\n").as_bytes())?;
        }
        if let Some(pattern) = &self.save_look {
            let path = prepared_path(pattern, input)?;
            let text = LookFile::from(&converted.pipeline).to_toml(&path)?;
            atomic::write_bytes(&path, text.as_bytes())?;
        }
        Ok(())
    }
}

/// An output's path for an input. The folder of a pattern is made if it is missing.
pub(super) fn prepared_path(pattern: &Path, input: &Path) -> Result<PathBuf> {
    let path = batch::named_after(pattern, input);
    if let Some(folder) = path.parent()
        && batch::is_pattern(pattern)
    {
        std::fs::create_dir_all(folder).in_file(folder)?;
    }
    Ok(path)
}
