//! A part's description, in both directions.
//!
//! What OpenEXR has standard attributes for is written as those, for compositors to show. All of
//! EXIF and XMP is also kept in the attributes `exif` and `xmp`, as darktable and ExifTool have it.

use super::attribute::Attributes;
use super::bytes::text;
use crate::description::exif::{Exif, FieldType, Tag, Value};
use crate::description::{Credits, Description, MetadataScope, Resolution};
use crate::description::{is_location, is_serial_number};
use crate::formats::exif::{self, Container};
use glam::DVec2;

pub(super) const PIXEL_ASPECT: &str = "pixelAspectRatio";
pub(super) const EXIF: &str = "exif";
pub(super) const XMP: &str = "xmp";
/// darktable's type: a length, and so many bytes.
const BLOB: &str = "blob";
const DENSITY: &str = "xDensity";
const CAPTURE_DATE: &str = "capDate";
const ALTITUDE: &str = "altitude";

/// The attributes of text, and their fields. `Artist` is OpenImageIO's.
const TEXTS: [(&str, Tag); 9] = [
    ("Artist", Tag::Artist),
    ("cameraMake", Tag::Make),
    ("cameraModel", Tag::Model),
    ("cameraSerialNumber", Tag::BodySerialNumber),
    ("comments", Tag::ImageDescription),
    ("lensMake", Tag::LensMake),
    ("lensModel", Tag::LensModel),
    ("lensSerialNumber", Tag::LensSerialNumber),
    ("owner", Tag::Copyright),
];

/// Other programs' names, which are read and not written.
const FOREIGN_TEXTS: [(&str, Tag); 8] = [
    ("Copyright", Tag::Copyright),
    ("Exif:DateTimeOriginal", Tag::DateTimeOriginal),
    ("Exif:LensMake", Tag::LensMake),
    ("Exif:LensModel", Tag::LensModel),
    ("Make", Tag::Make),
    ("Model", Tag::Model),
    ("Software", Tag::Software),
    ("software", Tag::Software),
];

/// The attributes of one float, and their fields.
const NUMBERS: [(&str, Tag); 4] = [
    ("aperture", Tag::FNumber),
    ("expTime", Tag::ExposureTime),
    ("isoSpeed", Tag::PhotographicSensitivity),
    ("nominalFocalLength", Tag::FocalLength),
];

/// OpenImageIO's names for two of them.
const FOREIGN_NUMBERS: [(&str, Tag); 2] = [
    ("Exif:FocalLength", Tag::FocalLength),
    ("Exif:PhotographicSensitivity", Tag::PhotographicSensitivity),
];

/// The attributes of signed degrees: their fields, and the letters of the two hemispheres.
const ANGLES: [(&str, Tag, Tag, [&str; 2]); 2] = [
    (
        "latitude",
        Tag::GPSLatitude,
        Tag::GPSLatitudeRef,
        ["N", "S"],
    ),
    (
        "longitude",
        Tag::GPSLongitude,
        Tag::GPSLongitudeRef,
        ["E", "W"],
    ),
];

/// The attributes that the pixels cannot be read, or understood, without.
const ESSENTIAL: [&str; 26] = [
    "acesImageContainerFlag",
    "adoptedNeutral",
    "channels",
    "chromaticities",
    "chunkCount",
    "colorInteropID",
    "compression",
    "dataWindow",
    "deepImageState",
    "displayWindow",
    "dwaCompressionLevel",
    "envmap",
    "lineOrder",
    "maxSamplesPerPixel",
    "multiView",
    "name",
    "Orientation",
    PIXEL_ASPECT,
    "screenWindowCenter",
    "screenWindowWidth",
    "tiles",
    "type",
    "version",
    "view",
    "whiteLuminance",
    "wrapmodes",
];

fn is_essential(name: &str) -> bool {
    let groups = ["cryptomatte/", "oiio:", "openexr:", "radiance:"];
    ESSENTIAL.contains(&name) || groups.iter().any(|group| name.starts_with(group))
}

fn is_read(name: &str) -> bool {
    let mapped = [&TEXTS[..], &FOREIGN_TEXTS, &NUMBERS, &FOREIGN_NUMBERS];
    mapped
        .into_iter()
        .flatten()
        .any(|(known, _)| *known == name)
        || ANGLES.iter().any(|(known, ..)| *known == name)
        || [EXIF, XMP, DENSITY, CAPTURE_DATE, ALTITUDE].contains(&name)
}

/// What a part's attributes say of its picture.
pub(super) fn read(attributes: &Attributes) -> Description {
    let mut description = embedded(attributes);
    read_standard(attributes, &mut description.exif);
    if let Some([across]) = attributes.numbers(DENSITY) {
        let [aspect] = attributes.numbers(PIXEL_ASPECT).unwrap_or([1.0]);
        description.resolution = Resolution::per_inch(DVec2::new(across, across * aspect));
    }
    for attribute in &attributes.0 {
        let name = text(&attribute.name);
        let is_about_the_file = name == "preview" || name == "Exif:ImageHistory";
        if name.starts_with("cryptomatte/") {
            description.add_unread("Cryptomatte's manifest");
        } else if !is_essential(&name) && !is_read(&name) && !is_about_the_file {
            description.add_unread(name);
        }
    }
    description
}

/// What the attributes `exif` and `xmp` hold.
fn embedded(attributes: &Attributes) -> Description {
    let mut description = Description::default();
    if let Some(attribute) = attributes.get(EXIF) {
        let structure = attribute.bytes.get(size_of::<u32>()..);
        exif::read(structure.unwrap_or_default(), &mut description);
    }
    if let Some(attribute) = attributes.get(XMP) {
        description.add_xmp(&attribute.bytes);
    }
    description
}

/// Another program may have edited a text, so that wins. A number is exact only in EXIF.
fn read_standard(attributes: &Attributes, exif: &mut Exif) {
    for (name, tag) in FOREIGN_TEXTS.into_iter().chain(TEXTS) {
        if let Some(text) = attributes.text(name) {
            exif.set_text(tag, &text);
        }
    }
    let mut fields = Vec::new();
    for (name, tag) in NUMBERS.into_iter().chain(FOREIGN_NUMBERS) {
        match attributes.numbers(name) {
            Some([iso]) if iso >= 1.0 && tag == Tag::PhotographicSensitivity => {
                fields.push((tag, Value::shorts(&[iso.round() as u16])));
            }
            Some([number]) if number > 0.0 && tag != Tag::PhotographicSensitivity => {
                fields.push((tag, Value::fractions(&[number])));
            }
            _ => {}
        }
    }
    for (name, tag, hemisphere_tag, hemispheres) in ANGLES {
        if let Some([degrees @ -180.0..=180.0]) = attributes.numbers(name) {
            let minutes = 60.0 * degrees.abs().fract();
            let parts = [
                degrees.abs().trunc(),
                minutes.trunc(),
                60.0 * minutes.fract(),
            ];
            let hemisphere = hemispheres[usize::from(degrees < 0.0)];
            fields.push((tag, Value::fractions(&parts)));
            fields.push((hemisphere_tag, Value::from_text(hemisphere)));
        }
    }
    if let Some([metres]) = attributes.numbers(ALTITUDE) {
        let is_below_the_sea = Value::new(FieldType::Byte, [u8::from(metres < 0.0)]);
        fields.push((Tag::GPSAltitude, Value::fractions(&[metres.abs()])));
        fields.push((Tag::GPSAltitudeRef, is_below_the_sea));
    }
    if let Some(date) = attributes.text(CAPTURE_DATE)
        && exif.get(Tag::DateTimeOriginal).is_none()
    {
        // Most programs put the time of writing here. Only a camera has an exposure too.
        let tag = match attributes.get("expTime") {
            Some(_) => Tag::DateTimeOriginal,
            None => Tag::DateTime,
        };
        fields.push((tag, Value::from_text(&date)));
    }
    for (tag, value) in fields {
        if exif.get(tag).is_none() {
            exif.set(tag, value);
        }
    }
}

/// Records a description.
pub(super) fn write(attributes: &mut Attributes, description: &Description) {
    let exif = &description.exif;
    for (name, tag) in TEXTS {
        if let Some(text) = exif.text(tag) {
            attributes.set(name, "string", text);
        }
    }
    if let Some(date) = exif.text(Tag::DateTimeOriginal) {
        attributes.set(CAPTURE_DATE, "string", date);
    }
    let mut numbers = NUMBERS.map(|(name, tag)| (name, exif.number(tag))).to_vec();
    for (name, tag, hemisphere_tag, [_, negative]) in ANGLES {
        let is_negative = exif.text(hemisphere_tag).as_deref() == Some(negative);
        let degrees = match exif.get(tag).map(Value::numbers).as_deref() {
            Some(&[degrees, minutes, seconds]) => degrees + minutes / 60.0 + seconds / 3600.0,
            _ => continue,
        };
        numbers.push((name, Some(if is_negative { -degrees } else { degrees })));
    }
    if let Some(metres) = exif.number(Tag::GPSAltitude) {
        let is_below_the_sea = exif.number(Tag::GPSAltitudeRef) == Some(1.0);
        let altitude = if is_below_the_sea { -metres } else { metres };
        numbers.push((ALTITUDE, Some(altitude)));
    }
    let density = description.resolution.map(Resolution::in_inches);
    numbers.push((DENSITY, density.map(|pixels| pixels.x)));
    for (name, number) in numbers {
        if let Some(number) = number.filter(|number| number.is_finite()) {
            attributes.set_floats(name, "float", &[number]);
        }
    }
    embed(attributes, description);
}

/// Replaces the attributes `exif` and `xmp`.
fn embed(attributes: &mut Attributes, description: &Description) {
    attributes.remove(EXIF);
    attributes.remove(XMP);
    if let Some(mut structure) = exif::to_bytes(description, Container::Other, false) {
        // ExifTool 13 takes the four bytes of the length off the end too.
        structure.extend([0; 4]);
        let length = (structure.len() as u32).to_le_bytes();
        attributes.set(EXIF, BLOB, [&length[..], &structure].concat());
    }
    if let Some(packet) = description.xmp.to_packet() {
        attributes.set(XMP, "string", packet);
    }
}

/// Changes what a copy's `exif` and `xmp` hold. They stay as they are unless it makes a difference.
pub(super) fn edit_embedded(attributes: &mut Attributes, edit: impl FnOnce(&mut Description)) {
    let before = embedded(attributes);
    let mut after = before.clone();
    edit(&mut after);
    if after != before {
        embed(attributes, &after);
    }
}

/// Leaves out of a copy what a scope does not take in.
pub(super) fn restrict(attributes: &mut Attributes, scope: MetadataScope) {
    edit_embedded(attributes, |description| description.restrict(scope));
    attributes.0.retain(|attribute| {
        let name = text(&attribute.name);
        match scope {
            MetadataScope::All => true,
            MetadataScope::Public => !is_location(&name) && !is_serial_number(&name),
            MetadataScope::None => is_essential(&name),
        }
    });
}

/// Gives a copy another artist or copyright notice. An empty one removes it.
pub(super) fn set_credits(attributes: &mut Attributes, credits: Credits<'_>) {
    edit_embedded(attributes, |description| description.set_credits(credits));
    for (name, credit) in [("Artist", credits.artist), ("owner", credits.copyright)] {
        match credit {
            Some("") => attributes.remove(name),
            Some(text) => attributes.set(name, "string", text),
            None => {}
        }
    }
    if credits.copyright.is_some() {
        attributes.remove("Copyright");
    }
}
