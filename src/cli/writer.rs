//! What every command that writes a picture has: its flags, checked, and ready to write.

use super::console;
use super::flags::BackendFlag;
use super::format_flags::FormatFlags;
use super::look_flags::LookFlags;
use crate::base::text::file_name;
use crate::convert::{Conversion, Destination, Engine, Report};
use crate::error::{Error, Result};
use crate::formats::{Format, Target, Warning, is_standard_stream};
use crate::image::Image;
use crate::look::{LookFile, LutInput, Peak};
use clap::Args;
use std::path::{Path, PathBuf};

/// Refuses a flag that shapes display values, for a file that gets linear ones.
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
        "--{flag} does not apply to a high-range file, which gets the linear values times \
         2^exposure; for a look, {advice}"
    );
    Err(Error::usage(cause).in_file(target.path))
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
struct HdrFlags {
    /// Write for an HDR display: a 16-bit PQ PNG, or a JPEG with a gain map
    #[arg(long)]
    hdr: bool,
    /// The peak of that display in cd/m², from 203, which is SDR white, to 10000 [default: 1000]
    #[arg(long, value_name = "NITS", requires = "hdr")]
    peak: Option<Peak>,
}

/// The flags that say how a picture is computed and written.
#[derive(Args)]
pub(super) struct WriterFlags {
    #[command(flatten)]
    pub backend: BackendFlag,
    #[command(flatten)]
    format: FormatFlags,
    #[command(flatten)]
    hdr: HdrFlags,
    #[command(flatten)]
    look: LookFlags,
}

impl WriterFlags {
    /// The names of the given flags that only a file of display values can take.
    pub fn display_only(&self) -> Vec<&'static str> {
        let mut names = self.look.display_only();
        if self.hdr.hdr {
            names.push("hdr");
        }
        names
    }

    /// Checks the flags before any work is done.
    pub fn writer<'a>(&self, path: &'a Path) -> Result<Writer<'a>> {
        let target = self.format.target(path)?;
        if self.hdr.hdr {
            target.require_hdr()?;
        }
        for flag in self.look.display_only() {
            require_display(&target, flag)?;
        }
        let look = self.look.load()?;
        if self.hdr.hdr {
            self.warn_of_limits_in_hdr(&look, &target);
        }
        let peak = self.hdr.peak.unwrap_or_default();
        let mut conversion = Conversion {
            hdr: self.hdr.hdr.then_some(peak.into()),
            output: self.format.options(),
            ..Conversion::default()
        };
        conversion.set_look(look);
        Ok(Writer {
            conversion,
            target,
            engine: Engine::new(self.backend.backend)?,
        })
    }

    fn warn_of_limits_in_hdr(&self, look: &LookFile, target: &Target<'_>) {
        if look.lut.is_some() && look.lut_input != LutInput::Display {
            console::note(
                "warning: a LUT in place of the operator gives an sRGB picture, \
                 so nothing in this HDR file is above SDR white",
            );
        }
        // A gain-map JPEG has its SDR picture to apply them to, and levels and LUTs act
        // through them.
        let is_graded =
            look.lut.is_some() || look.settings.black.is_some() || look.settings.white.is_some();
        if target.format == Format::Png && !is_graded {
            self.look.warn_of_unused(
                &["transfer", "gamma", "quantize"],
                "an HDR PNG is 16-bit PQ",
            );
        }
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
    /// Checks the flags before any work is done.
    pub fn prepare(&self) -> Result<Writer<'_>> {
        self.writing.writer(&self.output)
    }
}

/// All that it takes to write a picture, but the picture.
pub(super) struct Writer<'a> {
    pub engine: Engine,
    pub target: Target<'a>,
    pub conversion: Conversion,
}

impl Writer<'_> {
    /// Converts and writes, and warns of what was lost.
    pub fn write(&self, image: &Image) -> Result<()> {
        let path = self.target.path;
        self.write_to(image, Destination::argument(path), path)
    }

    /// The same into other files of this kind, which warnings call by `path`.
    pub fn write_to(&self, image: &Image, destination: Destination<'_>, path: &Path) -> Result<()> {
        let report = self.engine.convert(image, &self.conversion, destination)?;
        self.warn_of_losses(&report, path);
        Ok(())
    }

    /// Warns of all that a written file lacks. The input's own warnings are not among that.
    pub fn warn_of_losses(&self, report: &Report, path: &Path) {
        let name = if is_standard_stream(path) {
            "stdout".to_owned()
        } else {
            file_name(path)
        };
        let warn = |warning: &str| console::warn(name.as_ref(), warning);
        for warning in &report.warnings {
            if !matches!(warning, Warning::Input(_)) {
                warn(&warning.to_string());
            }
        }
        if let Some(dropped) = report.dropped() {
            warn(&dropped);
        }
        let count = report.saved().clamped;
        if count > 0 {
            let what = clamping_and_remedy(&self.target);
            warn(&format!("{count} values {what}"));
        }
    }
}

/// What became of the values that a target cannot hold, and how to keep them.
fn clamping_and_remedy(target: &Target<'_>) -> &'static str {
    match target.format {
        Format::Exr if target.options.compression.is_dwa() => {
            "were too large for half or not finite, and DWA replaces them; \
             --compression zip with --depth 32 keeps them"
        }
        Format::Exr => "were too large for half and are clamped to 65504; --depth 32 keeps them",
        format if format.is_texture() => {
            "were too large for the texel and are clamped to its largest; \
             --texel rgba32f keeps them"
        }
        _ => "were too large for half and are clamped to 65504; a file of 32-bit floats keeps them",
    }
}
