//! What a format tells the registry about itself.

use super::byte_source::ByteSource;
use super::display::{DisplayLayout, LightLevels, Renditions, Strips};
use super::options::{ReadOptions, Saved, WriteOptions};
use super::output::{Access, WriteSeek};
use super::rows::{Picture, RowReader, Source};
use crate::colour::Primaries;
use crate::description::Description;
use crate::error::{InFile, Result};
use crate::image::metadata::Depth;
use crate::image::raster::Raster;
use crate::image::{FileMetadata, Image, ImageSpec};
use std::path::Path;

/// One format: how to recognise, read and write it. Each format's module has one, named `CODEC`.
pub(crate) struct Codec {
    /// In lower case. The first is the usual one.
    pub extensions: &'static [&'static str],
    pub mime_types: &'static [&'static str],
    /// Whether a file's first bytes, up to 4096 of them, have the format's signature.
    pub sniff: fn(&[u8]) -> bool,
    /// Gets the input at its start. A format with layers picks the wanted one; others ignore it.
    pub read: fn(ByteSource, &ReadOptions) -> Result<Decoded>,
    /// For a format that can hold linear values.
    pub linear: Option<LinearWriter>,
    /// For a format that can hold a picture under a look. With both, the depth picks the writer.
    pub display: Option<DisplayWriter>,
}

/// A writer of linear values, and what its files can hold.
pub(crate) struct LinearWriter {
    /// The first is the default.
    pub depths: &'static [Depth],
    pub access: Access,
    pub alpha: AlphaHandling,
    /// Whether the file can say which primaries this picture has. If not, it gets Rec. 709.
    pub keeps_primaries: fn(&ImageSpec, &WriteOptions) -> bool,
    /// Whether it can say so of primaries that the user chose, though few readers may heed it.
    pub names_primaries: fn(Primaries) -> bool,
    pub calibration: Calibration,
    pub keeps: Keeps,
    pub write: LinearWrite,
}

/// Gives the part of a description that a format's files hold. Its writer gets, and writes, that.
pub(crate) type Keeps = fn(&Description) -> Description;

/// How much a file holds of what ties its values to the world.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Calibration {
    None,
    /// What its 1 is in cd/m².
    Luminance,
    /// That, and Radiance's view and colour correction.
    All,
}

/// The function that writes linear values, by what it needs of the picture.
#[derive(Clone, Copy)]
pub(crate) enum LinearWrite {
    Rows(fn(Source<'_>, &WriteOptions, &Description, &mut dyn WriteSeek) -> Result<Saved>),
    Whole(fn(&Image, &WriteOptions, &Description, &mut dyn WriteSeek) -> Result<Saved>),
}

/// What becomes of alpha in a file of linear values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AlphaHandling {
    Kept,
    /// The writer gets the picture over black.
    OverBlack,
    /// The colour's numbers are written as they are.
    Dropped,
}

/// A writer of display values, and what its files can hold.
pub(crate) struct DisplayWriter {
    /// The first is the default.
    pub depths: &'static [Depth],
    /// Whether a source of 16 bits keeps them unless a depth is given.
    pub keeps_source_depth: bool,
    pub holds_alpha: bool,
    /// The longest side that the format allows.
    pub max_side: u32,
    pub access: Access,
    pub hdr: HdrStorage,
    /// Whether its files can say that they are in another space than sRGB.
    pub names_space: bool,
    pub keeps: Keeps,
    /// The part of the work that strips of RGBA can do in parallel.
    pub encode_strip: fn(&DisplayLayout, &[u8], &mut Vec<u8>) -> Result<()>,
    pub write: fn(&DisplayLayout, &mut dyn WriteSeek, Strips<'_>) -> Result<()>,
}

/// How a format of display values holds an HDR rendition.
#[derive(Clone, Copy)]
pub(crate) enum HdrStorage {
    None,
    /// As 16-bit PQ samples. The function goes back into a finished file to fill in its light levels.
    Pq(fn(LightLevels, &mut dyn WriteSeek) -> Result<()>),
    /// By a function that asks for both renditions.
    GainMap(fn(&DisplayLayout, Renditions<'_>, &mut dyn WriteSeek) -> Result<()>),
}

impl Codec {
    /// The depths that it can be written in. The first is the default.
    pub fn depths(&self) -> Vec<Depth> {
        let linear = self.linear.iter().flat_map(|writer| writer.depths);
        let display = self.display.iter().flat_map(|writer| writer.depths);
        linear.chain(display).copied().collect()
    }

    /// Whether it can be written at all.
    pub fn is_written(&self) -> bool {
        self.linear.is_some() || self.display.is_some()
    }
}

/// An opened file, decoded no further than its format demands.
pub(crate) enum Decoded {
    /// Linear values, in the primaries that the spec names.
    Linear(Image),
    /// Samples that still wait for their curve.
    Raster(Raster),
    /// The header is read; rows follow on demand.
    Rows(RowReader),
}

impl Decoded {
    /// The linear picture: still to be read, if its rows can be.
    pub fn into_picture(self, options: &ReadOptions) -> Result<Picture<'static>> {
        match self {
            Self::Linear(image) => Ok(image.into()),
            Self::Raster(raster) => Ok(raster.linearise(options.keeps_stored)?.into()),
            Self::Rows(reader) => Ok(Picture::Streamed(reader)),
        }
    }

    /// The whole linear picture.
    pub fn into_image(self, options: &ReadOptions) -> Result<Image> {
        Ok(self.into_picture(options)?.into_image()?.into_owned())
    }

    /// As [`Self::into_image`], and reports errors and warnings under the input's name.
    pub fn finish(self, name: &Path, options: &ReadOptions) -> Result<Image> {
        let image = self.into_image(options).in_file(name)?;
        options.report(name, &image.spec.metadata);
        Ok(image)
    }

    /// What the file says about the picture.
    pub fn metadata(&mut self) -> &mut FileMetadata {
        match self {
            Self::Linear(image) => &mut image.spec.metadata,
            Self::Raster(raster) => &mut raster.metadata,
            Self::Rows(reader) => &mut reader.spec.metadata,
        }
    }
}
