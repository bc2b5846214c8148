//! The spheres, the ground and the camera's place, and where a ray meets them.
//!
//! The twin is `wgsl/environment/scene.wgsl`.

use super::camera::{Camera, Degrees, FieldOfView, QUADRANTS};
use super::projection::Projection;
use crate::base::{Bounded, bounded, choices};
use crate::gpu::{Wgsl, shader_struct, wgsl};
use glam::{Vec3, Vec4};

choices! {
    /// What a sphere is made of.
    pub(crate) enum Material {
        Diffuse "diffuse" "Matt grey",
        Glossy "glossy" "Brushed gold",
        Mirror "mirror" "Chrome",
        Glass "glass" "Clear, with an index of 1.5",
    }
}

bounded! {
    /// The share of light that a diffuse surface reflects.
    pub(crate) struct Albedo(0.0..=1.0, default 0.5);
}

/// What a ray can meet, as the numbers that both twins use. The first are the [`Material`]s.
pub(super) mod surface {
    use super::Material;

    pub const DIFFUSE: u32 = Material::Diffuse as u32;
    pub const GLOSSY: u32 = Material::Glossy as u32;
    pub const GLASS: u32 = Material::Glass as u32;
    pub const GROUND: u32 = 4;
    pub const NOTHING: u32 = 5;
}

/// The twin of this file.
pub(super) static SCENE: Wgsl = wgsl!(
    "environment/scene.wgsl",
    DIFFUSE = surface::DIFFUSE,
    GLOSSY = surface::GLOSSY,
    GLASS = surface::GLASS,
    GROUND = surface::GROUND,
    NOTHING = surface::NOTHING,
);

pub(crate) const MAX_SPHERES: usize = 8;
pub(super) const RADIUS: f32 = 0.5;
/// From one sphere's centre to the next, from left to right.
const SPACING: f32 = 1.4;
/// The spheres' depths in turn. In this zigzag none hides another from any side.
const DEPTHS: [f32; 4] = [0.2, -1.1, 0.8, -0.4];
const EYE_HEIGHT: f32 = 1.7;
const EYE_DISTANCE: f32 = 6.0;
/// A nearer hit is the surface that the ray left.
const NEAREST: f32 = 1e-3;
const FARTHEST: f32 = 1e4;

/// What people choose to be lit.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Scene {
    /// From left to right. Only the first [`MAX_SPHERES`] count.
    pub spheres: Vec<Material>,
    /// That of the diffuse spheres.
    pub albedo: Albedo,
    pub has_ground: bool,
    pub seed: u32,
}

impl Default for Scene {
    fn default() -> Self {
        Self {
            spheres: vec![
                Material::Diffuse,
                Material::Glossy,
                Material::Mirror,
                Material::Glass,
            ],
            albedo: Albedo::default(),
            has_ground: true,
            seed: 0,
        }
    }
}

impl Scene {
    /// Looks a little down, so that the horizon is in the upper half and the spheres in the lower.
    pub fn default_camera(lens: Projection) -> Camera {
        let mut camera = Camera::new(lens);
        camera.pitch = Degrees::nearest(-6.0);
        if lens != Projection::Fisheye {
            camera.fov = Some(FieldOfView::nearest(70.0));
        }
        camera
    }

    /// Puts everything in its place. The camera's yaw walks it around the spheres.
    pub(super) fn params(&self, camera: &Camera) -> SceneParams {
        let count = self.spheres.len().min(MAX_SPHERES);
        let mut spheres = [Vec4::ZERO; MAX_SPHERES];
        for (index, &material) in self.spheres[..count].iter().enumerate() {
            let from_middle = index as f32 - (count - 1) as f32 / 2.0;
            let depth = match count {
                1 => 0.0,
                _ => DEPTHS[index % DEPTHS.len()],
            };
            let centre = Vec3::new(SPACING * from_middle, RADIUS, depth);
            spheres[index] = centre.extend(material as u32 as f32);
        }
        let eye = |quadrant| {
            let (sin, cos) = camera.yaw_radians(quadrant).sin_cos();
            Vec4::new(-sin * EYE_DISTANCE, EYE_HEIGHT, cos * EYE_DISTANCE, 0.0)
        };
        SceneParams {
            spheres,
            eyes: std::array::from_fn(eye),
            sphere_count: count as u32,
            has_ground: self.has_ground.into(),
            albedo: self.albedo.get() as f32,
            seed: self.seed,
        }
    }
}

shader_struct! {
    /// A [`Scene`] as numbers, which both twins compute from.
    pub(super) struct SceneParams {
        /// Each one's centre and material.
        spheres: [Vec4; MAX_SPHERES],
        /// Where each quadrant's camera stands.
        pub eyes: [Vec4; QUADRANTS],
        pub sphere_count: u32,
        has_ground: u32,
        pub albedo: f32,
        pub seed: u32,
    }
}

/// Where a ray ends.
pub(super) struct Hit {
    pub point: Vec3,
    pub ray_length: f32,
    /// Outwards.
    pub normal: Vec3,
    /// One of [`surface`].
    pub surface: u32,
    /// Which sphere it is, if it is one.
    pub sphere: u32,
}

impl SceneParams {
    fn spheres(&self) -> &[Vec4] {
        &self.spheres[..self.sphere_count as usize]
    }

    /// The first thing along a ray that starts outside the spheres or leaves one.
    #[inline]
    pub fn intersect(&self, origin: Vec3, direction: Vec3) -> Hit {
        let mut hit = Hit {
            point: origin,
            ray_length: FARTHEST,
            normal: Vec3::Y,
            surface: surface::NOTHING,
            sphere: 0,
        };
        if self.has_ground != 0 && origin.y > 0.0 && direction.y < -origin.y / FARTHEST {
            hit.ray_length = -origin.y / direction.y;
            hit.surface = surface::GROUND;
        }
        for (index, sphere) in (0..).zip(self.spheres()) {
            let distance = distance_to_sphere(sphere.truncate() - origin, direction);
            if distance > NEAREST && distance < hit.ray_length {
                hit.ray_length = distance;
                hit.surface = sphere.w as u32;
                hit.sphere = index;
            }
        }
        // The point is put back onto its surface, so that rounding does not build up along a path.
        let rough_point = origin + hit.ray_length * direction;
        if hit.surface >= surface::GROUND {
            hit.point = rough_point.with_y(0.0);
        } else {
            let centre = self.spheres[hit.sphere as usize].truncate();
            hit.normal = (rough_point - centre).normalize();
            hit.point = centre + RADIUS * hit.normal;
        }
        hit
    }

    /// Whether a ray comes within an angle of any sphere.
    pub fn passes_sphere(&self, origin: Vec3, direction: Vec3, angle: f32) -> bool {
        self.spheres().iter().any(|sphere| {
            let to_centre = sphere.truncate() - origin;
            let along = to_centre.dot(direction);
            along > 0.0 && to_centre.distance(along * direction) < RADIUS + along * angle
        })
    }

    /// Whether any sphere's centre is within a distance of a point.
    pub fn has_centre_within(&self, point: Vec3, distance: f32) -> bool {
        let is_within = |sphere: &Vec4| sphere.truncate().distance(point) < distance;
        self.spheres().iter().any(is_within)
    }
}

/// How far along a ray it enters a sphere. A miss is not above 0.
#[inline]
fn distance_to_sphere(to_centre: Vec3, direction: Vec3) -> f32 {
    let along = to_centre.dot(direction);
    let half_chord_squared = RADIUS * RADIUS - (to_centre - along * direction).length_squared();
    if half_chord_squared <= 0.0 {
        return 0.0;
    }
    along - half_chord_squared.sqrt()
}
