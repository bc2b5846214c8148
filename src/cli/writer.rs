//! What every command that writes a picture has: its flags, checked, and ready to write.

use super::console;
use super::flags::BackendFlag;
use super::format_flags::FormatFlags;
use super::look_flags::LookFlags;
use crate::base::text::file_name;
use crate::convert::strips::Source;
use crate::convert::{Conversion, Engine};
use crate::error::{Error, Result};
use crate::formats::{Format, Saved, Target};
use crate::image::Image;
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
        "--{flag} does not apply to a high-range file, which gets the linear values times 2^exposure; for a look, {advice}"
    );
    Err(Error::usage(cause).in_file(target.path))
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
    /// The names of the given flags that only a file of display values can take.
    pub fn display_only(&self) -> Vec<&'static str> {
        self.look.display_only()
    }

    /// Checks the flags before any work is done.
    pub fn writer<'a>(&self, path: &'a Path) -> Result<Writer<'a>> {
        let target = self.format.target(path)?;
        for flag in self.look.display_only() {
            require_display(&target, flag)?;
        }
        Ok(Writer {
            conversion: Conversion {
                settings: self.look.settings()?,
                ..Conversion::default()
            },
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
