//! TIFF and BigTIFF.
//!
//! A file is a chain of directories, each with the tags of one page. A page's samples are cut into
//! chunks, which are strips or tiles, and each chunk is compressed alone. Reading goes from
//! `pages` through `channels` and `storage` to `chunks`, and `read` puts it together.
//!
//! The `tiff` crate's reader drops extra samples before it undoes a predictor, which gives wrong values
//! silently, and takes many sound LZW tiles for cut off. Its writer puts values on odd offsets.

mod channels;
mod chunks;
mod compression;
mod logluv;
mod pages;
mod predictor;
mod read;
mod rows;
mod samples;
mod storage;
mod tag;
mod write;

use crate::base::Size;
use crate::description::Description;
use crate::formats::codec::{
    AlphaHandling, Calibration, Codec, DisplayWriter, HdrStorage, LinearWrite, LinearWriter,
};
use crate::formats::ifd;
use crate::formats::output::Access;
use crate::image::metadata::Depth;

pub(super) static CODEC: Codec = Codec {
    extensions: &["tiff", "tif"],
    mime_types: &["image/tiff"],
    sniff: ifd::has_signature,
    read: read::read,
    linear: Some(LinearWriter {
        depths: &[Depth::ThirtyTwo],
        access: Access::Seeking,
        alpha: AlphaHandling::Kept,
        // Many readers of float TIFFs ignore the profile, and floats hold any colour anyway.
        keeps_primaries: |_, _| false,
        names_primaries: |_| true,
        calibration: Calibration::Luminance,
        keeps: Description::standard_parts,
        write: LinearWrite::Rows(write::write_float),
    }),
    display: Some(DisplayWriter {
        depths: &[Depth::Eight, Depth::Sixteen],
        keeps_source_depth: false,
        holds_alpha: true,
        max_side: Size::MAX_SIDE,
        access: Access::Seeking,
        hdr: HdrStorage::None,
        names_space: true,
        keeps: Description::standard_parts,
        encode_strip: write::encode_strip,
        write: write::write_display,
    }),
};
