//! TIFF and BigTIFF. The `tiff` crate writes them; the reading is our own.
//!
//! A file is a chain of directories, each with the tags of one page. A page's samples are cut into
//! chunks, which are strips or tiles, and each chunk is compressed alone. Reading goes from
//! `directory` through `channels` and `storage` to `chunks`, and `read` puts it together.
//!
//! The crate's reader drops extra samples before it undoes a predictor, which gives wrong values
//! silently, and takes many sound LZW tiles for cut off. Ours also decodes chunks in parallel.

mod channels;
mod chunks;
mod compression;
mod directory;
mod logluv;
mod predictor;
mod read;
mod rows;
mod samples;
mod storage;
mod tag;
mod write;

use crate::base::Size;
use crate::formats::codec::{
    AlphaHandling, Codec, DisplayWriter, HdrStorage, LinearWrite, LinearWriter,
};
use crate::formats::display::DisplayLayout;
use crate::formats::options::Saved;
use crate::formats::output::Access;
use crate::image::metadata::Depth;

pub(super) static CODEC: Codec = Codec {
    extensions: &["tiff", "tif"],
    mime_types: &["image/tiff"],
    sniff: directory::has_signature,
    read: read::read,
    linear: Some(LinearWriter {
        depths: &[Depth::ThirtyTwo],
        access: Access::Seeking,
        alpha: AlphaHandling::Kept,
        // Many readers of float TIFFs ignore the profile, and floats hold any colour anyway.
        keeps_primaries: |_, _| false,
        write: LinearWrite::Whole(|image, _, out| {
            write::write_float(image, out).map(|()| Saved::default())
        }),
    }),
    display: Some(DisplayWriter {
        depths: &[Depth::Eight, Depth::Sixteen],
        keeps_source_depth: false,
        holds_alpha: true,
        max_side: Size::MAX_SIDE,
        access: Access::Seeking,
        hdr: HdrStorage::None,
        encode_strip: DisplayLayout::pack_strip,
        write: |layout, out, strips| write::write_display(layout, &layout.gather(strips)?, out),
    }),
};
