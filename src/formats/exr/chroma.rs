//! From luminance and chroma to RGB, with the filter of the OpenEXR library's RGBA interface.

use super::plane::Plane;
use crate::base::Rect;
use crate::error::Result;
use glam::{DVec3, IVec2, Vec3};

/// The weights of the seven samples on each side of a missing one, the nearest first.
const HALFWAY_WEIGHTS: [f32; 7] = [
    0.627_123, -0.186_077, 0.087_929, -0.043_159, 0.019_597, -0.007_540, 0.002_128,
];
/// A pixel is at least this share as far from full saturation as its neighbours are.
const SATURATION_MARGIN: f32 = 0.25;

/// A subsampled plane with each sample repeated over its pixels.
pub(super) fn repeated(plane: &Plane, sampling: IVec2, window: Rect) -> Result<Plane> {
    plane.picked(window, |position| position.div_euclid(sampling))
}

/// A plane with so many times the samples along one axis, which is `IVec2::X` or `IVec2::Y`.
fn stretched(plane: &Plane, axis: IVec2, factor: i32) -> Result<Plane> {
    let scale = IVec2::ONE + axis * (factor - 1);
    let area = Rect::between(plane.area.corner * scale, plane.area.end() * scale);
    let last = plane.area.end() - 1;
    Plane::from_fn(area, |position| {
        let before = position.div_euclid(scale);
        let sample = |step: i32| plane.value((before + axis * step).clamp(plane.area.corner, last));
        match position.dot(axis).rem_euclid(factor) {
            0 => sample(0),
            _ if factor == 2 => {
                let pair = |(step, weight): (i32, f32)| weight * (sample(-step) + sample(step + 1));
                (0..).zip(HALFWAY_WEIGHTS).map(pair).sum()
            }
            // The library has no filter for any other sampling.
            beyond => sample(0) + (sample(1) - sample(0)) * beyond as f32 / factor as f32,
        }
    })
}

/// A channel of a luminance/chroma layer, over the whole data window.
#[derive(Clone, Copy)]
pub(super) struct Component<'a> {
    pub plane: &'a Plane,
    pub sampling: IVec2,
}

impl Component<'_> {
    fn at_every_pixel(&self) -> Result<Plane> {
        let wide = stretched(self.plane, IVec2::X, self.sampling.x)?;
        stretched(&wide, IVec2::Y, self.sampling.y)
    }
}

fn saturation(colour: Vec3) -> f32 {
    let largest = colour.max_element();
    if largest > 0.0 {
        1.0 - colour.min_element() / largest
    } else {
        0.0
    }
}

/// The colour with its saturation multiplied and its luminance kept.
fn desaturated(colour: Vec3, factor: f32, weights: Vec3) -> Vec3 {
    let largest = colour.max_element();
    let paler = (largest - (largest - colour) * factor).max(Vec3::ZERO);
    let luminance = paler.dot(weights);
    if luminance > 0.0 {
        paler * (colour.dot(weights) / luminance)
    } else {
        paler
    }
}

/// Planes of R, G and B from Y, RY and BY. `weights` are those of R, G and B in luminance.
pub(super) fn to_rgb(
    components: [Option<Component<'_>>; 3],
    window: Rect,
    weights: DVec3,
) -> Result<[Plane; 3]> {
    let mut present = components.iter().flatten();
    let is_subsampled = present.any(|component| component.sampling != IVec2::ONE);
    let mut planes = [None, None, None];
    for (plane, component) in planes.iter_mut().zip(&components) {
        if let Some(component) = component {
            *plane = Some(component.at_every_pixel()?);
        }
    }
    let colour = |position: IVec2| {
        let inside = position.clamp(window.corner, window.end() - 1);
        let [luminance, red_difference, blue_difference] = planes
            .each_ref()
            .map(|plane| plane.as_ref().map_or(0.0, |plane| plane.value(inside)));
        if red_difference == 0.0 && blue_difference == 0.0 {
            return Vec3::splat(luminance);
        }
        let luminance = f64::from(luminance);
        let red = (f64::from(red_difference) + 1.0) * luminance;
        let blue = (f64::from(blue_difference) + 1.0) * luminance;
        let green = (luminance - red * weights.x - blue * weights.z) / weights.y;
        DVec3::new(red, green, blue).as_vec3()
    };
    let saturations = Plane::from_fn(window, |position| saturation(colour(position)))?;
    // The filter rings at sharp edges, which shows as pixels far more saturated than those around.
    let without_ringing = |position: IVec2| {
        let corners = [[-1, -1], [1, -1], [-1, 1], [1, 1]].map(|step| {
            let neighbour = position + IVec2::from(step);
            saturations.value(neighbour.clamp(window.corner, window.end() - 1))
        });
        let around = (corners.iter().sum::<f32>() / 4.0).min(1.0);
        let limit = 1.0 - (1.0 - around) * SATURATION_MARGIN;
        let own = saturations.value(position);
        if is_subsampled && own > limit {
            desaturated(colour(position), limit / own, weights.as_vec3())
        } else {
            colour(position)
        }
    };
    let channel =
        |index: usize| Plane::from_fn(window, |position| without_ringing(position)[index]);
    Ok([channel(0)?, channel(1)?, channel(2)?])
}
