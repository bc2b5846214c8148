//! EXIF in files: reading it into a description, honouring it, and writing it again.

mod camera;
mod read;
mod write;

pub(super) use camera::{apply, note_camera};
pub(super) use read::{read, read_directory};
pub(super) use write::{Container, to_bytes, tree};
