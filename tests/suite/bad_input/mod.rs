//! Bad files, bad flags and a hostile machine.
//!
//! Each limit in `docs/reference/limits.md` that a command can reach is here.

#[cfg(target_os = "linux")]
mod files;
#[cfg(target_os = "linux")]
mod machine;
mod text;
mod usage;
