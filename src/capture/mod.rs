//! From bracketed photographs to a radiance map, after Debevec and Malik (1997).
//!
//! Frames and their exposures make a [`Bracket`], which is aligned and checked. The camera's
//! response is recovered from it, unless it is known. Then the frames are merged.
//! `docs/reference/commands/merge-method.md` has the formulas.

mod align;
mod bracket;
pub(crate) mod exposure;
pub(crate) mod frame;
mod gather;
mod least_squares;
pub(crate) mod list;
mod locations;
pub(crate) mod merge;
pub(crate) mod motion;
pub(crate) mod plot;
pub(crate) mod read;
pub(crate) mod recover;
pub(crate) mod response;
pub(crate) mod samples;
#[cfg(test)]
mod tests;
mod turn;
mod white;

pub use bracket::{Bracket, BracketOptions};
pub use frame::Frame;
pub use merge::MergeOptions;
pub use response::Response;

/// This module's passes, for `src/pass_checks.rs`.
#[cfg(test)]
pub(crate) static PASSES: &[&crate::gpu::Pass] = &[&merge::gpu::MERGE];
