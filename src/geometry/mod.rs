//! Changing a picture's size: cropping, resizing, mips, and resampling to the screen.

mod crop;
mod filter;
pub(crate) mod mips;
pub(crate) mod placement;
pub(crate) mod reference;
pub(crate) mod resample;
mod reshape;
mod resize;

pub use crop::Crop;
pub(crate) use crop::Cropping;
pub(crate) use placement::Placement;
pub(crate) use reshape::Geometry;
pub(crate) use resize::Resizing;
pub use resize::{Percent, Resize};
