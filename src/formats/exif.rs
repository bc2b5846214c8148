//! The parts of EXIF that matter here: orientation, exposure and the camera's name.

use crate::error::Result;
use crate::image::orientation::Orientation;
use crate::image::raster::{CameraSettings, Raster};
use exif::{Exif, Field, In, Tag, Value};

/// The fields that `info` lists.
const LISTED: [Tag; 7] = [
    Tag::Make,
    Tag::Model,
    Tag::DateTimeOriginal,
    Tag::ExposureTime,
    Tag::FNumber,
    Tag::PhotographicSensitivity,
    Tag::FocalLength,
];

/// `raw` is a TIFF structure. Damaged EXIF is ignored: the pixels are still good.
pub(super) fn parse(raw: Vec<u8>) -> Option<Exif> {
    let read = exif::Reader::new().continue_on_error(true).read_raw(raw);
    read.or_else(|error| error.distill_partial_result(drop))
        .ok()
}

/// Notes what the EXIF says, and turns the picture upright by it.
pub(super) fn apply(exif: Option<Exif>, image: &mut Raster) -> Result<()> {
    let Some(exif) = exif else { return Ok(()) };
    describe(&exif, image);
    let field = exif.get_field(Tag::Orientation, In::PRIMARY);
    let orientation = field.and_then(|field| field.value.get_uint(0));
    image.make_upright(Orientation::from_tag(orientation.unwrap_or(1)))
}

/// Notes the camera's settings and the listed fields.
pub(super) fn describe(exif: &Exif, image: &mut Raster) {
    image.camera = camera_settings(exif, image.camera.orientation);
    for tag in LISTED {
        if let Some(field) = find(exif, tag) {
            let text = field.display_value().with_unit(exif).to_string();
            image.metadata.add(tag.to_string(), text.trim_matches('"'));
        }
    }
}

fn camera_settings(exif: &Exif, orientation: Orientation) -> CameraSettings {
    let usable = |value: Option<f64>| value.filter(|value| value.is_normal() && *value > 0.0);
    // APEX values are in stops, and stand in where the plain ones are missing.
    let apex_seconds = number(exif, Tag::ShutterSpeedValue).map(|stops| (-stops).exp2());
    let apex_f_number = number(exif, Tag::ApertureValue).map(|stops| (stops / 2.0).exp2());
    CameraSettings {
        seconds: usable(number(exif, Tag::ExposureTime)).or(usable(apex_seconds)),
        f_number: usable(number(exif, Tag::FNumber)).or(usable(apex_f_number)),
        iso: usable(iso(exif)),
        orientation,
    }
}

/// The usual tag stops at 65535. EXIF 2.3 has three longer ones, which may each be filled in.
fn iso(exif: &Exif) -> Option<f64> {
    const LARGEST_SHORT: f64 = 65535.0;

    let short = number(exif, Tag::PhotographicSensitivity).filter(|&iso| iso > 0.0);
    if short.is_some_and(|iso| iso != LARGEST_SHORT) {
        return short;
    }
    let long_tags = [
        Tag::RecommendedExposureIndex,
        Tag::StandardOutputSensitivity,
        Tag::ISOSpeed,
    ];
    let mut long = long_tags.into_iter().filter_map(|tag| number(exif, tag));
    long.find(|&iso| iso >= short.unwrap_or(1.0)).or(short)
}

/// Goes by the tag's number, since some writers put the exposure in the main directory.
fn find(exif: &Exif, tag: Tag) -> Option<&Field> {
    exif.fields()
        .filter(|field| field.ifd_num == In::PRIMARY)
        .find(|field| field.tag.number() == tag.number())
}

fn number(exif: &Exif, tag: Tag) -> Option<f64> {
    match &find(exif, tag)?.value {
        Value::Rational(values) => values.first().map(|value| value.to_f64()),
        Value::SRational(values) => values.first().map(|value| value.to_f64()),
        other => other.get_uint(0).map(f64::from),
    }
}
