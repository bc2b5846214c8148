//! From bracketed photographs to a radiance map, after Debevec and Malik (1997).
//!
//! Frames and their exposures make a [`Bracket`], which is aligned. The camera's response is
//! recovered from it, unless it is known. Then the frames are merged. `docs/merge.md` has the
//! formulas.

mod align;
mod bracket;
pub(crate) mod exposure;
pub(crate) mod frame;
pub(crate) mod list;
pub(crate) mod merge;
pub(crate) mod plot;
pub(crate) mod recover;
pub(crate) mod response;
mod samples;
#[cfg(test)]
mod tests;

pub(crate) use bracket::Bracket;

/// This module's passes, for `src/pass_checks.rs`.
#[cfg(test)]
pub(crate) static PASSES: &[&crate::gpu::Pass] = &[&merge::gpu::MERGE];
