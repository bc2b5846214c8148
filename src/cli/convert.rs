//! `hdrvis convert`

use super::batch;
use super::flags::{LayerFlag, choice};
use super::writer::{Writer, WriterFlags, require_display, warn_of_clamping};
use crate::convert::strips::Source;
use crate::error::{Error, InFile, Result};
use crate::formats::Target;
use crate::formats::rgbm::{self, Packing, Range};
use crate::formats::{self, Decoded, Format, atomic, is_standard_stream};
use crate::image::metadata::Depth;
use crate::look::LookFile;
use crate::present::cards::LegendUnit;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "Examples:
  hdrvis convert sky.hdr -o sky.png --exposure -1.5 --operator agx
  hdrvis convert sky.hdr -o sky.exr
  hdrvis convert renders -o 'previews/{stem}.jpg' --exposure auto";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Files or folders; `-` is stdin
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
    /// The file to write; `-` is stdout, and {stem} is the input's name. An 8- or 16-bit format gets the look
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    layer: LayerFlag,
    /// Also write both histograms, as JSON
    #[arg(long, value_name = "FILE")]
    histogram: Option<PathBuf>,
    /// Draw the histograms, and false colour's legend, on the picture
    #[arg(long, conflicts_with_all = ["keep_alpha", "hdr"])]
    overlay: bool,
    /// What false colour's legend reads in [default: stops]
    #[arg(long, value_name = "UNIT", value_parser = choice::<LegendUnit>(), ignore_case = true, requires = "overlay")]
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
    #[arg(long, value_name = "PACKING", value_parser = choice::<Packing>(), ignore_case = true, conflicts_with_all = ["histogram", "overlay", "save_look", "keep_alpha"])]
    encode: Option<Packing>,
    /// The largest value that --encode keeps [default: the picture's largest]
    #[arg(long, value_name = "MAX", requires = "encode")]
    range: Option<Range>,
    /// Read a PNG that --encode wrote; the packing is stored in it
    #[arg(long, value_name = "PACKING", num_args = 0..=1, value_parser = choice::<Packing>(), ignore_case = true)]
    decode: Option<Option<Packing>>,
    #[command(flatten)]
    writing: WriterFlags,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let writer = self.writer()?;
        let inputs = self.inputs()?;
        let outputs: Vec<_> = inputs
            .iter()
            .flat_map(|input| self.outputs(input).map(move |output| (output, input)))
            .collect();
        batch::refuse_clashes(
            &inputs,
            outputs
                .iter()
                .map(|(output, input)| (output.as_path(), input.as_path())),
        )?;
        let is_done =
            |input: &Path| self.skip_existing && self.outputs(input).all(|output| output.is_file());
        let pending: Vec<_> = inputs.iter().filter(|input| !is_done(input)).collect();
        match pending[..] {
            [only] if inputs.len() == 1 => self.convert(&writer, only),
            _ => batch::run(&pending, inputs.len() - pending.len(), |input| {
                self.convert(&writer, input)
            }),
        }
    }

    fn writer(&self) -> Result<Writer<'_>> {
        let mut writer = self.writing.writer(&self.output)?;
        let target = &writer.target;
        let flags = [
            ("histogram", self.histogram.is_some()),
            ("overlay", self.overlay),
            ("save-look", self.save_look.is_some()),
            ("keep-alpha", self.keep_alpha),
        ];
        flags
            .into_iter()
            .filter(|flag| flag.1)
            .try_for_each(|flag| require_display(target, flag.0))?;
        if (self.overlay || self.encode.is_some()) && target.options.depth == Some(Depth::Sixteen) {
            return Err(Error::usage("--overlay and --encode write 8 bits, not 16"));
        }
        if self.encode.is_some()
            && let Some(flag) = self.writing.display_only().first()
        {
            return Err(Error::usage(format!(
                "--encode packs the linear values, so it cannot be used with --{flag}"
            )));
        }
        if self.encode.is_some() && target.format != Format::Png {
            return Err(Error::usage("--encode writes PNG").in_file(target.path));
        }
        if self.encode == Some(Packing::Split) && is_standard_stream(target.path) {
            return Err(Error::usage(
                "--encode split writes two files, so it cannot write to stdout",
            ));
        }
        let conversion = &mut writer.conversion.display;
        (conversion.keep_alpha, conversion.wants_histograms) =
            (self.keep_alpha, self.histogram.is_some());
        conversion.overlay = self.overlay.then(|| self.legend.unwrap_or_default());
        Ok(writer)
    }

    fn inputs(&self) -> Result<Vec<PathBuf>> {
        let mut inputs = batch::expand(&self.inputs)?;
        if self.skip_existing {
            // A batch that writes into its own folder finds its earlier results there.
            let made_by = |input: &PathBuf| {
                self.outputs(input)
                    .map(|output| batch::identity(&output))
                    .filter(|output| *output != batch::identity(input))
                    .collect::<Vec<_>>()
            };
            let results: HashSet<_> = inputs.iter().flat_map(made_by).collect();
            inputs.retain(|input| {
                self.inputs.contains(input) || !results.contains(&batch::identity(input))
            });
        }
        Ok(inputs)
    }

    /// Every file that is written for an input.
    fn outputs(&self, input: &Path) -> impl Iterator<Item = PathBuf> + use<> {
        let [picture, histogram, look] = [
            Some(&self.output),
            self.histogram.as_ref(),
            self.save_look.as_ref(),
        ]
        .map(|pattern| Some(batch::named_after(pattern?, input)));
        let high_part = picture
            .as_deref()
            .filter(|_| self.encode == Some(Packing::Split))
            .map(rgbm::high_part_path);
        [picture, high_part, histogram, look].into_iter().flatten()
    }

    fn convert(&self, writer: &Writer<'_>, input: &Path) -> Result<()> {
        let decoded = match self.decode {
            Some(packing) => Decoded::Linear(rgbm::read(input, packing)?),
            None => formats::open(input, &self.layer.options())?,
        };
        let name = formats::input_name(input);
        match decoded {
            Decoded::Rows(reader) => {
                self.layer.options().report(&name, &reader.spec.metadata);
                self.write(writer, Source::Streamed(Box::new(reader)), input)
            }
            whole => self.write(
                writer,
                Source::Whole(&whole.finish(&name, &self.layer.options())?),
                input,
            ),
        }
        .in_file(&name)
    }

    fn write(&self, writer: &Writer<'_>, source: Source<'_>, input: &Path) -> Result<()> {
        let place = |pattern: &Path| {
            let path = batch::named_after(pattern, input);
            let folder = path.parent().filter(|_| batch::is_pattern(pattern));
            folder
                .map_or(Ok(()), |folder| {
                    std::fs::create_dir_all(folder).in_file(folder)
                })
                .map(|()| path.clone())
        };
        let target = Target {
            path: &place(&self.output)?,
            ..writer.target
        };
        if let Some(packing) = self.encode {
            return rgbm::write(
                &writer.conversion.exposed(&writer.engine, source)?.0,
                packing,
                self.range,
                &target,
            );
        }
        let converted = writer.conversion.run(&writer.engine, source, &target)?;
        warn_of_clamping(converted.saved, target.path);
        if let Some((pattern, histograms)) = self.histogram.as_ref().zip(converted.histograms) {
            let json = serde_json::json!({ "original": histograms.original[..], "adjusted": histograms.adjusted[..] });
            atomic::write_bytes(&place(pattern)?, format!("{json}\n").as_bytes())?;
        }
        if let Some(pattern) = &self.save_look {
            let path = place(pattern)?;
            let text = LookFile::from(&converted.pipeline).to_toml(&path)?;
            atomic::write_bytes(&path, text.as_bytes())?;
        }
        Ok(())
    }
}
