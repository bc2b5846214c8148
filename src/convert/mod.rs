//! From a picture to a file, on whichever backend. `convert` and the window's export are both this.

pub(crate) mod benchmark;
mod conversion;
mod engine;
pub(crate) mod mapper;
pub(crate) mod strips;

pub(crate) use conversion::Conversion;
pub use engine::{Backend, DisplayImage, Engine};
