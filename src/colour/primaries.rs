//! Colour spaces and the sRGB curve.

use glam::{DMat3, DVec2, DVec3};
use std::sync::LazyLock;

/// The weights of R, G and B in luminance.
pub(crate) const LUMINANCE: DVec3 = DVec3::new(0.212671, 0.715160, 0.072169);

pub(crate) fn luminance(colour: DVec3) -> f64 {
    LUMINANCE.dot(colour)
}

pub(crate) static RADIANCE_TO_XYZ: LazyLock<DMat3> = LazyLock::new(|| Primaries::RADIANCE.to_xyz());
pub(crate) static XYZ_TO_RADIANCE: LazyLock<DMat3> = LazyLock::new(|| RADIANCE_TO_XYZ.inverse());

/// CIE xy of red, green, blue and white.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Primaries(pub [[f64; 2]; 4]);

impl Primaries {
    pub const REC_709: Self = Self([[0.64, 0.33], [0.30, 0.60], [0.15, 0.06], [0.3127, 0.3290]]);
    const RADIANCE: Self = Self([
        [0.64, 0.33],
        [0.29, 0.60],
        [0.15, 0.06],
        [1.0 / 3.0, 1.0 / 3.0],
    ]);
    const XYZ: Self = Self([[1.0, 0.0], [0.0, 1.0], [0.0, 0.0], [1.0 / 3.0, 1.0 / 3.0]]);

    fn xyz(self, index: usize) -> DVec3 {
        let [x, y] = self.0[index];
        DVec3::new(x, y, 1.0 - x - y)
    }

    fn white(self) -> DVec3 {
        self.xyz(3) / self.xyz(3).y
    }

    fn is_near(self, other: Self) -> bool {
        self.0
            .iter()
            .zip(other.0)
            .all(|(&a, b)| DVec2::from(a).abs_diff_eq(b.into(), 1e-4))
    }

    pub fn to_xyz(self) -> DMat3 {
        let unscaled = DMat3::from_cols(self.xyz(0), self.xyz(1), self.xyz(2));
        unscaled * DMat3::from_diagonal(unscaled.inverse() * self.white())
    }

    /// The matrix into the working space; `None` where there is nothing to do or the primaries make no sense.
    pub fn to_rec_709(self) -> Option<DMat3> {
        if self.is_near(Self::REC_709) {
            return None;
        }
        // XYZ values are absolute, so they have no white to adapt from.
        let adaptation = if self.is_near(Self::XYZ) {
            DMat3::IDENTITY
        } else {
            bradford(self.white(), Self::REC_709.white())
        };
        Some(Self::REC_709.to_xyz().inverse() * adaptation * self.to_xyz()).filter(DMat3::is_finite)
    }
}

fn bradford(from: DVec3, to: DVec3) -> DMat3 {
    let rows = [
        [0.8951, 0.2664, -0.1614],
        [-0.7502, 1.7135, 0.0367],
        [0.0389, -0.0685, 1.0296],
    ];
    let cones = DMat3::from_cols_array_2d(&rows).transpose();
    cones.inverse() * DMat3::from_diagonal((cones * to) / (cones * from)) * cones
}

pub(crate) fn srgb_to_linear(encoded: f64) -> f64 {
    if encoded <= 0.04045 {
        encoded / 12.92
    } else {
        ((encoded + 0.055) / 1.055).powf(2.4)
    }
}

pub(crate) fn linear_to_srgb(linear: f64) -> f64 {
    if linear <= 0.0031308 {
        12.92 * linear
    } else {
        1.055 * linear.powf(1.0 / 2.4) - 0.055
    }
}

/// What +infinity counts as. Sums of a few such values still fit an f32.
pub(crate) const HUGE: f64 = (1_u128 << 125) as f64;

/// NaN and negative values count as 0, and infinity as very bright.
pub(crate) fn displayable(value: f64) -> f64 {
    if value > 0.0 { value.min(HUGE) } else { 0.0 }
}

pub(crate) fn displayable_colour(pixel: glam::Vec4) -> DVec3 {
    pixel.truncate().as_dvec3().map(displayable)
}
