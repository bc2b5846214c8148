//! Coding-independent code points (ITU-T H.273): the numbers that name primaries and a curve.

use super::encoding::Encoding;
use super::primaries::Primaries;
use super::transfer::Eotf;
use crate::error::{Error, Result};

const UNSPECIFIED: u8 = 2;
const D65: [f64; 2] = [0.3127, 0.3290];
const ILLUMINANT_C: [f64; 2] = [0.310, 0.316];

/// The code points of RGB samples. Whoever decodes YCbCr has already applied the matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cicp {
    pub primaries: u8,
    pub transfer: u8,
    pub is_full_range: bool,
}

impl Cicp {
    /// PQ in full range, with the primaries that have this code.
    pub fn with_pq(primaries: u8) -> Self {
        Self {
            primaries,
            transfer: 16,
            is_full_range: true,
        }
    }

    /// PQ in these primaries, if a display has them: Rec. 709, Rec. 2020 or Display P3.
    pub fn for_pq(primaries: Primaries) -> Option<Self> {
        let mut candidates = [1, 9, 12].into_iter().map(Self::with_pq);
        let wanted = Encoding::new(primaries, Eotf::Pq);
        candidates.find(|cicp| cicp.encoding().is_ok_and(|encoding| encoding == wanted))
    }

    /// Whether it names both primaries and a curve.
    pub fn is_complete(self) -> bool {
        self.primaries != UNSPECIFIED && self.transfer != UNSPECIFIED
    }

    /// What the numbers stand for. What is unspecified is read as sRGB's.
    pub fn encoding(self) -> Result<Encoding> {
        let primaries = match self.primaries {
            1 | UNSPECIFIED => Primaries::REC_709,
            // System M, the first NTSC.
            4 => Primaries([[0.67, 0.33], [0.21, 0.71], [0.14, 0.08], ILLUMINANT_C]),
            // Rec. 601 with 625 lines, and with 525.
            5 => Primaries([[0.64, 0.33], [0.29, 0.60], [0.15, 0.06], D65]),
            6 | 7 => Primaries([[0.63, 0.34], [0.31, 0.595], [0.155, 0.07], D65]),
            // Generic film.
            8 => Primaries([[0.681, 0.319], [0.243, 0.692], [0.145, 0.049], ILLUMINANT_C]),
            9 => Primaries::REC_2020,
            10 => Primaries::XYZ,
            // DCI-P3, with the cinema's white.
            11 => Primaries([[0.68, 0.32], [0.265, 0.69], [0.15, 0.06], [0.314, 0.351]]),
            12 => Primaries::DISPLAY_P3,
            // EBU Tech. 3213.
            22 => Primaries([[0.63, 0.34], [0.295, 0.605], [0.155, 0.077], D65]),
            other => {
                return Err(Error::unsupported(format!(
                    "primaries {other} are not known"
                )));
            }
        };
        let eotf = match self.transfer {
            1 | 6 | 11 | 12 | 14 | 15 => Eotf::Rec709,
            UNSPECIFIED | 13 => Eotf::Srgb,
            4 => Eotf::Gamma(2.2),
            5 => Eotf::Gamma(2.8),
            8 => Eotf::Linear,
            16 => Eotf::Pq,
            // SMPTE ST 428, with the cinema's white as 1.
            17 => Eotf::Gamma(2.6),
            18 => Eotf::Hlg,
            other => return Err(Error::unsupported(format!("transfer {other} is not known"))),
        };
        Ok(Encoding {
            primaries,
            eotf,
            is_narrow_range: !self.is_full_range,
        })
    }
}
