//! The path tracer. The twins are `wgsl/environment/relight.wgsl` and `resolve.wgsl`.
//!
//! Where a path first meets the ground, directly or by way of a sphere, it finds the photograph,
//! times the ratio of the ground's light with the spheres to its light without them. Both use the
//! same samples, so far from the spheres the ratio is exactly 1 and has no noise.

use super::lighting::Lighting;
use super::material::{CHROME, GOLD, GROUND_ALBEDO, evaluate_brdf, sample_brdf, sample_glass};
use super::random::{hash, low_discrepancy, random_pair, step, to_fraction};
use super::scene::surface::{DIFFUSE, GLASS, GLOSSY, GROUND, NOTHING};
use super::scene::{Hit, SceneParams};
use super::sensor::Sensor;
use glam::{UVec2, Vec2, Vec3, Vec4};

const BOUNCES: u32 = 8;

/// What a pixel's paths add up to.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    /// The light that paths gathered before they met the ground.
    spheres: Vec3,
    /// The photograph's ground as the spheres reflect it.
    mirrored_ground: Vec3,
    /// The light on the ground, with the spheres there and without them.
    with_spheres: Vec3,
    without_spheres: Vec3,
    /// The paths that met nothing, and those that met the ground first.
    sky_count: f32,
    ground_count: f32,
}

impl Sums {
    /// The pixel, given the plain view's. Both are premultiplied, and the spheres are opaque.
    pub fn resolve(&self, plain: Vec4, samples: f32) -> Vec4 {
        let is_lit = self.without_spheres.cmpgt(Vec3::ZERO);
        let ratio = Vec3::select(is_lit, self.with_spheres / self.without_spheres, Vec3::ONE);
        let plain_factor = (self.sky_count + self.ground_count * ratio) / samples;
        let on_spheres = (self.spheres + self.mirrored_ground * ratio) / samples;
        let uncovered = (self.sky_count + self.ground_count) / samples;
        let alpha = 1.0 - uncovered * (1.0 - plain.w);
        (plain.truncate() * plain_factor + on_spheres).extend(alpha)
    }
}

/// One path, under way.
struct Path {
    /// The pixel's own random number, and which of its samples this is.
    key: u32,
    sample: u32,
    direction: Vec3,
    /// The density with which `direction` was drawn. 0 after a mirror or glass.
    density: f32,
    /// The light gathered since the start, or since the ground was met.
    light: Vec3,
    throughput: Vec3,
    /// Whether it has met any rough surface, a diffuse one, and the ground.
    has_scattered: bool,
    has_diffused: bool,
    has_met_ground: bool,
}

impl Path {
    /// The numbers with which to draw a light, and then an outgoing direction.
    fn choices(&self, bounce: u32) -> (f32, Vec2) {
        if self.has_scattered {
            let noise = hash(hash(self.key ^ self.sample).wrapping_add(bounce));
            return (to_fraction(noise), random_pair(noise));
        }
        // The first scattering matters most, so it gets the evenly spread numbers.
        let spread = |step| low_discrepancy(self.key, self.sample, step);
        let outgoing = Vec2::new(spread(step::SCATTER_X), spread(step::SCATTER_Y));
        (spread(step::LIGHT), outgoing)
    }

    /// After a diffuse bounce the glossy sphere counts as a mirror, which quietens its caustics.
    fn scatters_at(&self, surface: u32) -> bool {
        surface == DIFFUSE || surface == GROUND || (surface == GLOSSY && !self.has_diffused)
    }

    /// Goes on from glass or a mirror.
    fn bounce_specularly(&mut self, hit: &Hit, bounce: u32) {
        self.density = 0.0;
        if hit.surface == GLASS {
            let choice = low_discrepancy(self.key ^ bounce, self.sample, step::FRESNEL);
            self.direction = sample_glass(hit.normal, self.direction, choice).normalize();
            return;
        }
        self.direction = self.direction.reflect(hit.normal);
        self.throughput *= match hit.surface {
            GLOSSY => GOLD,
            _ => Vec3::splat(CHROME),
        };
    }
}

/// All that paths are traced through.
pub(super) struct Tracer<'a> {
    pub scene: SceneParams,
    pub sensor: &'a Sensor,
    pub lighting: &'a Lighting,
}

impl Tracer<'_> {
    /// Adds one of a pixel's samples to its sums.
    pub fn trace(&self, pixel: UVec2, sample: u32, sums: &mut Sums) {
        let key = hash(hash(hash(self.scene.seed) ^ pixel.x) ^ pixel.y);
        let within_pixel = Vec2::new(
            low_discrepancy(key, sample, step::PIXEL_X),
            low_discrepancy(key, sample, step::PIXEL_Y),
        );
        let ray = self.sensor.ray(pixel.as_vec2(), within_pixel - 0.5);
        let eye = self.scene.eyes[ray.quadrant].truncate();
        let mut hit = self.scene.intersect(eye, ray.direction);
        if hit.surface == NOTHING || ray.weight == 0.0 || self.scene.sphere_count == 0 {
            sums.sky_count += 1.0;
            return;
        }
        let mut path = Path {
            key,
            sample,
            direction: ray.direction,
            density: 0.0,
            light: Vec3::ZERO,
            throughput: Vec3::ONE,
            has_scattered: false,
            has_diffused: false,
            has_met_ground: false,
        };
        for bounce in 0..BOUNCES {
            if hit.surface == GROUND && !path.has_met_ground {
                if bounce == 0 {
                    sums.ground_count += 1.0;
                } else {
                    let photographed = self.lighting.sharp((hit.point - eye).normalize());
                    sums.mirrored_ground += path.throughput * photographed;
                }
                self.restart_on_ground(&mut path, &hit, bounce, sums);
            } else if path.scatters_at(hit.surface) {
                self.scatter(&mut path, &hit, bounce);
            } else {
                path.bounce_specularly(&hit, bounce);
            }
            hit = self.scene.intersect(hit.point, path.direction);
            if hit.surface == NOTHING {
                path.light += path.throughput * self.light_ahead(&path);
                break;
            }
        }
        if path.has_met_ground {
            sums.with_spheres += path.light;
        } else {
            sums.spheres += path.light;
        }
    }

    /// From here on the path measures the light on the ground.
    fn restart_on_ground(&self, path: &mut Path, hit: &Hit, bounce: u32, sums: &mut Sums) {
        sums.spheres += path.light;
        path.light = Vec3::ZERO;
        path.throughput = Vec3::ONE;
        path.has_met_ground = true;
        let unshadowed = self.scatter(path, hit, bounce);
        sums.without_spheres += unshadowed + path.throughput * self.light_ahead(path);
    }

    /// Gathers one drawn light at a rough surface, and goes on in a drawn direction.
    /// Gives what that light would add if nothing were in its way.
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
            // Dividing by both densities is the balance heuristic.
            unshadowed = reflection.value * light.radiance / (light.density + reflection.density);
            if self.scene.intersect(hit.point, light.direction).surface == NOTHING {
                path.light += path.throughput * unshadowed;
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
    fn light_ahead(&self, path: &Path) -> Vec3 {
        if path.density > 0.0 {
            // The other share, under the balance heuristic, came by drawing lights.
            let light = self.lighting.nearest(path.direction);
            light.radiance * (path.density / (path.density + light.density))
        } else if path.has_scattered {
            // A caustic of the sun would be a firefly. The blur has the same total light.
            self.lighting.blurred(path.direction)
        } else {
            self.lighting.sharp(path.direction)
        }
    }
}
