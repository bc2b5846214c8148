//! Each command, as a user runs it.

mod bench;
mod convert;
mod data;
mod flip;
mod generate;
mod help;
mod measure;
mod merge;
mod merge_faults;
mod prefilter;
mod remap;
