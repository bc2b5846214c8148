//! The parts of EXIF that matter here: orientation, exposure and the camera's name.

use crate::error::Result;
use crate::image::orientation::Orientation;
use crate::image::raster::{CameraSettings, Raster};
use exif::{Exif, In, Tag, Value};

/// `raw` is a TIFF structure. Damaged EXIF is passed over: the pixels are still good.
pub(super) fn parse(raw: Vec<u8>) -> Option<Exif> {
    let read = exif::Reader::new().continue_on_error(true).read_raw(raw);
    read.or_else(|error| error.distill_partial_result(drop))
        .ok()
}

pub(super) fn apply(exif: Option<Exif>, image: &mut Raster) -> Result<()> {
    let Some(exif) = exif else { return Ok(()) };
    describe(&exif, image);
    let tag = exif
        .get_field(Tag::Orientation, In::PRIMARY)
        .and_then(|field| field.value.get_uint(0));
    image.make_upright(Orientation::from_tag(tag.unwrap_or(1)))
}

pub(super) fn describe(exif: &Exif, image: &mut Raster) {
    // Some writers put the exposure in the main directory rather than the EXIF one.
    let field = |tag: Tag| {
        exif.fields()
            .find(|field| field.ifd_num == In::PRIMARY && field.tag.number() == tag.number())
    };
    let number = |tag| match &field(tag)?.value {
        Value::Rational(values) => values.first().map(|value| value.to_f64()),
        Value::SRational(values) => values.first().map(|value| value.to_f64()),
        other => other.get_uint(0).map(f64::from),
    };
    let usable = |value: Option<f64>| value.filter(|value| value.is_normal() && *value > 0.0);
    image.camera = CameraSettings {
        seconds: usable(number(Tag::ExposureTime)).or(usable(
            number(Tag::ShutterSpeedValue).map(|apex| (-apex).exp2()),
        )),
        f_number: usable(number(Tag::FNumber)).or(usable(
            number(Tag::ApertureValue).map(|apex| (apex / 2.0).exp2()),
        )),
        iso: usable(number(Tag::PhotographicSensitivity)),
    };
    for tag in [
        Tag::Make,
        Tag::Model,
        Tag::DateTimeOriginal,
        Tag::ExposureTime,
        Tag::FNumber,
        Tag::PhotographicSensitivity,
        Tag::FocalLength,
    ] {
        if let Some(field) = field(tag) {
            image.metadata.add(
                tag.to_string(),
                field
                    .display_value()
                    .with_unit(exif)
                    .to_string()
                    .trim_matches('"'),
            );
        }
    }
}
