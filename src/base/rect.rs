//! A rectangle of whole pixels.

use glam::{IVec2, UVec2};
use std::fmt;

/// A rectangle of whole pixels. It may lie partly or wholly outside a picture, and may be empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rect {
    /// The top left pixel.
    pub corner: IVec2,
    pub size: UVec2,
}

impl Rect {
    /// Whether all of `other` lies within this one.
    pub fn contains(self, other: Self) -> bool {
        let end = |rect: Self| rect.corner.as_i64vec2() + rect.size.as_i64vec2();
        other.corner.cmpge(self.corner).all() && end(other).cmple(end(self)).all()
    }
}

impl fmt::Display for Rect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { corner, size } = self;
        write!(f, "{}x{} at {},{}", size.x, size.y, corner.x, corner.y)
    }
}
