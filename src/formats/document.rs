//! A whole file in memory, whose layers are decoded on demand.

use super::atomic::Sink;
use super::byte_source::ByteSource;
use super::codec::Decoded;
use super::contents::{Attribute, AttributeValue, ChannelValues, LayerInfo};
use super::open::{decode, open_input, reread};
use super::options::{ExrCompression, ReadOptions, WriteOptions};
use super::output::Access;
use super::registry::Format;
use super::registry::exr::{self, Copied, Edits, Reshape};
use super::sniff;
use super::target::{SaveOptions, Target};
use crate::base::zeroed;
use crate::error::{Error, Result};
use crate::image::{Alpha, FileMetadata, Image, Sample};
use std::fmt;
use std::io::Cursor;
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

#[derive(Clone)]
enum Body {
    File(SharedBytes),
    /// What is left of a file other than OpenEXR once it is cropped or resized.
    Picture(Arc<Image>),
}

/// A whole file of any format: all its layers, channels and attributes.
///
/// It holds the file's bytes, and decodes a layer each time that one is read. A clone shares them.
/// Wherever a layer is named, the empty name stands for the one that [`Image::load`] gives.
///
/// ```
/// use hdrvis::{Document, Image, Size};
/// # let folder = tempfile::tempdir()?;
/// # let input = folder.path().join("render.exr");
/// # let output = folder.path().join("small.exr");
/// # Image::from_fn(Size::new(8, 4)?, |_, _| [2.0, 1.0, 0.5])?.save(&input)?;
///
/// let document = Document::open(&input)?;
/// for layer in document.layers()? {
///     let image = document.read_layer(&layer.name)?;
///     println!("{}: {:?}, {}", layer.name, layer.channels, image.size());
/// }
/// document.resize("50%".parse()?)?.save(&output)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Document {
    body: Body,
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

    /// Reads the rest of an opened file.
    pub(crate) fn from_input(mut input: ByteSource) -> Result<Self> {
        let name = input.name.clone();
        let mut load = || {
            let format = sniff::recognise(&input.head()?)?;
            let bytes = input.read_range(0, input.length)?;
            Ok((format, bytes))
        };
        let (format, bytes) = load().map_err(|error| named(error, name.as_deref()))?;
        Ok(Self {
            body: Body::File(SharedBytes(Arc::new(bytes))),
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
        let format = sniff::recognise(&ByteSource::from_bytes(bytes.clone()).head()?)?;
        Ok(Self {
            body: Body::File(bytes),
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
        match &self.body {
            Body::File(bytes) => bytes.0.len(),
            Body::Picture(image) => image.byte_count(),
        }
    }

    fn input(&self, bytes: &SharedBytes) -> ByteSource {
        let mut input = ByteSource::from_bytes(bytes.clone());
        input.name = self.name.clone();
        input
    }

    /// What errors call it.
    pub(crate) fn name(&self) -> Option<&Path> {
        self.name.as_deref()
    }

    /// The error with the name of the file, if it has one.
    pub(crate) fn named(&self, error: Error) -> Error {
        named(error, self.name.as_deref())
    }

    /// The opened file, if it is OpenEXR.
    pub(crate) fn exr(&self) -> Result<Option<exr::Reader>> {
        let (Format::Exr, Body::File(bytes)) = (self.format, &self.body) else {
            return Ok(None);
        };
        let reader = exr::Reader::new(self.input(bytes));
        reader.map(Some).map_err(|error| self.named(error))
    }

    /// Opens the layer that the options ask for, and decodes no more than its format demands.
    pub(crate) fn decode(&self, options: &ReadOptions) -> Result<Decoded> {
        let decoded = match &self.body {
            Body::File(bytes) => decode(self.input(bytes), options),
            Body::Picture(image) => reread(Image::clone(image), options),
        };
        decoded.map_err(|error| self.named(error))
    }

    /// Decodes the layer that the options ask for.
    pub(crate) fn read(&self, options: &ReadOptions) -> Result<Image> {
        let decoded = self.decode(options)?;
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

    /// Plans a copy of an OpenEXR file, and lets `write` carry it out.
    fn with_copier<T>(
        &self,
        edits: &Edits<'_>,
        options: &WriteOptions,
        write: impl FnOnce(&exr::Copier<'_>) -> Result<T>,
    ) -> Result<T> {
        let Some(reader) = self.exr()? else {
            return Err(self.named(Error::usage("only OpenEXR is copied with all its layers")));
        };
        write(&exr::Copier::new(&reader, edits, options).map_err(|error| self.named(error))?)
    }

    /// Writes OpenEXR as OpenEXR.
    pub(crate) fn copy(
        &self,
        edits: &Edits<'_>,
        target: &Target<'_>,
        sink: &mut Sink<'_>,
    ) -> Result<Copied> {
        self.with_copier(edits, &target.options, |copier| {
            sink.write(target.path, Access::Seeking, |out| {
                copier.write(out, |error| self.named(error))
            })
        })
    }

    /// Every layer of OpenEXR reshaped, or else the usual layer through `reshape_image`.
    pub(crate) fn reshaped(
        &self,
        reshape: &dyn Reshape,
        reshape_image: impl FnOnce(&Image) -> Result<Image>,
    ) -> Result<Self> {
        let body = if self.format == Format::Exr {
            let edits = Edits {
                reshape: Some(reshape),
                ..Edits::default()
            };
            let uncompressed = SaveOptions {
                format: Some(Format::Exr),
                compression: ExrCompression::None,
                ..SaveOptions::default()
            };
            let options = Target::new(Path::new(""), uncompressed)?.options;
            let mut out = Cursor::new(Vec::new());
            self.with_copier(&edits, &options, |copier| {
                copier.write(&mut out, |error| self.named(error))
            })?;
            Body::File(SharedBytes(Arc::new(out.into_inner())))
        } else {
            let image = reshape_image(&self.read_layer("")?);
            Body::Picture(Arc::new(alone(image.map_err(|error| self.named(error))?)))
        };
        Ok(Self {
            body,
            ..self.clone()
        })
    }
}

/// A picture that lists no layer but its own, with the channels that its pixels have.
fn alone(mut image: Image) -> Image {
    let metadata = &mut image.spec.metadata;
    let channel_count = if image.spec.alpha == Alpha::None {
        3
    } else {
        4
    };
    let mut layers = FileMetadata::with_channel_count(channel_count).layers;
    if let Some(shown) = metadata.layers.get(metadata.shown_layer) {
        layers[0].name = shown.name.clone();
    }
    metadata.layers = layers;
    metadata.shown_layer = 0;
    image
}

fn named(error: Error, name: Option<&Path>) -> Error {
    match name {
        Some(name) => error.in_file(name),
        None => error,
    }
}
