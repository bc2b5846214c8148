//! From a picture to a file, on whichever backend. `convert` and the window's export are both this.

mod backend;
pub(crate) mod benchmark;
mod conversion;
pub(crate) mod cpu_mapper;
mod display;
mod dropped;
mod engine;
mod flip;
mod hdr;
pub(crate) mod mapper;
#[cfg(test)]
mod parameter_tests;
mod rendered;

pub use backend::Backend;
pub(crate) use conversion::{Conversion, Converted};
pub(crate) use display::DisplayOptions;
pub use engine::Engine;
pub use rendered::{DisplayImage, Rendered};
