//! Changing a picture's size: mips, and resampling to the screen.

pub(crate) mod mips;
pub(crate) mod placement;
pub(crate) mod resample;

pub(crate) use placement::Placement;
