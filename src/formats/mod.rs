//! Reading and writing files. Input is recognised by its content, output by its extension.
//!
//! Each file uses only those in the groups before its own.

// What the formats build on.
pub(crate) mod atomic;
mod codec;
mod contents;
mod deflate;
pub(crate) mod display;
mod exif;
mod input;
#[cfg(any(feature = "avif", feature = "jxl"))]
mod isobmff;
pub(crate) mod layer_names;
pub(crate) mod layers;
mod messages;
mod netpbm;
mod options;
mod rows;
mod standard_stream;
#[cfg(feature = "textures")]
mod texture;

// The formats, each a module that the registry declares.
pub(crate) mod registry;

// What goes by the registry.
mod cube_map;
mod display_file;
mod document;
mod folder;
mod open;
pub(crate) mod rgbm;
mod sniff;
mod target;

pub(crate) use codec::{AlphaHandling, Decoded, HdrStorage};
pub use contents::{Attribute, AttributeValue, ChannelValues, LayerInfo, SampleType};
pub(crate) use display_file::DisplayFile;
pub use document::Document;
pub(crate) use document::Opened;
pub(crate) use folder::{looks_like_picture, natural_order, pictures_in};
pub(crate) use open::{open, read, with_input_space};
pub(crate) use options::ReadOptions;
pub use options::{ExrCompression, Quality, Saved, Texel};
pub use registry::Format;
pub(crate) use registry::exr;
pub(crate) use rows::{Picture, RowAccess, Source};
pub(crate) use standard_stream::{input_name, is_standard_stream};
pub use target::SaveOptions;
pub(crate) use target::Target;
