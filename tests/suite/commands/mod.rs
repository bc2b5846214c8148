//! Each command, as a user runs it.

mod bench;
mod convert;
mod generate;
mod measure;
mod merge;
mod prefilter;
mod remap;
