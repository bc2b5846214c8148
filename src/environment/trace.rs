//! The path tracer. The twin is `wgsl/environment/relight.wgsl`.
//!
//! Where a path first meets the ground, it finds the photograph, times the ratio of the ground's
//! light with the spheres to its light without them. For ground in plain sight both use the same
//! paths, so far from the spheres the ratio is exactly 1 and has no noise.

use super::lighting::Lighting;
use super::material::{GROUND_ALBEDO, evaluate_brdf, sample_brdf};
use super::path::Path;
use super::random::{hash, low_discrepancy, step};
use super::ray_grid::{Ray, RayGrid};
use super::scene::surface::{DIFFUSE, GLOSSY, GROUND, NOTHING};
use super::scene::{Hit, SceneParams};
use super::sums::{Sums, subject};
use glam::{UVec2, Vec2, Vec3};

pub(super) const BOUNCES: u32 = 6;
/// The paths that a pixel gets for each sample. The spheres are few pixels and most of the noise.
pub(super) const PATHS_ON_SPHERES: u32 = 8;
const PATHS_ON_NEAR_GROUND: f32 = 0.75;
const PATHS_ON_FAR_GROUND: f32 = 0.25;
/// Ground is near up to this far from a sphere's centre.
const NEAR_GROUND: f32 = 1.6;
/// Ground that gets less light than this share of what the photograph shows counts as unlit.
const LEAST_LIGHT: f32 = 1e-4;
/// A path's beam is this many times as wide as the mean distance between a pixel's paths.
const BEAM_OVERLAP: f32 = 3.0;

/// All that paths are traced through.
pub(super) struct Tracer<'a> {
    pub scene: SceneParams,
    pub rays: &'a RayGrid,
    pub lighting: &'a Lighting,
    pub samples: u32,
}

impl Tracer<'_> {
    /// Traces all paths of a pixel.
    pub fn trace_pixel(&self, pixel: UVec2) -> Sums {
        let ray_at = |offset| self.rays.ray(pixel.as_vec2(), offset);
        let centre = ray_at(Vec2::ZERO);
        let step_to = |offset| 2.0 * ray_at(offset).direction.distance(centre.direction);
        let pixel_angle = step_to(0.5 * Vec2::X).max(step_to(0.5 * Vec2::Y)).max(1e-9);
        let mut sums = Sums {
            subject: subject::GROUND,
            pixel_angle,
            ..Sums::default()
        };
        let paths = (self.samples as f32 * self.paths_per_sample(&centre, pixel_angle)).ceil();
        let beam_angle = BEAM_OVERLAP * pixel_angle / paths.sqrt();
        let key = hash(hash(hash(self.scene.seed) ^ pixel.x) ^ pixel.y);
        for index in 0..paths as u32 {
            let within_pixel = Vec2::new(
                low_discrepancy(key, index, step::PIXEL_X),
                low_discrepancy(key, index, step::PIXEL_Y),
            );
            let ray = ray_at(within_pixel - 0.5);
            let path = Path::new(key, index, ray.direction, beam_angle);
            self.trace(&ray, path, &mut sums);
        }
        sums
    }

    /// By what the ray through a pixel's centre meets or nearly meets.
    fn paths_per_sample(&self, ray: &Ray, pixel_angle: f32) -> f32 {
        let eye = self.scene.eyes[ray.quadrant].truncate();
        if self.scene.passes_sphere(eye, ray.direction, pixel_angle) {
            return PATHS_ON_SPHERES as f32;
        }
        let hit = self.scene.intersect(eye, ray.direction);
        if hit.surface == NOTHING || self.scene.sphere_count == 0 {
            0.0
        } else if self.scene.has_centre_within(hit.point, NEAR_GROUND) {
            PATHS_ON_NEAR_GROUND
        } else {
            PATHS_ON_FAR_GROUND
        }
    }

    /// Adds one path to its pixel's sums.
    fn trace(&self, ray: &Ray, mut path: Path, sums: &mut Sums) {
        let eye = self.scene.eyes[ray.quadrant].truncate();
        let mut hit = self.scene.intersect(eye, ray.direction);
        if hit.surface == NOTHING || ray.weight == 0.0 {
            sums.sky_count += 1.0;
            return;
        }
        count_first_hit(&hit, sums);
        let starts_on_ground = hit.surface == GROUND;
        for bounce in 0..BOUNCES {
            path.beam_width += path.beam_angle * hit.ray_length;
            if hit.surface == GROUND && !starts_on_ground && !path.has_met_ground {
                self.meet_photograph(&mut path, (hit.point - eye).normalize());
            }
            let mut origin = hit.point;
            if path.scatters_at(hit.surface) {
                let unshadowed = self.scatter(&mut path, &hit, bounce);
                if starts_on_ground && bounce == 0 {
                    self.count_open_ground(&path, unshadowed, sums);
                }
            } else {
                origin = path.bounce_specularly(&hit);
            }
            hit = self.scene.intersect(origin, path.direction);
            if hit.surface == NOTHING {
                path.light += path.throughput * self.light_ahead(&path);
                break;
            }
        }
        if starts_on_ground {
            sums.with_spheres += path.light;
        } else {
            sums.spheres += path.light;
        }
    }

    /// Scales a path that comes from a sphere, so that open ground would give the photograph.
    fn meet_photograph(&self, path: &mut Path, from_eye: Vec3) {
        let photographed = if path.has_scattered {
            self.lighting.rough_ground(from_eye)
        } else {
            self.lighting
                .over_angle(from_eye, path.beam_angle, path.dither())
        };
        let open_ground = GROUND_ALBEDO * self.lighting.mean_from_above();
        // Where no light falls on the ground, the spheres cannot change it.
        let is_lit = open_ground.cmpgt(LEAST_LIGHT * photographed);
        path.light += Vec3::select(is_lit, Vec3::ZERO, path.throughput * photographed);
        path.throughput *= Vec3::select(is_lit, photographed / open_ground, Vec3::ZERO);
        path.has_met_ground = true;
    }

    /// Adds what a path that has just left the ground would gather if there were no spheres.
    fn count_open_ground(&self, path: &Path, unshadowed: Vec3, sums: &mut Sums) {
        sums.without_spheres += unshadowed + path.throughput * self.lighting.dim(path.direction);
        if unshadowed != Vec3::ZERO {
            sums.light_count += 1.0;
            sums.hidden_count += f32::from(path.light == Vec3::ZERO);
        }
    }

    /// Gathers one drawn light at a rough surface, and goes on in a drawn direction.
    /// Gives what that light would add if nothing were in its way.
    #[inline]
    fn scatter(&self, path: &mut Path, hit: &Hit, bounce: u32) -> Vec3 {
        let (light_choice, outgoing_choice) = path.choices(bounce);
        let albedo = match hit.surface {
            GROUND => GROUND_ALBEDO,
            _ => self.scene.albedo,
        };
        let light = self.lighting.sample(light_choice);
        let mut unshadowed = Vec3::ZERO;
        if light.density > 0.0 && hit.normal.dot(light.direction) > 0.0 {
            let reflection = evaluate_brdf(hit, albedo, path.direction, light.direction);
            // See `light_ahead` for the other share.
            let weight = match hit.surface {
                GLOSSY => 1.0 / (light.density + reflection.density),
                _ => light.bright_share / light.density,
            };
            unshadowed = path.throughput * reflection.value * light.radiance * weight;
            if self.scene.intersect(hit.point, light.direction).surface == NOTHING {
                path.light += unshadowed;
            }
        }

        let outgoing = sample_brdf(hit, path.direction, outgoing_choice);
        let reflection = evaluate_brdf(hit, albedo, path.direction, outgoing);
        path.direction = outgoing;
        path.density = reflection.density.max(1e-9);
        path.throughput *= reflection.value / path.density;
        path.has_scattered = true;
        path.has_diffused |= hit.surface != GLOSSY;
        unshadowed
    }

    /// What the environment adds to a path that leaves the scene.
    #[inline]
    fn light_ahead(&self, path: &Path) -> Vec3 {
        if !path.has_scattered {
            self.lighting
                .over_angle(path.direction, path.beam_angle, path.dither())
        } else if path.density == 0.0 {
            // A caustic of the sun would be a firefly. The blur has the same total light.
            self.lighting.blurred(path.direction)
        } else if path.has_diffused {
            // All that is brighter came by drawing lights.
            self.lighting.dim(path.direction)
        } else {
            // The glossy sphere shares with the drawn lights by the balance heuristic.
            let light = self.lighting.with_density(path.direction);
            light.truncate() * (path.density / (path.density + light.w))
        }
    }
}

/// Counts a path that met something, and keeps track of what the pixel shows.
fn count_first_hit(hit: &Hit, sums: &mut Sums) {
    if hit.surface == GROUND {
        sums.ground_count += 1.0;
        return;
    }
    let is_rough = hit.surface == DIFFUSE || hit.surface == GLOSSY;
    let is_only_sphere = sums.sphere_count == 0.0 || sums.subject == hit.sphere;
    sums.subject = if is_rough && is_only_sphere {
        hit.sphere
    } else {
        subject::UNSMOOTHED
    };
    sums.sphere_count += 1.0;
}
