//! WebP, through the `image-webp` crate.

#[cfg(feature = "webp")]
mod read;

use crate::formats::codec::Codec;

pub(super) static CODEC: Codec = Codec {
    extensions: &["webp"],
    mime_types: &["image/webp"],
    sniff: |head| head.starts_with(b"RIFF") && head.get(8..12) == Some(b"WEBP"),
    #[cfg(feature = "webp")]
    read: read::read,
    #[cfg(not(feature = "webp"))]
    read: |_, _| Err(crate::formats::messages::left_out("WebP", "webp")),
    linear: None,
    display: None,
};
