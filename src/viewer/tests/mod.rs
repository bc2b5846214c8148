//! The viewer without a window. `tests/suite/window.rs` has what needs a real one.

mod comparing;
mod display;
mod exporting;
mod harness;
mod hdr;
mod keys;
mod loading;
mod luts;
mod panels;
mod prompt;
mod reading;
mod recovery;
mod remote;
mod watching;
