//! One path under way, and what mirrors and glass do to it.
//!
//! The twin is `wgsl/environment/path.wgsl`.
//!
//! Between the eye and the first rough surface a path is a beam, which curved surfaces widen. It
//! sees the environment blurred to that width, so it cannot hit or miss a small lamp by luck.

use super::material::{CHROME, GLASS_INDEX, GOLD, glass_reflectance};
use super::random::{hash, low_discrepancy, random_pair, step, to_fraction};
use super::scene::surface::{DIFFUSE, GLASS, GLOSSY, GROUND};
use super::scene::{Hit, RADIUS};
use glam::{Vec2, Vec3};

/// In plain sight, glass reflects at least this share of paths, and this share of those that
/// enter are reflected once inside. Only 4% of the light is, but a lamp makes that count.
const LEAST_ODDS: f32 = 0.3;
/// A beam's spread is worked out for no more grazing a cosine than this.
const LEAST_COSINE: f32 = 0.05;

/// One path, under way.
pub(super) struct Path {
    /// The pixel's own random number, and which of its paths this is.
    key: u32,
    index: u32,
    /// From 0 to 1. Each decision at glass stretches it, and what is left draws a light.
    choice: f32,
    pub direction: Vec3,
    /// The density with which `direction` was drawn. 0 after a mirror or glass.
    pub density: f32,
    pub beam_width: f32,
    pub beam_angle: f32,
    /// The light gathered so far.
    pub light: Vec3,
    pub throughput: Vec3,
    /// Whether it has met any rough surface, a diffuse one, and the photograph's ground.
    pub has_scattered: bool,
    pub has_diffused: bool,
    pub has_met_ground: bool,
}

impl Path {
    /// As it leaves the eye.
    #[inline]
    pub fn new(key: u32, index: u32, direction: Vec3, beam_angle: f32) -> Self {
        Self {
            key,
            index,
            choice: low_discrepancy(key, index, step::CHOICE),
            direction,
            density: 0.0,
            beam_width: 0.0,
            beam_angle,
            light: Vec3::ZERO,
            throughput: Vec3::ONE,
            has_scattered: false,
            has_diffused: false,
            has_met_ground: false,
        }
    }

    /// The numbers with which to draw a light, and then an outgoing direction.
    #[inline]
    pub fn choices(&self, bounce: u32) -> (f32, Vec2) {
        if self.has_scattered {
            let noise = hash(hash(self.key ^ self.index).wrapping_add(bounce));
            return (to_fraction(noise), random_pair(noise));
        }
        // The first scattering matters most, so it gets the evenly spread numbers.
        let spread = |step| low_discrepancy(self.key, self.index, step);
        let outgoing = Vec2::new(spread(step::SCATTER_X), spread(step::SCATTER_Y));
        (self.choice, outgoing)
    }

    /// The number that picks between two mips. No path that uses it has drawn a direction yet.
    pub fn dither(&self) -> f32 {
        low_discrepancy(self.key, self.index, step::SCATTER_X)
    }

    /// After a diffuse bounce the glossy sphere counts as a mirror, which quietens its caustics.
    pub fn scatters_at(&self, surface: u32) -> bool {
        surface == DIFFUSE || surface == GROUND || (surface == GLOSSY && !self.has_diffused)
    }

    /// Goes on from a mirror, or from or through glass. Gives the point at which it leaves.
    pub fn bounce_specularly(&mut self, hit: &Hit) -> Vec3 {
        let cos_outside = (-hit.normal.dot(self.direction)).clamp(0.0, 1.0);
        let sin_squared = (1.0 - cos_outside * cos_outside) / (GLASS_INDEX * GLASS_INDEX);
        let cos_inside = (1.0 - sin_squared).sqrt();
        let chords = match hit.surface {
            GLASS => self.choose_chords(glass_reflectance(cos_outside, cos_inside)),
            GLOSSY => {
                self.throughput *= GOLD;
                0
            }
            _ => {
                self.throughput *= CHROME;
                0
            }
        };

        // Every chord of a sphere meets the surface at the angle at which it started.
        let mut normal = hit.normal;
        let mut along_surface = self.direction + cos_outside * normal;
        for _ in 0..chords {
            let chord = along_surface / GLASS_INDEX - cos_inside * normal;
            normal += 2.0 * cos_inside * chord;
            along_surface = GLASS_INDEX * (chord - cos_inside * normal);
        }
        self.direction = (along_surface + cos_outside * normal).normalize();
        self.density = 0.0;

        // How fast the deflection changes across the sphere, as in the theory of the rainbow.
        let inside = chords as f32 / (GLASS_INDEX * cos_inside);
        let outside = 1.0 / cos_outside.max(LEAST_COSINE);
        let bend = (outside - inside).abs().max(0.5 * inside);
        self.beam_angle += 2.0 * bend * self.beam_width / RADIUS;
        hit.point + RADIUS * (normal - hit.normal)
    }

    /// How often it crosses the inside of a glass sphere: not at all, once or twice. The light of
    /// further crossings goes with the second.
    fn choose_chords(&mut self, reflectance: f32) -> u32 {
        let mut odds = reflectance.clamp(1e-3, 0.999);
        if !self.has_scattered {
            odds = odds.clamp(LEAST_ODDS, 1.0 - LEAST_ODDS);
        }
        if self.is_reflected(reflectance, odds) {
            0
        } else if self.is_reflected(reflectance, odds) {
            2
        } else {
            1
        }
    }

    /// Decides with these odds, and makes up for how they differ from the reflectance.
    fn is_reflected(&mut self, reflectance: f32, odds: f32) -> bool {
        let is_reflected = self.choice < odds;
        if is_reflected {
            self.choice /= odds;
            self.throughput *= reflectance / odds;
        } else {
            self.choice = (self.choice - odds) / (1.0 - odds);
            self.throughput *= (1.0 - reflectance) / (1.0 - odds);
        }
        is_reflected
    }
}
