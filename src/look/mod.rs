//! Every tone parameter, its default and its valid range.

mod file;
pub(crate) mod operator;
pub(crate) mod settings;

pub use operator::Operator;
pub(crate) use settings::LookSettings;

use crate::base::{bounded, choices};
use crate::error::{Error, Result};
use crate::image::{Image, ImageSpec};

bounded! {
    /// A change of exposure: each stop doubles the light.
    pub struct Stops(-100.0..=100.0, default 0.0);
}

bounded! {
    /// The exponent of the `power` and `drago` transfers.
    pub struct Gamma(0.1..=10.0, default 2.2);
}

bounded! {
    /// The bias of [`Operator::Drago`]: lower is brighter in the shadows.
    pub struct Bias(0.01..=1.0, default 0.85);
}

bounded! {
    /// The display's peak luminance in cd/m², for [`Operator::Drago`].
    pub struct DisplayMax(1.0..=10000.0, default 100.0);
}

bounded! {
    /// Where [`Operator::Photographic`] and [`Operator::Local`] put the picture's geometric mean.
    pub struct Key(0.001..=10.0, default 0.18);
}

bounded! {
    /// The scaled luminance that [`Operator::Photographic`] maps to white.
    pub struct WhitePoint(0.01..=1e9, default 4.0);
}

bounded! {
    /// The share of large-scale contrast that [`Operator::Local`] takes away.
    pub struct Strength(0.0..=1.0, default 0.5);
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
    /// Fails unless `black < white`.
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

/// How linear values become display values. Start from [`Look::default`] or [`Look::for_image`], then set fields.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Look {
    /// Applied first.
    pub exposure: Stops,
    /// The tone curve.
    pub operator: Operator,
    /// The encoding for the display. [`Look::with_operator`] sets the one that suits an operator.
    pub transfer: Transfer,
    /// For the `power` and `drago` transfers.
    pub gamma: Gamma,
    /// For 8-bit output.
    pub quantize: Quantize,
    /// Applied last.
    pub levels: Levels,
    /// The part of each pixel that is shown.
    pub channel: Channel,
    /// For [`Operator::Drago`].
    pub bias: Bias,
    /// For [`Operator::Drago`].
    pub display_max: DisplayMax,
    /// For [`Operator::Photographic`] and [`Operator::Local`].
    pub key: Key,
    /// For [`Operator::Photographic`]. `None` takes the picture's brightest pixel.
    pub white_point: Option<WhitePoint>,
    /// For [`Operator::Local`].
    pub strength: Strength,
}

impl Default for Look {
    fn default() -> Self {
        Self {
            exposure: Stops::default(),
            operator: Operator::Aces,
            transfer: Transfer::Power,
            gamma: Gamma::default(),
            quantize: Quantize::Truncate,
            levels: Levels::default(),
            channel: Channel::Rgb,
            bias: Bias::default(),
            display_max: DisplayMax::default(),
            key: Key::default(),
            white_point: None,
            strength: Strength::default(),
        }
    }
}

impl Look {
    /// The look that a picture opens with: the default, or for a PNG, JPEG and the like the one that shows it unchanged.
    pub fn for_image(image: &Image) -> Self {
        Self::for_spec(&image.spec)
    }

    pub(crate) fn for_spec(spec: &ImageSpec) -> Self {
        match spec.metadata.display_depth {
            Some(_) => Self {
                operator: Operator::Clamp,
                transfer: Transfer::Srgb,
                quantize: Quantize::Round,
                ..Self::default()
            },
            None => Self::default(),
        }
    }

    /// This look with another operator. `drago` brings its own transfer, and takes it away again.
    #[must_use]
    pub fn with_operator(self, operator: Operator) -> Self {
        let transfer = match (operator, self.transfer) {
            (Operator::Drago, _) => Transfer::Drago,
            (_, Transfer::Drago) => Transfer::Power,
            (_, kept) => kept,
        };
        Self {
            operator,
            transfer,
            ..self
        }
    }
}
