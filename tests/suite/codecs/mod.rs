//! Files as other programs write them, built here byte by byte, and what each format keeps.

mod av1;
mod cube_maps;
pub mod damage;
mod jpeg;
mod names;
mod netpbm;
mod photo_formats;
mod radiance;
mod round_trips;
mod texture_files;
mod texture_writing;
mod tiff;

use hdrvis::Image;

/// Reads the file that a text header and binary data make.
#[track_caller]
fn decoded(header: &str, data: &[u8]) -> Image {
    Image::from_bytes([header.as_bytes(), data].concat()).unwrap()
}
