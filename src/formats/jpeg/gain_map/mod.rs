//! Gain-map JPEGs: a second JPEG after the first, described by ISO 21496-1, Ultra HDR or Apple.
//!
//! The container is read and written here because `ultrahdr-core` leaves it to `zenjpeg`, which is
//! AGPL. `zune-jpeg` gives the multi-picture index only as bytes.

mod apple;
mod directory;
mod gains;
mod multi_picture;
mod read;
mod write;
mod xmp;

pub(super) use multi_picture::count_further_pictures;
pub(super) use read::read;
pub(super) use write::write;
