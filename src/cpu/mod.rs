//! Computing on the CPU: `reference` is the definition, and `fast` is derived from it.

pub(crate) mod auto;
pub(crate) mod compare;
pub(crate) mod fast;
pub(crate) mod overlay;
pub(crate) mod reference;
pub(crate) mod summary;
