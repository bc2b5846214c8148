//! OpenEXR: our own headers and chunks around the `exr` crate's compressors.
//!
//! The crate's own reader drops layouts that it does not know and reinterprets attributes, so a
//! copy through it could not be exact. Ours also opens deep, subsampled and ZSTD files.

// The container.
mod attribute;
mod bytes;
mod channel;
mod compression;
mod deep;
mod header;
mod layout;
mod offsets;
mod plane;
mod reader;
mod writer;

// What its channels and attributes mean.
mod catalogue;
mod chroma;
mod description;
mod tags;

// A layer as a picture, and the file as a whole.
mod copy;
mod edits;
mod listing;
mod plan;
mod read;
mod rows;
mod write;

pub(crate) use copy::COPY_BYTES;
pub(in crate::formats) use copy::Copier;
pub(crate) use edits::{Copied, Edits, Reshape};
pub(crate) use plane::Plane;
pub(crate) use reader::Reader;

use crate::description::Description;
use crate::formats::codec::{AlphaHandling, Calibration, Codec, LinearWrite, LinearWriter};
use crate::formats::output::Access;
use crate::image::metadata::Depth;

pub(super) static CODEC: Codec = Codec {
    extensions: &["exr", "sxr", "mxr"],
    mime_types: &["image/x-exr"],
    sniff: |head| head.starts_with(&header::SIGNATURE),
    read: read::open,
    linear: Some(LinearWriter {
        depths: &[Depth::Sixteen, Depth::ThirtyTwo],
        access: Access::Seeking,
        alpha: AlphaHandling::Kept,
        keeps_primaries: |_, _| true,
        names_primaries: |_| true,
        calibration: Calibration::All,
        keeps: Description::standard_parts,
        write: LinearWrite::Whole(write::write),
    }),
    display: None,
};
