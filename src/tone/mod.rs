//! The tone pipeline three times over:
//! the scalar reference, the fast CPU path and the GPU's passes.
//!
//! All three read one [`TonePlan`]. `docs/reference/look/pipeline.md` says the same in words.

mod aces2;
pub(crate) mod auto;
pub(crate) mod fast;
pub(crate) mod gpu;
pub(crate) mod grid;
mod highlights;
pub(crate) mod histogram;
pub(crate) mod levels;
pub(crate) mod live_histograms;
pub(crate) mod operators;
mod plan;
mod planning;
pub(crate) mod proof;
mod reference;
#[cfg(test)]
mod tests;
mod transfer;
mod uniform;

pub(crate) use plan::{AlphaUse, TonePlan};
