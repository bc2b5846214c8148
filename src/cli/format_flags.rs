//! The flags that say what kind of file is written.

use super::console;
use super::flags::choice;
use crate::base::Choice;
use crate::base::text::listed;
use crate::error::{Error, Result};
use crate::formats::{ExrCompression, Format, Quality, SaveOptions, Target, Texel};
use crate::image::metadata::Depth;
use std::path::Path;

/// A format, with the extension by which it was named.
type NamedFormat = (Format, &'static str);

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct FormatFlags {
    #[arg(long, value_name = "NAME", value_parser = named_format, help = format_help())]
    format: Option<NamedFormat>,
    #[arg(long, value_name = "BITS", help = depth_help())]
    #[arg(value_parser = choice::<Depth>(), hide_possible_values = true)]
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
    /// For DDS and KTX2: how pixels are stored [default: rgba16f]
    #[arg(long, value_name = "NAME", value_parser = choice::<Texel>(), ignore_case = true)]
    texel: Option<Texel>,
    /// For DDS and KTX2: add every smaller mip level
    #[arg(long)]
    mips: bool,
    /// For KTX2: supercompress with Zstandard
    #[arg(long)]
    zstd: bool,
}

fn written_formats() -> impl Iterator<Item = Format> {
    Format::all().filter(|format| format.is_written())
}

fn named_format(name: &str) -> Result<NamedFormat> {
    Format::with_extension(name.trim()).ok_or_else(|| {
        Error::usage(format!(
            "'{name}' is not one of {}",
            listed(written_formats(), "or")
        ))
    })
}

fn format_help() -> String {
    let names = listed(written_formats(), "or");
    format!("{names}; or a variant such as xyze, pgm or phm [default: by the output's extension]")
}

fn depth_help() -> String {
    let mut offers = Vec::new();
    for format in written_formats() {
        let depths = format.codec().depths();
        if depths.len() > 1 {
            offers.push(format!("{} {}", format.title(), listed(depths, "or")));
        }
    }
    format!(
        "Bits a sample: {}. The first is the default",
        offers.join("; ")
    )
}

impl FormatFlags {
    /// The flags as the library takes them.
    pub fn options(&self) -> SaveOptions {
        let is_variant = |&(format, extension): &NamedFormat| extension != format.extensions()[0];
        SaveOptions {
            format: self.format.map(|(format, _)| format),
            variant: self
                .format
                .filter(is_variant)
                .map(|(_, extension)| extension),
            depth: self.depth,
            quality: self.quality.unwrap_or_default(),
            compression: self.compression.unwrap_or_default(),
            xyze: self.xyze,
            texel: self.texel,
            mips: self.mips,
            cube_map: false,
            zstd: self.zstd,
        }
    }

    /// The file to write. Warns of a flag that is for another format.
    pub fn target<'a>(&self, path: &'a Path) -> Result<Target<'a>> {
        let mut target = Target::new(path, self.options());
        if self.format.is_none() && Format::from_path(path).is_none() {
            target = target.map_err(|error| error.with_advice("or give --format"));
        }
        let target = target?;
        let textures = [Format::Dds, Format::Ktx2];
        let flags: [(_, _, &[Format]); _] = [
            ("quality", self.quality.is_some(), &[Format::Jpeg]),
            ("compression", self.compression.is_some(), &[Format::Exr]),
            ("xyze", self.xyze, &[Format::Radiance]),
            ("texel", self.texel.is_some(), &textures),
            ("mips", self.mips, &textures),
            ("zstd", self.zstd, &[Format::Ktx2]),
        ];
        for (flag, is_given, formats) in flags {
            if is_given && !formats.contains(&target.format) {
                let formats = listed(formats, "and");
                console::note(format!(
                    "warning: --{flag} is for {formats} files, and does nothing here"
                ));
            }
        }
        Ok(target)
    }
}
