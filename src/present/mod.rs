//! Putting a toned picture and its cards into a texture, a window or a file.

pub(crate) mod cards;
pub(crate) mod compositor;
mod frame;
mod labels;
mod overlay;
pub(crate) mod reference;

pub use compositor::Compositor;
