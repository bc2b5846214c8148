//! The look: every tone parameter, its default and its valid range; the operators; the look file.

mod common;
pub(crate) mod data;
mod file;
pub(crate) mod operator;
mod or_auto;
mod parameter;
mod pipeline;
mod settings;
mod table;

pub use common::{Channel, Gamma, Levels, Quantize, Stops, Transfer};
pub(crate) use file::LookFile;
pub use operator::Operator;
pub use or_auto::OrAuto;
pub use pipeline::{FilePeak, Headroom, LutInput, Output, Peak, Pipeline};
pub(crate) use table::parameter_types;
pub use table::{Look, LookSettings};
pub(crate) use table::{OperatorParameter, PARAMETERS, Parameter};

use crate::colour::ImageState;
use crate::image::{Image, ImageSpec};

impl Look {
    /// The look that a picture opens with.
    ///
    /// That is the default for scene light. A picture that was made for a display, such as a PNG or
    /// JPEG, gets the look that shows it as its maker meant.
    pub fn for_image(image: &Image) -> Self {
        Self::for_spec(&image.spec)
    }

    /// As [`Look::for_image`].
    pub(crate) fn for_spec(spec: &ImageSpec) -> Self {
        Self::for_state(spec.colour.state)
    }

    /// As [`Look::for_image`].
    pub(crate) fn for_state(state: ImageState) -> Self {
        let operator = match state {
            ImageState::Scene => return Self::default(),
            ImageState::Sdr => Operator::Clamp,
            ImageState::Hdr { .. } => Operator::Graded,
        };
        Self {
            operator,
            transfer: Transfer::Srgb,
            quantize: Quantize::Round,
            ..Self::default()
        }
    }

    /// This look with another operator.
    ///
    /// `drago` brings its own transfer, and takes it away again. `graded` and `aces2` bring the
    /// sRGB transfer, rounded.
    #[must_use]
    pub fn with_operator(self, operator: Operator) -> Self {
        let transfer = match (operator, self.transfer) {
            (Operator::Drago, _) => Transfer::Drago,
            _ if operator.is_for_srgb() => Transfer::Srgb,
            (_, Transfer::Drago) => Transfer::Power,
            (_, kept) => kept,
        };
        let quantize = match self.quantize {
            Quantize::Truncate if operator.is_for_srgb() => Quantize::Round,
            kept => kept,
        };
        Self {
            operator,
            transfer,
            quantize,
            ..self
        }
    }
}
