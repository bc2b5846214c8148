//! DirectDraw Surface, the texture file of Direct3D.
//!
//! The `dds` crate reads and writes the header, and unpacks texels. Finding the surfaces is ours,
//! so that DDS and KTX2 share one way from surfaces to layers, in `texture`.

#[cfg(feature = "textures")]
mod read;
#[cfg(feature = "textures")]
pub(in crate::formats) mod write;

use crate::description::Description;
use crate::formats::codec::{AlphaHandling, Calibration, Codec, LinearWrite, LinearWriter};
#[cfg(not(feature = "textures"))]
use crate::formats::messages::left_out;
use crate::formats::output::Access;
use crate::image::metadata::Depth;

pub(super) static CODEC: Codec = Codec {
    extensions: &["dds"],
    mime_types: &["image/vnd.ms-dds", "image/x-dds"],
    sniff: |head| head.starts_with(b"DDS "),
    #[cfg(feature = "textures")]
    read: read::read,
    #[cfg(not(feature = "textures"))]
    read: |_, _| Err(left_out("DDS", "textures")),
    linear: Some(LinearWriter {
        depths: &[Depth::Sixteen, Depth::ThirtyTwo],
        access: Access::Sequential,
        alpha: AlphaHandling::Kept,
        keeps_primaries: |_, _| false,
        names_primaries: |_| false,
        calibration: Calibration::None,
        keeps: Description::nothing,
        #[cfg(feature = "textures")]
        write: LinearWrite::Whole(|image, options, _, out| {
            write::write_mips(&[image], options.texture, out)
        }),
        #[cfg(not(feature = "textures"))]
        write: LinearWrite::Whole(|_, _, _, _| Err(left_out("DDS", "textures"))),
    }),
    display: None,
};
