//! Reading and writing files. Input is recognised by its content, output by its extension.
//!
//! Each file uses only those in the groups before its own.

// What the formats build on.
pub(crate) mod atomic;
mod byte_source;
mod codec;
mod contents;
mod deflate;
pub(crate) mod display;
mod exif;
mod ifd;
#[cfg(any(feature = "avif", feature = "jxl"))]
mod isobmff;
pub(crate) mod layer_names;
pub(crate) mod layers;
mod losses;
mod messages;
mod netpbm;
mod options;
mod output;
mod rows;
mod standard_stream;
pub(crate) mod temporary;
#[cfg(feature = "textures")]
mod texture;

// The formats, each a module that the registry declares.
pub(crate) mod registry;

// What goes by the registry.
mod display_file;
mod document;
mod folder;
mod given_mips;
mod open;
pub(crate) mod rgbm;
mod sniff;
#[cfg(feature = "cli")]
pub(crate) mod survey;
mod target;

pub(crate) use atomic::Sink;
pub(crate) use byte_source::ByteSource;
pub(crate) use codec::{AlphaHandling, Calibration, Decoded, HdrStorage};
pub use contents::{Attribute, AttributeValue, ChannelValues, LayerInfo, SampleType};
pub(crate) use display_file::DisplayFile;
pub use document::Document;
pub(crate) use folder::{looks_like_picture, natural_order, pictures_in};
pub use losses::{Loss, Warning};
pub(crate) use open::{decode, open, open_input, read, reread};
pub(crate) use options::ReadOptions;
pub use options::{ExrCompression, Quality, Saved, Texel};
pub(crate) use output::WriteSeek;
pub use registry::Format;
pub(crate) use registry::exr;
pub(crate) use rows::{Picture, RowAccess, Source};
pub(crate) use sniff::recognise;
pub(crate) use standard_stream::{input_name, is_standard_stream, literal_path};
pub use target::SaveOptions;
pub(crate) use target::Target;
