//! JPEG XL's colour encodings, and which samples to ask the decoder for.
//!
//! A lossless file gives back its own samples. A lossy one holds XYB, which the decoder turns into
//! the file's encoding if that is a list of choices, and into sRGB if it is an ICC profile.

use super::codestream::Codestream;
use super::hlg::InverseOotf;
use crate::colour::{
    ColourModel, ColourSpace, ColourTag, Encoding, Eotf, ImageState, Origin, Primaries,
    SDR_WHITE_NITS,
};
use ::jxl::api::{
    Endianness, JxlBitDepth, JxlColorEncoding, JxlColorProfile, JxlDataFormat, JxlTransferFunction,
};

/// The tag that says the same as a profile.
pub(super) fn tag(profile: &JxlColorProfile) -> ColourTag {
    let (primaries, transfer) = match profile {
        JxlColorProfile::Icc(bytes) => return ColourTag::Icc(bytes.clone()),
        JxlColorProfile::Simple(JxlColorEncoding::XYB { .. }) => return ColourTag::None,
        JxlColorProfile::Simple(JxlColorEncoding::GrayscaleColorSpace {
            transfer_function,
            ..
        }) => (Primaries::REC_709, transfer_function),
        JxlColorProfile::Simple(JxlColorEncoding::RgbColorSpace {
            white_point,
            primaries,
            transfer_function,
            ..
        }) => {
            let [red, green, blue] = primaries.to_xy_coords();
            let corners = [red, green, blue, white_point.to_xy_coords()];
            let stated = Primaries(corners.map(|(x, y)| [x.into(), y.into()]));
            (stated.snapped(), transfer_function)
        }
    };
    let eotf = match *transfer {
        JxlTransferFunction::BT709 => Eotf::Rec709,
        JxlTransferFunction::Linear | JxlTransferFunction::Gamma(1.0) => Eotf::Linear,
        JxlTransferFunction::SRGB => Eotf::Srgb,
        JxlTransferFunction::PQ => Eotf::Pq,
        JxlTransferFunction::DCI => Eotf::Gamma(2.6),
        JxlTransferFunction::HLG => Eotf::Hlg,
        JxlTransferFunction::Gamma(encoding) => Eotf::Gamma(f64::from(encoding).recip()),
    };
    let origin = Origin::Tag("colour encoding");
    ColourTag::Stated(Encoding::new(primaries, eotf), origin)
}

/// The cd/m² of a 1, if the file chose it. PQ and HLG have a scale of their own.
pub(super) fn white_nits(codestream: &Codestream<'_>, model: ColourModel) -> Option<f64> {
    const DEFAULT_TARGET: f32 = 255.0;

    let target = codestream.info.tone_mapping.intensity_target;
    let decoding = tag(&codestream.profile).decoding(model, true, &mut Vec::new());
    let has_own_scale = matches!(decoding.state(true), ImageState::Hdr { .. });
    (target != DEFAULT_TARGET && target > 0.0 && !has_own_scale).then_some(target.into())
}

/// The samples that hold all of a file's colour.
pub(super) enum Output {
    /// Samples that mean what the decoder says.
    Encoded(JxlDataFormat),
    /// Floats in linear Rec. 709, for a lossy file whose profile sRGB's integers would clip.
    Unbounded {
        /// What brings SDR white to 1.
        scale: f32,
        /// That of the profile.
        space: ColourSpace,
    },
    /// Floats in HLG that still need a step.
    UnfinishedHlg(InverseOotf),
}

impl Output {
    /// The smallest samples that lose nothing of this file.
    pub fn of(codestream: &Codestream<'_>, model: ColourModel) -> Self {
        let info = &codestream.info;
        let integer_bits = match info.bit_depth {
            JxlBitDepth::Int { bits_per_sample } if bits_per_sample <= 16 => Some(bits_per_sample),
            _ => None,
        };
        if info.uses_original_profile {
            return Self::Encoded(match integer_bits {
                // Alpha may be deeper than such a colour.
                Some(bits) => integers(bits.max(8)),
                None => JxlDataFormat::f32(),
            });
        }

        let tag = tag(&codestream.profile);
        if let Some(step) = InverseOotf::skipped_for(&tag, info.tone_mapping.intensity_target) {
            return Self::UnfinishedHlg(step);
        }
        let is_float = integer_bits.is_none();
        let decoding = tag.decoding(model, is_float, &mut Vec::new());
        let state = decoding.state(is_float);
        let fits_srgb = !is_float && state == ImageState::Sdr && decoding.space.matrix().is_none();
        if !codestream.profile.can_output_to() && !fits_srgb && model != ColourModel::Cmyk {
            let scale = match state {
                ImageState::Hdr { .. } => {
                    info.tone_mapping.intensity_target / SDR_WHITE_NITS as f32
                }
                ImageState::Scene | ImageState::Sdr => 1.0,
            };
            let mut space = decoding.space.converted(Primaries::REC_709);
            space.state = state;
            return Self::Unbounded { scale, space };
        }
        Self::Encoded(match integer_bits {
            Some(..=8) if state == ImageState::Sdr && !decoding.is_identity() => integers(8),
            Some(_) => integers(16),
            None => JxlDataFormat::f32(),
        })
    }

    /// What to ask the decoder for.
    pub fn data_format(&self) -> JxlDataFormat {
        match self {
            Self::Encoded(format) => *format,
            Self::Unbounded { .. } | Self::UnfinishedHlg(_) => JxlDataFormat::f32(),
        }
    }
}

fn integers(bits: u32) -> JxlDataFormat {
    let bit_depth = bits as u8;
    if bits <= 8 {
        JxlDataFormat::U8 { bit_depth }
    } else {
        JxlDataFormat::U16 {
            endianness: Endianness::native(),
            bit_depth,
        }
    }
}
