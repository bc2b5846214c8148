//! OpenEXR, through the `exr` crate.

mod attributes;
mod read;
mod write;


use crate::error::Error;
use crate::formats::atomic::Access;
use crate::formats::codec::{AlphaHandling, Codec, Decoded, LinearWriter};
use crate::formats::options::Saved;
use crate::image::metadata::Depth;

pub(super) static CODEC: Codec = Codec {
    extensions: &["exr", "sxr", "mxr"],
    mime_types: &["image/x-exr"],
    sniff: |head| head.starts_with(&[0x76, 0x2f, 0x31, 0x01]),
    read: |input, options| read::read(input, options.wanted_layer()).map(Decoded::Linear),
    linear: Some(LinearWriter {
        depths: &[Depth::Sixteen, Depth::ThirtyTwo],
        access: Access::Seeking,
        alpha: AlphaHandling::Kept,
        keeps_primaries: |_, _| false,
        write: |image, options, out| {
            let as_half = options.depth != Some(Depth::ThirtyTwo);
            let clamped = write::write(image, as_half, options.compression, out)?;
            Ok(Saved { clamped, ..Saved::default() })
        },
    }),
    display: None,
};

fn error(error: exr::error::Error) -> Error {
    match error {
        exr::error::Error::Io(error) => error.into(),
        exr::error::Error::NotSupported(feature) => {
            Error::unsupported(format!("OpenEXR feature not supported: {feature}"))
        }
        other => Error::invalid(format!("damaged or cut-off OpenEXR file ({other})")),
    }
}
