//! What people choose: a layout or a lens, and which way it faces.

use crate::base::Size;
use crate::base::{bounded, choices};
use crate::error::{Error, Result};
use crate::image::ImageSpec;
use crate::image::metadata::EnvironmentTag;
use glam::{Mat3, UVec2};
use std::f32::consts::{PI, TAU};

choices! {
    /// How directions are laid onto a picture. The discriminants are `PROJECTION` in `wgsl/environment/projection.wgsl`.
    pub(crate) enum Projection {
        LatLong "latlong" "Layout: longitude across, latitude down",
        Angular "angular" "Layout: Debevec's light probe",
        MirrorBall "mirror-ball" "Layout: a photograph of a mirrored sphere",
        Cross "cross" "Layout: a cube unfolded, 3 faces wide and 4 high",
        HorizontalCross "horizontal-cross" "Layout: a cube unfolded, 4 faces wide and 3 high",
        Cube "cube" "Layout: OpenEXR's strip of six faces",
        Faces "faces" "Layout: six files",
        Perspective "perspective" "Lens: straight lines stay straight",
        Fisheye "fisheye" "Lens: equidistant, in a circle",
        Pincushion "pincushion" "Lens: perspective with radial distortion",
        Swirl "swirl" "Lens: perspective, twisted outwards",
        Quad "quad" "Lens: four cameras, a quarter turn apart",
    }
}

bounded! {
    /// An angle.
    pub(crate) struct Degrees(-3600.0..=3600.0, default 0.0);
}

bounded! {
    /// A field of view in degrees: across the frame, or across a fisheye's circle.
    pub(crate) struct FieldOfView(0.1..=360.0, default 90.0);
}

bounded! {
    /// A coefficient of a lens's distortion.
    pub(crate) struct Coefficient(-100.0..=100.0, default 0.0);
}

impl Projection {
    pub fn is_lens(self) -> bool {
        self as u32 >= Self::Perspective as u32
    }

    /// The faces across and down, for a cube.
    pub fn grid(self) -> Option<UVec2> {
        match self {
            Self::Cross => Some(UVec2::new(3, 4)),
            Self::HorizontalCross => Some(UVec2::new(4, 3)),
            Self::Cube | Self::Faces => Some(UVec2::new(1, 6)),
            _ => None,
        }
    }

    pub fn check_shape(self, size: Size) -> Result<()> {
        match self.grid() {
            Some(grid) if size.uvec2() != grid * (size.width() / grid.x) => {
                Err(Error::invalid(format!(
                    "{size} is not {} by {} square faces, as {self} needs",
                    grid.x, grid.y
                )))
            }
            _ => Ok(()),
        }
    }

    /// From OpenEXR's attribute, else from the shape.
    pub fn detect(spec: &ImageSpec) -> Result<Self> {
        let size = spec.size;
        match spec.metadata.environment {
            Some(EnvironmentTag::LatLong) => Ok(Self::LatLong),
            Some(EnvironmentTag::Cube) => Ok(Self::Cube),
            None if size.width().abs_diff(2 * size.height()) <= 1 => Ok(Self::LatLong),
            None if size.width() == size.height() => {
                Err(Error::invalid("a square map is ambiguous: give --from angular or --from mirror-ball"))
            }
            None => [Self::Cross, Self::HorizontalCross, Self::Cube]
                .into_iter()
                .find(|layout| layout.check_shape(size).is_ok())
                .ok_or_else(|| {
                    Error::invalid(format!(
                        "the shape {size} is that of no layout: give --from latlong, angular or mirror-ball"
                    ))
                }),
        }
    }

    /// About how many of a layout's pixels go once around the horizon.
    pub fn pixels_around(self, size: Size) -> u32 {
        match self.grid() {
            Some(grid) => size.width() / grid.x * 4,
            None if self == Self::LatLong => size.width(),
            None => size.width() * 2,
        }
    }

    /// The size that keeps about the detail of a map with so many pixels around.
    pub fn default_size(self, around: u32) -> Result<Size> {
        let size = match (self, self.grid()) {
            (_, Some(grid)) => grid * around.div_ceil(4),
            (Self::LatLong, _) => UVec2::new(2, 1) * around.div_ceil(2),
            (Self::Angular | Self::MirrorBall, _) => UVec2::splat(around.div_ceil(2)),
            (Self::Fisheye, _) => UVec2::splat(1024),
            _ => UVec2::new(1280, 720),
        };
        Size::new(size.x, size.y)
    }
}

/// A projection that faces somewhere.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct View {
    pub projection: Projection,
    /// To the right.
    pub yaw: Degrees,
    /// Upwards.
    pub pitch: Degrees,
    /// Clockwise.
    pub roll: Degrees,
    /// `None` takes what suits the lens.
    pub fov: Option<FieldOfView>,
    pub k1: Coefficient,
    pub k2: Coefficient,
    /// The swirl's turn at the frame's side, in radians.
    pub amount: Coefficient,
}

impl View {
    pub fn new(projection: Projection) -> Self {
        let level = Degrees::default();
        Self {
            projection,
            yaw: level,
            pitch: level,
            roll: level,
            fov: None,
            k1: Coefficient(0.3),
            k2: Coefficient(0.0),
            amount: Coefficient(6.0),
        }
    }

    pub fn fov_degrees(&self) -> f64 {
        self.fov.map_or(
            if self.projection == Projection::Fisheye {
                180.0
            } else {
                90.0
            },
            FieldOfView::get,
        )
    }

    pub fn widest_fov(&self) -> f64 {
        if self.projection == Projection::Fisheye {
            360.0
        } else {
            179.0
        }
    }

    /// For one of `quad`'s cameras; the other projections have only camera 0.
    pub fn yaw_radians(&self, camera: usize) -> f32 {
        (self.yaw.get() + 90.0 * camera as f64).to_radians() as f32
    }

    pub fn rotation(&self, camera: usize) -> Mat3 {
        let [pitch, roll] = [self.pitch, self.roll].map(|angle| angle.get().to_radians() as f32);
        Mat3::from_rotation_y(-self.yaw_radians(camera))
            * Mat3::from_rotation_x(pitch)
            * Mat3::from_rotation_z(-roll)
    }

    /// The angle that one of its pixels spans, about where they are finest and where they are coarsest.
    pub fn pixel_angles(&self, size: Size) -> (f32, f32) {
        let (width, height, fov) = (
            size.width() as f32,
            size.height() as f32,
            self.fov_degrees().to_radians() as f32,
        );
        let perspective = 2.0 * (fov / 2.0).tan().min(4.0) / width;
        let both = |angle| (angle, angle);
        match (self.projection, self.projection.grid()) {
            (_, Some(grid)) => (1.2 * grid.x as f32 / width, 2.0 * grid.x as f32 / width),
            (Projection::LatLong, _) => (
                (TAU / width).min(PI / height),
                (TAU / width).max(PI / height),
            ),
            (Projection::Angular, _) => (0.7 * TAU / width, TAU / width),
            (Projection::MirrorBall, _) => (4.0 / width, 6.0 / width),
            (Projection::Fisheye, _) => both(fov / width.min(height)),
            (Projection::Swirl, _) => {
                both(perspective * (1.0 + self.amount.get().abs() as f32 / 6.0))
            }
            (Projection::Quad, _) => both(2.0 * perspective),
            _ => both(perspective),
        }
    }
}
