//! Transfer functions: between encoded values and linear light, where SDR white is 1.

use std::fmt;

/// The luminance of SDR white among HDR signals, in cd/m² (ITU-R BT.2408).
pub(crate) const SDR_WHITE_NITS: f64 = 203.0;
/// The luminance of a PQ signal of 1.
pub(crate) const PQ_PEAK_NITS: f64 = 10000.0;
/// The peak of HLG's reference display, whose system gamma is 1.2.
const HLG_PEAK_NITS: f64 = 1000.0;

// The constants of PQ, under the names that SMPTE ST 2084 gives them.
const M1: f64 = 2610.0 / 16384.0;
const M2: f64 = 2523.0 / 4096.0 * 128.0;
const C1: f64 = 3424.0 / 4096.0;
const C2: f64 = 2413.0 / 4096.0 * 32.0;
const C3: f64 = 2392.0 / 4096.0 * 32.0;

/// An electro-optical transfer function: the curve from an encoded value to linear light.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Eotf {
    Linear,
    Srgb,
    /// A plain power, such as 2.2.
    Gamma(f64),
    /// The inverse of the camera curve that Rec. 601, 709 and 2020 share.
    Rec709,
    Pq,
    /// Gives scene light from 0 to 1. [`hlg_display_gain`] then turns that into display light.
    Hlg,
}

impl Eotf {
    /// The linear value. A curve for SDR goes on above 1, and is mirrored below 0.
    pub fn to_linear(self, encoded: f64) -> f64 {
        let magnitude = encoded.abs();
        match self {
            Self::Linear => encoded,
            Self::Srgb => srgb_to_linear(magnitude).copysign(encoded),
            Self::Gamma(exponent) => magnitude.powf(exponent).copysign(encoded),
            Self::Rec709 => rec_709_to_linear(magnitude).copysign(encoded),
            Self::Pq => pq_to_linear(encoded.clamp(0.0, 1.0)),
            Self::Hlg if encoded < 0.0 => 0.0,
            Self::Hlg => hlg_to_scene(encoded),
        }
    }

    /// Its numbers, unless it is one of the two for HDR.
    pub fn power_curve(self) -> Option<PowerCurve> {
        let (exponent, offset, toe_slope, toe_end) = match self {
            Self::Linear => (1.0, 0.0, 1.0, 0.0),
            Self::Gamma(exponent) => (exponent, 0.0, 1.0, 0.0),
            Self::Srgb => (2.4, 0.055, 12.92, 0.0031308),
            Self::Rec709 => (1.0 / 0.45, 0.099, 4.5, 0.018),
            Self::Pq | Self::Hlg => return None,
        };
        Some(PowerCurve {
            exponent,
            offset,
            toe_slope,
            toe_end,
        })
    }

    /// Whether it reaches beyond SDR white.
    pub fn is_hdr(self) -> bool {
        matches!(self, Self::Pq | Self::Hlg)
    }
}

/// The shape that all curves for SDR have: a straight toe, and then a power.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PowerCurve {
    pub exponent: f64,
    pub offset: f64,
    pub toe_slope: f64,
    /// In linear light. It is 0 for a plain power.
    pub toe_end: f64,
}

impl PowerCurve {
    /// The code value of light from 0 to 1.
    pub fn encode(self, light: f64) -> f64 {
        if light <= self.toe_end {
            self.toe_slope * light
        } else {
            (1.0 + self.offset) * light.powf(self.exponent.recip()) - self.offset
        }
    }
}

impl fmt::Display for Eotf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Linear => f.write_str("linear"),
            Self::Srgb => f.write_str("sRGB curve"),
            Self::Gamma(exponent) => write!(f, "gamma {exponent:.2}"),
            Self::Rec709 => f.write_str("Rec. 709 curve"),
            Self::Pq => f.write_str("PQ"),
            Self::Hlg => f.write_str("HLG"),
        }
    }
}

/// The sRGB curve of IEC 61966-2-1.
pub(crate) fn srgb_to_linear(encoded: f64) -> f64 {
    if encoded <= 0.04045 {
        encoded / 12.92
    } else {
        ((encoded + 0.055) / 1.055).powf(2.4)
    }
}

/// The inverse of [`srgb_to_linear`].
pub(crate) fn linear_to_srgb(linear: f64) -> f64 {
    if linear <= 0.0031308 {
        12.92 * linear
    } else {
        1.055 * linear.powf(1.0 / 2.4) - 0.055
    }
}

fn rec_709_to_linear(encoded: f64) -> f64 {
    if encoded < 0.081 {
        encoded / 4.5
    } else {
        ((encoded + 0.099) / 1.099).powf(1.0 / 0.45)
    }
}

/// The light of a PQ signal from 0 to 1.
pub(crate) fn pq_to_linear(signal: f64) -> f64 {
    let power = signal.powf(1.0 / M2);
    let fraction_of_peak = ((power - C1).max(0.0) / (C2 - C3 * power)).powf(1.0 / M1);
    fraction_of_peak * PQ_PEAK_NITS / SDR_WHITE_NITS
}

/// The inverse of [`pq_to_linear`]. What PQ cannot hold is clamped.
pub(crate) fn linear_to_pq(linear: f64) -> f64 {
    let fraction_of_peak = (linear * SDR_WHITE_NITS / PQ_PEAK_NITS).clamp(0.0, 1.0);
    let power = fraction_of_peak.powf(M1);
    ((C1 + C2 * power) / (1.0 + C3 * power)).powf(M2)
}

/// The inverse of HLG's camera curve, with the constants of ITU-R BT.2100.
fn hlg_to_scene(signal: f64) -> f64 {
    const A: f64 = 0.178_832_77;
    const B: f64 = 0.284_668_92;
    const C: f64 = 0.559_910_73;
    if signal <= 0.5 {
        signal * signal / 3.0
    } else {
        (((signal - C) / A).exp() + B) / 12.0
    }
}

/// What HLG's reference display multiplies a colour of this scene luminance by.
pub(super) fn hlg_display_gain(scene_luminance: f32) -> f32 {
    const SYSTEM_GAMMA: f32 = 1.2;
    (HLG_PEAK_NITS / SDR_WHITE_NITS) as f32 * scene_luminance.max(0.0).powf(SYSTEM_GAMMA - 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The signal levels are those of ITU-R BT.2408, table 1.
    #[test]
    fn reference_white_is_one() {
        assert!((pq_to_linear(0.58069) - 1.0).abs() < 1e-4);
        assert!((linear_to_pq(1000.0 / 203.0) - 0.75183).abs() < 1e-5);
        let scene = Eotf::Hlg.to_linear(0.75) as f32;
        assert!((scene * hlg_display_gain(scene) - 1.0).abs() < 2e-3);
    }
}
