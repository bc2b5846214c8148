//! What every command that writes a picture has: its flags, checked, and ready to write.

use super::console;
use super::flags::{BackendFlag, choice};
use super::format_flags::FormatFlags;
use super::look_flags::LookFlags;
use super::losses::Tally;
use crate::base::text::file_name;
use crate::colour::OutputSpace;
use crate::convert::{Conversion, Destination, Engine, Report};
use crate::description::MetadataScope;
use crate::error::{Error, Result};
use crate::formats::{Format, Target, is_standard_stream};
use crate::image::Image;
use crate::look::{FilePeak, LookFile, LutInput, Peak};
use clap::Args;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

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
struct ColourFlags {
    /// Write for an HDR display: a 16-bit PQ PNG, or a JPEG with a gain map
    #[arg(long)]
    hdr: bool,
    /// The peak of that display in cd/m², from 203, which is SDR white. PQ ends at 10000
    /// [default: 1000, or the picture's own if it was graded for more]
    #[arg(long, value_name = "NITS", requires = "hdr")]
    peak: Option<FilePeak>,
    /// The colour space to write [default: srgb; rec2020 for PQ; the format's own for high range]
    #[arg(long, value_name = "NAME", value_parser = choice::<OutputSpace>(), ignore_case = true)]
    output_space: Option<OutputSpace>,
}

#[derive(Args)]
#[command(next_help_heading = "Metadata")]
struct MetadataFlags {
    /// What is passed on of EXIF, XMP and the like [default: public; all from EXR to EXR]
    #[arg(long, value_name = "SCOPE", value_parser = choice::<MetadataScope>(), ignore_case = true)]
    metadata: Option<MetadataScope>,
    /// Name the artist; an empty name removes the input's
    #[arg(long, value_name = "NAME")]
    artist: Option<String>,
    /// Give a copyright notice; an empty one removes the input's
    #[arg(long, value_name = "TEXT")]
    copyright: Option<String>,
}

/// The flags that say how a picture is computed and written.
#[derive(Args)]
pub(super) struct WriterFlags {
    #[command(flatten)]
    pub backend: BackendFlag,
    #[command(flatten)]
    format: FormatFlags,
    #[command(flatten)]
    colour: ColourFlags,
    #[command(flatten)]
    metadata: MetadataFlags,
    #[command(flatten)]
    look: LookFlags,
}

impl WriterFlags {
    /// The names of the given flags that only a file of display values can take.
    pub fn display_only(&self) -> Vec<&'static str> {
        let mut names = self.look.display_only();
        if self.colour.hdr {
            names.push("hdr");
        }
        names
    }

    /// Checks the flags before any work is done.
    pub fn writer<'a>(&self, path: &'a Path) -> Result<Writer<'a>> {
        let target = self.format.target(path)?;
        if self.colour.hdr {
            target.require_hdr()?;
        }
        if let Some(peak) = self.colour.peak
            && target.format == Format::Png
        {
            let advice = "which is PQ's range; a JPEG's gain map takes a higher --peak";
            Peak::new(peak.get()).map_err(|error| error.with_advice(advice).in_file(path))?;
        }
        for flag in self.look.display_only() {
            require_display(&target, flag)?;
        }
        let look = self.look.load()?;
        if self.colour.hdr {
            self.warn_of_limits_in_hdr(&look, &target);
        }
        let mut conversion = Conversion {
            hdr: self.colour.hdr.then_some(self.colour.peak.into()),
            output_space: self.colour.output_space,
            metadata: self.metadata.metadata,
            artist: self.metadata.artist.clone(),
            copyright: self.metadata.copyright.clone(),
            output: self.format.options(),
            ..Conversion::default()
        };
        conversion.set_look(look);
        Ok(Writer {
            conversion,
            target,
            engine: Engine::new(self.backend.backend)?,
            tally: Mutex::default(),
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
        let writer = self.writing.writer(&self.output)?;
        writer.conversion.check_output_space(&writer.target)?;
        Ok(writer)
    }
}

/// All that it takes to write a picture, but the picture.
pub(super) struct Writer<'a> {
    pub engine: Engine,
    pub target: Target<'a>,
    pub conversion: Conversion,
    /// Set during a batch.
    tally: Mutex<Option<Tally>>,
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
        if let Some(tally) = &mut *self.batch_tally() {
            return tally.add(report, &name);
        }
        let mut tally = Tally::default();
        tally.add(report, &name);
        tally.print(&self.conversion, &self.target);
    }

    /// Lets a function write many files, and then warns of each loss once, with a count.
    pub fn as_batch<T>(&self, write_all: impl FnOnce() -> T) -> T {
        *self.batch_tally() = Some(Tally::default());
        let outcome = write_all();
        let tally = self.batch_tally().take().unwrap_or_default();
        tally.print(&self.conversion, &self.target);
        outcome
    }

    fn batch_tally(&self) -> MutexGuard<'_, Option<Tally>> {
        self.tally.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
