//! A look together with a LUT and the kind of display that the result is for.

use super::common::{Channel, Gamma, Quantize, Transfer};
use super::operator::{Anchor, Operator};
use super::table::Look;
use crate::base::{Bounded, bounded, choices};
use crate::colour::{Encoding, Lut, SDR_WHITE_NITS};
use crate::error::Result;
use crate::image::Image;
use std::borrow::Cow;

bounded! {
    /// A display's peak luminance over its SDR white. An SDR display has 1.
    pub struct Headroom(1.0..=1000.0, default 1.0);
}

bounded! {
    /// The peak luminance of an HDR file, in cd/m². SDR white is 203.
    pub struct Peak(203.0..=10000.0, default 1000.0);
}

bounded! {
    /// A [`Peak`] that may lie beyond PQ's. A gain map reaches 65504 times SDR white.
    pub struct FilePeak(203.0..=13297312.0, default 1000.0);
}

impl From<Peak> for FilePeak {
    fn from(peak: Peak) -> Self {
        Self::nearest(peak.get())
    }
}

impl From<Headroom> for FilePeak {
    fn from(headroom: Headroom) -> Self {
        Self::nearest(headroom.get() * SDR_WHITE_NITS)
    }
}

impl From<Peak> for Headroom {
    fn from(peak: Peak) -> Self {
        Self::nearest(peak.get() / SDR_WHITE_NITS)
    }
}

choices! {
    /// What a LUT is given.
    #[derive(Default)]
    pub enum LutInput {
        #[default] Display "display" "The encoded picture, before it is quantized",
        Linear "linear" "The exposed scene in linear Rec. 709, in place of operator and transfer",
        AcesCct "acescct" "The exposed scene in ACEScct, in place of operator and transfer",
    }
}

choices! {
    /// How the result of a pipeline is encoded.
    #[derive(Default)]
    pub enum Output {
        #[default] Srgb8 "srgb8" "SDR in 8 bits, under the look's transfer",
        Srgb16 "srgb16" "SDR in 16 bits, under the look's transfer",
        Pq16 "pq16" "HDR in 16 bits: PQ in Rec. 2020, with SDR white at 203 cd/m²",
        Linear "linear" "HDR as half floats: linear Rec. 709, SDR white at 1, unclipped",
    }
}

impl Output {
    /// Whether it holds what is brighter than SDR white or outside Rec. 709.
    pub fn is_hdr(self) -> bool {
        matches!(self, Self::Pq16 | Self::Linear)
    }

    /// The 32-bit words in an RGBA pixel.
    pub(crate) fn words(self) -> usize {
        if self == Self::Srgb8 { 1 } else { 2 }
    }
}

/// Everything between a picture's linear values and a display's.
///
/// Start from a [`Look`], with `Pipeline::from` or [`Pipeline::hdr`], then set fields.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Pipeline {
    /// Exposure, operator, transfer and levels.
    pub look: Look,
    /// Applied where `lut_input` says.
    pub lut: Option<Lut>,
    /// Where the LUT applies.
    pub lut_input: LutInput,
    /// How far above SDR white the result may reach. An SDR output ignores it.
    pub headroom: Headroom,
    /// The encoding of the result.
    pub output: Output,
    /// Takes the place of `headroom` for a file, which may have more than any display.
    pub(crate) file_peak: Option<FilePeak>,
    /// Takes the place of sRGB. An HDR output takes its primaries in place of its own.
    pub(crate) output_space: Option<Encoding>,
}

impl From<Look> for Pipeline {
    /// For an 8-bit SDR display, with no LUT.
    fn from(look: Look) -> Self {
        Self {
            look,
            ..Self::default()
        }
    }
}

impl Pipeline {
    /// For an HDR file with this peak.
    pub fn hdr(look: Look, peak: Peak) -> Self {
        Self {
            headroom: peak.into(),
            output: Output::Pq16,
            ..look.into()
        }
    }

    /// The same look and LUT for an 8-bit SDR display. Histograms are always of this rendition.
    #[must_use]
    pub fn sdr(&self) -> Self {
        Self {
            headroom: Headroom::default(),
            file_peak: None,
            output: Output::Srgb8,
            ..self.clone()
        }
    }

    /// The headroom that the output really has.
    pub(crate) fn usable_headroom(&self) -> f64 {
        match self.file_peak {
            _ if !self.output.is_hdr() => 1.0,
            Some(peak) => peak.get() / SDR_WHITE_NITS,
            None => self.headroom.get(),
        }
    }

    /// What is really done. Alpha is no light, so it goes through no operator, transfer or LUT.
    pub(crate) fn as_applied(&self) -> Self {
        let mut applied = self.clone();
        if self.look.channel == Channel::Alpha {
            applied.look = self.look.without_curves();
            applied.lut = None;
        }
        applied
    }

    /// The LUT, if it takes the place of operator and transfer.
    pub(crate) fn scene_lut(&self) -> Option<&Lut> {
        self.lut
            .as_ref()
            .filter(|_| self.lut_input != LutInput::Display)
    }

    /// What the exposure is counted from. An operator that is not applied has no say in that.
    pub(crate) fn anchor(&self) -> Anchor {
        if self.scene_lut().is_some() || self.look.channel == Channel::Alpha {
            return Anchor::Absolute;
        }
        self.look.operator.anchor()
    }

    /// The LUT, if it grades the encoded picture.
    pub(crate) fn display_lut(&self) -> Option<&Lut> {
        self.lut
            .as_ref()
            .filter(|_| self.lut_input == LutInput::Display)
    }

    /// Whether a gain map follows the headroom. Any other operator gets the gain in full.
    pub(crate) fn follows_gain_map(&self) -> bool {
        self.look.operator == Operator::Graded && self.scene_lut().is_none()
    }
}

impl Look {
    /// This look with no operator and no transfer, so that codes are in proportion to the numbers.
    pub(crate) fn without_curves(self) -> Self {
        Self {
            operator: Operator::Clamp,
            transfer: Transfer::Power,
            gamma: Gamma::nearest(1.0),
            quantize: match self.quantize {
                Quantize::Truncate => Quantize::Round,
                kept => kept,
            },
            ..self
        }
    }
}

impl Image {
    /// The picture that a pipeline starts from: this one, or a rendition of its gain map.
    pub(crate) fn rendition_for(&self, pipeline: &Pipeline) -> Result<Cow<'_, Self>> {
        if pipeline.follows_gain_map() {
            self.rendition(pipeline.usable_headroom())
        } else {
            Ok(Cow::Borrowed(self))
        }
    }
}
