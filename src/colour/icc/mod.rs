//! ICC profiles, read as relative colorimetric with no black-point compensation.
//!
//! `moxcms` parses the tags. They are evaluated here, in floats, so that nothing is clipped.

mod curve;
mod table;
mod write;

pub(crate) use write::profile_bytes;

use super::cicp::Cicp;
use super::encoding::Encoding;
use super::model::ColourModel;
use super::primaries::Primaries;
use super::transfer::Eotf;
use crate::error::{Error, Result};
use curve::Curve;
use glam::{DMat3, DVec3};
use moxcms::{ColorProfile, DataColorSpace, ParsingOptions, ProfileText, ToneReprCurve};
use table::Table;

/// The largest profile that is read. Printers' profiles, the largest in use, take a few MiB.
pub(crate) const MAX_PROFILE_BYTES: usize = 16 << 20;
/// A profile's name is cut to this many characters.
const MAX_NAME_LENGTH: usize = 120;

/// What a profile says about the way from its device's values to colours.
pub(super) struct Profile {
    /// Text from the file.
    pub name: String,
    pub transform: Transform,
}

/// The three ways in which a profile can describe a device.
pub(super) enum Transform {
    /// Primaries with a curve that has a name.
    Standard(Encoding),
    /// Primaries with a curve for each channel.
    Curves(Primaries, Box<[Curve; 3]>),
    Table(Box<Table>),
}

impl Transform {
    /// The curve that a channel goes through first.
    pub fn curve(&self, channel: usize, encoded: f64) -> f64 {
        match self {
            Self::Standard(encoding) => encoding.eotf.to_linear(encoded),
            Self::Curves(_, curves) => curves[channel.min(2)].extended(encoded),
            Self::Table(table) => table.input_curve(channel, encoded),
        }
    }
}

impl Profile {
    /// Reads the profile of a picture that has these channels.
    pub fn parse(bytes: &[u8], model: ColourModel) -> Result<Self> {
        let profile = parse_tags(bytes)?;
        let profile_model = match profile.color_space {
            DataColorSpace::Gray => ColourModel::Grey,
            DataColorSpace::Rgb => ColourModel::Rgb,
            DataColorSpace::Cmyk => ColourModel::Cmyk,
            other => return Err(Error::unsupported(format!("it is for {other:?} pixels"))),
        };
        // Grey is RGB with equal parts, so an RGB profile says what it means too.
        let fits = profile_model == model
            || (profile_model, model) == (ColourModel::Rgb, ColourModel::Grey);
        if !fits {
            let cause = format!("it is for {profile_model:?} pixels, and these are {model:?}");
            return Err(Error::invalid(cause));
        }
        Ok(Self {
            name: name(&profile),
            transform: transform(&profile, profile_model)?,
        })
    }
}

fn parse_tags(bytes: &[u8]) -> Result<ColorProfile> {
    if bytes.len() > MAX_PROFILE_BYTES {
        let limit = MAX_PROFILE_BYTES >> 20;
        return Err(Error::limit(format!(
            "it is larger than the {limit} MiB limit"
        )));
    }
    let options = ParsingOptions {
        max_profile_size: MAX_PROFILE_BYTES + 1,
        max_allowed_clut_size: MAX_PROFILE_BYTES,
        max_allowed_trc_size: 1 << 17,
    };
    // A damaged profile costs only itself, even if it trips the parser up.
    match std::panic::catch_unwind(|| ColorProfile::new_from_slice_with_options(bytes, options)) {
        Ok(Ok(profile)) => Ok(profile),
        Ok(Err(error)) => Err(Error::invalid("it is damaged").with_source(error)),
        Err(_) => Err(Error::invalid("it is damaged")),
    }
}

fn name(profile: &ColorProfile) -> String {
    let text = match &profile.description {
        Some(ProfileText::PlainString(text)) => text,
        Some(ProfileText::Description(description)) => &description.ascii_string,
        Some(ProfileText::Localizable(translations)) => {
            let english = translations.iter().find(|text| text.language == "en");
            english
                .or(translations.first())
                .map_or("", |text| &text.value)
        }
        None => "",
    };
    match text.trim_matches(['\0', ' ']) {
        "" => "an unnamed profile".to_owned(),
        text => text.chars().take(MAX_NAME_LENGTH).collect(),
    }
}

fn transform(profile: &ColorProfile, model: ColourModel) -> Result<Transform> {
    // The tables of a PQ or HLG profile are only a tone-mapped stand-in, for older programs.
    if let Some(encoding) = hdr_encoding(profile) {
        return Ok(Transform::Standard(encoding));
    }
    let is_lab = profile.pcs == DataColorSpace::Lab;
    let by_curves = by_curves(profile, model, is_lab);
    // The ICC's own v4 sRGB profiles have tables too. Those hold a rendering, not another space.
    let has_srgb_curves = matches!(by_curves, Ok(Transform::Standard(Encoding::SRGB)));
    if has_srgb_curves && name(profile).contains("sRGB") {
        return by_curves;
    }
    let colorimetric = profile.lut_a_to_b_colorimetric.as_ref();
    match colorimetric.or(profile.lut_a_to_b_perceptual.as_ref()) {
        Some(tag) => Ok(Transform::Table(Box::new(Table::new(tag, model, is_lab)?))),
        None => by_curves,
    }
}

fn hdr_encoding(profile: &ColorProfile) -> Option<Encoding> {
    let tag = profile.cicp.as_ref()?;
    let cicp = Cicp {
        primaries: tag.color_primaries as u8,
        transfer: tag.transfer_characteristics as u8,
        is_full_range: tag.full_range,
    };
    cicp.encoding()
        .ok()
        .filter(|encoding| encoding.eotf.is_hdr())
}

/// The transform that a profile's colorants and tone curves give.
fn by_curves(profile: &ColorProfile, model: ColourModel, is_lab: bool) -> Result<Transform> {
    let curve = |tag: &Option<ToneReprCurve>| match tag {
        Some(tag) => Curve::new(tag),
        None => Err(Error::invalid("it has neither curves nor a table")),
    };
    let (primaries, curves) = if model == ColourModel::Grey {
        let mut grey = curve(&profile.gray_trc)?;
        if is_lab {
            grey = Curve::Lightness(Box::new(grey));
        }
        (Primaries::REC_709, [grey.clone(), grey.clone(), grey])
    } else {
        let curves = [
            curve(&profile.red_trc)?,
            curve(&profile.green_trc)?,
            curve(&profile.blue_trc)?,
        ];
        (primaries(profile)?, curves)
    };
    for eotf in [Eotf::Srgb, Eotf::Linear] {
        if curves.iter().all(|curve| curve.is_equivalent(eotf)) {
            return Ok(Transform::Standard(Encoding::new(primaries, eotf)));
        }
    }
    if !curves.iter().all(Curve::varies) {
        return Err(Error::invalid("one of its curves is flat"));
    }
    Ok(Transform::Curves(primaries, Box::new(curves)))
}

fn primaries(profile: &ColorProfile) -> Result<Primaries> {
    let colorants = [
        profile.red_colorant,
        profile.green_colorant,
        profile.blue_colorant,
    ];
    let [red, green, blue] = colorants.map(|xyz| DVec3::new(xyz.x, xyz.y, xyz.z));
    let primaries = Primaries::from_xyz_matrix(DMat3::from_cols(red, green, blue));
    if !primaries.is_valid() {
        return Err(Error::invalid("its primaries span no gamut"));
    }
    Ok(primaries.snapped())
}
