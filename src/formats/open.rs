//! From a path or some bytes to a picture.

use super::byte_source::ByteSource;
use super::codec::Decoded;
use super::layers::find_layer;
use super::options::ReadOptions;
use super::registry::Format;
use super::sniff;
use super::standard_stream::input_name;
use crate::colour::{ColourModel, ColourTag, InputSpace};
use crate::error::{Error, InFile, Result};
use crate::image::{Image, PixelFormat};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

/// Opens a file, a pipe or stdin, to be decoded later.
pub(crate) fn open_input(path: &Path, options: &ReadOptions) -> Result<ByteSource> {
    ByteSource::open(path, options, sniff::check_stream).in_file(&input_name(path))
}

/// Opens a file, and decodes no more than its format demands. [`Decoded::finish`] does the rest.
pub(crate) fn open(path: &Path, options: &ReadOptions) -> Result<Decoded> {
    decode(open_input(path, options)?, options).in_file(&input_name(path))
}

/// Reads a whole picture.
pub(crate) fn read(path: &Path, options: &ReadOptions) -> Result<Image> {
    open(path, options)?.finish(&input_name(path), options)
}

/// Tells an input's format, and hands it to that format's reader.
pub(crate) fn decode(mut input: ByteSource, options: &ReadOptions) -> Result<Decoded> {
    let format = sniff::recognise(&input.head()?)?;
    // Some decoders are other people's; a damaged file must not end a batch or close a window.
    let reader = AssertUnwindSafe(|| (format.codec().read)(input, options));
    let Ok(outcome) = catch_unwind(reader) else {
        return Err(Error::invalid(format!("damaged {format} data")));
    };
    let mut decoded = outcome?;
    let metadata = decoded.metadata();
    metadata.format = format.to_string();
    metadata.is_layer_chosen = options.wanted_layer().is_some();
    // OpenEXR's reader has checked the name, which there may be that of a view or a channel.
    if let Some(name) = options.wanted_layer()
        && format != Format::Exr
    {
        find_layer(
            metadata.layers.iter().map(|layer| layer.name.as_str()),
            name,
        )?;
    }
    with_input_space(decoded, options)
}

/// Treats a picture in memory as a file of floats that has only its layer.
pub(crate) fn reread(mut image: Image, options: &ReadOptions) -> Result<Decoded> {
    if let Some(name) = options.wanted_layer() {
        let metadata = &mut image.spec.metadata;
        let own = metadata.layers.get(metadata.shown_layer);
        find_layer(own.iter().map(|layer| layer.name.as_str()), name)?;
        metadata.is_layer_chosen = true;
    }
    with_input_space(Decoded::Linear(image), options)
}

/// Puts the user's colour space in place of the file's, if the options have one.
fn with_input_space(mut decoded: Decoded, options: &ReadOptions) -> Result<Decoded> {
    let Some(space) = options.input_space else {
        return Ok(decoded);
    };
    let not_applied =
        |reason: &str| format!("{reason}, so the input space {space} is not applied to it");
    let spec = match &mut decoded {
        Decoded::Raster(raster) => {
            if raster.model == ColourModel::Cmyk {
                let warning = not_applied("this picture is CMYK");
                raster.metadata.warnings.push(warning);
                return Ok(decoded);
            }
            raster.colour = ColourTag::chosen(space, raster.is_float());
            if space == InputSpace::Data {
                raster.gain_map = None;
            }
            return Ok(decoded);
        }
        Decoded::Linear(image) => &mut image.spec,
        Decoded::Rows(reader) => &mut reader.spec,
    };
    if spec.colour.is_data && space != InputSpace::Data {
        spec.metadata
            .warnings
            .push(not_applied("this layer is data"));
        return Ok(decoded);
    }
    if spec.pixel_format == PixelFormat::Xyze {
        spec.metadata
            .warnings
            .push(not_applied("this picture is XYZ"));
        return Ok(decoded);
    }
    if let Some(variables) = &mut spec.metadata.radiance {
        variables.primaries = None;
    }
    let tag = ColourTag::chosen(space, true);
    match decoded {
        Decoded::Rows(mut reader) if !options.keeps_stored => {
            reader.interpret(&tag);
            Ok(Decoded::Rows(reader))
        }
        whole => {
            let image = whole.into_image(options)?;
            let linear = image.interpreted(&tag, options.keeps_stored)?;
            Ok(Decoded::Linear(linear))
        }
    }
}

impl Image {
    /// Reads a picture of any supported format. The path `-` is stdin.
    ///
    /// # Errors
    /// The file cannot be read, is damaged, uses what is not supported, or is beyond a limit.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        read(path.as_ref(), &ReadOptions::default())
    }

    /// Reads one of the layers that [`Image::layers`] lists, or a single channel by its full name.
    ///
    /// # Errors
    /// As [`Image::load`], or there is no such layer.
    pub fn load_layer(path: impl AsRef<Path>, layer: &str) -> Result<Self> {
        let options = ReadOptions {
            layer: Some(layer.to_owned()),
            ..ReadOptions::default()
        };
        read(path.as_ref(), &options)
    }

    /// Reads a picture in a colour space of the caller's choice, whatever the file says.
    ///
    /// # Errors
    /// As [`Image::load`].
    pub fn load_as(path: impl AsRef<Path>, space: InputSpace) -> Result<Self> {
        let options = ReadOptions {
            input_space: Some(space),
            ..ReadOptions::default()
        };
        read(path.as_ref(), &options)
    }

    /// Reads a picture from the bytes of a file.
    ///
    /// # Errors
    /// As [`Image::load`].
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        let options = ReadOptions::default();
        decode(ByteSource::from_bytes(bytes.into()), &options)?.into_image(&options)
    }
}
