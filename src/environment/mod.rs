//! Environment maps: their layouts, lenses to look into them, objects lit by them, and
//! prefiltering.
//!
//! A [`Projection`] lays directions onto a picture. A [`Camera`] points one somewhere, and a
//! [`Sensor`] adds a grid of pixels. A remap fills one sensor's picture from another's.
//!
//! Directions are right-handed: +X is right, +Y up, and -Z forward.
//! `docs/reference/files/layouts.md` draws every layout.

pub(crate) mod alpha;
mod camera;
mod cube;
pub(crate) mod face_names;
pub(crate) mod faces;
mod lattice;
mod light_tables;
mod lighting;
mod lookup;
mod map;
mod material;
mod path;
mod poles;
pub(crate) mod prefilter;
mod progressive;
mod projection;
mod random;
pub(crate) mod relight;
pub(crate) mod remap;
pub(crate) mod scene;
pub(crate) mod seams;
mod sensor;
mod shrink;
mod sums;
#[cfg(test)]
mod tests;
mod trace;
mod z_order;

pub use camera::{Camera, Coefficient, Degrees, FieldOfView};
pub(crate) use lighting::Lighting;
pub use map::Environment;
pub use projection::Projection;
pub(crate) use sensor::Sensor;

/// This module's passes, for `src/pass_checks.rs`.
#[cfg(test)]
pub(crate) static PASSES: &[&crate::gpu::Pass] = &[
    &remap::job::REMAP,
    &progressive::RELIGHT,
    &progressive::RESOLVE,
    &prefilter::filter::CONVOLVE,
    &prefilter::brdf::INTEGRATE_BRDF,
];
