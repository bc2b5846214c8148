//! Luminance in Rec. 709, and the values that a display can take.

use glam::{DVec3, Vec4};

/// The weights of Rec. 709's R, G and B in luminance.
pub(crate) const LUMINANCE: DVec3 = DVec3::new(0.212671, 0.715160, 0.072169);

/// What +infinity counts as. Sums of a few such values still fit an f32.
pub(crate) const HUGE: f64 = (1_u128 << 125) as f64;

/// The luminance of a linear Rec. 709 colour.
pub(crate) fn luminance(colour: DVec3) -> f64 {
    LUMINANCE.dot(colour)
}

/// A value with NaN and negatives as 0, and infinity as very bright.
pub(crate) fn displayable(value: f64) -> f64 {
    if value > 0.0 { value.min(HUGE) } else { 0.0 }
}

/// A pixel's R, G and B, each [`displayable`].
pub(crate) fn displayable_colour(pixel: Vec4) -> DVec3 {
    pixel.truncate().as_dvec3().map(displayable)
}
