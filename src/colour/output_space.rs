//! The colour spaces that a file can be written in.

use super::encoding::Encoding;
use super::primaries::Primaries;
use super::transfer::Eotf;
use crate::base::choices;

choices! {
    /// A colour space to write a file in. A file of linear values takes only its primaries.
    pub enum OutputSpace {
        Srgb "srgb" "Rec. 709 primaries with the sRGB curve; for display pictures",
        P3 "p3" "Display P3",
        AdobeRgb "adobe-rgb" "Adobe RGB (1998)",
        Rec2020 "rec2020" "Rec. 2020",
        Source "source" "The input's own primaries",
        AcesCg "acescg" "ACEScg: linear AP1; for high-range files",
        Aces2065 "aces2065" "ACES2065-1: linear AP0; for high-range files",
        Linear "linear" "Linear Rec. 709; for high-range files",
    }
}

impl OutputSpace {
    /// Whether a file of linear values can be in it.
    pub(crate) fn suits_linear(self) -> bool {
        self != Self::Srgb
    }

    /// Whether a file of display values can be in it.
    pub(crate) fn suits_display(self) -> bool {
        !matches!(self, Self::AcesCg | Self::Aces2065 | Self::Linear)
    }

    /// Its primaries, for an input that has these.
    pub(crate) fn primaries(self, source: Primaries) -> Primaries {
        match self {
            Self::Srgb | Self::Linear => Primaries::REC_709,
            Self::P3 => Primaries::DISPLAY_P3,
            Self::AdobeRgb => Primaries::ADOBE_RGB,
            Self::Rec2020 => Primaries::REC_2020,
            Self::Source => source,
            Self::AcesCg => Primaries::AP1,
            Self::Aces2065 => Primaries::AP0,
        }
    }

    /// How an SDR picture is encoded in it, for an input that has these primaries.
    pub(crate) fn sdr_encoding(self, source: Primaries) -> Encoding {
        const REC_2020: Encoding = Encoding::new(Primaries::REC_2020, Eotf::Rec709);

        match self.primaries(source).snapped() {
            Primaries::ADOBE_RGB => Encoding::ADOBE_RGB,
            // X, Y and Z have no white of their own for a profile to name.
            Primaries::REC_2020 | Primaries::XYZ => REC_2020,
            Primaries::PROPHOTO => Encoding::new(Primaries::PROPHOTO, Eotf::Gamma(1.8)),
            other => Encoding::new(other, Eotf::Srgb),
        }
    }
}
