//! Putting a toned picture and its cards into a texture, a window or a file.
//!
//! A card is a small dark panel that holds a histogram or a legend.

pub(crate) mod cards;
mod compositor;
pub(crate) mod draw;
mod fill;
mod overlay;
pub(crate) mod pane;
mod pane_buffers;
pub(crate) mod reference;
mod scopes;
mod signal;

pub use compositor::Compositor;
pub use signal::{SdrWhite, Signal};

/// Every pass of this module.
#[cfg(test)]
pub(crate) static PASSES: &[&crate::gpu::Pass] = &[
    &pane::PICTURE,
    &cards::gpu::CARD,
    &fill::FILL,
    &signal::ENCODE,
];
