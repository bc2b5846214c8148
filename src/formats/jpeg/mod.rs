//! JPEG.

mod damage;
mod description;
mod gain_map;
mod profile;
mod read;
mod samples;
mod segments;
mod write;

use crate::formats::codec::{Codec, Decoded, DisplayWriter, HdrStorage};
use crate::formats::output::Access;
use crate::image::metadata::Depth;

pub(super) static CODEC: Codec = Codec {
    extensions: &["jpeg", "jpg", "jpe"],
    mime_types: &["image/jpeg"],
    sniff: |head| head.starts_with(b"\xff\xd8\xff"),
    read: |input, options| read::read(input, options).map(Decoded::Raster),
    linear: None,
    display: Some(DisplayWriter {
        depths: &[Depth::Eight],
        keeps_source_depth: false,
        holds_alpha: false,
        // libjpeg's limit, which is a little under the format's.
        max_side: 65500,
        access: Access::Sequential,
        names_space: true,
        keeps: description::keeps,
        encode_strip: write::encode_strip,
        write: |layout, out, strips| write::write(layout, out, strips),
        hdr: HdrStorage::GainMap(gain_map::write),
    }),
};
