//! The viewer without a window. `tests/suite/window.rs` has what needs a real one.

mod exporting;
mod harness;
mod keys;
mod loading;
mod panels;
