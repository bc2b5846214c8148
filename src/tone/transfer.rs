//! The look's transfer: between linear display light and code values.
//!
//! The twin is `wgsl/tone/transfer.wgsl`.

use crate::colour::{linear_to_srgb, srgb_to_linear};
use crate::look::{Look, Transfer};

/// The `drago` transfer is Rec. 709's curve, with its toe and exponent adjusted by gamma.
const TOE_END: f64 = 0.018;
const TOE_SLOPE: f64 = 4.5;

/// How much steeper and shorter than Rec. 709's the toe of the `drago` transfer is.
pub(super) fn toe_factor(look: &Look) -> f64 {
    match look.gamma.get() {
        gamma if gamma >= 2.1 => 7.5 * (gamma - 2.0),
        gamma if gamma <= 1.9 => 1.0 / (7.5 * (2.0 - gamma)),
        _ => 1.0,
    }
}

/// The code value, from 0 to 1, of light that is clamped to SDR.
pub(super) fn transfer(look: &Look, light: f64) -> f64 {
    if light >= 1.0 {
        1.0
    } else if light <= 0.0 {
        0.0
    } else {
        extended_transfer(look, light)
    }
}

/// The same curve with no clamp: it goes on above 1, and is mirrored below 0.
pub(super) fn extended_transfer(look: &Look, light: f64) -> f64 {
    let gamma = look.gamma.get();
    let magnitude = light.abs();
    let encoded = match look.transfer {
        Transfer::Power => magnitude.powf(1.0 / gamma),
        Transfer::Srgb => linear_to_srgb(magnitude),
        Transfer::Drago if magnitude <= TOE_END / toe_factor(look) => {
            TOE_SLOPE * toe_factor(look) * magnitude
        }
        Transfer::Drago => 1.099 * magnitude.powf(0.9 / gamma) - 0.099,
    };
    encoded.max(0.0).copysign(light)
}

/// The inverse of [`extended_transfer`].
pub(super) fn inverse_transfer(look: &Look, encoded: f64) -> f64 {
    let gamma = look.gamma.get();
    let magnitude = encoded.abs();
    let light = match look.transfer {
        Transfer::Power => magnitude.powf(gamma),
        Transfer::Srgb => srgb_to_linear(magnitude),
        Transfer::Drago if magnitude <= TOE_END * TOE_SLOPE => {
            magnitude / (TOE_SLOPE * toe_factor(look))
        }
        Transfer::Drago => ((magnitude + 0.099) / 1.099).powf(gamma / 0.9),
    };
    light.copysign(encoded)
}
