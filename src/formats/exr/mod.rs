//! OpenEXR, through the `exr` crate.

mod attributes;
pub(crate) mod layers;
mod read;
mod write;

pub(super) use read::read;
pub use write::ExrCompression;
pub(super) use write::write;

use crate::error::Error;

fn error(error: exr::error::Error) -> Error {
    match error {
        exr::error::Error::Io(error) => error.into(),
        exr::error::Error::NotSupported(feature) => {
            Error::unsupported(format!("OpenEXR feature not supported: {feature}"))
        }
        other => Error::invalid(format!("damaged or cut-off OpenEXR file ({other})")),
    }
}
