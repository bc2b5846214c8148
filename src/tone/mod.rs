//! The tone pipeline three times over: the scalar reference, the fast CPU path and the GPU's passes.

pub(crate) mod auto;
pub(crate) mod fast;
pub(crate) mod gpu;
pub(crate) mod grid;
pub(crate) mod histogram;
pub(crate) mod levels;
pub(crate) mod operators;
mod plan;
#[cfg(test)]
mod tests;

pub(crate) use plan::{AlphaUse, BRIGHTEST, TonePlan};
