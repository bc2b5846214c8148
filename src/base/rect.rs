//! A rectangle of whole pixels.

use super::size::Size;
use glam::{I64Vec2, IVec2, UVec2};
use std::fmt;
use std::ops::Range;

/// A rectangle of whole pixels. It may lie partly or wholly outside a picture, and may be empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rect {
    /// The top left pixel.
    pub corner: IVec2,
    pub size: UVec2,
}

impl Rect {
    /// From its top left pixel to just before `end`. It is empty if `end` does not lie beyond that.
    pub fn between(corner: IVec2, end: IVec2) -> Self {
        let size = end.as_i64vec2() - corner.as_i64vec2();
        Self {
            corner,
            size: size.max(I64Vec2::ZERO).as_uvec2(),
        }
    }

    /// The first column and row beyond it.
    pub fn end(self) -> IVec2 {
        self.corner.saturating_add_unsigned(self.size)
    }

    /// The numbers of its rows.
    pub fn rows(self) -> Range<i32> {
        self.corner.y..self.end().y
    }

    /// Width times height.
    pub fn pixels(self) -> usize {
        self.size.x as usize * self.size.y as usize
    }

    /// What the two have in common.
    pub fn intersection(self, other: Self) -> Self {
        Self::between(self.corner.max(other.corner), self.end().min(other.end()))
    }

    /// The smallest rectangle around both.
    pub fn union(self, other: Self) -> Self {
        Self::between(self.corner.min(other.corner), self.end().max(other.end()))
    }

    /// The same pixels, counted from another origin.
    pub fn relative_to(self, origin: IVec2) -> Self {
        Self {
            corner: self.corner.saturating_sub(origin),
            size: self.size,
        }
    }

    /// Whether all of `other` lies within this one.
    pub fn contains(self, other: Self) -> bool {
        let end = |rect: Self| rect.corner.as_i64vec2() + rect.size.as_i64vec2();
        other.corner.cmpge(self.corner).all() && end(other).cmple(end(self)).all()
    }
}

impl From<Size> for Rect {
    /// All of a picture.
    fn from(size: Size) -> Self {
        Self {
            corner: IVec2::ZERO,
            size: size.uvec2(),
        }
    }
}

impl fmt::Display for Rect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { corner, size } = self;
        write!(f, "{}x{} at {},{}", size.x, size.y, corner.x, corner.y)
    }
}
