//! PNG, through the `png` crate.
//!
//! Filtering and deflating the rows of a file that we write is ours, so that strips can be encoded
//! in parallel. The crate encodes a picture as one stream.

mod description;
mod read;
mod strip;
mod write;

use crate::base::Size;
use crate::formats::codec::{Codec, Decoded, DisplayWriter, HdrStorage};
use crate::formats::output::Access;
use crate::image::metadata::Depth;

pub(super) static CODEC: Codec = Codec {
    extensions: &["png"],
    mime_types: &["image/png"],
    sniff: |head| head.starts_with(b"\x89PNG"),
    read: |input, _| read::read(input).map(Decoded::Raster),
    linear: None,
    display: Some(DisplayWriter {
        depths: &[Depth::Eight, Depth::Sixteen],
        keeps_source_depth: true,
        holds_alpha: true,
        max_side: Size::MAX_SIDE,
        access: Access::Sequential,
        names_space: true,
        keeps: description::keeps,
        encode_strip: strip::encode,
        write: write::write,
        hdr: HdrStorage::Pq(write::fill_in_light_levels),
    }),
};
