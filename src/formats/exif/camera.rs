//! What EXIF says that is honoured: the orientation, the exposure, and a camera's Adobe RGB.

use crate::colour::{ColourModel, ColourTag, Encoding, Eotf, Origin, Primaries};
use crate::description::exif::{Exif, Tag};
use crate::error::Result;
use crate::image::orientation::Orientation;
use crate::image::raster::{CameraSettings, Raster};

/// The values of `ColorSpace`. The second is in no standard, and some cameras write it.
const UNCALIBRATED: f64 = 65535.0;
const ADOBE_RGB: f64 = 2.0;
/// The interoperability index of the DCF's option file, which is in Adobe RGB.
const OPTION_FILE: &str = "R03";

/// Honours the EXIF in a picture's description, and turns the picture upright by it.
pub(in crate::formats) fn apply(raster: &mut Raster) -> Result<()> {
    note_camera(raster);
    let orientation = raster.metadata.description.exif.number(Tag::Orientation);
    raster.make_upright(Orientation::from_tag(orientation.unwrap_or(1.0) as u32))
}

/// Notes the camera's settings, and its colour space if the file names none otherwise.
pub(in crate::formats) fn note_camera(raster: &mut Raster) {
    let exif = &raster.metadata.description.exif;
    raster.camera = settings(exif, raster.camera.orientation);
    if raster.colour == ColourTag::None
        && raster.model == ColourModel::Rgb
        && !raster.is_float()
        && let Some(encoding) = encoding(exif)
    {
        raster.colour = ColourTag::Stated(encoding, Origin::Tag("EXIF"));
    }
}

/// The colour space, if EXIF names one other than sRGB.
fn encoding(exif: &Exif) -> Option<Encoding> {
    let space = exif.number(Tag::ColorSpace);
    let index = exif.text(Tag::InteroperabilityIndex);
    let is_option_file = index.as_deref() == Some(OPTION_FILE) && space != Some(1.0);
    if is_option_file || space == Some(ADOBE_RGB) {
        return Some(Encoding::ADOBE_RGB);
    }
    if space != Some(UNCALIBRATED) {
        return None;
    }
    let mut coordinates = exif.get(Tag::PrimaryChromaticities)?.numbers();
    coordinates.extend(exif.get(Tag::WhitePoint)?.numbers());
    let primaries = Primaries(bytemuck::cast::<[f64; 8], _>(coordinates.try_into().ok()?));
    let eotf = match exif.number(Tag::Gamma) {
        Some(gamma @ 0.1..=10.0) => Eotf::Gamma(gamma),
        _ => Eotf::Srgb,
    };
    Some(Encoding::new(primaries.snapped(), eotf))
}

fn settings(exif: &Exif, orientation: Orientation) -> CameraSettings {
    let number = |tag| exif.number(tag);
    let usable = |value: Option<f64>| value.filter(|value| value.is_normal() && *value > 0.0);
    // APEX values are in stops, and stand in where the plain ones are missing.
    let apex_seconds = number(Tag::ShutterSpeedValue).map(|stops| (-stops).exp2());
    let apex_f_number = number(Tag::ApertureValue).map(|stops| (stops / 2.0).exp2());
    CameraSettings {
        seconds: usable(number(Tag::ExposureTime)).or(usable(apex_seconds)),
        f_number: usable(number(Tag::FNumber)).or(usable(apex_f_number)),
        iso: usable(iso(exif)),
        orientation,
    }
}

/// The usual tag stops at 65535. EXIF 2.3 has three longer ones, which may each be filled in.
fn iso(exif: &Exif) -> Option<f64> {
    const LARGEST_SHORT: f64 = 65535.0;

    let short = exif.number(Tag::PhotographicSensitivity);
    let short = short.filter(|&iso| iso > 0.0);
    if short.is_some_and(|iso| iso != LARGEST_SHORT) {
        return short;
    }
    let long_tags = [
        Tag::RecommendedExposureIndex,
        Tag::StandardOutputSensitivity,
        Tag::ISOSpeed,
    ];
    let mut long = long_tags.into_iter().filter_map(|tag| exif.number(tag));
    long.find(|&iso| iso >= short.unwrap_or(1.0)).or(short)
}
