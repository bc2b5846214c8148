//! How the camera moved between two frames, as it shows in the picture.

use glam::{DVec2, IVec2};

/// A turn about the picture's centre, and then a shift.
///
/// It leads from where one frame has a thing to where another has it. Points are in pixels from
/// the centre, with y downwards.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Motion {
    /// In radians, clockwise.
    pub angle: f64,
    pub shift: DVec2,
}

impl Motion {
    /// That of a tripod.
    pub const NONE: Self = Self::shifted(DVec2::ZERO);

    /// Without a turn.
    pub const fn shifted(shift: DVec2) -> Self {
        Self { angle: 0.0, shift }
    }

    /// Where a step of one pixel to the right leads.
    pub fn x_axis(self) -> DVec2 {
        DVec2::from_angle(self.angle)
    }

    /// Where a point goes.
    pub fn apply(self, point: DVec2) -> DVec2 {
        self.x_axis().rotate(point) + self.shift
    }

    /// This motion, and then another.
    pub fn then(self, next: Self) -> Self {
        Self {
            angle: self.angle + next.angle,
            shift: next.apply(self.shift),
        }
    }

    /// The way back.
    pub fn inverse(self) -> Self {
        Self {
            angle: -self.angle,
            shift: -DVec2::from_angle(-self.angle).rotate(self.shift),
        }
    }

    /// The shift, if the motion is one by whole pixels and so needs no resampling.
    pub fn whole_pixels(self) -> Option<IVec2> {
        let is_whole = self.angle == 0.0 && self.shift == self.shift.round();
        is_whole.then(|| self.shift.as_ivec2())
    }

    /// At most how far apart two motions put a point within a radius of the centre.
    pub fn distance(self, other: Self, radius: f64) -> f64 {
        self.shift.distance(other.shift) + (self.angle - other.angle).abs() * radius
    }
}
