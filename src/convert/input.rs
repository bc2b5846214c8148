//! What a conversion reads.

use crate::colour::InputSpace;
use crate::error::{Error, Result};
use crate::formats::rgbm::{self, Packing};
use crate::formats::{self, ByteSource, Decoded, Document, Format, Picture, ReadOptions};
use crate::formats::{input_name, is_standard_stream, literal_path};
use crate::image::Image;
use std::fmt;
use std::path::{Path, PathBuf};

/// A picture to read: a file, a file's bytes, an [`Image`] or a [`Document`].
///
/// A path, an `&Image` and a `&Document` convert into one.
pub struct Input<'a> {
    origin: Origin<'a>,
    layer: Option<String>,
    input_space: Option<InputSpace>,
    unpacking: Option<Unpacking>,
}

enum Origin<'a> {
    /// `-` is stdin.
    Path(PathBuf),
    Bytes(Vec<u8>),
    Image(&'a Image),
    Document(&'a Document),
}

#[derive(Clone, Copy)]
struct Unpacking {
    expected: Option<Packing>,
}

/// An input whose header has been read.
pub(super) enum Opened<'a> {
    /// More than one of its layers is wanted.
    Document(Document),
    /// A picture that the caller lent, and whose warnings the caller has had.
    Lent(&'a Image),
    Layer(Box<Picture<'a>>),
}

impl<'a> Input<'a> {
    fn new(origin: Origin<'a>) -> Self {
        Self {
            origin,
            layer: None,
            input_space: None,
            unpacking: None,
        }
    }

    /// A file. `-` is a name like any other.
    pub fn path(path: impl AsRef<Path>) -> Self {
        Self::new(Origin::Path(literal_path(path.as_ref())))
    }

    /// The bytes of a file.
    pub fn bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self::new(Origin::Bytes(bytes.into()))
    }

    /// The process's standard input.
    pub fn stdin() -> Self {
        Self::argument("-".as_ref())
    }

    /// A path from a command line, where `-` is stdin.
    pub(crate) fn argument(path: &Path) -> Self {
        Self::new(Origin::Path(path.to_owned()))
    }

    /// Reads this layer, or a single channel by its full name, rather than the usual one.
    #[must_use]
    pub fn with_layer(mut self, layer: impl Into<String>) -> Self {
        self.layer = Some(layer.into());
        self
    }

    /// Reads it in a colour space of the caller's choice, whatever it says itself.
    #[must_use]
    pub fn with_input_space(mut self, space: InputSpace) -> Self {
        self.input_space = Some(space);
        self
    }

    /// Unpacks a PNG that was written with [`Conversion::packing`](crate::Conversion::packing).
    ///
    /// With an `expected` packing, any other is an error.
    #[must_use]
    pub fn with_unpacking(mut self, expected: Option<Packing>) -> Self {
        self.unpacking = Some(Unpacking { expected });
        self
    }

    /// Takes the layer and the input space from a reader's options.
    pub(crate) fn with_choices(mut self, options: &ReadOptions) -> Self {
        self.layer.clone_from(&options.layer);
        self.input_space = options.input_space;
        self
    }

    /// What errors call it.
    pub(crate) fn name(&self) -> Option<PathBuf> {
        match &self.origin {
            Origin::Path(path) => Some(input_name(path)),
            Origin::Document(document) => document.name().map(Path::to_owned),
            Origin::Bytes(_) | Origin::Image(_) => None,
        }
    }

    /// Whether it is a picture in memory rather than a file.
    pub(crate) fn is_image(&self) -> bool {
        matches!(self.origin, Origin::Image(_))
    }

    /// What was chosen about reading it.
    pub(crate) fn read_options(&self) -> ReadOptions {
        ReadOptions {
            layer: self.layer.clone(),
            input_space: self.input_space,
            ..ReadOptions::default()
        }
    }

    /// Opens a layer, and decodes no more than its format demands.
    pub(crate) fn decode(self, options: &ReadOptions) -> Result<Decoded> {
        if let Some(Unpacking { expected }) = self.unpacking {
            let path = match &self.origin {
                Origin::Path(path) if !is_standard_stream(path) => Some(path.clone()),
                _ => None,
            };
            let packed = Self::new(self.origin).decode(&ReadOptions::default())?;
            let image = rgbm::unpack(packed, path.as_deref(), expected)?;
            return formats::reread(image, options);
        }
        match self.origin {
            Origin::Path(path) => formats::open(&path, options),
            Origin::Bytes(bytes) => formats::decode(ByteSource::from_bytes(bytes), options),
            Origin::Image(image) => formats::reread(image.clone(), options),
            Origin::Document(document) => document.decode(options),
        }
    }

    /// Opens it for a conversion, reading a file only once.
    ///
    /// `needs_document` says of which formats more than one layer is wanted.
    pub(super) fn open(
        self,
        options: &ReadOptions,
        needs_document: impl Fn(Format) -> bool,
    ) -> Result<Opened<'a>> {
        let layer = |decoded: Decoded| {
            let picture = decoded.into_picture(options)?;
            Ok::<_, Error>(Opened::Layer(Box::new(picture)))
        };
        let has_choices = options.wanted_layer().is_some() || options.input_space.is_some();
        let mut bytes = match self.origin {
            _ if self.unpacking.is_some() => return layer(self.decode(options)?),
            Origin::Image(image) if !has_choices => return Ok(Opened::Lent(image)),
            Origin::Document(document) if needs_document(document.format()) => {
                return Ok(Opened::Document(document.clone()));
            }
            Origin::Image(_) | Origin::Document(_) => return layer(self.decode(options)?),
            Origin::Path(path) => formats::open_input(&path, options)?,
            Origin::Bytes(bytes) => ByteSource::from_bytes(bytes),
        };
        if needs_document(formats::recognise(&bytes.head()?)?) {
            return Document::from_input(bytes).map(Opened::Document);
        }
        layer(formats::decode(bytes, options)?)
    }
}

impl<P: AsRef<Path> + ?Sized> From<&P> for Input<'_> {
    fn from(path: &P) -> Self {
        Self::path(path)
    }
}

impl From<PathBuf> for Input<'_> {
    fn from(path: PathBuf) -> Self {
        Self::path(path)
    }
}

impl<'a> From<&'a Image> for Input<'a> {
    fn from(image: &'a Image) -> Self {
        Self::new(Origin::Image(image))
    }
}

impl<'a> From<&'a Document> for Input<'a> {
    fn from(document: &'a Document) -> Self {
        Self::new(Origin::Document(document))
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Input")
            .field("name", &self.name())
            .field("layer", &self.layer)
            .field("input_space", &self.input_space)
            .finish_non_exhaustive()
    }
}
