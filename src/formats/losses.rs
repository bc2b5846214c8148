//! What a written file lacks, and what was asked for and could not be done.

use super::options::{ExrCompression, Saved};
use crate::base::text::{listed_briefly, printable, significant};
use crate::colour::{PQ_PEAK_NITS, SDR_WHITE_NITS};
use std::collections::HashSet;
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
    /// Fields of EXIF, by their names.
    Exif(Vec<String>),
    /// Properties of XMP, by their names. They are text from the file.
    Xmp(Vec<String>),
    /// The size in print.
    Resolution,
    /// Where the picture was taken, which is left out unless all metadata is asked for.
    Location,
    /// What the values are in cd/m².
    Luminance,
    /// Anything else that the file holds beside its pixels, by names that may be text from it.
    Metadata(Vec<String>),
    /// Colours that the file's primaries cannot show.
    WideColours,
    /// Differences between floats that are too fine for halves.
    Precision,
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
            Self::Exif(fields) => write!(f, "EXIF ({})", names(fields)),
            Self::Xmp(properties) => write!(f, "XMP ({})", names(properties)),
            Self::Resolution => f.write_str("the resolution"),
            Self::Location => f.write_str("the location"),
            Self::Luminance => f.write_str("the scale in cd/m²"),
            Self::Metadata(others) => write!(f, "other metadata ({})", names(others)),
            Self::WideColours => f.write_str("the colours outside the output's gamut"),
            Self::Precision => f.write_str("fine steps between values, which half floats lack"),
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

impl Loss {
    /// Takes in another file's loss if that is of the same kind, and says whether it is.
    pub(crate) fn absorb(&mut self, other: &Self) -> bool {
        use Loss::*;
        match (self, other) {
            (Layers(names), Layers(more))
            | (Exif(names), Exif(more))
            | (Xmp(names), Xmp(more))
            | (Metadata(names), Metadata(more))
            | (
                ExactData {
                    channels: names, ..
                },
                ExactData { channels: more, .. },
            ) => {
                let known: HashSet<_> = names.iter().collect();
                let new = more.iter().filter(|name| !known.contains(name));
                names.extend(new.cloned().collect::<Vec<_>>());
            }
            (NegativePixels(count), NegativePixels(more))
            | (NegativeValues(count), NegativeValues(more))
            | (Clamped(count), Clamped(more)) => *count += more,
            (own, _) => return own == other,
        }
        true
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
    /// The layer is data, so it is not brought to the output space.
    DataNotConverted,
    /// The layer is data, and a look was given without a data view, so it is toned as light.
    DataAsLight,
    /// Data or alpha is shown in an HDR file, whose codes stand for light.
    DataInHdr,
    /// The file has the primaries that were asked for, and its format cannot say so.
    UnnamedPrimaries,
    /// The input says that its 1 is so many cd/m², and an HDR file has it at another luminance.
    WhiteLuminance(f64),
    /// The peak lies beyond what PQ holds, so the brightest values are cut.
    PeakBeyondPq,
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
            Self::DataNotConverted => {
                f.write_str("the output space acts only on colour, and this is data")
            }
            Self::DataAsLight => f.write_str(
                "this is data, and the look tones it as if it were light; a data view would not",
            ),
            Self::DataInHdr => f.write_str(
                "an HDR file shows data and alpha as light, and does not keep their numbers",
            ),
            Self::UnnamedPrimaries => f.write_str(
                "this format cannot name the output space, so a reader must be told of it",
            ),
            Self::WhiteLuminance(nits) => write!(
                f,
                "the input says that its 1 is {} cd/m², and here it counts as {SDR_WHITE_NITS}; \
                 an exposure of {:.3} keeps its luminance",
                significant(*nits, 6),
                (nits / SDR_WHITE_NITS).log2()
            ),
            Self::PeakBeyondPq => write!(f, "PQ cuts what lies above {PQ_PEAK_NITS} cd/m²"),
            Self::NoColourLayer => f.write_str(
                "exposure, depth and colour spaces act only on colour, and this is all data",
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
