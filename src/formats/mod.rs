//! Reading and writing files. Input is recognised by its content, output by its extension.

pub(crate) mod atomic;
mod bmp;
mod exif;
mod exr;
mod hdf;
mod input;
mod jpeg;
pub(crate) mod output;
mod pfm;
mod png;
mod pnm;
mod radiance;
pub(crate) mod rgbm;
pub(crate) mod row_reader;
mod sniff;
mod tiff;

pub use self::exr::ExrCompression;
pub(crate) use self::exr::layers;
pub use output::{Quality, SaveOptions, Saved};

use crate::base::choices;
use crate::error::{Error, InFile, Result};
use crate::image::raster::Raster;
use crate::image::{FileMetadata, Image};
use input::Input;
use row_reader::RowReader;
use std::path::{Path, PathBuf};
use std::sync::Arc;

choices! {
    /// A file format that hdrvis reads and writes.
    pub enum Format {
        Exr "exr" "OpenEXR",
        Radiance "hdr" "Radiance RGBE or XYZE",
        Hdf "hdf" "HDF: RGBE behind an 11-byte header",
        Pfm "pfm" "Portable float map",
        Tiff "tiff" "TIFF",
        Png "png" "PNG",
        Jpeg "jpeg" "JPEG",
        Bmp "bmp" "Windows bitmap",
        Ppm "ppm" "Portable pixmap",
    }
}

impl Format {
    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Exr => &["exr", "sxr", "mxr"],
            Self::Radiance => &["hdr", "pic", "rgbe", "xyze", "radiance"],
            Self::Hdf => &["hdf"],
            Self::Pfm => &["pfm", "phm"],
            Self::Tiff => &["tiff", "tif"],
            Self::Png => &["png"],
            Self::Jpeg => &["jpeg", "jpg", "jpe"],
            Self::Bmp => &["bmp"],
            Self::Ppm => &["ppm", "pgm", "pnm"],
        }
    }

    pub(crate) fn from_extension(extension: &str) -> Option<Self> {
        <Self as crate::base::Choice>::all().find(|format| {
            format
                .extensions()
                .iter()
                .any(|known| known.eq_ignore_ascii_case(extension))
        })
    }

    /// The format that a file name's extension stands for, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        Self::from_extension(path.as_ref().extension()?.to_str()?)
    }
}

/// Whether a path stands for stdin or stdout.
pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The pictures directly in a folder, in natural order. Hidden files are left out.
pub(crate) fn pictures_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder).in_file(folder)?;
    let mut paths: Vec<_> = entries
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| looks_like_picture(path))
        .collect();
    paths.sort_by(|a, b| natural_order(a, b));
    Ok(paths)
}

pub(crate) fn looks_like_picture(path: &Path) -> bool {
    let hidden = path
        .file_name()
        .is_none_or(|name| name.as_encoded_bytes().starts_with(b"."));
    !hidden
        && path.is_file()
        && (Format::from_path(path).is_some() || sniff::has_picture_signature(path))
}

/// Puts frame2 before frame10.
pub(crate) fn natural_order(a: &Path, b: &Path) -> std::cmp::Ordering {
    natord::compare_ignore_case(&a.to_string_lossy(), &b.to_string_lossy()).then_with(|| a.cmp(b))
}

#[derive(Clone, Default)]
pub(crate) struct ReadOptions {
    pub layer: Option<String>,
    /// Told what share of the file has been read.
    pub progress: Option<Arc<dyn Fn(f32) + Send + Sync>>,
}

/// An opened file, decoded no further than its format demands.
pub(crate) enum Decoded {
    Linear(Image),
    Raster(Raster),
    /// The header is read; rows follow on demand.
    Rows(RowReader),
}

impl Decoded {
    pub fn into_image(self) -> Result<Image> {
        match self {
            Self::Linear(image) => Ok(image),
            Self::Raster(coded) => coded.linearise(),
            Self::Rows(reader) => reader.read_whole(),
        }
    }

    fn metadata(&mut self) -> &mut FileMetadata {
        match self {
            Self::Linear(image) => &mut image.spec.metadata,
            Self::Raster(coded) => &mut coded.metadata,
            Self::Rows(reader) => &mut reader.spec.metadata,
        }
    }
}

/// The name that errors give an input.
pub(crate) fn input_name(path: &Path) -> PathBuf {
    if is_standard_stream(path) {
        "stdin".into()
    } else {
        path.into()
    }
}

pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<Decoded> {
    Input::open(path, options)
        .and_then(|input| decode(input, options))
        .in_file(&input_name(path))
}

pub(crate) fn read(path: &Path, options: &ReadOptions) -> Result<Image> {
    open(path, options)?.into_image().in_file(&input_name(path))
}

fn decode(mut input: Input, options: &ReadOptions) -> Result<Decoded> {
    let format = sniff::recognise(&input.head()?)?;
    let layer = options.layer.as_deref().filter(|name| !name.is_empty());
    let decoder = std::panic::AssertUnwindSafe(move || match format {
        Format::Exr => exr::read(input, layer).map(Decoded::Linear),
        Format::Radiance => radiance::open(input),
        Format::Hdf => hdf::open(input).map(Decoded::Rows),
        Format::Pfm => pfm::read(input).map(Decoded::Linear),
        Format::Tiff => tiff::read(input),
        Format::Png => png::read(input).map(Decoded::Raster),
        Format::Jpeg => jpeg::read(input).map(Decoded::Raster),
        Format::Bmp => bmp::read(input).map(Decoded::Raster),
        Format::Ppm => pnm::read(input).map(Decoded::Raster),
    });
    // Some decoders are other people's crates; a damaged file must not take a batch or a window down with it.
    let mut decoded = std::panic::catch_unwind(decoder)
        .map_err(|_| Error::invalid(format!("damaged {format} data")))??;
    let metadata = decoded.metadata();
    metadata.format = format.to_string();
    if let Some(name) = layer.filter(|_| format != Format::Exr) {
        find_layer(
            metadata.layers.iter().map(|layer| layer.name.as_str()),
            name,
        )?;
    }
    Ok(decoded)
}

/// The position of a layer's name: an exact match, else one in another letter case.
pub(crate) fn find_layer<'a>(names: impl Iterator<Item = &'a str>, wanted: &str) -> Result<usize> {
    let names: Vec<_> = names.collect();
    let exact = names.iter().position(|name| *name == wanted);
    exact
        .or_else(|| {
            names
                .iter()
                .position(|name| name.eq_ignore_ascii_case(wanted))
        })
        .ok_or_else(|| {
            Error::invalid(format!(
                "no layer '{wanted}'; the layers are: {}",
                names.join(", ")
            ))
        })
}

impl Image {
    /// Reads a picture of any supported format. The path `-` is stdin.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        read(path.as_ref(), &ReadOptions::default())
    }

    /// Reads one of the layers that [`Image::layers`] lists, or a single channel by its full name.
    pub fn load_layer(path: impl AsRef<Path>, layer: &str) -> Result<Self> {
        read(
            path.as_ref(),
            &ReadOptions {
                layer: Some(layer.to_owned()),
                progress: None,
            },
        )
    }

    /// Reads a picture from the bytes of a file.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        decode(Input::from_bytes(bytes.into()), &ReadOptions::default())?.into_image()
    }
}
