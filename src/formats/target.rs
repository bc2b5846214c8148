//! Settling what kind of file to write, and writing linear values to it.

use super::atomic;
use super::codec::{AlphaHandling, LinearWriter};
use super::options::{ExrCompression, Quality, Saved, Texel, TextureOptions, WriteOptions};
use super::registry::Format;
use crate::base::Choice;
use crate::base::text::listed;
use crate::error::{Error, InFile, Result};
use crate::image::Image;
use crate::image::metadata::{CubePart, Depth};
use std::borrow::Cow;
use std::path::Path;

/// How a file is written. A format passes over the options that it does not have.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct SaveOptions {
    /// `None` goes by the file's extension.
    pub format: Option<Format>,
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
    pub fn with_extension(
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

    /// The picture in Rec. 709, unless a file of linear values can name its own primaries.
    pub fn in_held_primaries<'i>(&self, image: &'i Image) -> Result<Cow<'i, Image>> {
        match self.linear_writer() {
            Some(writer) if (writer.keeps_primaries)(&image.spec, &self.options) => {
                Ok(Cow::Borrowed(image))
            }
            _ => image.in_rec_709(),
        }
    }

    /// Writes a picture's linear values.
    pub fn write_linear(&self, image: &Image) -> Result<Saved> {
        let Some(writer) = self.linear_writer() else {
            let cause = format!(
                "{} holds display values; tone-map the picture first",
                self.format
            );
            return Err(Error::usage(cause).in_file(self.path));
        };
        let image = self.in_held_primaries(image)?;
        let image = match self.alpha_handling() {
            Some(AlphaHandling::OverBlack) => image.over_black()?,
            _ => Cow::Borrowed(&*image),
        };
        let mut options = self.options;
        let size = image.size();
        if image.spec.metadata.cube_part == Some(CubePart::Strip) {
            // A crop may have left less than the six faces.
            options.texture.is_cube_map |= size.height() == 6 * size.width();
        }
        atomic::write(self.path, writer.access, |out| {
            (writer.write)(&image, &options, out)
        })
    }
}

fn written_names() -> String {
    let written = Format::all().filter(|format| format.is_written());
    let names: Vec<_> = written.map(|format| format.to_string()).collect();
    names.join(", ")
}

impl Image {
    /// Writes the linear values in the format of the path's extension, such as OpenEXR or Radiance.
    ///
    /// # Errors
    /// The extension names no format for linear values, or the file cannot be written. An older
    /// file of that name then stays whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Saved> {
        self.save_with(path, SaveOptions::default())
    }

    /// As [`Image::save`], with options.
    ///
    /// # Errors
    /// As [`Image::save`], or the format does not have the depth.
    pub fn save_with(&self, path: impl AsRef<Path>, options: SaveOptions) -> Result<Saved> {
        Target::new(path.as_ref(), options)?.write_linear(self)
    }
}
