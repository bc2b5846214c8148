//! What a pixel's paths add up to, and the pixel that is made of that.
//!
//! The twins are `wgsl/environment/sums.wgsl` and `resolve.wgsl`.
//!
//! Shading changes slowly over a rough sphere and over the ground, so there a pixel also takes in
//! the paths of its neighbours. The photograph itself, mirrors and glass are never smoothed.

use glam::{IVec2, Vec3, Vec4};

/// A pixel takes in neighbours up to this far away.
pub(super) const REACH: i32 = 5;
/// The angles, in radians, at which a neighbour's weight reaches 0 with 64 samples. A sphere's
/// radius is about 0.08.
const SPHERE_SMOOTHING: f32 = 0.0062;
const GROUND_SMOOTHING: f32 = 0.0045;
/// Ground whose share of direct light differs by this much is across a shadow's edge.
const SHADOW_CONTRAST: f32 = 0.25;

/// The values of [`Sums::subject`] that are no sphere's index.
pub(super) mod subject {
    /// The ground or the sky.
    pub const GROUND: u32 = 8;
    /// A mirror, glass, or more than one sphere.
    pub const UNSMOOTHED: u32 = 9;
}

/// What a pixel's paths add up to.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    /// The light of the paths that first met a sphere.
    pub spheres: Vec3,
    /// That of those that first met the ground, with the spheres there and without them.
    pub with_spheres: Vec3,
    pub without_spheres: Vec3,
    /// The paths that first met nothing, the ground, and a sphere.
    pub sky_count: f32,
    pub ground_count: f32,
    pub sphere_count: f32,
    /// The lights that were drawn on the ground, and those of them that a sphere hid.
    pub light_count: f32,
    pub hidden_count: f32,
    /// The index of the rough sphere that the pixel shows, or one of [`subject`].
    pub subject: u32,
    /// The angle that the pixel spans.
    pub pixel_angle: f32,
}

impl Sums {
    /// The share of direct light that the spheres keep from the ground.
    fn shadow(&self) -> f32 {
        self.hidden_count / self.light_count.max(1.0)
    }

    /// The pixel, given the plain view's. Both are premultiplied, and the spheres are opaque.
    ///
    /// `neighbour` gives the sums at an offset, if that is in the picture.
    pub fn resolve<'a>(
        &self,
        plain: Vec4,
        samples: u32,
        neighbour: impl Fn(IVec2) -> Option<&'a Self>,
    ) -> Vec4 {
        if self.ground_count + self.sphere_count == 0.0 {
            return plain;
        }
        let mut ground_ratio = ratio(self.with_spheres, self.without_spheres);
        let mut on_spheres = self.spheres;
        if self.subject == subject::GROUND {
            let mut with_spheres = Vec3::ZERO;
            let mut without_spheres = Vec3::ZERO;
            self.visit_alike(GROUND_SMOOTHING, samples, neighbour, |other, weight| {
                let contrast = (other.shadow() - self.shadow()) / SHADOW_CONTRAST;
                let weight = weight * (1.0 - contrast * contrast).max(0.0);
                with_spheres += weight * other.with_spheres;
                without_spheres += weight * other.without_spheres;
            });
            ground_ratio = ratio(with_spheres, without_spheres);
        } else if self.subject != subject::UNSMOOTHED {
            let mut sum = Vec4::ZERO;
            self.visit_alike(SPHERE_SMOOTHING, samples, neighbour, |other, weight| {
                sum += weight * other.spheres.extend(other.sphere_count);
            });
            on_spheres = sum.truncate() * (self.sphere_count / sum.w);
        }
        let uncovered = self.sky_count + self.ground_count;
        let paths = uncovered + self.sphere_count;
        let plain_factor = (self.sky_count + self.ground_count * ground_ratio) / paths;
        let alpha = 1.0 - uncovered / paths * (1.0 - plain.w);
        (plain.truncate() * plain_factor + on_spheres / paths).extend(alpha)
    }

    /// Calls `visit` with each pixel nearby that shows the same subject, and its weight.
    #[inline]
    fn visit_alike<'a>(
        &self,
        smoothing: f32,
        samples: u32,
        neighbour: impl Fn(IVec2) -> Option<&'a Self>,
        mut visit: impl FnMut(&Self, f32),
    ) {
        let pixels = smoothing * smoothing_factor(samples) / self.pixel_angle;
        let radius = pixels.clamp(1.0, (REACH + 1) as f32);
        let reach = (radius as i32).min(REACH);
        for y in -reach..=reach {
            for x in -reach..=reach {
                let nearness = 1.0 - (x * x + y * y) as f32 / (radius * radius);
                if nearness > 0.0
                    && let Some(other) = neighbour(IVec2::new(x, y))
                    && other.subject == self.subject
                {
                    visit(other, nearness * nearness);
                }
            }
        }
    }
}

/// More samples need less smoothing. A window's first sample gets none, so that it shows quickly.
pub(super) fn smoothing_factor(samples: u32) -> f32 {
    if samples > 1 {
        (64.0 / samples as f32).sqrt().sqrt()
    } else {
        0.0
    }
}

fn ratio(with_spheres: Vec3, without_spheres: Vec3) -> Vec3 {
    let is_lit = without_spheres.cmpgt(Vec3::ZERO);
    Vec3::select(is_lit, with_spheres / without_spheres, Vec3::ONE)
}
