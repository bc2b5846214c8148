//! What stands on the ground, and where the camera is.

use super::view::{Degrees, FieldOfView, Projection, View};
use crate::base::{Bounded, bounded, choices};
use crate::gpu::shader_struct;
use glam::{Vec3, Vec4};

choices! {
    /// What a sphere is made of. The discriminants are those in `wgsl/environment/scene.wgsl`.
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

pub(crate) const MAX_SPHERES: usize = 8;
pub(super) const RADIUS: f32 = 0.5;
const CAMERA_HEIGHT: f32 = 1.7;
const CAMERA_DISTANCE: f32 = 6.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Scene {
    /// Only the first [`MAX_SPHERES`] count.
    pub spheres: Vec<Material>,
    pub albedo: Albedo,
    pub has_ground: bool,
    pub seed: u32,
}

impl Default for Scene {
    fn default() -> Self {
        let spheres = vec![
            Material::Diffuse,
            Material::Glossy,
            Material::Mirror,
            Material::Glass,
        ];
        Self {
            spheres,
            albedo: Albedo::default(),
            has_ground: true,
            seed: 0,
        }
    }
}

shader_struct! {
    /// Mirrors `Stage` in `wgsl/environment/scene.wgsl`.
    pub(super) struct Stage {
        /// Centre and material.
        pub spheres: [Vec4; MAX_SPHERES],
        pub cameras: [Vec4; 4],
        pub sphere_count: u32,
        pub has_ground: u32,
        pub albedo: f32,
        pub seed: u32,
    }
}

impl Scene {
    /// Looks a little down, so that the horizon is in the upper half and the spheres in the lower.
    pub fn default_view(lens: Projection) -> View {
        let fov = (lens != Projection::Fisheye).then(|| FieldOfView::nearest(70.0));
        View {
            pitch: Degrees::nearest(-6.0),
            fov,
            ..View::new(lens)
        }
    }

    /// The spheres stand in a zigzag, so that none hides another from any side. Yaw walks the camera around them.
    pub(super) fn stage(&self, view: &View) -> Stage {
        let count = self.spheres.len().min(MAX_SPHERES);
        let mut spheres = [Vec4::ZERO; MAX_SPHERES];
        for (index, (sphere, material)) in spheres.iter_mut().zip(&self.spheres).enumerate() {
            let along = index as f32 - (count - 1) as f32 / 2.0;
            let depth = if count == 1 {
                0.0
            } else {
                [0.2, -1.1, 0.8, -0.4][index % 4]
            };
            *sphere = Vec4::new(1.4 * along, RADIUS, depth, *material as u32 as f32);
        }
        let camera = |index| {
            let (sin, cos) = view.yaw_radians(index).sin_cos();
            Vec3::new(-sin * CAMERA_DISTANCE, CAMERA_HEIGHT, cos * CAMERA_DISTANCE).extend(0.0)
        };
        let (sphere_count, has_ground) = (count as u32, self.has_ground.into());
        Stage {
            spheres,
            cameras: std::array::from_fn(camera),
            sphere_count,
            has_ground,
            albedo: self.albedo.get() as f32,
            seed: self.seed,
        }
    }
}
