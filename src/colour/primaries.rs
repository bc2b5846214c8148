//! Primaries and white points, and the matrices between them.

use crate::error::{Error, Result};
use glam::{DMat3, DVec2, DVec3};
use std::sync::LazyLock;

pub(crate) static RADIANCE_TO_XYZ: LazyLock<DMat3> = LazyLock::new(|| Primaries::RADIANCE.to_xyz());
pub(crate) static XYZ_TO_RADIANCE: LazyLock<DMat3> = LazyLock::new(|| RADIANCE_TO_XYZ.inverse());
pub(crate) static REC_709_TO_2020: LazyLock<DMat3> =
    LazyLock::new(|| Primaries::REC_709.matrix_to(Primaries::REC_2020));
pub(crate) static REC_2020_TO_709: LazyLock<DMat3> = LazyLock::new(|| REC_709_TO_2020.inverse());
pub(crate) static REC_709_TO_AP1: LazyLock<DMat3> =
    LazyLock::new(|| Primaries::REC_709.matrix_to(Primaries::AP1));

const D65: [f64; 2] = [0.3127, 0.3290];
/// The white of ICC's profile connection space.
const D50: [f64; 2] = [0.345_702_9, 0.358_538_6];
const ACES_WHITE: [f64; 2] = [0.32168, 0.33767];
const EQUAL_ENERGY: [f64; 2] = [1.0 / 3.0, 1.0 / 3.0];

/// The CIE xy chromaticities of red, green, blue and white, in that order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Primaries(pub(crate) [[f64; 2]; 4]);

impl Primaries {
    /// Those of Rec. 709 and sRGB.
    pub const REC_709: Self = Self([[0.64, 0.33], [0.30, 0.60], [0.15, 0.06], D65]);
    /// Those of Display P3.
    pub const DISPLAY_P3: Self = Self([[0.68, 0.32], [0.265, 0.69], [0.15, 0.06], D65]);
    /// Those of Rec. 2020 and Rec. 2100.
    pub const REC_2020: Self = Self([[0.708, 0.292], [0.17, 0.797], [0.131, 0.046], D65]);
    /// Those of Adobe RGB (1998).
    pub const ADOBE_RGB: Self = Self([[0.64, 0.33], [0.21, 0.71], [0.15, 0.06], D65]);
    /// Those of ProPhoto RGB.
    pub const PROPHOTO: Self = Self([[0.7347, 0.2653], [0.1596, 0.8404], [0.0366, 0.0001], D50]);
    /// Those of ACES2065-1.
    pub const AP0: Self = Self([[0.7347, 0.2653], [0.0, 1.0], [0.0001, -0.077], ACES_WHITE]);
    /// Those of ACEScg and ACEScct.
    pub const AP1: Self = Self([[0.713, 0.293], [0.165, 0.83], [0.128, 0.044], ACES_WHITE]);
    /// What a Radiance file has unless it says otherwise.
    pub const RADIANCE: Self = Self([[0.64, 0.33], [0.29, 0.60], [0.15, 0.06], EQUAL_ENERGY]);
    /// For channels that are X, Y and Z themselves.
    pub const XYZ: Self = Self([[1.0, 0.0], [0.0, 1.0], [0.0, 0.0], EQUAL_ENERGY]);

    const NAMED: [(Self, &str); 8] = [
        (Self::REC_709, "Rec. 709"),
        (Self::DISPLAY_P3, "Display P3"),
        (Self::REC_2020, "Rec. 2020"),
        (Self::ADOBE_RGB, "Adobe RGB"),
        (Self::PROPHOTO, "ProPhoto"),
        (Self::AP0, "ACES AP0"),
        (Self::AP1, "ACES AP1"),
        (Self::XYZ, "CIE XYZ"),
    ];

    /// From the chromaticities of red, green, blue and white.
    ///
    /// # Errors
    /// They span no triangle with the white inside it.
    pub fn new(chromaticities: [[f64; 2]; 4]) -> Result<Self> {
        let primaries = Self(chromaticities);
        if !primaries.is_valid() {
            return Err(Error::usage(
                "these primaries span no gamut around their white",
            ));
        }
        Ok(primaries)
    }

    /// The chromaticities of red, green, blue and white.
    pub fn chromaticities(self) -> [[f64; 2]; 4] {
        self.0
    }

    /// The primaries of a matrix into XYZ. Its white is the sum of its columns.
    pub(crate) fn from_xyz_matrix(matrix: DMat3) -> Self {
        let white = matrix * DVec3::ONE;
        let corners = [matrix.x_axis, matrix.y_axis, matrix.z_axis, white];
        Self(corners.map(|xyz| (xyz.truncate() / xyz.element_sum()).to_array()))
    }

    /// The well-known primaries that give the same colours as these, or else these.
    ///
    /// A profile holds its primaries adapted to D50 and rounded, so they are never exact.
    pub(crate) fn snapped(self) -> Self {
        // The sRGB profiles in circulation differ from each other by up to half of this.
        const TOLERANCE: f64 = 0.004;
        let mut known = Self::NAMED.into_iter().map(|(primaries, _)| primaries);
        let is_same = |other: &Self| {
            self.matrix_to(*other)
                .abs_diff_eq(DMat3::IDENTITY, TOLERANCE)
        };
        known.find(is_same).unwrap_or(self)
    }

    /// The usual name, if they have one.
    pub(crate) fn name(self) -> Option<&'static str> {
        let mut named = Self::NAMED.into_iter();
        let (_, name) = named.find(|(known, _)| self.is_within(*known, 1e-3))?;
        Some(name)
    }

    /// Whether no coordinate is further from the other's than this.
    pub(crate) fn is_within(self, other: Self, distance: f64) -> bool {
        let mut corners = self.0.into_iter().zip(other.0);
        corners.all(|(ours, theirs)| DVec2::from(ours).abs_diff_eq(theirs.into(), distance))
    }

    /// Whether they span a triangle with the white inside it.
    pub(crate) fn is_valid(self) -> bool {
        let corners = self.corners();
        let shares_of_white = corners.inverse() * self.white();
        corners.determinant().abs() > 1e-4
            && shares_of_white.cmpgt(DVec3::ZERO).all()
            && self.matrix_to(Self::REC_709).is_finite()
    }

    fn xyz(self, index: usize) -> DVec3 {
        let [x, y] = self.0[index];
        DVec3::new(x, y, 1.0 - x - y)
    }

    fn corners(self) -> DMat3 {
        DMat3::from_cols(self.xyz(0), self.xyz(1), self.xyz(2))
    }

    /// The white's XYZ, at a luminance of 1.
    pub(crate) fn white(self) -> DVec3 {
        self.xyz(3) / self.xyz(3).y
    }

    /// The matrix from RGB into XYZ, with no adaptation.
    pub(crate) fn to_xyz(self) -> DMat3 {
        let corners = self.corners();
        corners * DMat3::from_diagonal(corners.inverse() * self.white())
    }

    /// The matrix into ICC's profile connection space, which is XYZ under D50.
    pub(crate) fn to_xyz_d50(self) -> DMat3 {
        self.adaptation_to_d50() * self.to_xyz()
    }

    /// The matrix from XYZ under this white to XYZ under D50.
    pub(crate) fn adaptation_to_d50(self) -> DMat3 {
        bradford(self.white(), Self::PROPHOTO.white())
    }

    /// The matrix into other primaries. White is adapted by Bradford's method.
    pub(crate) fn matrix_to(self, other: Self) -> DMat3 {
        // XYZ values are absolute, so they have no white to adapt from.
        let adaptation = if self.is_within(Self::XYZ, 1e-4) {
            DMat3::IDENTITY
        } else {
            bradford(self.white(), other.white())
        };
        other.to_xyz().inverse() * adaptation * self.to_xyz()
    }

    /// The matrix into Rec. 709;
    /// `None` where there is nothing to do or the primaries make no sense.
    pub(crate) fn to_rec_709(self) -> Option<DMat3> {
        if self.is_within(Self::REC_709, 1e-4) {
            return None;
        }
        Some(self.matrix_to(Self::REC_709)).filter(DMat3::is_finite)
    }
}

/// Bradford's chromatic adaptation between two whites in XYZ.
fn bradford(from: DVec3, to: DVec3) -> DMat3 {
    let rows = [
        [0.8951, 0.2664, -0.1614],
        [-0.7502, 1.7135, 0.0367],
        [0.0389, -0.0685, 1.0296],
    ];
    let cones = DMat3::from_cols_array_2d(&rows).transpose();
    cones.inverse() * DMat3::from_diagonal((cones * to) / (cones * from)) * cones
}
