//! A lake at sunset with floating lanterns, ray traced. It spans about twenty stops.
//!
//! Its numbers were chosen by eye.

use glam::{Vec2, Vec3, Vec3Swizzles, vec2, vec3};

pub const WIDTH: u32 = 1280;
pub const HEIGHT: u32 = 800;

const EYE: Vec3 = vec3(0.0, 1.1, 0.0);
const SUN: Vec3 = vec3(0.2746, 0.0915, 0.9572);
const BOUNCES: u32 = 3;
/// A nearer hit is the surface that the ray left.
const NEAREST: f32 = 1e-3;

/// A lantern, or without radiance a mirror.
#[derive(Clone, Copy)]
struct Sphere {
    centre: Vec3,
    radius: f32,
    radiance: Vec3,
}

const fn sphere(centre: Vec3, radius: f32, radiance: Vec3) -> Sphere {
    Sphere {
        centre,
        radius,
        radiance,
    }
}

const SPHERES: [Sphere; 7] = [
    sphere(vec3(-1.35, 0.72, 5.6), 0.75, Vec3::ZERO),
    sphere(vec3(-2.25, 0.17, 4.5), 0.17, vec3(9.0, 0.5, 0.15)),
    sphere(vec3(-0.2, 0.15, 4.1), 0.15, vec3(0.25, 1.6, 11.0)),
    sphere(vec3(0.45, 0.2, 7.4), 0.2, vec3(9.0, 4.0, 0.3)),
    sphere(vec3(2.35, 0.18, 5.3), 0.18, vec3(0.4, 5.0, 1.3)),
    sphere(vec3(-4.6, 0.22, 10.5), 0.22, vec3(7.0, 0.6, 5.0)),
    sphere(vec3(5.6, 0.22, 12.0), 0.22, vec3(10.0, 1.6, 0.2)),
];

/// The light that arrives at a point of the picture, given in pixels.
pub fn radiance(x: f32, y: f32) -> Vec3 {
    let centre = vec2(WIDTH as f32, HEIGHT as f32) / 2.0;
    let on_film = 1.2 * ((vec2(x, y) - centre) / WIDTH as f32);
    let direction = vec3(on_film.x, 0.02 - on_film.y, 1.0).normalize();
    trace(EYE, direction, BOUNCES)
}

/// Any number, as one from 0 to 1 that looks random.
pub fn random(key: u32) -> f32 {
    let mixed = (key ^ key >> 16).wrapping_mul(0x7feb_352d);
    let mixed = (mixed ^ mixed >> 15).wrapping_mul(0x846c_a68b);
    (mixed >> 8) as f32 / 16_777_216.0
}

/// Random values at the corners of a grid, smoothly blended.
fn value_noise(position: Vec2) -> f32 {
    let cell = position.floor().as_ivec2();
    let within = position - position.floor();
    let blend = within * within * (3.0 - 2.0 * within);
    let corner = |x: i32, y: i32| {
        let key = (cell.x + x).wrapping_mul(7919) ^ (cell.y + y).wrapping_mul(104_729);
        random(key as u32)
    };
    let left = vec2(corner(0, 0), corner(0, 1));
    let right = vec2(corner(1, 0), corner(1, 1));
    left.lerp(right, blend.x).dot(vec2(1.0 - blend.y, blend.y))
}

/// Octaves of noise, each twice as fine and half as strong as the last.
fn fractal_noise(position: Vec2, octaves: i32) -> f32 {
    let mut sum = 0.0;
    for octave in 0..octaves {
        let scaled = position * 2.03_f32.powi(octave) + 17.0 * octave as f32;
        sum += value_noise(scaled) * 0.5_f32.powi(octave + 1);
    }
    sum
}

/// The sky with its sun and clouds, and the hills before it.
fn background(direction: Vec3) -> Vec3 {
    let height = direction.y.max(0.0);
    let from_sun = direction.distance(SUN);
    let near_sun = |falloff: f32| (-from_sun * falloff).exp();
    let glow = vec3(1.0, 0.42, 0.12) * (9.0 * near_sun(22.0) + 1.3 * near_sun(4.5));
    let horizon = vec3(0.95, 0.36, 0.16) * (0.25 + near_sun(1.4));
    if let Some(haze) = haze_before_hill(direction) {
        return (vec3(0.1, 0.12, 0.26) + 0.3 * horizon + 0.7 * glow) * haze;
    }

    let zenith = vec3(0.025, 0.07, 0.22);
    let mut sky = zenith.lerp(horizon, (-height * 7.5).exp()) + glow;
    if from_sun < 0.016 {
        sky += vec3(900.0, 560.0, 210.0);
    }
    let density = cloud_density(direction);
    let lit_edge = vec3(1.0, 0.36, 0.22) * (0.12 + 3.2 * near_sun(2.8));
    let dark_core = vec3(0.05, 0.035, 0.07) + 0.1 * lit_edge;
    sky.lerp(lit_edge.lerp(dark_core, density), (2.0 * density).min(0.92))
}

/// From 0 to 1. The clouds end a little above the horizon.
fn cloud_density(direction: Vec3) -> f32 {
    let height = direction.y.max(0.0);
    let on_layer = direction.xz() / (height + 0.09) * vec2(0.8, 1.3) + 3.0;
    let cover = ((fractal_noise(on_layer, 6) - 0.5) * 5.0).clamp(0.0, 1.0);
    cover * ((height - 0.09) * 9.0).clamp(0.0, 1.0)
}

/// How hazy the nearest ridge in a direction is, if there is one.
fn haze_before_hill(direction: Vec3) -> Option<f32> {
    let bearing = direction.x.atan2(direction.z);
    for (ridge, haze) in [(2.0, 0.018), (1.0, 0.1), (0.0, 0.3)] {
        // The ridges part where the sun sets.
        let valley = (0.25 + (1.6 + ridge) * (bearing - 0.28).abs()).min(1.3);
        let outline = fractal_noise(vec2(bearing * (4.0 + ridge), 9.0 * ridge + 2.0), 6);
        if direction.y.max(0.0) < outline * (0.19 - 0.052 * ridge) * valley {
            return Some(haze);
        }
    }
    None
}

/// The waves flatten with distance, where they would only flicker.
fn water_normal(point: Vec3, distance: f32) -> Vec3 {
    let wave = |offset: Vec2| fractal_noise((point.xz() + offset) * vec2(1.1, 2.6), 3);
    let slope = vec2(wave(vec2(0.02, 0.0)), wave(vec2(0.0, 0.02))) - wave(Vec2::ZERO);
    vec3(-slope.x, 0.55 + 0.02 * distance, -slope.y).normalize()
}

fn trace(origin: Vec3, direction: Vec3, bounces: u32) -> Vec3 {
    let mut distance = f32::INFINITY;
    if direction.y < 0.0 {
        distance = -origin.y / direction.y;
    }
    let mut hit_sphere = None;
    let mut halos = Vec3::ZERO;
    for sphere in SPHERES {
        let radius = sphere.radius;
        let along = (sphere.centre - origin).dot(direction);
        let closest = (origin + along * direction).distance(sphere.centre);
        if along > 0.0 && along < distance + radius {
            halos += sphere.radiance * 0.02 * (radius / closest.max(radius)).powi(4);
        }
        // This is NaN for a miss, which fails both comparisons.
        let to_sphere = along - (radius * radius - closest * closest).sqrt();
        if to_sphere > NEAREST && to_sphere < distance {
            distance = to_sphere;
            hit_sphere = Some(sphere);
        }
    }
    if distance.is_infinite() {
        return halos + background(direction);
    }

    let point = origin + distance * direction;
    let reflection = |normal: Vec3| match bounces {
        0 => Vec3::ZERO,
        _ => trace(
            point + NEAREST * normal,
            direction.reflect(normal),
            bounces - 1,
        ),
    };
    let Some(sphere) = hit_sphere else {
        let normal = water_normal(point, distance);
        let fresnel = 0.06 + 0.94 * (1.0 - direction.dot(normal).abs()).powi(5);
        return halos + (vec3(0.001, 0.004, 0.008) + reflection(normal) * fresnel);
    };
    let normal = (point - sphere.centre).normalize();
    if sphere.radiance == Vec3::ZERO {
        return halos + 0.85 * reflection(normal);
    }
    halos + sphere.radiance * (0.15 + normal.dot(direction).powi(4))
}
