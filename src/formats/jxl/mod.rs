//! JPEG XL, through the `jxl` crate.

#[cfg(feature = "jxl")]
mod channels;
#[cfg(feature = "jxl")]
mod codestream;
#[cfg(feature = "jxl")]
mod colour;
#[cfg(feature = "jxl")]
mod hlg;
#[cfg(feature = "jxl")]
mod read;
#[cfg(feature = "jxl")]
mod recompressed;

use crate::formats::codec::Codec;

const CODESTREAM_SIGNATURE: &[u8] = b"\xff\x0a";
const CONTAINER_SIGNATURE: &[u8] = b"\0\0\0\x0cJXL \r\n\x87\n";

pub(super) static CODEC: Codec = Codec {
    extensions: &["jxl"],
    mime_types: &["image/jxl"],
    sniff: |head| head.starts_with(CODESTREAM_SIGNATURE) || head.starts_with(CONTAINER_SIGNATURE),
    #[cfg(feature = "jxl")]
    read: read::read,
    #[cfg(not(feature = "jxl"))]
    read: |_, _| Err(crate::formats::messages::left_out("JPEG XL", "jxl")),
    linear: None,
    display: None,
};
