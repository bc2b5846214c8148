//! A pair of primaries and a curve, and the names by which users and files choose one.

use super::primaries::Primaries;
use super::transfer::Eotf;
use crate::base::choices;
use std::fmt;

/// How colours were turned into a file's samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Encoding {
    pub primaries: Primaries,
    pub eotf: Eotf,
    /// Black is code 16 and white 235, or those times a power of two, as in video.
    pub is_narrow_range: bool,
}

impl Encoding {
    pub const SRGB: Self = Self::new(Primaries::REC_709, Eotf::Srgb);
    pub const ADOBE_RGB: Self = Self::new(Primaries::ADOBE_RGB, Eotf::Gamma(563.0 / 256.0));
    pub const LINEAR_REC_709: Self = Self::new(Primaries::REC_709, Eotf::Linear);

    /// In full range.
    pub const fn new(primaries: Primaries, eotf: Eotf) -> Self {
        Self {
            primaries,
            eotf,
            is_narrow_range: false,
        }
    }

    /// From an ID of the Color Interop Forum, such as `lin_ap1_scene`, as OpenEXR stores it.
    pub fn from_interop_id(id: &str) -> Option<Self> {
        let id = id.trim().to_ascii_lowercase();
        // An ID may have the name of the configuration that defines it in front.
        let mut words = id.rsplit(':').next()?.split('_');
        let eotf = match words.next()? {
            "lin" => Eotf::Linear,
            "srgb" | "srgbe" => Eotf::Srgb,
            "g18" => Eotf::Gamma(1.8),
            "g22" => Eotf::Gamma(2.2),
            "g24" => Eotf::Gamma(2.4),
            "g26" => Eotf::Gamma(2.6),
            "pq" => Eotf::Pq,
            "hlg" => Eotf::Hlg,
            _ => return None,
        };
        let primaries = match words.next()? {
            "rec709" | "srgb" => Primaries::REC_709,
            "p3d65" => Primaries::DISPLAY_P3,
            "rec2020" => Primaries::REC_2020,
            "adobergb" => Primaries::ADOBE_RGB,
            "ap0" => Primaries::AP0,
            "ap1" => Primaries::AP1,
            "ciexyzd65" => Primaries::XYZ,
            _ => return None,
        };
        Some(Self::new(primaries, eotf))
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let primaries = self.primaries.name().unwrap_or("custom primaries");
        match (primaries, self.eotf) {
            ("Rec. 709", Eotf::Srgb) => f.write_str("sRGB"),
            ("Display P3", Eotf::Srgb) => f.write_str("Display P3"),
            _ if *self == Self::ADOBE_RGB => f.write_str("Adobe RGB"),
            ("ACES AP0", Eotf::Linear) => f.write_str("ACES2065-1"),
            ("ACES AP1", Eotf::Linear) => f.write_str("ACEScg"),
            (primaries, Eotf::Linear) => write!(f, "linear {primaries}"),
            (primaries, eotf) => write!(f, "{primaries}, {eotf}"),
        }?;
        if self.is_narrow_range {
            f.write_str(", narrow range")?;
        }
        Ok(())
    }
}

choices! {
    /// A colour space to read a file in, whatever the file says.
    pub enum InputSpace {
        Srgb "srgb" "Rec. 709 primaries with the sRGB curve",
        Linear "linear" "Linear Rec. 709",
        P3 "p3" "Display P3: linear in a float file, else with the sRGB curve",
        Rec2020 "rec2020" "Rec. 2020: linear in a float file, else with its own curve",
        AcesCg "acescg" "ACEScg: linear AP1",
        Aces2065 "aces2065" "ACES2065-1: linear AP0",
        Pq "pq" "Rec. 2100 PQ",
        Hlg "hlg" "Rec. 2100 HLG",
        Data "data" "No colour: the numbers as they are",
        AdobeRgb "adobe-rgb" "Adobe RGB (1998): linear in a float file, else with its gamma",
    }
}

impl InputSpace {
    /// What it stands for in a file of floats or of integers. Data has no encoding.
    pub(crate) fn encoding(self, is_float: bool) -> Option<Encoding> {
        let (primaries, eotf) = match self {
            Self::Srgb => (Primaries::REC_709, Eotf::Srgb),
            Self::Linear => (Primaries::REC_709, Eotf::Linear),
            Self::P3 if is_float => (Primaries::DISPLAY_P3, Eotf::Linear),
            Self::P3 => (Primaries::DISPLAY_P3, Eotf::Srgb),
            Self::Rec2020 if is_float => (Primaries::REC_2020, Eotf::Linear),
            Self::Rec2020 => (Primaries::REC_2020, Eotf::Rec709),
            Self::AcesCg => (Primaries::AP1, Eotf::Linear),
            Self::Aces2065 => (Primaries::AP0, Eotf::Linear),
            Self::Pq => (Primaries::REC_2020, Eotf::Pq),
            Self::Hlg => (Primaries::REC_2020, Eotf::Hlg),
            Self::AdobeRgb if is_float => (Primaries::ADOBE_RGB, Eotf::Linear),
            Self::AdobeRgb => return Some(Encoding::ADOBE_RGB),
            Self::Data => return None,
        };
        Some(Encoding::new(primaries, eotf))
    }
}
