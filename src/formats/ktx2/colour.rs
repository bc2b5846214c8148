//! The primaries and transfer functions of the Khronos Data Format Specification.

use crate::colour::{Cicp, ColourTag, Encoding, Eotf, Origin, Primaries};
use crate::error::{Error, Result};
use ::ktx2::{ColorPrimaries, TransferFunction};

/// Those that are written as well as read.
const PRIMARIES: [(ColorPrimaries, Primaries); 7] = [
    (ColorPrimaries::BT709, Primaries::REC_709),
    (ColorPrimaries::BT2020, Primaries::REC_2020),
    (ColorPrimaries::CIEXYZ, Primaries::XYZ),
    (ColorPrimaries::ACES, Primaries::AP0),
    (ColorPrimaries::ACESCC, Primaries::AP1),
    (ColorPrimaries::DISPLAYP3, Primaries::DISPLAY_P3),
    (ColorPrimaries::AdobeRGB, Primaries::ADOBE_RGB),
];

/// Those of old television, with their numbers in ITU-T H.273.
const TELEVISION_PRIMARIES: [(ColorPrimaries, u8); 3] = [
    (ColorPrimaries::NTSC1953, 4),
    (ColorPrimaries::BT601EBU, 5),
    (ColorPrimaries::BT601SMPTE, 6),
];

/// The code of a picture's primaries, if they have one.
pub(super) fn primaries_code(primaries: Primaries) -> Option<ColorPrimaries> {
    let mut known = PRIMARIES.into_iter();
    let (code, _) = known.find(|(_, other)| primaries.is_within(*other, 1e-4))?;
    Some(code)
}

/// What a descriptor's codes say. `None` is their "unspecified".
pub(super) fn tag(
    primaries: Option<ColorPrimaries>,
    transfer: Option<TransferFunction>,
    is_float: bool,
) -> Result<ColourTag> {
    let eotf = match transfer {
        None if primaries.is_none() => return Ok(ColourTag::None),
        None if is_float => Eotf::Linear,
        None | Some(TransferFunction::SRGB) => Eotf::Srgb,
        Some(TransferFunction::Linear) => Eotf::Linear,
        Some(TransferFunction::ITU) => Eotf::Rec709,
        Some(TransferFunction::NTSC) => Eotf::Gamma(2.2),
        Some(TransferFunction::BT1886) => Eotf::Gamma(2.4),
        Some(TransferFunction::DCIP3) => Eotf::Gamma(2.6),
        Some(TransferFunction::PAL625EOTF) => Eotf::Gamma(2.8),
        Some(TransferFunction::AdobeRGB) => Eotf::Gamma(563.0 / 256.0),
        Some(TransferFunction::HLGOETF | TransferFunction::HLGEOTF) => Eotf::Hlg,
        Some(TransferFunction::PQEOTF | TransferFunction::PQOETF) => Eotf::Pq,
        Some(other) => return Err(Error::unsupported(format!("{other:?} is not known"))),
    };
    let primaries = match primaries {
        Some(code) => primaries_of(code)?,
        None => Primaries::REC_709,
    };
    let origin = Origin::Tag("data format descriptor");
    Ok(ColourTag::Stated(Encoding::new(primaries, eotf), origin))
}

fn primaries_of(code: ColorPrimaries) -> Result<Primaries> {
    if let Some((_, primaries)) = PRIMARIES.iter().find(|(known, _)| *known == code) {
        return Ok(*primaries);
    }
    let mut television = TELEVISION_PRIMARIES.into_iter();
    let Some((_, primaries)) = television.find(|(known, _)| *known == code) else {
        return Err(Error::unsupported(format!("{code:?} is not known")));
    };
    Ok(Cicp::with_pq(primaries).encoding()?.primaries)
}
