//! The path tracer. The twins are `wgsl/environment/scene.wgsl`, `wgsl/environment/relight.wgsl` and `wgsl/environment/resolve.wgsl`.
//!
//! Where a path first meets the ground, directly or by way of a sphere, it finds the photograph, times the ratio of
//! the ground's light with the spheres to its light without them. Both use the same samples, so far from
//! the spheres the ratio is exactly 1 and has no noise.

use super::Lighting;
use super::projection::Map;
use super::scene::{Material, RADIUS, Stage};
use glam::{UVec2, Vec2, Vec3};
use std::f32::consts::{PI, TAU};

const BOUNCES: u32 = 8;
const GROUND_ALBEDO: f32 = 0.5;
const GOLD: Vec3 = Vec3::new(1.0, 0.71, 0.29);
const CHROME: f32 = 0.9;
const GLASS_INDEX: f32 = 1.5;
/// GGX's alpha, squared.
const ROUGHNESS: f32 = 0.14 * 0.14;
/// Nearer hits are the surface that the ray left.
const NEAREST: f32 = 1e-3;
const FARTHEST: f32 = 1e4;

const DIFFUSE: u32 = Material::Diffuse as u32;
const GLOSSY: u32 = Material::Glossy as u32;
const GLASS: u32 = Material::Glass as u32;
const GROUND: u32 = 4;
const NOTHING: u32 = 5;

/// PCG, from Jarzynski and Olano, "Hash Functions for GPU Rendering" (2020).
fn hash(value: u32) -> u32 {
    let state = value.wrapping_mul(747_796_405).wrapping_add(2_891_336_453);
    let word = (state >> ((state >> 28) + 4) ^ state).wrapping_mul(277_803_737);
    word >> 22 ^ word
}

fn fraction(bits: u32) -> f32 {
    (bits >> 8) as f32 / 16_777_216.0
}

pub(super) fn random_pair(key: u32) -> Vec2 {
    Vec2::new(fraction(hash(key)), fraction(hash(hash(key))))
}

/// The nth point of a sequence that fills 0..1 evenly, from a random start. Each step is a different irrational.
fn evenly(key: u32, n: u32, step: u32) -> f32 {
    fraction(hash(key ^ step).wrapping_add(n.wrapping_mul(step)))
}

/// What a pixel's samples add up to.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    spheres: Vec3,
    /// The photograph's ground as the spheres reflect it.
    mirrored_ground: Vec3,
    with_spheres: Vec3,
    without_spheres: Vec3,
    /// Samples that saw the plain view, and those that saw it on the ground.
    sky_count: f32,
    ground_count: f32,
}

impl Sums {
    pub fn resolve(&self, plain: Vec3, samples: f32) -> Vec3 {
        let ratio = Vec3::select(
            self.without_spheres.cmpgt(Vec3::ZERO),
            self.with_spheres / self.without_spheres,
            Vec3::ONE,
        );
        plain * ((self.sky_count + self.ground_count * ratio) / samples)
            + (self.spheres + self.mirrored_ground * ratio) / samples
    }
}

struct Hit {
    point: Vec3,
    normal: Vec3,
    surface: u32,
}

/// A direction at this cosine from the normal, turned about it by a share of a full turn.
fn around(normal: Vec3, cosine: f32, turn: f32) -> Vec3 {
    let tangent = normal
        .cross(if normal.y.abs() < 0.9 {
            Vec3::Y
        } else {
            Vec3::X
        })
        .normalize();
    let sideways = Vec2::from_angle(TAU * turn) * (1.0 - cosine * cosine).max(0.0).sqrt();
    tangent * sideways.x + normal.cross(tangent) * sideways.y + normal * cosine
}

/// The reflectance times the cosine, and the density with which [`scatter`] picks `outgoing`.
fn reflectance(hit: &Hit, albedo: f32, incoming: Vec3, outgoing: Vec3) -> (Vec3, f32) {
    let (cos_in, cos_out) = (
        (-hit.normal.dot(incoming)).max(1e-4),
        hit.normal.dot(outgoing).max(0.0),
    );
    if hit.surface != GLOSSY {
        return (Vec3::splat(albedo * cos_out / PI), cos_out / PI);
    }
    let half = (outgoing - incoming).normalize_or(hit.normal);
    let (cos_half, cos_between) = (hit.normal.dot(half).max(0.0), half.dot(outgoing).max(1e-4));
    let distribution = ROUGHNESS / (PI * (cos_half * cos_half * (ROUGHNESS - 1.0) + 1.0).powi(2));
    let masking = |cosine: f32| {
        2.0 * cosine / (cosine + (ROUGHNESS + (1.0 - ROUGHNESS) * cosine * cosine).sqrt())
    };
    let fresnel = GOLD.lerp(Vec3::ONE, (1.0 - cos_between).powi(5));
    (
        fresnel * (distribution * masking(cos_in) * masking(cos_out) / (4.0 * cos_in)),
        distribution * cos_half / (4.0 * cos_between),
    )
}

fn scatter(hit: &Hit, incoming: Vec3, choice: Vec2) -> Vec3 {
    if hit.surface == GLOSSY {
        return incoming.reflect(around(
            hit.normal,
            ((1.0 - choice.x) / (1.0 + (ROUGHNESS - 1.0) * choice.x)).sqrt(),
            choice.y,
        ));
    }
    around(hit.normal, (1.0 - choice.x).sqrt(), choice.y)
}

fn through_glass(normal: Vec3, incoming: Vec3, choice: f32) -> Vec3 {
    let (normal, ratio) = if normal.dot(incoming) < 0.0 {
        (normal, 1.0 / GLASS_INDEX)
    } else {
        (-normal, GLASS_INDEX)
    };
    let cos_in = -normal.dot(incoming);
    let cos_out = (1.0 - ratio * ratio * (1.0 - cos_in * cos_in))
        .max(0.0)
        .sqrt();
    let across = (ratio * cos_in - cos_out) / (ratio * cos_in + cos_out + 1e-9);
    let along = (cos_in - ratio * cos_out) / (cos_in + ratio * cos_out + 1e-9);
    if choice < 0.5 * (across * across + along * along) {
        incoming.reflect(normal)
    } else {
        ratio * incoming + (ratio * cos_in - cos_out) * normal
    }
}

pub(super) struct Tracer<'a> {
    pub stage: Stage,
    pub camera: &'a Map,
    pub lighting: &'a Lighting,
}

impl Tracer<'_> {
    fn intersect(&self, origin: Vec3, direction: Vec3) -> Hit {
        let (mut distance, mut centre, mut surface) = (FARTHEST, Vec3::ZERO, NOTHING);
        if self.stage.has_ground != 0 && origin.y > 0.0 && direction.y < -origin.y / FARTHEST {
            (distance, surface) = (-origin.y / direction.y, GROUND);
        }
        for sphere in &self.stage.spheres[..self.stage.sphere_count as usize] {
            let to_centre = sphere.truncate() - origin;
            let along = to_centre.dot(direction);
            let inside = RADIUS * RADIUS - (to_centre - along * direction).length_squared();
            if inside > 0.0 {
                let reached = if along - inside.sqrt() > NEAREST {
                    along - inside.sqrt()
                } else {
                    along + inside.sqrt()
                };
                if reached > NEAREST && reached < distance {
                    (distance, centre, surface) = (reached, sphere.truncate(), sphere.w as u32);
                }
            }
        }
        let point = origin + distance * direction;
        if surface >= GROUND {
            return Hit {
                point: point.with_y(0.0),
                normal: Vec3::Y,
                surface,
            };
        }
        let normal = (point - centre).normalize();
        Hit {
            point: centre + RADIUS * normal,
            normal,
            surface,
        }
    }

    /// The environment along a scattered ray, with its share under the balance heuristic.
    fn scattered_light(&self, direction: Vec3, density: f32) -> Vec3 {
        let texel = self.lighting.nearest(direction);
        texel.truncate() * (density / (density + texel.w))
    }

    pub fn trace(&self, pixel: UVec2, sample: u32, sums: &mut Sums) {
        let key = hash(hash(hash(self.stage.seed) ^ pixel.x) ^ pixel.y);
        let ray = self.camera.ray(
            pixel.as_vec2(),
            Vec2::new(
                evenly(key, sample, 0x6a09_e667),
                evenly(key, sample, 0xbb67_ae85),
            ) - 0.5,
        );
        let eye = self.stage.cameras[ray.camera].truncate();
        let (mut direction, mut hit) = (ray.direction, self.intersect(eye, ray.direction));
        if hit.surface == NOTHING || ray.weight == 0.0 || self.stage.sphere_count == 0 {
            sums.sky_count += 1.0;
            return;
        }
        let (mut light, mut throughput) = (Vec3::ZERO, Vec3::ONE);
        let (mut has_diffused, mut has_scattered, mut is_on_ground) = (false, false, false);
        for bounce in 0..BOUNCES {
            let noise = hash(hash(key ^ sample).wrapping_add(bounce));
            let density;
            let starts_on_ground = hit.surface == GROUND && !is_on_ground;
            if starts_on_ground {
                if bounce == 0 {
                    sums.ground_count += 1.0;
                } else {
                    sums.mirrored_ground += throughput
                        * self
                            .lighting
                            .interpolated((hit.point - eye).normalize(), false);
                }
                sums.spheres += light;
                (light, throughput, is_on_ground) = (Vec3::ZERO, Vec3::ONE, true);
            }
            if hit.surface == DIFFUSE
                || hit.surface == GROUND
                || (hit.surface == GLOSSY && !has_diffused)
            {
                // The first scattering matters most, so it gets the evenly spread numbers.
                let (which_light, which_way) = match has_scattered {
                    false => (
                        evenly(key, sample, 0x9e37_79b9),
                        Vec2::new(
                            evenly(key, sample, 0xc13f_a9a9),
                            evenly(key, sample, 0x91e1_0da5),
                        ),
                    ),
                    true => (fraction(noise), random_pair(noise)),
                };
                let albedo = if hit.surface == GROUND {
                    GROUND_ALBEDO
                } else {
                    self.stage.albedo
                };
                let (to_light, texel) = self.lighting.light(which_light);
                let (reflected, light_density) = reflectance(&hit, albedo, direction, to_light);
                let is_lit = texel.w > 0.0 && hit.normal.dot(to_light) > 0.0;
                let direct = if is_lit {
                    reflected * texel.truncate() / (texel.w + light_density)
                } else {
                    Vec3::ZERO
                };
                if is_lit && self.intersect(hit.point, to_light).surface == NOTHING {
                    light += throughput * direct;
                }
                let outgoing = scatter(&hit, direction, which_way);
                let (reflected, scatter_density) = reflectance(&hit, albedo, direction, outgoing);
                (direction, density) = (outgoing, scatter_density.max(1e-9));
                throughput *= reflected / density;
                (has_scattered, has_diffused) = (true, has_diffused || hit.surface != GLOSSY);
                if starts_on_ground {
                    sums.without_spheres +=
                        direct + throughput * self.scattered_light(direction, density);
                }
            } else if hit.surface == GLASS {
                (direction, density) = (
                    through_glass(
                        hit.normal,
                        direction,
                        evenly(key ^ bounce, sample, 0x3c6e_f372),
                    )
                    .normalize(),
                    0.0,
                );
            } else {
                throughput *= if hit.surface == GLOSSY {
                    GOLD
                } else {
                    Vec3::splat(CHROME)
                };
                (direction, density) = (direction.reflect(hit.normal), 0.0);
            }
            hit = self.intersect(hit.point, direction);
            if hit.surface == NOTHING {
                // A caustic of the sun would be a firefly, so caustics see a blurred environment of the same total light.
                light += throughput
                    * if density > 0.0 {
                        self.scattered_light(direction, density)
                    } else {
                        self.lighting.interpolated(direction, has_scattered)
                    };
                break;
            }
        }
        *(if is_on_ground {
            &mut sums.with_spheres
        } else {
            &mut sums.spheres
        }) += light;
    }
}
