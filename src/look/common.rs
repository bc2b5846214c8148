//! The types of the parameters that every operator has.

use crate::base::{bounded, choices};
use crate::error::{Error, Result};

bounded! {
    /// A change of exposure: each stop doubles the light.
    pub struct Stops(-100.0..=100.0, default 0.0);
}

bounded! {
    /// The exponent of the `power` and `drago` transfers.
    pub struct Gamma(0.1..=10.0, default 2.2);
}

choices! {
    /// The curve from linear display light to code values.
    pub enum Transfer {
        Power "power" "t^(1 / gamma)",
        Srgb "srgb" "The sRGB curve; ignores gamma",
        Drago "drago" "Drago's curve, with a linear toe",
    }
}

choices! {
    /// How code values become 8-bit integers.
    pub enum Quantize {
        Truncate "truncate" "Round down",
        Round "round" "Round to the nearest",
        Dither "dither" "Add fixed noise first, against banding",
    }
}

choices! {
    /// Which part of each pixel is shown.
    pub enum Channel {
        Rgb "rgb" "The colour",
        Red "red" "Red, as grey",
        Green "green" "Green, as grey",
        Blue "blue" "Blue, as grey",
        Alpha "alpha" "Alpha, as grey",
        Luminance "luminance" "Luminance, as grey",
        Signed "signed" "Positive values orange, negative ones blue",
    }
}

/// The 8-bit intensities that become black and white. Black is always below white.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Levels {
    black: u8,
    white: u8,
}

impl Levels {
    /// The levels from two intensities.
    ///
    /// # Errors
    /// `black` is not below `white`.
    pub fn new(black: u8, white: u8) -> Result<Self> {
        if black < white {
            Ok(Self { black, white })
        } else {
            Err(Error::usage(format!(
                "black ({black}) must be below white ({white})"
            )))
        }
    }

    /// The intensity that becomes 0.
    pub fn black(self) -> u8 {
        self.black
    }

    /// The intensity that becomes 255.
    pub fn white(self) -> u8 {
        self.white
    }
}

impl Default for Levels {
    fn default() -> Self {
        Self {
            black: 0,
            white: 255,
        }
    }
}
