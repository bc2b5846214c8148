//! AVIF: our own reader of the HEIF container, around the AV1 decoder of the `re_rav1d` crate.
//!
//! The container is ours because `avif-parse` refuses grids, and `mp4parse` knows no gain maps.

#[cfg(feature = "avif")]
mod av1;
#[cfg(feature = "avif")]
mod container;
#[cfg(feature = "avif")]
mod framing;
#[cfg(feature = "avif")]
mod mosaic;
#[cfg(feature = "avif")]
mod obu;
#[cfg(feature = "avif")]
mod properties;
#[cfg(feature = "avif")]
mod read;
#[cfg(feature = "avif")]
mod sequence_header;
#[cfg(feature = "avif")]
mod threads;
#[cfg(feature = "avif")]
mod ycbcr;

use crate::formats::codec::Codec;

pub(super) static CODEC: Codec = Codec {
    extensions: &["avif"],
    mime_types: &["image/avif"],
    sniff,
    #[cfg(feature = "avif")]
    read: read::read,
    #[cfg(not(feature = "avif"))]
    read: |_, _| Err(crate::formats::messages::left_out("AVIF", "avif")),
    linear: None,
    display: None,
};

/// The first box lists the file's brands, and AVIF's need not be the main one.
fn sniff(head: &[u8]) -> bool {
    let [length, kind, brands @ ..] = head.as_chunks::<4>().0 else {
        return false;
    };
    let count = u32::from_be_bytes(*length).saturating_sub(8) as usize / 4;
    let mut brands = brands.iter().take(count);
    kind == b"ftyp" && brands.any(|brand| matches!(brand, b"avif" | b"avis"))
}
