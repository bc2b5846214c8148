//! The colour appearance model of ACES 2.0: a simplified Hellwig 2022, in a dim surround.
//!
//! Its constants are those of the Academy's documentation, for an adapting luminance of 100 cd/m²
//! and a background of 20%. An RGB value of 1 is 100 cd/m².

use crate::colour::Primaries;
use glam::{DMat3, DVec2, DVec3};

/// The primaries of the model's cone responses.
const CONES: Primaries = Primaries([
    [0.8336, 0.1735],
    [2.3854, -1.4659],
    [0.087, -0.125],
    [0.333, 0.333],
]);
/// The luminance adaptation factor, `F_L`.
const ADAPTATION: f64 = 0.793_700_572_103_262;
/// The exponent from the achromatic response to lightness, `c z`.
pub(super) const MODEL_GAMMA: f64 = 1.137_056_021_344_975;
/// The compressed cone response to white.
const WHITE_RESPONSE: f64 = 0.032_368_026_7;
/// From compressed cone responses to colourfulness: 400 × 43 × the surround's `N_c` of 0.9.
const OPPONENT_SCALE: f64 = 15480.0;

/// A colour as the model sees it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Jmh {
    /// J: 100 for 100 cd/m².
    pub lightness: f64,
    /// M.
    pub colourfulness: f64,
    /// h, in degrees from 0 to 360.
    pub hue: f64,
}

/// The model for RGB in some primaries, adapted to their white.
pub(super) struct Model {
    pub to_cones: DMat3,
    pub from_cones: DMat3,
    /// From compressed cone responses to the achromatic response and the two opponent axes.
    pub to_opponents: DMat3,
    pub from_opponents: DMat3,
}

fn compress(cone: f64) -> f64 {
    let power = cone.abs().powf(0.42);
    (power / (27.13 + power)).copysign(cone)
}

fn expand(response: f64) -> f64 {
    // At 1 the inverse has its pole.
    let magnitude = response.abs().min(0.99);
    (27.13 * magnitude / (1.0 - magnitude))
        .powf(1.0 / 0.42)
        .copysign(response)
}

/// The lightness of a grey.
pub(super) fn grey_to_lightness(grey: f64) -> f64 {
    100.0 * (compress(ADAPTATION * grey) / WHITE_RESPONSE).powf(MODEL_GAMMA)
}

/// The inverse of [`grey_to_lightness`].
pub(super) fn lightness_to_grey(lightness: f64) -> f64 {
    expand(WHITE_RESPONSE * (lightness / 100.0).powf(1.0 / MODEL_GAMMA)) / ADAPTATION
}

impl Model {
    pub fn new(primaries: Primaries) -> Self {
        let unadapted = CONES.to_xyz().inverse() * primaries.to_xyz();
        let to_cones = DMat3::from_diagonal(ADAPTATION / (unadapted * DVec3::ONE)) * unadapted;
        let achromatic = DVec3::new(2.0, 1.0, 0.05);
        let to_opponents = DMat3::from_cols(
            achromatic / (achromatic.element_sum() * WHITE_RESPONSE),
            DVec3::new(11.0, -12.0, 1.0) * (OPPONENT_SCALE / 11.0),
            DVec3::new(1.0, 1.0, -2.0) * (OPPONENT_SCALE / 9.0),
        )
        .transpose();
        Self {
            to_cones,
            from_cones: to_cones.inverse(),
            to_opponents,
            from_opponents: to_opponents.inverse(),
        }
    }

    pub fn to_jmh(&self, rgb: DVec3) -> Jmh {
        let [achromatic, a, b] =
            (self.to_opponents * (self.to_cones * rgb).map(compress)).to_array();
        Jmh {
            lightness: 100.0 * achromatic.max(0.0).powf(MODEL_GAMMA),
            colourfulness: a.hypot(b),
            hue: b.atan2(a).to_degrees().rem_euclid(360.0),
        }
    }

    pub fn to_rgb(&self, colour: Jmh) -> DVec3 {
        let achromatic = (colour.lightness.max(0.0) / 100.0).powf(1.0 / MODEL_GAMMA);
        let [a, b] = (colour.colourfulness * DVec2::from_angle(colour.hue.to_radians())).to_array();
        self.from_cones * (self.from_opponents * DVec3::new(achromatic, a, b)).map(expand)
    }
}
