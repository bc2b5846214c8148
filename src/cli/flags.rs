//! Flags that several commands share, so that each has one name and one meaning.

use super::console;
use crate::base::Choice;
use crate::base::text::file_name;
use crate::convert::strips::Source;
use crate::convert::{Backend, Conversion, Engine};
use crate::error::{Error, Result};
use crate::formats::output::Target;
use crate::formats::{ExrCompression, Format, Quality, ReadOptions, SaveOptions, Saved};
use crate::image::Image;
use crate::image::metadata::Depth;
use crate::look::settings::OrAuto;
use crate::look::*;
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use std::path::{Path, PathBuf};

pub(super) fn choice<T: Choice>() -> impl TypedValueParser<Value = T> {
    some_choices(|_| true)
}

pub(super) fn some_choices<T: Choice>(
    is_offered: fn(T) -> bool,
) -> impl TypedValueParser<Value = T> {
    let offered = T::TABLE
        .iter()
        .filter(|row| is_offered(row.value))
        .map(|row| PossibleValue::new(row.name).help(row.help));
    PossibleValuesParser::new(offered).try_map(|name| T::from_name(&name))
}

#[derive(Args)]
pub(super) struct BackendFlag {
    /// Where pixels are computed
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = choice::<Backend>(), ignore_case = true)]
    pub backend: Backend,
}

#[derive(Args)]
pub(super) struct LayerFlag {
    /// The layer or single channel to read; `hdrvis info` lists them
    #[arg(long, value_name = "NAME")]
    pub layer: Option<String>,
}

impl LayerFlag {
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            layer: self.layer.clone(),
            progress: None,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Look")]
pub(super) struct LookFlags {
    /// Stops to brighten by, or `auto` [default: 0]
    #[arg(long, value_name = "STOPS", allow_hyphen_values = true)]
    exposure: Option<OrAuto<Stops>>,
    /// The tone curve [default: aces; clamp for a PNG, JPEG or the like]
    #[arg(long, value_name = "NAME", value_parser = choice::<Operator>(), ignore_case = true)]
    operator: Option<Operator>,
    /// The encoding for the display [default: power; srgb for a PNG, JPEG or the like]
    #[arg(long, value_name = "NAME", value_parser = choice::<Transfer>(), ignore_case = true)]
    transfer: Option<Transfer>,
    /// The exponent of the power and drago transfers [default: 2.2]
    #[arg(long, value_name = "G", allow_negative_numbers = true)]
    gamma: Option<Gamma>,
    /// How values become 8-bit [default: truncate; round for a PNG, JPEG or the like]
    #[arg(long, value_name = "NAME", value_parser = choice::<Quantize>(), ignore_case = true)]
    quantize: Option<Quantize>,
    /// The intensity that becomes black, from 0 to 254 [default: 0]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    black: Option<OrAuto<u8>>,
    /// The intensity that becomes white, from 1 to 255 [default: 255]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    white: Option<OrAuto<u8>>,
    /// Set black and white from the histogram
    #[arg(long, value_name = "auto", value_parser = ["auto"], ignore_case = true, hide_possible_values = true)]
    levels: Option<String>,
    /// The part of each pixel to show [default: rgb]
    #[arg(long, value_name = "NAME", value_parser = choice::<Channel>(), ignore_case = true)]
    channel: Option<Channel>,
    /// For drago: lower is brighter in the shadows [default: 0.85]
    #[arg(long, value_name = "B")]
    bias: Option<Bias>,
    /// For drago: the display's peak in cd/m² [default: 100]
    #[arg(long, value_name = "D")]
    display_max: Option<DisplayMax>,
    /// For photographic and local: where the geometric mean goes [default: 0.18]
    #[arg(long, value_name = "K")]
    key: Option<Key>,
    /// For photographic: the scaled luminance that becomes white [default: auto, the brightest pixel]
    #[arg(long, value_name = "L")]
    white_point: Option<OrAuto<WhitePoint>>,
    /// For local: the share of large-scale contrast to take away, from 0 to 1 [default: 0.5]
    #[arg(long, value_name = "S")]
    strength: Option<Strength>,
    /// Start from a saved look; the flags above override it
    #[arg(long, value_name = "FILE")]
    look: Option<PathBuf>,
}

impl LookFlags {
    fn typed(&self) -> LookSettings {
        let Self {
            exposure,
            operator,
            transfer,
            gamma,
            quantize,
            channel,
            bias,
            display_max,
            key,
            white_point,
            strength,
            ..
        } = *self;
        let [black, white] = [self.black, self.white]
            .map(|level| level.or(self.levels.as_ref().map(|_| OrAuto::Auto)));
        LookSettings {
            exposure,
            operator,
            transfer,
            gamma,
            quantize,
            black,
            white,
            channel,
            bias,
            display_max,
            key,
            white_point,
            strength,
        }
    }

    pub fn settings(&self) -> Result<LookSettings> {
        let saved = self
            .look
            .as_deref()
            .map(LookSettings::load)
            .transpose()?
            .unwrap_or_default();
        let settings = self.typed().over(saved);
        settings.apply(Look::default()).map(|_| settings)
    }

    /// A high-range file takes an exposure and nothing else of a look.
    fn conversion(&self, target: &Target<'_>) -> Result<Conversion> {
        let mut given = self
            .typed()
            .entries()
            .into_iter()
            .map(|(name, _)| name)
            .filter(|&name| name != "exposure");
        let file_or_levels = self
            .look
            .as_ref()
            .map(|_| "look")
            .or(self.levels.as_ref().map(|_| "levels"));
        file_or_levels
            .or(given.next())
            .map_or(Ok(()), |flag| require_display(target, flag))?;
        Ok(Conversion {
            settings: self.settings()?,
            ..Conversion::default()
        })
    }
}

pub(super) fn require_display(target: &Target<'_>, flag: &str) -> Result<()> {
    if !target.is_high_range() {
        return Ok(());
    }
    let advice = if target.format == Format::Tiff {
        "give --depth 8 or 16"
    } else {
        "write PNG or JPEG"
    };
    let cause = format!(
        "--{flag} does not apply to a high-range file, which gets the linear values times 2^exposure; for a look, {advice}"
    );
    Err(Error::usage(cause).in_file(target.path))
}

fn format(name: &str) -> Result<Format> {
    Format::from_extension(name).map_or_else(|| name.parse(), Ok)
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
struct FormatFlags {
    /// exr, hdr, hdf, pfm, tiff, png, jpeg, bmp or ppm [default: by the output's extension]
    #[arg(long, value_name = "NAME", value_parser = format)]
    format: Option<Format>,
    /// Bits a sample: PNG and PPM 8 or 16, EXR 16 or 32, TIFF 32, 8 or 16. The first is the default
    #[arg(long, value_name = "BITS", value_parser = choice::<Depth>(), hide_possible_values = true)]
    depth: Option<Depth>,
    /// For JPEG, from 1 to 100 [default: 90]
    #[arg(long, value_name = "Q")]
    quality: Option<Quality>,
    /// For EXR [default: zip]
    #[arg(long, value_name = "NAME", value_parser = choice::<ExrCompression>(), ignore_case = true)]
    compression: Option<ExrCompression>,
    /// For Radiance: write XYZE rather than RGBE
    #[arg(long)]
    xyze: bool,
}

impl FormatFlags {
    fn target<'a>(&self, path: &'a Path) -> Result<Target<'a>> {
        let (quality, compression) = (
            self.quality.unwrap_or_default(),
            self.compression.unwrap_or_default(),
        );
        let target = Target::new(
            path,
            SaveOptions {
                format: self.format,
                depth: self.depth,
                quality,
                compression,
                xyze: self.xyze,
            },
        )?;
        let flags = [
            ("quality", self.quality.is_some(), Format::Jpeg),
            ("compression", self.compression.is_some(), Format::Exr),
            ("xyze", self.xyze, Format::Radiance),
        ];
        for (flag, _, format) in flags
            .into_iter()
            .filter(|&(_, is_given, format)| is_given && format != target.format)
        {
            console::note(format!(
                "warning: --{flag} is for {format} files, and does nothing here"
            ));
        }
        Ok(target)
    }
}

#[derive(Args)]
pub(super) struct WriterFlags {
    #[command(flatten)]
    backend: BackendFlag,
    #[command(flatten)]
    format: FormatFlags,
    #[command(flatten)]
    look: LookFlags,
}

impl WriterFlags {
    /// Checks the flags before any work is done.
    pub fn writer<'a>(&self, path: &'a Path) -> Result<Writer<'a>> {
        let target = self.format.target(path)?;
        Ok(Writer {
            conversion: self.look.conversion(&target)?,
            target,
            engine: Engine::new(self.backend.backend)?,
        })
    }
}

/// The flags of a command that computes one picture and writes it.
#[derive(Args)]
pub(super) struct PictureOutput {
    /// The file to write; `-` is stdout. An 8- or 16-bit format gets the look
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    #[command(flatten)]
    writing: WriterFlags,
}

impl PictureOutput {
    pub fn prepare(&self) -> Result<Writer<'_>> {
        self.writing.writer(&self.output)
    }
}

pub(super) struct Writer<'a> {
    pub engine: Engine,
    pub target: Target<'a>,
    pub conversion: Conversion,
}

impl Writer<'_> {
    pub fn write(&self, image: &Image) -> Result<()> {
        self.conversion
            .run(&self.engine, Source::Whole(image), &self.target)
            .map(|converted| warn_of_clamping(converted.saved, self.target.path))
    }
}

pub(super) fn warn_of_clamping(saved: Saved, path: &Path) {
    if saved.clamped > 0 {
        let (name, count) = (file_name(path), saved.clamped);
        console::note(format!(
            "warning: {name}: {count} values were too large for half and are clamped to 65504; --depth 32 keeps them"
        ));
    }
}
