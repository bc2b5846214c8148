//! The attributes that say what the numbers mean: colour, pixel shape, and Radiance's variables.

use super::attribute::Attributes;
use super::bytes::text;
use super::description::{self, PIXEL_ASPECT};
use super::header::Header;
use crate::colour::{ColourTag, Encoding, Eotf, Origin, Primaries};
use crate::image::FileMetadata;
use crate::image::metadata::{EnvironmentTag, RadianceVariables};

const CHROMATICITIES: &str = "chromaticities";
const INTEROP_ID: &str = "colorInteropID";
const DATA_ID: &str = "data";
const UNKNOWN_ID: &str = "unknown";
const INTEROP_IDS: [(Primaries, &str); 5] = [
    (Primaries::AP1, "lin_ap1_scene"),
    (Primaries::AP0, "lin_ap0_scene"),
    (Primaries::DISPLAY_P3, "lin_p3d65_scene"),
    (Primaries::REC_2020, "lin_rec2020_scene"),
    (Primaries::ADOBE_RGB, "lin_adobergb_scene"),
];
/// Primaries this close are the same ones, but for rounding.
const SAME_PRIMARIES: f64 = 1e-4;

pub(super) const ENVIRONMENT_MAP: &str = "envmap";
/// In the order of their codes.
const ENVIRONMENT_TAGS: [EnvironmentTag; 2] = [EnvironmentTag::LatLong, EnvironmentTag::Cube];
const WHITE_LUMINANCE: &str = "whiteLuminance";

// OpenEXR has no attributes of its own for these.
const RADIANCE_EXPOSURE: &str = "radiance:EXPOSURE";
const RADIANCE_COLOUR_CORRECTION: &str = "radiance:COLORCORR";
const RADIANCE_VIEW: &str = "radiance:VIEW";
const RADIANCE_UNIT: &str = "radiance:unit";
const PHOTOMETRIC_UNIT: &str = "cd/m2";

fn is_data_id(id: &str) -> bool {
    id.trim().eq_ignore_ascii_case(DATA_ID)
}

/// Whether a part says that none of its channels are colour.
pub(super) fn says_data(attributes: &Attributes) -> bool {
    attributes
        .text(INTEROP_ID)
        .is_some_and(|id| is_data_id(&id))
}

/// Marks all of a part's channels as data.
pub(super) fn set_data(attributes: &mut Attributes) {
    attributes.set(INTEROP_ID, "string", DATA_ID);
}

/// Gives a part the first part's `colorInteropID`, which holds for those that have none.
pub(super) fn inherit_colour(attributes: &mut Attributes, first: &Attributes) {
    if let Some(id) = first.text(INTEROP_ID)
        && !is_data_id(&id)
        && attributes.get(INTEROP_ID).is_none()
    {
        attributes.set(INTEROP_ID, "string", id);
    }
}

/// What a part says that its colour layers are in.
pub(super) fn colour(headers: &[Header], part: usize, warnings: &mut Vec<String>) -> ColourTag {
    let mut attributes = headers[part].attributes.clone();
    inherit_colour(&mut attributes, &headers[0].attributes);
    // All parts must have the same chromaticities, so those do not speak against this.
    if says_data(&attributes) {
        return ColourTag::Data(Origin::Tag(INTEROP_ID));
    }
    if let Some(coordinates) = attributes.numbers::<8>(CHROMATICITIES) {
        let encoding = Encoding::new(Primaries(bytemuck::cast(coordinates)), Eotf::Linear);
        return ColourTag::Stated(encoding, Origin::Tag(CHROMATICITIES));
    }
    if attributes.get(CHROMATICITIES).is_some() {
        warnings.push(format!(
            "the {CHROMATICITIES} attribute is damaged, and is not used"
        ));
    }
    let Some(id) = attributes.text(INTEROP_ID) else {
        return ColourTag::None;
    };
    if let Some(encoding) = Encoding::from_interop_id(&id) {
        return ColourTag::Stated(encoding, Origin::Tag(INTEROP_ID));
    }
    if id != UNKNOWN_ID {
        let untagged = Encoding::LINEAR_REC_709;
        warnings.push(format!(
            "the {INTEROP_ID} '{id:.64}' is not known; the picture is read as {untagged}"
        ));
    }
    ColourTag::None
}

/// Says that a part's colour is linear in these primaries, in place of whatever it said.
pub(super) fn set_primaries(attributes: &mut Attributes, primaries: Primaries) {
    for name in [CHROMATICITIES, INTEROP_ID, "acesImageContainerFlag"] {
        attributes.remove(name);
    }
    if primaries.is_within(Primaries::REC_709, SAME_PRIMARIES) {
        return;
    }
    attributes.set_floats(CHROMATICITIES, CHROMATICITIES, primaries.0.as_flattened());
    for (known, id) in INTEROP_IDS {
        if primaries.is_within(known, SAME_PRIMARIES) {
            attributes.set(INTEROP_ID, "string", id);
        }
    }
}

/// Says that a part whose `colorInteropID` has a curve is linear, in the same primaries.
pub(super) fn remove_curve(attributes: &mut Attributes) {
    let id = attributes.text(INTEROP_ID).unwrap_or_default();
    // The curve is the first word after the name of the configuration, if there is one.
    let unqualified = id.rsplit(':').next().unwrap_or_default();
    if let Some((_, primaries)) = unqualified.split_once('_') {
        attributes.set(INTEROP_ID, "string", format!("lin_{primaries}"));
    }
}

/// What a part says apart from its layers, windows and colour.
pub(super) fn metadata(header: &Header) -> FileMetadata {
    let attributes = &header.attributes;
    let mut metadata = FileMetadata::default();
    for attribute in &attributes.0 {
        let is_shown_elsewhere = matches!(&attribute.type_name[..], b"chlist" | b"preview")
            || attribute.name == b"type"
            || [
                RADIANCE_EXPOSURE,
                RADIANCE_COLOUR_CORRECTION,
                RADIANCE_VIEW,
                description::EXIF,
                description::XMP,
            ]
            .iter()
            .any(|name| attribute.name == name.as_bytes());
        if !is_shown_elsewhere {
            metadata.add(text(&attribute.name), attribute.describe());
        }
    }
    if attributes.get("chunkCount").is_none() {
        metadata.add("chunkCount", header.chunk_count());
    }
    metadata.attributes.sort();
    if let Some(&[code]) = attributes.bytes(ENVIRONMENT_MAP, "envmap") {
        metadata.environment = ENVIRONMENT_TAGS.get(usize::from(code)).copied();
    }
    if let Some([aspect]) = attributes.numbers(PIXEL_ASPECT) {
        metadata.set_pixel_aspect(aspect);
    }
    metadata.radiance = radiance_variables(attributes);
    metadata.white_nits = white_nits(attributes);
    metadata.description = description::read(attributes).into();
    metadata
}

/// Records what OpenEXR can hold of a picture's metadata.
pub(super) fn set_metadata(attributes: &mut Attributes, metadata: &FileMetadata) {
    if let Some(tag) = metadata.environment {
        attributes.set(ENVIRONMENT_MAP, "envmap", [tag as u8]);
    }
    if let Some(aspect) = metadata.pixel_aspect {
        attributes.set_floats(PIXEL_ASPECT, "float", &[aspect]);
    }
    if let Some(variables) = &metadata.radiance {
        set_radiance_variables(attributes, variables);
    }
    if let Some(nits) = metadata.white_nits {
        attributes.set_floats(WHITE_LUMINANCE, "float", &[nits]);
    }
}

fn white_nits(attributes: &Attributes) -> Option<f64> {
    let [nits] = attributes.numbers(WHITE_LUMINANCE)?;
    (nits.is_normal() && nits > 0.0).then_some(nits)
}

fn radiance_variables(attributes: &Attributes) -> Option<RadianceVariables> {
    fn factors<const N: usize>(attributes: &Attributes, name: &str) -> Option<[f64; N]> {
        let factors = attributes.numbers(name)?;
        let are_valid = factors
            .iter()
            .all(|&factor| factor.is_finite() && factor > 0.0);
        are_valid.then_some(factors)
    }
    let view = attributes.text(RADIANCE_VIEW);
    let variables = RadianceVariables {
        is_photometric: attributes.text(RADIANCE_UNIT).as_deref() == Some(PHOTOMETRIC_UNIT),
        exposure: factors(attributes, RADIANCE_EXPOSURE).map(|[exposure]| exposure),
        colour_correction: factors(attributes, RADIANCE_COLOUR_CORRECTION),
        // It may become one line of a Radiance header.
        view: view.map(|view| view.replace(char::is_control, " ")),
        ..RadianceVariables::default()
    };
    (variables != RadianceVariables::default()).then_some(variables)
}

fn set_radiance_variables(attributes: &mut Attributes, variables: &RadianceVariables) {
    if let Some(exposure) = variables.exposure {
        attributes.set_doubles(RADIANCE_EXPOSURE, "double", &[exposure]);
    }
    if let Some(factors) = variables.colour_correction {
        attributes.set_doubles(RADIANCE_COLOUR_CORRECTION, "v3d", &factors);
    }
    if let Some(view) = &variables.view {
        attributes.set(RADIANCE_VIEW, "string", view.as_str());
    }
    if variables.is_photometric {
        attributes.set(RADIANCE_UNIT, "string", PHOTOMETRIC_UNIT);
    }
}

/// Records that the colour was multiplied, in a part that says what its values are in cd/m².
pub(super) fn record_exposure(attributes: &mut Attributes, factor: f64) {
    if let Some(nits) = white_nits(attributes) {
        attributes.set_floats(WHITE_LUMINANCE, "float", &[nits / factor]);
    }
    if let Some(mut variables) = radiance_variables(attributes) {
        variables.exposure = Some(variables.exposure.unwrap_or(1.0) * factor);
        set_radiance_variables(attributes, &variables);
    }
}
