//! From a picture to a file, on whichever backend. Every command and the window's export are this.
//!
//! [`Engine::convert`] takes an [`Input`], a [`Conversion`] and a [`Destination`], and gives a
//! [`Report`]. `plan` decides from the header what is to be done, and `run` does it.

mod backend;
#[cfg(feature = "cli")]
pub(crate) mod batch;
pub(crate) mod benchmark;
mod census;
mod conversion;
pub(crate) mod cpu_mapper;
mod destination;
mod display;
mod engine;
mod flip;
mod hdr;
mod in_memory;
mod input;
mod job;
mod linear;
pub(crate) mod mapper;
#[cfg(test)]
mod parameter_tests;
mod plan;
mod rendered;
mod report;
mod run;
mod saving;

pub use backend::Backend;
pub use conversion::Conversion;
pub use destination::Destination;
pub use engine::Engine;
pub(crate) use engine::{Processor, Workload};
pub use input::Input;
pub use rendered::{DisplayImage, Rendered};
pub use report::{Report, Route};
