//! How surfaces scatter light. The twin is `wgsl/environment/material.wgsl`.
//!
//! `incoming` is the direction in which a path arrives, and `outgoing` that in which it leaves.

use super::scene::{Hit, surface};
use glam::{Vec2, Vec3};
use std::f32::consts::{PI, TAU};

pub(super) const GROUND_ALBEDO: f32 = 0.5;
/// The reflectances of the glossy and the mirror spheres, head on.
pub(super) const GOLD: Vec3 = Vec3::new(1.0, 0.71, 0.29);
pub(super) const CHROME: f32 = 0.9;
pub(super) const GLASS_INDEX: f32 = 1.5;
/// The roughness of the glossy sphere: GGX's alpha, squared.
const ALPHA_SQUARED: f32 = 0.14 * 0.14;

/// What a rough surface does with one pair of directions.
pub(super) struct Reflection {
    /// The BRDF times the cosine.
    pub value: Vec3,
    /// The probability density with which [`sample_brdf`] draws the outgoing direction.
    pub density: f32,
}

/// GGX for the glossy sphere, and Lambert with this albedo for the others.
#[inline]
pub(super) fn evaluate_brdf(hit: &Hit, albedo: f32, incoming: Vec3, outgoing: Vec3) -> Reflection {
    let cos_out = hit.normal.dot(outgoing).max(0.0);
    if hit.surface != surface::GLOSSY {
        return Reflection {
            value: Vec3::splat(albedo * cos_out / PI),
            density: cos_out / PI,
        };
    }
    let cos_in = (-hit.normal.dot(incoming)).max(1e-4);
    let halfway = (outgoing - incoming).normalize_or(hit.normal);
    let cos_halfway = hit.normal.dot(halfway).max(0.0);
    let cos_between = halfway.dot(outgoing).max(1e-4);
    let spread = cos_halfway * cos_halfway * (ALPHA_SQUARED - 1.0) + 1.0;
    let distribution = ALPHA_SQUARED / (PI * spread.powi(2));
    let fresnel = GOLD.lerp(Vec3::ONE, (1.0 - cos_between).powi(5));
    Reflection {
        value: fresnel * (distribution * masking(cos_in) * masking(cos_out) / (4.0 * cos_in)),
        density: distribution * cos_halfway / (4.0 * cos_between),
    }
}

/// Smith's G1 for GGX.
fn masking(cosine: f32) -> f32 {
    2.0 * cosine / (cosine + (ALPHA_SQUARED + (1.0 - ALPHA_SQUARED) * cosine * cosine).sqrt())
}

/// Draws an outgoing direction from two numbers between 0 and 1.
#[inline]
pub(super) fn sample_brdf(hit: &Hit, incoming: Vec3, choice: Vec2) -> Vec3 {
    if hit.surface != surface::GLOSSY {
        return on_cone(hit.normal, (1.0 - choice.x).sqrt(), choice.y);
    }
    let cos_halfway = ((1.0 - choice.x) / (1.0 + (ALPHA_SQUARED - 1.0) * choice.x)).sqrt();
    incoming.reflect(on_cone(hit.normal, cos_halfway, choice.y))
}

/// The direction at this cosine from an axis, turned about it by a fraction of a full turn.
fn on_cone(axis: Vec3, cosine: f32, turn: f32) -> Vec3 {
    let not_parallel = if axis.y.abs() < 0.9 { Vec3::Y } else { Vec3::X };
    let tangent = axis.cross(not_parallel).normalize();
    let sine = (1.0 - cosine * cosine).max(0.0).sqrt();
    let sideways = Vec2::from_angle(TAU * turn) * sine;
    tangent * sideways.x + axis.cross(tangent) * sideways.y + axis * cosine
}

/// Fresnel's equations for unpolarised light. The result is the same from either side.
pub(super) fn glass_reflectance(cos_outside: f32, cos_inside: f32) -> f32 {
    let amplitude = |a: f32, b: f32| (a - b) / (a + b);
    let perpendicular = amplitude(cos_outside, GLASS_INDEX * cos_inside);
    let parallel = amplitude(GLASS_INDEX * cos_outside, cos_inside);
    0.5 * (perpendicular * perpendicular + parallel * parallel)
}
