//! Tests through the public API and the binary.
//!
//! They are one program, because each more would link wgpu again.

mod adapters;
mod bad_input;
mod batches;
mod codecs;
mod colour;
mod commands;
mod corpus;
mod documents;
mod golden;
mod hdr;
mod layout;
mod manual;
mod metadata;
mod other_readers;
mod properties;
mod released;
mod routes;
mod samples;
#[cfg(target_os = "linux")]
mod soak;
mod stored;
mod support;
#[cfg(target_os = "linux")]
mod window;
#[cfg(target_os = "linux")]
mod xvfb;
