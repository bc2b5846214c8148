//! What a written file lacks, and what was asked for and could not be done.

use super::options::{ExrCompression, Saved};
use crate::base::text::{listed_briefly, printable};
use std::fmt;

/// Something that the input has and the written file has not, though nobody asked for that.
///
/// It prints as the thing that is lost, such as "the overscan", and is safe for a terminal.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Loss {
    /// Other layers or pages, by their names. They are text from the file.
    Layers(Vec<String>),
    /// OpenEXR's pixels beyond the display window.
    Overscan,
    /// Deep samples, which are flattened.
    DeepSamples,
    /// The smaller mip levels.
    MipLevels,
    /// A pixel's width over its height.
    PixelAspect(f64),
    /// Alpha, where some pixel is not opaque.
    Alpha,
    /// The gain map.
    GainMap,
    /// Colour, in a grey file.
    Colour,
    /// The last bits of IDs that no float holds.
    ExactIds,
    /// The last bits of data, under a lossy compression.
    ExactData {
        /// The channels' names. They are text from the file.
        channels: Vec<String>,
        /// What rounds them.
        compression: ExrCompression,
    },
    /// So many pixels have a value that a shared exponent cannot hold, and that becomes 0.
    NegativePixels(u64),
    /// So many values are negative or NaN, and become 0 in a texel without a sign.
    NegativeValues(u64),
    /// So many values are too large for the file, and are clamped.
    Clamped(u64),
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = |names: &[String]| printable(&listed_briefly(names));
        match self {
            Self::Layers(layers) if layers.len() == 1 => write!(f, "the layer {}", names(layers)),
            Self::Layers(layers) => write!(f, "the layers {}", names(layers)),
            Self::Overscan => f.write_str("the overscan"),
            Self::DeepSamples => f.write_str("the deep samples (they are flattened)"),
            Self::MipLevels => f.write_str("the mip levels"),
            Self::PixelAspect(aspect) => write!(f, "the pixel aspect of {}", *aspect as f32),
            Self::Alpha => f.write_str("alpha"),
            Self::GainMap => f.write_str("the gain map"),
            Self::Colour => f.write_str("colour"),
            Self::ExactIds => {
                f.write_str("the exactness of large IDs (a copy to OpenEXR keeps them)")
            }
            Self::ExactData {
                channels,
                compression,
            } => {
                let channels = names(channels);
                write!(
                    f,
                    "the exact values of {channels} ({compression} rounds them)"
                )
            }
            Self::NegativePixels(count) => write!(
                f,
                "the negative, out-of-gamut or NaN values of {count} pixels (they become 0)"
            ),
            Self::NegativeValues(count) => write!(
                f,
                "{count} negative or NaN values (they become 0; the texel rgba16f keeps them)"
            ),
            Self::Clamped(count) => {
                write!(f, "{count} values that are too large (they are clamped)")
            }
        }
    }
}

impl Saved {
    /// What a writer's counts come to.
    pub(crate) fn losses(self) -> impl Iterator<Item = Loss> {
        let zeroed = (self.zeroed > 0).then_some(Loss::NegativeValues(self.zeroed));
        let clamped = (self.clamped > 0).then_some(Loss::Clamped(self.clamped));
        zeroed.into_iter().chain(clamped)
    }
}

/// Something that the input says, or that was asked for, and that was not honoured.
///
/// It prints as one line that is safe for a terminal.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// One of the input's own [warnings](crate::Image::warnings), such as a damaged profile.
    Input(String),
    /// The layer is data, so it is not exposed.
    DataNotExposed,
    /// Every layer of an OpenEXR copy is data, so what acts on colour does nothing.
    NoColourLayer,
    /// This compression cannot hold subsampled channels, so their part has ZIP.
    SubsampledAsZip(ExrCompression),
    /// This compression cannot tell some colour from data, so both stay exact.
    ColourKeptExact(ExrCompression),
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(text) => f.write_str(&printable(text)),
            Self::DataNotExposed => f.write_str("exposure acts only on colour, and this is data"),
            Self::NoColourLayer => f.write_str(
                "exposure, depth and input space act only on colour, and this is all data",
            ),
            Self::SubsampledAsZip(compression) => {
                write!(
                    f,
                    "subsampled channels are written as zip, not {compression}"
                )
            }
            Self::ColourKeptExact(compression) => write!(
                f,
                "{compression} cannot tell colour from data whose channels have the same type and \
                 last name, so both stay exact and the file is larger"
            ),
        }
    }
}
