//! From a pixel to a direction and back. The twin is `wgsl/environment/projection.wgsl`.

use super::view::{Projection, View};
use crate::base::Size;
use crate::gpu::{Wgsl, shader_struct, wgsl};
use glam::{IVec2, Mat3, Mat4, Vec2, Vec3, Vec3Swizzles, Vec4};
use std::f32::consts::{PI, TAU};

/// The twin of this file.
pub(super) static PROJECTION: Wgsl = wgsl!(
    "environment/projection.wgsl",
    LATLONG = Projection::LatLong,
    ANGULAR = Projection::Angular,
    MIRROR_BALL = Projection::MirrorBall,
    PERSPECTIVE = Projection::Perspective,
    FISHEYE = Projection::Fisheye,
    PINCUSHION = Projection::Pincushion,
    SWIRL = Projection::Swirl,
    QUAD = Projection::Quad
);

shader_struct! {
    /// A cube's face as seen from inside. The fourth values of `right` and `down` are its column and row.
    struct Face {
        axis: Vec4,
        right: Vec4,
        down: Vec4,
    }
}

fn faces(projection: Projection) -> [Face; 6] {
    let face = |axis: Vec3, right: Vec3| {
        move |column: u8, row: u8| Face {
            axis: axis.extend(0.0),
            right: right.extend(column.into()),
            down: axis.cross(right).extend(row.into()),
        }
    };
    let (front, back) = (face(-Vec3::Z, Vec3::X), face(Vec3::Z, -Vec3::X));
    let (right, left) = (face(Vec3::X, Vec3::Z), face(-Vec3::X, -Vec3::Z));
    let (up, down) = (face(Vec3::Y, Vec3::X), face(-Vec3::Y, Vec3::X));
    match projection {
        Projection::Cross => [
            up(1, 0),
            left(0, 1),
            front(1, 1),
            right(2, 1),
            down(1, 2),
            face(Vec3::Z, Vec3::X)(1, 3),
        ],
        Projection::HorizontalCross => [
            up(1, 0),
            left(0, 1),
            front(1, 1),
            right(2, 1),
            back(3, 1),
            down(1, 2),
        ],
        // OpenEXR's +X, -X, +Y, -Y, +Z, -Z. Its X points left and its Z forward.
        Projection::Cube => [
            left(0, 0),
            right(0, 1),
            face(Vec3::Y, -Vec3::X)(0, 2),
            face(-Vec3::Y, -Vec3::X)(0, 3),
            front(0, 4),
            back(0, 5),
        ],
        _ => [
            right(0, 0),
            left(0, 1),
            up(0, 2),
            down(0, 3),
            front(0, 4),
            back(0, 5),
        ],
    }
}

shader_struct! {
    /// Mirrors `Geometry` in `wgsl/environment/projection.wgsl`.
    pub(super) struct Geometry {
        size: Vec2,
        /// Of a face, or of the whole picture where it has none.
        tile: Vec2,
        /// How far the outermost directions lie inside a tile's edge: half a pixel in OpenEXR's maps, else 0.
        inset: f32,
        half_fov: f32,
        tan_half_fov: f32,
        amount: f32,
        /// k1 and k2.
        distortion: Vec4,
        rotations: [Mat4; 4],
        faces: [Face; 6],
    }
}

/// A picture's size and projection: all that it takes to tell where its pixels look.
#[derive(Clone, Copy)]
pub(crate) struct Map {
    pub view: View,
    pub size: Size,
    pub(super) geometry: Geometry,
}

#[derive(Clone, Copy)]
pub(super) struct Ray {
    pub direction: Vec3,
    /// Proportional to the solid angle of a pixel here. 0 where the picture shows nothing.
    pub weight: f32,
    pub camera: usize,
}

impl Map {
    /// `samples_on_edges` is OpenEXR's convention. Its cube strips always have it.
    pub fn new(view: View, size: Size, samples_on_edges: bool) -> Self {
        let tile = (size.uvec2() / view.projection.grid().unwrap_or(glam::UVec2::ONE)).as_vec2();
        let half_fov = (view.fov_degrees().min(view.widest_fov()) / 2.0).to_radians() as f32;
        let geometry = Geometry {
            size: size.vec2(),
            tile,
            inset: if samples_on_edges && tile.min_element() > 1.0 {
                0.5
            } else {
                0.0
            },
            half_fov,
            tan_half_fov: half_fov.tan(),
            amount: view.amount.get() as f32,
            distortion: Vec4::new(view.k1.get() as f32, view.k2.get() as f32, 0.0, 0.0),
            rotations: std::array::from_fn(|camera| Mat4::from_mat3(view.rotation(camera))),
            faces: faces(view.projection),
        };
        Self {
            view,
            size,
            geometry,
        }
    }

    pub(super) fn tile(&self) -> Vec2 {
        self.geometry.tile
    }

    pub fn has_samples_on_edges(&self) -> bool {
        self.geometry.inset > 0.0
    }

    /// From pixels within a tile to -1..1, with y down.
    pub(super) fn to_unit(self, within_tile: Vec2) -> Vec2 {
        (2.0 * within_tile - self.geometry.tile) / (self.geometry.tile - 2.0 * self.geometry.inset)
    }

    pub(super) fn to_pixels(self, unit: Vec2) -> Vec2 {
        0.5 * (unit * (self.geometry.tile - 2.0 * self.geometry.inset) + self.geometry.tile)
    }

    /// The ray through a point that is `offset` from a pixel's centre.
    #[inline]
    pub(super) fn ray(&self, pixel: Vec2, offset: Vec2) -> Ray {
        let centre = pixel + 0.5;
        let (mut camera, mut frame, mut at) = (0, self.geometry.size, centre + offset);
        if self.view.projection == Projection::Quad {
            frame = 0.5 * self.geometry.size;
            let cell = (centre / frame).floor();
            (camera, at) = ((cell.x + 2.0 * cell.y) as usize, at - cell * frame);
        }
        let (direction, weight) = if self.view.projection.is_lens() {
            self.lens_ray(2.0 * at - frame, frame)
        } else {
            self.layout_ray(centre, at)
        };
        Ray {
            direction: Mat3::from_mat4(self.geometry.rotations[camera]) * direction,
            weight,
            camera,
        }
    }

    #[inline]
    fn layout_ray(&self, centre: Vec2, at: Vec2) -> (Vec3, f32) {
        let unit = self.to_unit(at);
        match self.view.projection {
            Projection::LatLong => {
                let direction = latlong_direction(unit);
                (direction, direction.xz().length().max(1e-6))
            }
            Projection::Angular | Projection::MirrorBall if self.to_unit(centre).length() > 1.0 => {
                (Vec3::NEG_Z, 0.0)
            }
            Projection::Angular => {
                let unit = within_disc(unit);
                let angle = (PI * unit.length()).max(1e-6);
                (from_axis(unit, angle), (angle.sin() / angle).max(1e-6))
            }
            Projection::MirrorBall => {
                let unit = within_disc(unit);
                let z = (1.0 - unit.length_squared()).max(0.0).sqrt();
                (
                    Vec3::new(-2.0 * z * unit.x, -2.0 * z * unit.y, 1.0 - 2.0 * z * z),
                    1.0,
                )
            }
            _ => {
                let cell = (centre / self.geometry.tile).floor();
                self.geometry
                    .faces
                    .iter()
                    .find(|face| face.cell() == cell)
                    .map_or((Vec3::NEG_Z, 0.0), |face| {
                        let point = face.point(self.to_unit(at - cell * self.geometry.tile));
                        (point.normalize(), point.length_recip().powi(3))
                    })
            }
        }
    }

    /// `doubled` is twice the distance from the frame's centre, in pixels.
    #[inline]
    fn lens_ray(&self, doubled: Vec2, frame: Vec2) -> (Vec3, f32) {
        let (geometry, mut point) = (&self.geometry, doubled / frame.x);
        let squared = point.length_squared();
        match self.view.projection {
            Projection::Fisheye => {
                let point = doubled / frame.min_element();
                return (
                    from_axis(point, point.length() * geometry.half_fov),
                    f32::from(point.length() <= 1.0),
                );
            }
            Projection::Pincushion => {
                match 1.0 + squared * (geometry.distortion.x + squared * geometry.distortion.y) {
                    divisor if divisor > 1e-4 => point /= divisor,
                    _ => return (Vec3::NEG_Z, 0.0),
                }
            }
            Projection::Swirl => {
                point = Vec2::from_angle(-geometry.amount * squared.sqrt()).rotate(point)
            }
            _ => {}
        }
        (
            Vec3::new(
                point.x * geometry.tan_half_fov,
                -point.y * geometry.tan_half_fov,
                -1.0,
            )
            .normalize(),
            1.0,
        )
    }

    /// The face that a direction points at, and the place within its tile in pixels.
    #[inline]
    fn locate(&self, direction: Vec3) -> (usize, Vec2) {
        let is_mirrored = self.view.projection == Projection::MirrorBall;
        let sideways = Vec2::new(
            if is_mirrored {
                -direction.x
            } else {
                direction.x
            },
            -direction.y,
        );
        let radius = match self.view.projection {
            Projection::LatLong => return (0, self.to_pixels(latlong_place(direction))),
            Projection::Angular => sideways.length().atan2(-direction.z) / PI,
            Projection::MirrorBall => (0.5 * (direction + Vec3::Z).length()).min(1.0),
            _ => {
                let (mut best, mut depth) = (0, 0.0);
                for (index, face) in self.geometry.faces.iter().enumerate() {
                    if face.axis.truncate().dot(direction) > depth {
                        (best, depth) = (index, face.axis.truncate().dot(direction));
                    }
                }
                let face = &self.geometry.faces[best];
                return (
                    best,
                    self.to_pixels(
                        Vec2::new(
                            face.right.truncate().dot(direction),
                            face.down.truncate().dot(direction),
                        ) / depth,
                    ),
                );
            }
        };
        // The filter must stay inside the disc, or the black around it would leave a dark spot.
        let radius = radius.min((1.0 - 3.0 / self.geometry.size.min_element()).max(0.0));
        (0, self.to_pixels(sideways.normalize_or(Vec2::X) * radius))
    }

    /// The pixel for a place in a tile, which may be just beyond its edge.
    #[inline]
    fn texel(&self, face: usize, at: Vec2) -> IVec2 {
        let (tile, mut face, mut at) = (self.geometry.tile, face, at);
        let is_outside = at.cmplt(Vec2::ZERO) | at.cmpge(tile);
        if is_outside.any() && self.view.projection == Projection::LatLong {
            // Beyond a pole lies the same row, half a turn on.
            at.x = (at.x
                + tile.x
                + if is_outside.y {
                    (0.5 * tile.x).floor()
                } else {
                    0.0
                })
                % tile.x;
        } else if is_outside.any() && self.view.projection.grid().is_some() {
            (face, at) = self.locate(self.geometry.faces[face].point(self.to_unit(at + 0.5)));
        }
        let corner = if self.view.projection.grid().is_some() {
            self.geometry.faces[face].cell() * tile
        } else {
            Vec2::ZERO
        };
        (corner + at.max(Vec2::ZERO).min(tile - 1.0)).as_ivec2()
    }

    /// The four pixels around a direction, with their bilinear weights.
    #[inline]
    pub(super) fn taps(&self, direction: Vec3) -> [(IVec2, f32); 4] {
        let (face, at) = self.locate(direction);
        let first = (at - 0.5).floor();
        let beyond = at - 0.5 - first;
        [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(|side| {
            (
                self.texel(face, first + side),
                (1.0 - side - beyond).abs().element_product(),
            )
        })
    }

    /// The pixel of this layout that a pixel of another map looks at.
    pub fn seen_from(&self, other: &Self, pixel: Vec2) -> Option<glam::UVec2> {
        let ray = other.ray(pixel, Vec2::ZERO);
        let (face, at) = self.locate(ray.direction);
        (ray.weight > 0.0).then(|| self.texel(face, at.floor()).as_uvec2())
    }
}

impl Face {
    fn cell(&self) -> Vec2 {
        Vec2::new(self.right.w, self.down.w)
    }

    fn point(&self, unit: Vec2) -> Vec3 {
        (self.axis + self.right * unit.x + self.down * unit.y).truncate()
    }
}

/// Mirrors a point at the rim. What pixels overhang it then makes up for the disc's share of those left black.
fn within_disc(unit: Vec2) -> Vec2 {
    unit * (2.0 / unit.length().max(1.0) - 1.0)
}

/// The direction at an angle from forward, towards a point of the picture.
fn from_axis(towards: Vec2, angle: f32) -> Vec3 {
    let sideways = towards.normalize_or(Vec2::X) * angle.sin();
    Vec3::new(sideways.x, -sideways.y, -angle.cos())
}

pub(super) fn latlong_direction(unit: Vec2) -> Vec3 {
    let ((sin_longitude, cos_longitude), (sin_latitude, cos_latitude)) =
        ((PI * unit.x).sin_cos(), (-0.5 * PI * unit.y).sin_cos());
    Vec3::new(
        sin_longitude * cos_latitude,
        sin_latitude,
        -cos_longitude * cos_latitude,
    )
}

#[inline]
pub(super) fn latlong_place(direction: Vec3) -> Vec2 {
    Vec2::new(
        direction.x.atan2(-direction.z) / PI,
        -4.0 * direction.y.atan2(direction.xz().length()) / TAU,
    )
}
