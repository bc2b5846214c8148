//! Image file directories: the lists of tagged fields that TIFF files and EXIF are made of.
//!
//! They are read and written here because the `tiff` crate's writer puts values on odd offsets,
//! and `kamadak-exif` needs a whole TIFF in memory and knows no BigTIFF.

mod read;
mod write;

pub(super) use read::{ByteOrder, Chain, Directory, has_signature};
pub(super) use write::{
    EXIF_POINTER, Fields, Flavour, GPS_POINTER, INTEROPERABILITY_POINTER, Tree,
};
