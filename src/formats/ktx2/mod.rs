//! KTX 2.0, the texture file of Khronos.
//!
//! The `ktx2` crate gives the structures of the header. The rest is ours, because its reader needs
//! the whole file in memory and leaves supercompression to its caller, and it has no writer.

#[cfg(feature = "textures")]
mod colour;
#[cfg(feature = "textures")]
mod read;
#[cfg(feature = "textures")]
mod texel_formats;
#[cfg(feature = "textures")]
pub(in crate::formats) mod write;

use crate::colour::Primaries;
use crate::description::Description;
use crate::formats::codec::{AlphaHandling, Calibration, Codec, LinearWrite, LinearWriter};
#[cfg(not(feature = "textures"))]
use crate::formats::messages::left_out;
use crate::formats::output::Access;
use crate::image::metadata::Depth;

pub(super) static CODEC: Codec = Codec {
    extensions: &["ktx2"],
    mime_types: &["image/ktx2"],
    sniff: |head| head.starts_with(b"\xabKTX 20\xbb"),
    #[cfg(feature = "textures")]
    read: read::read,
    #[cfg(not(feature = "textures"))]
    read: |_, _| Err(left_out("KTX2", "textures")),
    linear: Some(LinearWriter {
        depths: &[Depth::Sixteen, Depth::ThirtyTwo],
        access: Access::Sequential,
        alpha: AlphaHandling::Kept,
        keeps_primaries: |spec, _| names_primaries(spec.colour.primaries()),
        names_primaries,
        calibration: Calibration::None,
        keeps: Description::nothing,
        #[cfg(feature = "textures")]
        write: LinearWrite::Whole(|image, options, _, out| {
            write::write_mips(&[image], options.texture, out)
        }),
        #[cfg(not(feature = "textures"))]
        write: LinearWrite::Whole(|_, _, _, _| Err(left_out("KTX2", "textures"))),
    }),
    display: None,
};

#[cfg(feature = "textures")]
fn names_primaries(primaries: Primaries) -> bool {
    colour::primaries_code(primaries).is_some()
}

#[cfg(not(feature = "textures"))]
fn names_primaries(_: Primaries) -> bool {
    true
}
