//! From what a file says about its colour to the steps that make its samples linear.

use super::cicp::Cicp;
use super::encoding::{Encoding, InputSpace};
use super::icc::{Profile, Transform};
use super::model::ColourModel;
use super::primaries::Primaries;
use super::space::{ColourSpace, ImageState, Origin};
use super::transfer::{Eotf, hlg_display_gain, srgb_to_linear};
use crate::error::{Error, Result};
use glam::{Vec3, Vec4};

/// What a file says that its samples mean.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum ColourTag {
    /// Integers are then sRGB, and floats linear Rec. 709.
    #[default]
    None,
    /// The bytes of an ICC profile.
    Icc(Vec<u8>),
    Cicp(Cicp),
    /// What a format says in words of its own.
    Stated(Encoding, Origin),
    /// The samples are no colour.
    Data(Origin),
}

impl ColourTag {
    /// The tag that a user's choice puts in place of the file's.
    pub fn chosen(space: InputSpace, is_float: bool) -> Self {
        match space.encoding(is_float) {
            Some(encoding) => Self::Stated(encoding, Origin::Chosen),
            None => Self::Data(Origin::Chosen),
        }
    }

    /// How to read samples under this tag. If it is damaged or unknown, they are read as untagged
    /// and a warning is added.
    pub fn decoding(
        &self,
        model: ColourModel,
        is_float: bool,
        warnings: &mut Vec<String>,
    ) -> Decoding {
        let untagged = if is_float {
            Encoding::LINEAR_REC_709
        } else {
            Encoding::SRGB
        };
        let (name, outcome) = match self {
            Self::None => return Decoding::of(untagged, Origin::Assumed),
            Self::Data(origin) => return Decoding::data(*origin),
            Self::Icc(bytes) => (
                "ICC profile".to_owned(),
                Decoding::of_profile(bytes, model, warnings),
            ),
            Self::Cicp(cicp) => {
                let decoding = |encoding| Decoding::of(encoding, Origin::Tag("CICP"));
                ("CICP tag".to_owned(), cicp.encoding().map(decoding))
            }
            Self::Stated(encoding, origin) if encoding.primaries.is_valid() => {
                return Decoding::of(*encoding, *origin);
            }
            Self::Stated(_, origin) => {
                let cause = Error::invalid("its primaries span no gamut");
                (format!("{origin} tag"), Err(cause))
            }
        };
        outcome.unwrap_or_else(|error| {
            warnings.push(format!(
                "the {name} is not used ({error}); the picture is read as {untagged}"
            ));
            Decoding::of(untagged, Origin::Assumed)
        })
    }
}

/// The steps from a file's samples, scaled to 0..1, to linear light in the file's primaries.
pub(crate) struct Decoding {
    /// Its image state is not yet set; see [`Self::state`].
    pub space: ColourSpace,
    pub is_narrow_range: bool,
    steps: Steps,
}

enum Steps {
    Eotf(Eotf),
    /// HLG, with the weights of R, G and B in luminance.
    Hlg(Vec3),
    Icc(Transform),
}

impl Decoding {
    fn of(encoding: Encoding, origin: Origin) -> Self {
        let steps = match encoding.eotf {
            Eotf::Hlg => Steps::Hlg(encoding.primaries.to_xyz().row(1).as_vec3()),
            eotf => Steps::Eotf(eotf),
        };
        Self {
            space: ColourSpace::new(encoding, origin),
            is_narrow_range: encoding.is_narrow_range,
            steps,
        }
    }

    fn data(origin: Origin) -> Self {
        Self {
            space: ColourSpace::data(origin),
            ..Self::of(Encoding::LINEAR_REC_709, origin)
        }
    }

    fn of_profile(bytes: &[u8], model: ColourModel, warnings: &mut Vec<String>) -> Result<Self> {
        let origin = Origin::Tag("ICC profile");
        let profile = Profile::parse(bytes, model)?;
        let mut decoding = match profile.transform {
            Transform::Standard(encoding) => Self::of(encoding, origin),
            Transform::Curves(primaries, _) => Self {
                steps: Steps::Icc(profile.transform),
                ..Self::of(Encoding::new(primaries, Eotf::Linear), origin)
            },
            // A table has no primaries. These hold nearly every colour without a negative part.
            Transform::Table(_) => Self {
                steps: Steps::Icc(profile.transform),
                ..Self::of(Encoding::new(Primaries::PROPHOTO, Eotf::Linear), origin)
            },
        };
        decoding.space.name = profile.name;
        warnings.extend(profile.warning);
        Ok(decoding)
    }

    /// Whether the samples are linear as they are.
    pub fn is_identity(&self) -> bool {
        matches!(self.steps, Steps::Eotf(Eotf::Linear)) && !self.is_narrow_range
    }

    /// Whether samples outside 0..1 are cut, as they are by a profile's table.
    pub fn cuts_samples(&self) -> bool {
        matches!(self.steps, Steps::Icc(Transform::Table(_)))
    }

    /// Whether [`Self::mix`] does anything.
    pub fn mixes_channels(&self, model: ColourModel) -> bool {
        model == ColourModel::Cmyk
            || matches!(self.steps, Steps::Hlg(_) | Steps::Icc(Transform::Table(_)))
    }

    /// What the values were made for. The peak of an HDR picture is still to be measured.
    pub fn state(&self, is_float: bool) -> ImageState {
        match self.steps {
            Steps::Hlg(_) | Steps::Eotf(Eotf::Pq) => ImageState::Hdr { peak: 1.0 },
            Steps::Eotf(Eotf::Linear) if is_float => ImageState::Scene,
            Steps::Eotf(_) | Steps::Icc(_) => ImageState::Sdr,
        }
    }

    /// The first step, which each channel takes alone and which can therefore be tabulated.
    pub fn curve(&self, model: ColourModel, channel: usize, encoded: f64) -> f32 {
        let value = match &self.steps {
            Steps::Icc(transform) => transform.curve(channel, encoded),
            // Without a profile, ink is only turned into RGB, and that comes first.
            _ if model == ColourModel::Cmyk => encoded,
            Steps::Eotf(eotf) => eotf.to_linear(encoded),
            Steps::Hlg(_) => Eotf::Hlg.to_linear(encoded),
        };
        value as f32
    }

    /// The second step, on what the curves gave. Grey is spread over the first three values.
    pub fn mix(&self, model: ColourModel, curved: Vec4) -> Vec3 {
        let colour = curved.truncate();
        match &self.steps {
            Steps::Icc(Transform::Table(table)) => table.colour(curved),
            _ if model == ColourModel::Cmyk => {
                let unprinted = (1.0 - colour) * (1.0 - curved.w);
                unprinted.map(|encoded| srgb_to_linear(encoded.into()) as f32)
            }
            Steps::Hlg(weights) => colour * hlg_display_gain(weights.dot(colour)),
            Steps::Eotf(_) | Steps::Icc(_) => colour,
        }
    }
}
