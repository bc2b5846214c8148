//! From a pixel to a direction. The twin is `wgsl/environment/ray_grid.wgsl`.
//!
//! A "unit" position runs from -1 to 1 across a tile, with y down.

use super::alpha;
use super::camera::{Camera, QUADRANTS};
use super::cube::Face;
use super::projection::Projection;
use crate::base::Size;
use crate::error::Result;
use crate::gpu::{Wgsl, shader_struct, wgsl};
use crate::image::metadata::EnvironmentTag;
use crate::image::{FileMetadata, ImageSpec, PixelFormat};
use glam::{Mat3, Mat4, UVec2, Vec2, Vec3, Vec3Swizzles, Vec4};
use std::f32::consts::PI;

/// The twin of this file.
pub(super) static RAY_GRID: Wgsl = wgsl!(
    "environment/ray_grid.wgsl",
    LATLONG = Projection::LatLong,
    ANGULAR = Projection::Angular,
    MIRROR_BALL = Projection::MirrorBall,
    PERSPECTIVE = Projection::Perspective,
    FISHEYE = Projection::Fisheye,
    PINCUSHION = Projection::Pincushion,
    SWIRL = Projection::Swirl,
    QUAD = Projection::Quad
);

/// A pole has no solid angle, but a weight of 0 would mean that the picture shows nothing there.
const LEAST_WEIGHT: f32 = 1e-6;
/// The pincushion shows nothing where its divisor falls to this.
const LEAST_DIVISOR: f32 = 1e-4;

shader_struct! {
    /// A [`RayGrid`] as numbers, which both twins compute from.
    pub(super) struct RayGridParams {
        pub size: Vec2,
        /// In pixels: that of a cube's face, or else of the whole picture.
        pub tile_size: Vec2,
        /// How far the outermost directions lie inside a tile's edge: half a pixel in OpenEXR's
        /// maps, else 0.
        pub inset: f32,
        half_fov: f32,
        tan_half_fov: f32,
        swirl: f32,
        /// k1 and k2.
        distortion: Vec4,
        rotations: [Mat4; QUADRANTS],
        pub faces: [Face; 6],
    }
}

/// A camera with a grid of pixels: all that it takes to tell where a picture's pixels look.
#[derive(Clone, Copy)]
pub(crate) struct RayGrid {
    pub camera: Camera,
    pub size: Size,
    pub(super) params: RayGridParams,
}

/// Where a point of a picture looks.
#[derive(Clone, Copy)]
pub(super) struct Ray {
    pub direction: Vec3,
    /// Proportional to the solid angle of a pixel here. 0 where the picture shows nothing.
    pub weight: f32,
    /// Which of the [`QUADRANTS`] it is from.
    pub quadrant: usize,
}

impl Ray {
    const NOTHING: Self = Self::new(Vec3::NEG_Z, 0.0);

    const fn new(direction: Vec3, weight: f32) -> Self {
        Self {
            direction,
            weight,
            quadrant: 0,
        }
    }
}

impl RayGrid {
    /// With `samples_on_edges`, the outermost pixels' centres lie on a tile's edges, as OpenEXR
    /// defines its maps.
    pub fn new(camera: Camera, size: Size, samples_on_edges: bool) -> Self {
        let tile_size = (size.uvec2() / camera.projection.tiles()).as_vec2();
        let is_inset = samples_on_edges && tile_size.min_element() > 1.0;
        let fov = camera.fov_degrees().min(camera.widest_fov());
        let half_fov = (fov / 2.0).to_radians() as f32;
        let params = RayGridParams {
            size: size.vec2(),
            tile_size,
            inset: if is_inset { 0.5 } else { 0.0 },
            half_fov,
            tan_half_fov: half_fov.tan(),
            swirl: camera.amount.get() as f32,
            distortion: Vec4::new(camera.k1.get() as f32, camera.k2.get() as f32, 0.0, 0.0),
            rotations: std::array::from_fn(|quadrant| Mat4::from_mat3(camera.rotation(quadrant))),
            faces: Face::all_of(camera.projection),
        };
        Self {
            camera,
            size,
            params,
        }
    }

    /// The ray grid of a picture that was read. Without a layout, its attribute or shape decides.
    ///
    /// # Errors
    /// The picture does not have the layout's shape, or no layout can be told.
    pub fn of_source(spec: &ImageSpec, layout: Option<Projection>) -> Result<Self> {
        let layout = match layout {
            Some(layout) => layout,
            None => Projection::detect(spec)?,
        };
        layout.check_shape(spec.size)?;
        let samples_on_edges = match layout {
            Projection::LatLong => spec.metadata.environment == Some(EnvironmentTag::LatLong),
            Projection::Cube => true,
            _ => false,
        };
        Ok(Self::new(Camera::new(layout), spec.size, samples_on_edges))
    }

    /// The ray grid of a picture that is to be made.
    ///
    /// # Errors
    /// The size does not have the layout's shape.
    pub fn of_output(camera: Camera, size: Size) -> Result<Self> {
        camera.projection.check_shape(size)?;
        Ok(Self::new(
            camera,
            size,
            camera.projection == Projection::Cube,
        ))
    }

    /// The picture that this ray grid makes of a source: premultiplied floats in the source's colour
    /// space, with those of its metadata that still hold.
    pub fn output_spec(&self, source: &ImageSpec) -> ImageSpec {
        let mut spec = source.clone();
        spec.size = self.size;
        spec.pixel_format = PixelFormat::Float;
        spec.alpha = alpha::after_filtering(source.alpha);
        spec.metadata = FileMetadata::with_channel_count(alpha::channel_count(source.alpha));
        spec.metadata.display_depth = source.metadata.display_depth;
        // The values keep their scale, so EXPOSURE holds. The view and the pixels' shape do not.
        spec.metadata.radiance = source.metadata.radiance.clone();
        if let Some(variables) = &mut spec.metadata.radiance {
            variables.view = None;
            variables.pixel_aspect = None;
        }
        spec.metadata.white_nits = source.metadata.white_nits;
        spec.metadata.description = source.metadata.description.clone();
        let latlong = (self.camera.projection == Projection::LatLong).then_some(self.size);
        spec.metadata.description_mut().reproject(latlong);
        if self.camera.projection == Projection::Cube {
            spec.metadata.environment = Some(EnvironmentTag::Cube);
        }
        spec
    }

    pub fn has_samples_on_edges(&self) -> bool {
        self.params.inset > 0.0
    }

    /// The column and row of the tile or the quadrant that a pixel is in.
    pub(super) fn part_at(&self, pixel: UVec2) -> Vec2 {
        let part_size = match self.camera.projection {
            Projection::Quad => 0.5 * self.params.size,
            _ => self.params.tile_size,
        };
        ((pixel.as_vec2() + 0.5) / part_size).floor()
    }

    /// From pixels within a tile to a unit position.
    pub(super) fn to_unit(self, within_tile: Vec2) -> Vec2 {
        let tile_size = self.params.tile_size;
        (2.0 * within_tile - tile_size) / (tile_size - 2.0 * self.params.inset)
    }

    /// From a unit position to pixels within a tile.
    pub(super) fn to_pixels(self, unit: Vec2) -> Vec2 {
        let tile_size = self.params.tile_size;
        0.5 * (unit * (tile_size - 2.0 * self.params.inset) + tile_size)
    }

    /// The ray through a point that is `offset` from a pixel's centre. The centre alone decides
    /// which face or quadrant that is, so a pixel's samples stay together.
    #[inline]
    pub(super) fn ray(&self, pixel: Vec2, offset: Vec2) -> Ray {
        let centre = pixel + 0.5;
        let position = centre + offset;
        let mut ray = match self.camera.projection {
            Projection::LatLong => latlong_ray(self.to_unit(position)),
            Projection::Angular | Projection::MirrorBall if self.to_unit(centre).length() > 1.0 => {
                Ray::NOTHING
            }
            Projection::Angular => angular_ray(reflect_into_disc(self.to_unit(position))),
            Projection::MirrorBall => mirror_ball_ray(reflect_into_disc(self.to_unit(position))),
            Projection::Quad => self.quad_ray(centre, position),
            lens if lens.is_lens() => self.lens_ray(position, self.params.size),
            _ => self.cube_ray(centre, position),
        };
        ray.direction = Mat3::from_mat4(self.params.rotations[ray.quadrant]) * ray.direction;
        ray
    }

    #[inline]
    fn cube_ray(&self, centre: Vec2, position: Vec2) -> Ray {
        let tile = (centre / self.params.tile_size).floor();
        let Some(face) = self.params.faces.iter().find(|face| face.tile() == tile) else {
            return Ray::NOTHING;
        };
        let point = face.point(self.to_unit(position - tile * self.params.tile_size));
        Ray::new(point.normalize(), point.length_recip().powi(3))
    }

    #[inline]
    fn quad_ray(&self, centre: Vec2, position: Vec2) -> Ray {
        let frame = 0.5 * self.params.size;
        let cell = (centre / frame).floor();
        Ray {
            quadrant: (cell.x + 2.0 * cell.y) as usize,
            ..self.lens_ray(position - cell * frame, frame)
        }
    }

    /// The ray through a position in a frame, both in pixels.
    #[inline]
    fn lens_ray(&self, position: Vec2, frame: Vec2) -> Ray {
        let params = &self.params;
        if self.camera.projection == Projection::Fisheye {
            let point = (2.0 * position - frame) / frame.min_element();
            let direction = away_from_forward(point, point.length() * params.half_fov);
            return Ray::new(direction, f32::from(point.length() <= 1.0));
        }
        let mut point = (2.0 * position - frame) / frame.x;
        let radius_squared = point.length_squared();
        if self.camera.projection == Projection::Pincushion {
            let [k1, k2, ..] = params.distortion.to_array();
            let divisor = 1.0 + radius_squared * (k1 + radius_squared * k2);
            if divisor <= LEAST_DIVISOR {
                return Ray::NOTHING;
            }
            point /= divisor;
        } else if self.camera.projection == Projection::Swirl {
            point = Vec2::from_angle(-params.swirl * radius_squared.sqrt()).rotate(point);
        }
        let on_plane = point * params.tan_half_fov;
        Ray::new(Vec3::new(on_plane.x, -on_plane.y, -1.0).normalize(), 1.0)
    }
}

#[inline]
fn latlong_ray(unit: Vec2) -> Ray {
    let direction = latlong_direction(unit);
    Ray::new(direction, direction.xz().length().max(LEAST_WEIGHT))
}

#[inline]
fn angular_ray(unit: Vec2) -> Ray {
    let angle = (PI * unit.length()).max(1e-6);
    let weight = (angle.sin() / angle).max(LEAST_WEIGHT);
    Ray::new(away_from_forward(unit, angle), weight)
}

/// A mirror ball gives every pixel the same solid angle.
#[inline]
fn mirror_ball_ray(unit: Vec2) -> Ray {
    let normal_z = (1.0 - unit.length_squared()).max(0.0).sqrt();
    let sideways = -2.0 * normal_z * unit;
    Ray::new(sideways.extend(1.0 - 2.0 * normal_z * normal_z), 1.0)
}

/// Mirrors a position beyond the rim back into the disc. The parts of pixels that overhang the rim
/// then make up for the parts of the disc whose pixels are left black.
fn reflect_into_disc(unit: Vec2) -> Vec2 {
    unit * (2.0 / unit.length().max(1.0) - 1.0)
}

/// The direction at an angle from forward, towards a point of the picture.
fn away_from_forward(towards: Vec2, angle: f32) -> Vec3 {
    let sideways = towards.normalize_or(Vec2::X) * angle.sin();
    Vec3::new(sideways.x, -sideways.y, -angle.cos())
}

/// The direction at a unit position of a latlong.
pub(super) fn latlong_direction(unit: Vec2) -> Vec3 {
    let (sin_longitude, cos_longitude) = (PI * unit.x).sin_cos();
    let (sin_latitude, cos_latitude) = (-0.5 * PI * unit.y).sin_cos();
    Vec3::new(
        sin_longitude * cos_latitude,
        sin_latitude,
        -cos_longitude * cos_latitude,
    )
}

/// The inverse of [`latlong_direction`].
#[inline]
pub(super) fn latlong_position(direction: Vec3) -> Vec2 {
    let longitude = direction.x.atan2(-direction.z);
    let latitude = direction.y.atan2(direction.xz().length());
    Vec2::new(longitude, -2.0 * latitude) / PI
}
