//! From a picture to a file, on whichever backend. `convert` and the window's export are both this.

pub(crate) mod benchmark;
mod engine;
mod job;
pub(crate) mod strips;
pub(crate) mod subject;

pub use engine::{Backend, DisplayImage, Engine};
pub(crate) use job::Conversion;
