//! ICC profiles, read as relative colorimetric with no black-point compensation.
//!
//! They are evaluated in floats, so that nothing is clipped.

mod curve;
mod table;
mod tags;
mod write;

pub(crate) use write::profile_bytes;

use super::cicp::Cicp;
use super::encoding::Encoding;
use super::model::ColourModel;
use super::primaries::Primaries;
use super::transfer::Eotf;
use crate::error::{Error, Result};
use curve::Curve;
use glam::DMat3;
use table::Table;
use tags::{Signature, TYPE_BYTES, Tags};

/// The largest profile that is read. Printers' profiles, the largest in use, take a few MiB.
pub(crate) const MAX_PROFILE_BYTES: usize = 16 << 20;
/// A profile's name is cut to this many characters.
const MAX_NAME_LENGTH: usize = 120;

/// What a profile says about the way from its device's values to colours.
pub(super) struct Profile {
    /// Text from the file.
    pub name: String,
    pub transform: Transform,
    /// Why the transform may not be what the profile's maker meant.
    pub warning: Option<String>,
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
        if bytes.len() > MAX_PROFILE_BYTES {
            let limit = MAX_PROFILE_BYTES >> 20;
            return Err(Error::limit(format!(
                "it is larger than the {limit} MiB limit"
            )));
        }
        let tags = Tags::parse(bytes)?;
        let profile_model = match &tags.colour_space {
            b"GRAY" => ColourModel::Grey,
            b"RGB " => ColourModel::Rgb,
            b"CMYK" => ColourModel::Cmyk,
            other => {
                let space = other.trim_ascii().escape_ascii();
                return Err(Error::unsupported(format!("it is for {space} pixels")));
            }
        };
        // Grey is RGB with equal parts, so an RGB profile says what it means too.
        let fits = profile_model == model
            || (profile_model, model) == (ColourModel::Rgb, ColourModel::Grey);
        if !fits {
            let cause = format!("it is for {profile_model:?} pixels, and these are {model:?}");
            return Err(Error::invalid(cause));
        }
        let name = name(&tags);
        let (transform, warning) = transform(&tags, profile_model, &name)?;
        Ok(Self {
            warning: warning.or_else(|| warning_of_stand_in(&transform, &name)),
            name,
            transform,
        })
    }
}

fn name(tags: &Tags<'_>) -> String {
    let text = tags.description().unwrap_or_default();
    match text.trim_matches(['\0', ' ']) {
        "" => "an unnamed profile".to_owned(),
        text => text.chars().take(MAX_NAME_LENGTH).collect(),
    }
}

/// The best transform that can be read, with a warning if a better one is damaged.
fn transform(
    tags: &Tags<'_>,
    model: ColourModel,
    name: &str,
) -> Result<(Transform, Option<String>)> {
    // The tables of a PQ or HLG profile are only a tone-mapped stand-in, for older programs.
    let of_cicp = by_cicp(tags);
    if let Some(encoding) = of_cicp.filter(|encoding| encoding.eotf.is_hdr()) {
        return Ok((Transform::Standard(encoding), None));
    }
    let without_table =
        by_curves(tags, model).or_else(|error| of_cicp.map(Transform::Standard).ok_or(error));
    // The ICC's own v4 sRGB profiles have tables too. Those hold a rendering, not another space.
    let is_srgb = matches!(without_table, Ok(Transform::Standard(Encoding::SRGB)));
    let colorimetric_or_perceptual = tags.get(b"A2B1").or(tags.get(b"A2B0"));
    let table = colorimetric_or_perceptual.filter(|_| !(is_srgb && name.contains("sRGB")));
    match table.map(|tag| Table::new(tag, model, tags.is_lab)) {
        None => Ok((without_table?, None)),
        Some(Ok(table)) => Ok((Transform::Table(Box::new(table)), None)),
        Some(Err(error)) => {
            let warning = "the ICC profile's table is damaged, so its curves are used instead";
            Ok((without_table.map_err(|_| error)?, Some(warning.to_owned())))
        }
    }
}

fn by_cicp(tags: &Tags<'_>) -> Option<Encoding> {
    let [primaries, transfer, _matrix, range] = tags.get(b"cicp")?.array(TYPE_BYTES).ok()?;
    let cicp = Cicp {
        primaries,
        transfer,
        is_full_range: range != 0,
    };
    cicp.encoding().ok()
}

/// PQ or HLG, if a curve from 0..1 to light has that shape, at any scale.
fn hdr_shape(curve: impl Fn(f64) -> f64) -> Option<Eotf> {
    const TOLERANCE: f64 = 0.03;
    const SIXTEEN_BIT_STEP: f64 = 1.0 / 65535.0;

    // PQ goes only up to SDR white here, since profiles cut or bend it above that.
    let candidates = [(Eotf::Pq, 20..=58), (Eotf::Hlg, 20..=100)];
    let (eotf, _) = candidates.into_iter().find(|(eotf, percents)| {
        let scale = curve(0.5) / eotf.to_linear(0.5);
        percents.clone().all(|percent| {
            let encoded = f64::from(percent) / 100.0;
            let expected = scale * eotf.to_linear(encoded);
            let error = (curve(encoded) - expected).abs();
            curve(0.5) > 0.005 && error < TOLERANCE * expected + SIXTEEN_BIT_STEP
        })
    })?;
    Some(eotf)
}

/// A warning for a profile that is evaluated as SDR, though its name or its shape is that of HDR.
fn warning_of_stand_in(transform: &Transform, name: &str) -> Option<String> {
    let words: Vec<_> = name.split(|c: char| !c.is_ascii_alphanumeric()).collect();
    let eotf = match transform {
        Transform::Standard(_) => return None,
        _ if words.contains(&"PQ") || name.contains("2084") => Eotf::Pq,
        _ if words.contains(&"HLG") => Eotf::Hlg,
        Transform::Table(table) => hdr_shape(|encoded| table.grey(encoded))?,
        Transform::Curves(..) => return None,
    };
    let space = eotf.to_string().to_lowercase();
    Some(format!(
        "the ICC profile looks like one for {eotf} but has no cicp tag, so the picture is read as \
         SDR; the input space {space} reads it as HDR"
    ))
}

/// The transform that a profile's colorants and tone curves give.
fn by_curves(tags: &Tags<'_>, model: ColourModel) -> Result<Transform> {
    let curve = |signature: &Signature| match tags.get(signature) {
        Some(data) => Ok(Curve::parse(data)?.0),
        None => Err(Error::invalid("it has neither curves nor a table")),
    };
    let (primaries, curves) = if model == ColourModel::Grey {
        let mut grey = curve(b"kTRC")?;
        if tags.is_lab {
            grey = Curve::Lightness(Box::new(grey));
        }
        (Primaries::REC_709, [grey.clone(), grey.clone(), grey])
    } else {
        let curves = [curve(b"rTRC")?, curve(b"gTRC")?, curve(b"bTRC")?];
        (primaries(tags)?, curves)
    };
    let shapes = curves.each_ref().map(|curve| hdr_shape(|x| curve.at(x)));
    if let Some(eotf) = shapes[0].filter(|&eotf| shapes == [Some(eotf); 3]) {
        return Ok(Transform::Standard(Encoding::new(primaries, eotf)));
    }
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

fn primaries(tags: &Tags<'_>) -> Result<Primaries> {
    let [red, green, blue] = [tags.xyz(b"rXYZ")?, tags.xyz(b"gXYZ")?, tags.xyz(b"bXYZ")?];
    let primaries = Primaries::from_xyz_matrix(DMat3::from_cols(red, green, blue));
    if !primaries.is_valid() {
        return Err(Error::invalid("its primaries span no gamut"));
    }
    Ok(primaries.snapped())
}
