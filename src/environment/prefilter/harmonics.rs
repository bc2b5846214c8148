//! The first three bands of real spherical harmonics (Ramamoorthi and Hanrahan 2001).

use super::cells::Cells;
use crate::colour::ColourSpace;
use glam::{DVec3, DVec4};

/// One function of the orthonormal basis.
pub(crate) struct Harmonic {
    /// The function is this factor times the polynomial.
    pub factor: f64,
    /// As people read it.
    pub formula: &'static str,
    polynomial: fn(DVec3) -> f64,
    /// What takes its coefficient of radiance to that of irradiance ÷ π.
    pub diffuse_gain: f64,
}

impl Harmonic {
    const fn new(
        band: usize,
        factor: f64,
        formula: &'static str,
        polynomial: fn(DVec3) -> f64,
    ) -> Self {
        Self {
            factor,
            formula,
            polynomial,
            diffuse_gain: [1.0, 2.0 / 3.0, 0.25][band],
        }
    }
}

/// By band, and within one from order −l to l.
pub(crate) const BASIS: [Harmonic; 9] = [
    Harmonic::new(0, 0.282_094_792, "1", |_| 1.0),
    Harmonic::new(1, 0.488_602_512, "y", |d| d.y),
    Harmonic::new(1, 0.488_602_512, "z", |d| d.z),
    Harmonic::new(1, 0.488_602_512, "x", |d| d.x),
    Harmonic::new(2, 1.092_548_431, "x * y", |d| d.x * d.y),
    Harmonic::new(2, 1.092_548_431, "y * z", |d| d.y * d.z),
    Harmonic::new(2, 0.315_391_565, "(3 * z * z - 1)", |d| {
        3.0 * d.z * d.z - 1.0
    }),
    Harmonic::new(2, 1.092_548_431, "x * z", |d| d.x * d.z),
    Harmonic::new(2, 0.546_274_215, "(x * x - y * y)", |d| {
        d.x * d.x - d.y * d.y
    }),
];

/// The coefficients of the cells' light, in Rec. 709.
pub(super) fn project(cells: &Cells, colour: &ColourSpace) -> [[f32; 3]; 9] {
    let mut sums = [DVec4::ZERO; 9];
    for cell in cells.leaves() {
        // A cube map is sampled with +Z forward.
        let centroid = cell.centroid.truncate().as_dvec3().normalize();
        let direction = centroid.with_z(-centroid.z);
        for (sum, harmonic) in sums.iter_mut().zip(&BASIS) {
            *sum += cell.light.as_dvec4() * harmonic.factor * (harmonic.polynomial)(direction);
        }
    }
    sums.map(|sum| colour.to_rec_709(sum.as_vec4()).truncate().to_array())
}
