//! A whole file in memory, whose layers are decoded on demand.

use super::contents::{Attribute, AttributeValue, ChannelValues, LayerInfo};
use super::input::Input;
use super::open::{decode, open_input};
use super::options::ReadOptions;
use super::registry::{Format, exr};
use super::sniff;
use crate::base::zeroed;
use crate::error::{Error, Result};
use crate::image::{Image, Sample};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file's bytes, which any number of readers share.
#[derive(Clone)]
struct SharedBytes(Arc<Vec<u8>>);

impl AsRef<[u8]> for SharedBytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

/// A whole file of any format: all its layers, channels and attributes.
///
/// It holds the file's bytes, and decodes a layer each time that one is read. A clone shares them.
/// Wherever a layer is named, the empty name stands for the one that [`Image::load`] gives.
#[derive(Clone)]
pub struct Document {
    bytes: SharedBytes,
    format: Format,
    /// What errors call it.
    name: Option<PathBuf>,
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document")
            .field("name", &self.name)
            .field("format", &self.format)
            .finish_non_exhaustive()
    }
}

fn options_for(layer: &str) -> ReadOptions {
    ReadOptions {
        layer: Some(layer.to_owned()),
        ..ReadOptions::default()
    }
}

impl Document {
    /// Reads a file into memory. The path `-` is stdin.
    ///
    /// # Errors
    /// The file cannot be read, or is in no known format. Damage shows once a layer is read.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path.as_ref(), &ReadOptions::default())
    }

    /// As [`Document::open`], and reports to the options' `progress`.
    pub(crate) fn open_with(path: &Path, options: &ReadOptions) -> Result<Self> {
        Self::from_input(open_input(path, options)?)
    }

    fn from_input(mut input: Input) -> Result<Self> {
        let name = input.name.clone();
        let mut load = || {
            let format = sniff::recognise(&input.head()?)?;
            let bytes = input.read_range(0, input.length)?;
            Ok((format, bytes))
        };
        let (format, bytes) = load().map_err(|error| named(error, name.as_deref()))?;
        Ok(Self {
            bytes: SharedBytes(Arc::new(bytes)),
            format,
            name,
        })
    }

    /// A document from the bytes of a file.
    ///
    /// # Errors
    /// They are in no known format.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        let bytes = SharedBytes(Arc::new(bytes.into()));
        let format = sniff::recognise(&Input::from_bytes(bytes.clone()).head()?)?;
        Ok(Self {
            bytes,
            format,
            name: None,
        })
    }

    /// The file's format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The memory that it takes.
    pub(crate) fn byte_count(&self) -> usize {
        self.bytes.0.len()
    }

    fn input(&self) -> Input {
        let mut input = Input::from_bytes(self.bytes.clone());
        input.name = self.name.clone();
        input
    }

    fn named(&self, error: Error) -> Error {
        named(error, self.name.as_deref())
    }

    /// The opened file, if it is OpenEXR.
    fn exr(&self) -> Result<Option<exr::Reader>> {
        if self.format != Format::Exr {
            return Ok(None);
        }
        let reader = exr::Reader::new(self.input());
        reader.map(Some).map_err(|error| self.named(error))
    }

    /// Decodes the layer that the options ask for.
    pub(crate) fn read(&self, options: &ReadOptions) -> Result<Image> {
        let decoded = decode(self.input(), options).map_err(|error| self.named(error))?;
        match &self.name {
            Some(name) => decoded.finish(name, options),
            None => decoded.into_image(options),
        }
    }

    /// The layers, in the file's order. Only OpenEXR lists them without decoding a picture.
    ///
    /// # Errors
    /// The file is damaged, or uses what is not supported.
    pub fn layers(&self) -> Result<Vec<LayerInfo>> {
        if let Some(reader) = self.exr()? {
            return Ok(reader.layers());
        }
        let layers = self.read_layer("")?.spec.metadata.layers.into_iter();
        let described = layers.map(|layer| LayerInfo {
            name: layer.name,
            channels: layer.channels,
            sample_types: Vec::new(),
            is_data: false,
        });
        Ok(described.collect())
    }

    /// Decodes a layer, or a single channel by its full name.
    ///
    /// # Errors
    /// As [`Image::load_layer`].
    pub fn read_layer(&self, layer: &str) -> Result<Image> {
        self.read(&options_for(layer))
    }

    /// A layer's numbers as the file has them, in the order of [`LayerInfo::channels`].
    ///
    /// Each channel has a number for each pixel of [`Document::read_layer`]'s picture.
    ///
    /// # Errors
    /// As [`Image::load_layer`].
    pub fn read_channels(&self, layer: &str) -> Result<Vec<ChannelValues>> {
        let image = self.read(&ReadOptions {
            keeps_stored: true,
            ..options_for(layer)
        })?;
        let size = image.size();
        let mut channels = Vec::new();
        for sample in image.stored_at(0, 0) {
            channels.push(match sample {
                Sample::Integer(_) => ChannelValues::Integers(zeroed(size.pixels())?),
                Sample::Float(_) => ChannelValues::Floats(zeroed(size.pixels())?),
            });
        }
        for y in 0..size.height() {
            for x in 0..size.width() {
                for (channel, sample) in channels.iter_mut().zip(image.stored_at(x, y)) {
                    channel.set(size.index(x, y), sample);
                }
            }
        }
        Ok(channels)
    }

    /// What the file says about a layer: in OpenEXR, every attribute of the layer's part.
    ///
    /// # Errors
    /// As [`Document::layers`], or there is no such layer.
    pub fn attributes(&self, layer: &str) -> Result<Vec<Attribute>> {
        if let Some(reader) = self.exr()? {
            let attributes = reader.attributes(options_for(layer).wanted_layer());
            return attributes.map_err(|error| self.named(error));
        }
        let metadata = self.read_layer(layer)?.spec.metadata;
        let attributes = metadata.entries().map(|(name, text)| Attribute {
            name,
            type_name: "string".to_owned(),
            value: AttributeValue::Text(text),
        });
        Ok(attributes.collect())
    }
}

fn named(error: Error, name: Option<&Path>) -> Error {
    match name {
        Some(name) => error.in_file(name),
        None => error,
    }
}
