//! What numbers mean as colours: primaries and transfer functions.

mod primaries;

pub(crate) use primaries::*;
