//! Settling what kind of file to write, and writing linear values to it.

use super::atomic::Sink;
use super::codec::{AlphaHandling, LinearWrite, LinearWriter};
use super::options::{ExrCompression, Quality, Saved, Texel, TextureOptions, WriteOptions};
use super::registry::Format;
use super::rows::Picture;
use crate::base::Choice;
use crate::base::text::listed;
use crate::colour::Primaries;
use crate::description::Description;
use crate::error::{Error, InFile, Result};
use crate::image::metadata::{CubePart, Depth};
use crate::image::{ImageSpec, stage};
use std::path::Path;

/// How a file is written. A format ignores the options that it does not have.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct SaveOptions {
    /// `None` goes by the file's extension.
    pub format: Option<Format>,
    /// One of the [extensions](Format::extensions) that stand for a variant of a format, such as
    /// `pgm` or `phm`. It takes the place of `format`.
    pub variant: Option<&'static str>,
    /// `None` takes the format's default: 8 for PNG, 16 for OpenEXR, 32 for TIFF.
    pub depth: Option<Depth>,
    /// For JPEG.
    pub quality: Quality,
    /// For OpenEXR.
    pub compression: ExrCompression,
    /// For Radiance: store XYZE rather than RGBE.
    pub xyze: bool,
    /// For DDS and KTX2. `None` goes by the depth: half floats, or floats for 32.
    pub texel: Option<Texel>,
    /// For DDS and KTX2: add every smaller mip level.
    pub mips: bool,
    /// For DDS and KTX2: the picture is the faces +X, -X, +Y, -Y, +Z and -Z from top to bottom,
    /// and becomes a cube map.
    pub cube_map: bool,
    /// For KTX2: supercompress with Zstandard.
    pub zstd: bool,
}

impl SaveOptions {
    /// Fails if the texel and the depth contradict each other.
    fn for_texture(self) -> Result<TextureOptions> {
        let by_depth = self.depth.map(|depth| match depth {
            Depth::ThirtyTwo => Texel::Rgba32f,
            Depth::Eight | Depth::Sixteen => Texel::Rgba16f,
        });
        if let (Some(texel), Some(depth)) = (self.texel, self.depth)
            && self.texel != by_depth
        {
            let cause = format!("the texel {texel} does not have the depth {depth}");
            return Err(Error::usage(cause));
        }
        Ok(TextureOptions {
            texel: self.texel.or(by_depth).unwrap_or_default(),
            has_mips: self.mips,
            is_cube_map: self.cube_map,
            uses_zstd: self.zstd,
        })
    }
}

impl Format {
    /// Whether its files can hold mips and cube maps.
    pub(crate) fn is_texture(self) -> bool {
        matches!(self, Self::Dds | Self::Ktx2)
    }
}

/// A file to write, with its format settled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target<'a> {
    pub path: &'a Path,
    pub format: Format,
    pub options: WriteOptions,
}

impl<'a> Target<'a> {
    /// The format is that of the options, or else that of the path's extension.
    pub fn new(path: &'a Path, options: SaveOptions) -> Result<Self> {
        if let Some(variant) = options.variant {
            let Some((format, extension)) = Format::with_extension(variant) else {
                return Err(Error::usage(format!(
                    "'{variant}' is no format's extension"
                )));
            };
            return Self::with_extension(path, format, extension, options);
        }
        let by_path = path
            .extension()
            .and_then(|extension| Format::with_extension(extension.to_str()?));
        let (format, extension) = match (options.format, by_path) {
            (Some(Format::Radiance), Some(xyze @ (_, "xyze"))) => xyze,
            (Some(format), _) => (format, format.extensions()[0]),
            (None, Some(named)) => named,
            (None, None) => {
                let cause = format!(
                    "the name gives no format to write; end it with one of {}",
                    written_names()
                );
                return Err(Error::usage(cause).in_file(path));
            }
        };
        Self::with_extension(path, format, extension, options)
    }

    /// For a format that was named by one of its extensions, which may stand for a variant of it.
    fn with_extension(
        path: &'a Path,
        format: Format,
        extension: &'static str,
        options: SaveOptions,
    ) -> Result<Self> {
        if !format.is_written() {
            let title = format.title();
            let cause = format!(
                "{title} is read but not written; write one of {}",
                written_names()
            );
            return Err(Error::usage(cause).in_file(path));
        }
        let depths = format.codec().depths();
        if let Some(depth) = options.depth
            && !depths.contains(&depth)
        {
            let cause = format!(
                "{format} has no depth {depth}, only {}",
                listed(depths, "or")
            );
            return Err(Error::usage(cause).in_file(path));
        }
        let is_xyze = options.xyze && format == Format::Radiance;
        let options = WriteOptions {
            extension: if is_xyze { "xyze" } else { extension },
            depth: options.depth,
            quality: options.quality,
            compression: options.compression,
            texture: if format.is_texture() {
                options.for_texture().in_file(path)?
            } else {
                TextureOptions::default()
            },
            is_space_chosen: false,
        };
        Ok(Self {
            path,
            format,
            options,
        })
    }

    /// The format's writer of linear values, unless it has none or the depth asks for the other.
    pub fn linear_writer(&self) -> Option<&'static LinearWriter> {
        let writer = self.format.codec().linear.as_ref()?;
        let has_depth = self
            .options
            .depth
            .is_none_or(|depth| writer.depths.contains(&depth));
        has_depth.then_some(writer)
    }

    /// Whether the file gets linear values rather than the look.
    pub fn is_high_range(&self) -> bool {
        self.linear_writer().is_some()
    }

    /// What becomes of alpha if the file gets linear values.
    pub fn alpha_handling(&self) -> Option<AlphaHandling> {
        let writer = self.linear_writer()?;
        if self.options.texture.texel.holds_alpha() {
            Some(writer.alpha)
        } else {
            Some(AlphaHandling::OverBlack)
        }
    }

    /// Whether a file of linear values stays in a picture's primaries. If not, it gets Rec. 709.
    pub fn keeps_primaries(&self, spec: &ImageSpec) -> bool {
        self.linear_writer().is_some_and(|writer| {
            self.options.is_space_chosen || (writer.keeps_primaries)(spec, &self.options)
        })
    }

    /// The part of a description that the file holds.
    pub fn kept(&self, description: &Description) -> Description {
        match (self.linear_writer(), &self.format.codec().display) {
            (Some(writer), _) => (writer.keeps)(description),
            (None, Some(writer)) => (writer.keeps)(description),
            (None, None) => Description::default(),
        }
    }

    /// Whether its writer takes rows as they come, rather than the whole picture.
    pub fn takes_rows(&self) -> bool {
        let writer = self.linear_writer();
        writer.is_none_or(|writer| matches!(writer.write, LinearWrite::Rows(_)))
    }

    /// The format's writer of linear values. Fails if the file gets display values.
    pub fn require_linear(&self) -> Result<&'static LinearWriter> {
        self.linear_writer().ok_or_else(|| {
            let format = self.format;
            let cause = format!("{format} holds display values; tone-map the picture first");
            Error::usage(cause).in_file(self.path)
        })
    }

    /// The picture in the primaries, and with the alpha, that a file of linear values can have.
    pub(super) fn fitted<'p>(&self, mut picture: Picture<'p>) -> Result<Picture<'p>> {
        if !self.keeps_primaries(picture.spec()) {
            let stage = stage::to_primaries(picture.spec(), Primaries::REC_709);
            picture = picture.then(stage)?;
        }
        if self.alpha_handling() == Some(AlphaHandling::OverBlack) {
            let stage = stage::over_black(picture.spec());
            picture = picture.then(stage)?;
        }
        Ok(picture)
    }

    /// The options for a picture. Six faces that were read as a cube map become one again.
    pub(super) fn options_for(&self, spec: &ImageSpec) -> WriteOptions {
        let mut options = self.options;
        if spec.metadata.cube_part == Some(CubePart::Strip) {
            // A crop may have left less than the six faces.
            options.texture.is_cube_map |= spec.size.height() == 6 * spec.size.width();
        }
        options
    }

    /// Writes a picture's linear values, with a description that [`Self::kept`] gave.
    pub fn write_linear(
        &self,
        picture: Picture<'_>,
        description: &Description,
        sink: &mut Sink<'_>,
    ) -> Result<Saved> {
        let writer = self.require_linear()?;
        let picture = self.fitted(picture)?;
        let options = self.options_for(picture.spec());
        match writer.write {
            LinearWrite::Rows(write) => sink.write(self.path, writer.access, |out| {
                write(picture.source(), &options, description, out)
            }),
            LinearWrite::Whole(write) => {
                let image = picture.into_image()?;
                sink.write(self.path, writer.access, |out| {
                    write(&image, &options, description, out)
                })
            }
        }
    }
}

fn written_names() -> String {
    let written = Format::all().filter(|format| format.is_written());
    let names: Vec<_> = written.map(|format| format.to_string()).collect();
    names.join(", ")
}
