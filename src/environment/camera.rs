//! What people choose: a layout or a lens, its settings, and which way it faces.

use super::projection::Projection;
use crate::base::{Size, bounded};
use glam::Mat3;
use std::f32::consts::{PI, TAU};

/// The `quad` lens is this many cameras. Every other projection uses only the first.
pub(super) const QUADRANTS: usize = 4;

bounded! {
    /// An angle in degrees.
    pub struct Degrees(-3600.0..=3600.0, default 0.0);
}

bounded! {
    /// A field of view in degrees: across the frame, or across a fisheye's circle.
    pub struct FieldOfView(0.1..=360.0, default 90.0);
}

bounded! {
    /// A coefficient of a lens's distortion.
    pub struct Coefficient(-100.0..=100.0, default 0.0);
}

/// A layout or a lens that faces somewhere. It is turned by roll, then pitch, then yaw.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// The layout or lens.
    pub projection: Projection,
    /// To the right.
    pub yaw: Degrees,
    /// Upwards.
    pub pitch: Degrees,
    /// Clockwise.
    pub roll: Degrees,
    /// `None` takes what suits the lens.
    pub fov: Option<FieldOfView>,
    /// The pincushion's coefficient of r².
    pub k1: Coefficient,
    /// The pincushion's coefficient of r⁴.
    pub k2: Coefficient,
    /// The swirl's turn at the frame's side, in radians.
    pub amount: Coefficient,
}

/// The angle that one pixel spans, in radians, at about its extremes over a picture.
pub(super) struct PixelAngles {
    pub finest: f32,
    pub coarsest: f32,
}

impl Camera {
    /// Level and facing forward, with the default settings of a lens.
    pub fn new(projection: Projection) -> Self {
        Self {
            projection,
            yaw: Degrees::default(),
            pitch: Degrees::default(),
            roll: Degrees::default(),
            fov: None,
            k1: Coefficient(0.3),
            k2: Coefficient(0.0),
            amount: Coefficient(6.0),
        }
    }

    /// The field of view that was chosen, or else the lens's own.
    pub(crate) fn fov_degrees(&self) -> f64 {
        match (self.fov, self.projection) {
            (Some(fov), _) => fov.get(),
            (None, Projection::Fisheye) => 180.0,
            (None, _) => 90.0,
        }
    }

    /// The widest field of view that the lens can have, in degrees.
    pub(crate) fn widest_fov(&self) -> f64 {
        match self.projection {
            Projection::Fisheye => 360.0,
            _ => 179.0,
        }
    }

    /// The yaw of one of the [`QUADRANTS`].
    pub(super) fn yaw_radians(&self, quadrant: usize) -> f32 {
        (self.yaw.get() + 90.0 * quadrant as f64).to_radians() as f32
    }

    /// From the directions of one of the [`QUADRANTS`] to the world's.
    pub(super) fn rotation(&self, quadrant: usize) -> Mat3 {
        let yaw = Mat3::from_rotation_y(-self.yaw_radians(quadrant));
        let pitch = Mat3::from_rotation_x(self.pitch.get().to_radians() as f32);
        let roll = Mat3::from_rotation_z(-self.roll.get().to_radians() as f32);
        yaw * pitch * roll
    }

    /// These only decide how many samples a remap takes, so they are rough.
    pub(super) fn pixel_angles(&self, size: Size) -> PixelAngles {
        let width = size.width() as f32;
        let height = size.height() as f32;
        let fov = self.fov_degrees().to_radians() as f32;
        let perspective = 2.0 * (fov / 2.0).tan().min(4.0) / width;
        let between = |finest, coarsest| PixelAngles { finest, coarsest };
        let even = |angle| between(angle, angle);
        match self.projection {
            Projection::LatLong => {
                let across = TAU / width;
                let down = PI / height;
                between(across.min(down), across.max(down))
            }
            Projection::Angular => between(0.7 * TAU / width, TAU / width),
            Projection::MirrorBall => between(4.0 / width, 6.0 / width),
            Projection::Cross
            | Projection::HorizontalCross
            | Projection::CrossBackUpright
            | Projection::Cube
            | Projection::Strip
            | Projection::HorizontalStrip
            | Projection::Faces => {
                let columns = self.projection.tiles().x as f32;
                between(1.2 * columns / width, 2.0 * columns / width)
            }
            Projection::Perspective | Projection::Pincushion => even(perspective),
            Projection::Fisheye => even(fov / width.min(height)),
            Projection::Swirl => even(perspective * (1.0 + self.amount.get().abs() as f32 / 6.0)),
            Projection::Quad => even(2.0 * perspective),
        }
    }
}
