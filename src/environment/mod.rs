//! Environment maps: their layouts, lenses to look into them, objects lit by them, and
//! prefiltering.
//!
//! A [`Projection`] lays directions onto a picture. A [`Camera`] points one somewhere, and a
//! [`RayGrid`] adds a grid of pixels. A remap fills one ray grid's picture from another's.
//!
//! Directions are right-handed: +X is right, +Y up, and -Z forward.
//! `docs/reference/files/layouts.md` draws every layout.

pub(crate) mod alpha;
mod camera;
mod cube;
pub(crate) mod face_names;
pub(crate) mod faces;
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
mod ray_grid;
pub(crate) mod relight;
pub(crate) mod remap;
mod sample_pattern;
pub(crate) mod scene;
pub(crate) mod seams;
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
pub(crate) use ray_grid::RayGrid;

/// This module's passes, for `src/pass_checks.rs`.
#[cfg(test)]
pub(crate) static PASSES: &[&crate::gpu::Pass] = &[
    &remap::job::REMAP,
    &progressive::RELIGHT,
    &progressive::RESOLVE,
    &prefilter::filter::CONVOLVE,
    &prefilter::brdf::INTEGRATE_BRDF,
];
