//! What a file says about a picture that its pixels do not depend on: EXIF, XMP, resolution, text.
//!
//! A reader puts all of it into a [`Description`], and each step corrects what it makes untrue.
//! A writer says what it keeps, and the difference is reported as lost.

mod changes;
pub(crate) mod exif;
mod panorama;
mod parts;
mod privacy;
mod resolution;
pub(crate) mod xmp;

pub(crate) use parts::{Credits, Description};
pub use privacy::MetadataScope;
pub(crate) use privacy::{is_location, is_serial_number};
pub(crate) use resolution::Resolution;
