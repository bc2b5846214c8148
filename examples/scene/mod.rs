//! A lake at sunset with floating lanterns, ray traced. It spans about twenty stops.

use glam::{Vec2, Vec3, Vec3Swizzles, vec2, vec3};

pub const WIDTH: u32 = 1280;
pub const HEIGHT: u32 = 800;

const EYE: Vec3 = vec3(0.0, 1.1, 0.0);
const SUN: Vec3 = vec3(0.2746, 0.0915, 0.9572);
/// Centre, radius and radiance. A sphere without radiance is a mirror.
const SPHERES: [(Vec3, f32, Vec3); 7] = [
    (vec3(-1.35, 0.72, 5.6), 0.75, Vec3::ZERO),
    (vec3(-2.25, 0.17, 4.5), 0.17, vec3(9.0, 0.5, 0.15)),
    (vec3(-0.2, 0.15, 4.1), 0.15, vec3(0.25, 1.6, 11.0)),
    (vec3(0.45, 0.2, 7.4), 0.2, vec3(9.0, 4.0, 0.3)),
    (vec3(2.35, 0.18, 5.3), 0.18, vec3(0.4, 5.0, 1.3)),
    (vec3(-4.6, 0.22, 10.5), 0.22, vec3(7.0, 0.6, 5.0)),
    (vec3(5.6, 0.22, 12.0), 0.22, vec3(10.0, 1.6, 0.2)),
];

/// Any number, as one from 0 to 1 that looks random.
pub fn random(key: u32) -> f32 {
    let mixed = (key ^ key >> 16).wrapping_mul(0x7feb_352d);
    ((mixed ^ mixed >> 15).wrapping_mul(0x846c_a68b) >> 8) as f32 / 16_777_216.0
}

fn noise(at: Vec2) -> f32 {
    let (cell, within) = (at.floor().as_ivec2(), at - at.floor());
    let blend = within * within * (3.0 - 2.0 * within);
    let corner = |x: i32, y: i32| {
        random(((cell.x + x).wrapping_mul(7919) ^ (cell.y + y).wrapping_mul(104_729)) as u32)
    };
    vec2(corner(0, 0), corner(0, 1))
        .lerp(vec2(corner(1, 0), corner(1, 1)), blend.x)
        .dot(vec2(1.0 - blend.y, blend.y))
}

fn rough(at: Vec2, octaves: i32) -> f32 {
    (0..octaves)
        .map(|octave| {
            noise(at * 2.03_f32.powi(octave) + 17.0 * octave as f32) * 0.5_f32.powi(octave + 1)
        })
        .sum()
}

fn sky(direction: Vec3) -> Vec3 {
    let (height, from_sun) = (direction.y.max(0.0), direction.distance(SUN));
    let glow =
        vec3(1.0, 0.42, 0.12) * (9.0 * (-from_sun * 22.0).exp() + 1.3 * (-from_sun * 4.5).exp());
    let horizon = vec3(0.95, 0.36, 0.16) * (0.25 + (-from_sun * 1.4).exp());
    let mut light = vec3(0.025, 0.07, 0.22).lerp(horizon, (-height * 7.5).exp()) + glow;
    if from_sun < 0.016 {
        light += vec3(900.0, 560.0, 210.0);
    }
    let cloud = ((rough(direction.xz() / (height + 0.09) * vec2(0.8, 1.3) + 3.0, 6) - 0.5) * 5.0)
        .clamp(0.0, 1.0)
        * ((height - 0.09) * 9.0).clamp(0.0, 1.0);
    let lit_edge = vec3(1.0, 0.36, 0.22) * (0.12 + 3.2 * (-from_sun * 2.8).exp());
    light = light.lerp(
        lit_edge.lerp(vec3(0.05, 0.035, 0.07) + 0.1 * lit_edge, cloud),
        (2.0 * cloud).min(0.92),
    );
    let bearing = direction.x.atan2(direction.z);
    for (ridge, haze) in [(0.0, 0.3), (1.0, 0.1), (2.0, 0.018)] {
        let valley = (0.25 + (1.6 + ridge) * (bearing - 0.28).abs()).min(1.3);
        if height
            < rough(vec2(bearing * (4.0 + ridge), 9.0 * ridge + 2.0), 6)
                * (0.19 - 0.052 * ridge)
                * valley
        {
            light = (vec3(0.1, 0.12, 0.26) + 0.3 * horizon + 0.7 * glow) * haze;
        }
    }
    light
}

fn trace(origin: Vec3, direction: Vec3, bounces: u32) -> Vec3 {
    let to_water = if direction.y < 0.0 {
        -origin.y / direction.y
    } else {
        f32::INFINITY
    };
    let (mut reach, mut hit, mut halos) = (to_water, None, Vec3::ZERO);
    for (centre, radius, radiance) in SPHERES {
        let along = (centre - origin).dot(direction);
        let miss = (origin + along * direction).distance(centre);
        if along > 0.0 && along < reach + radius {
            halos += radiance * 0.02 * (radius / miss.max(radius)).powi(4);
        }
        let distance = along - (radius * radius - miss * miss).sqrt();
        if distance > 1e-3 && distance < reach {
            (reach, hit) = (distance, Some((centre, radiance)));
        }
    }
    let point = origin + reach * direction;
    let onwards = |normal: Vec3| {
        if bounces == 0 {
            Vec3::ZERO
        } else {
            trace(
                point + 1e-3 * normal,
                direction.reflect(normal),
                bounces - 1,
            )
        }
    };
    halos
        + match hit {
            Some((centre, Vec3::ZERO)) => 0.85 * onwards((point - centre).normalize()),
            Some((centre, radiance)) => {
                radiance * (0.15 + (point - centre).normalize().dot(direction).powi(4))
            }
            None if reach.is_finite() => {
                let wave = |offset: Vec2| rough((point.xz() + offset) * vec2(1.1, 2.6), 3);
                let slope = vec2(wave(vec2(0.02, 0.0)), wave(vec2(0.0, 0.02))) - wave(Vec2::ZERO);
                let normal = vec3(-slope.x, 0.55 + 0.02 * reach, -slope.y).normalize();
                vec3(0.001, 0.004, 0.008)
                    + onwards(normal) * (0.06 + 0.94 * (1.0 - direction.dot(normal).abs()).powi(5))
            }
            None => sky(direction),
        }
}

/// The light that arrives at a point of the picture, given in pixels.
pub fn radiance(x: f32, y: f32) -> Vec3 {
    let across = (vec2(x, y) - vec2(WIDTH as f32, HEIGHT as f32) / 2.0) / WIDTH as f32;
    trace(
        EYE,
        vec3(1.2 * across.x, 0.02 - 1.2 * across.y, 1.0).normalize(),
        3,
    )
}
