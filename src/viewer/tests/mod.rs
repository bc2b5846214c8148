//! The viewer without a window. `tests/suite/window.rs` has what needs a real one.

mod comparing;
mod data;
mod display;
mod exporting;
mod harness;
mod hdr;
mod keys;
mod layout;
mod list;
mod loading;
mod luts;
mod panels;
mod playing;
mod prompt;
mod reading;
mod recovery;
mod remote;
mod watching;
