//! Environment maps: their layouts, lenses to look into them, and objects lit by them.
//!
//! Directions are right-handed: +X is right, +Y up, and -Z forward. `docs/environment.md` draws every layout.

pub(crate) mod faces;
mod lighting;
mod poles;
pub(crate) mod projection;
pub(crate) mod relight;
pub(crate) mod remap;
pub(crate) mod scene;
mod shrink;
#[cfg(test)]
mod tests;
mod trace;
pub(crate) mod view;

pub(crate) use lighting::Lighting;

/// This module's passes, for `src/pass_checks.rs`.
#[cfg(test)]
pub(crate) static PASSES: &[&crate::gpu::Pass] =
    &[&remap::REMAP, &relight::RELIGHT, &relight::RESOLVE];
