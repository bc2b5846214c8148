//! What DDS and KTX2 have in common: surfaces, their pixel formats, and mips.

pub(super) mod decode;
pub(super) mod encode;
mod mips;
pub(super) mod shape;
pub(super) mod swizzle;
