//! EXIF's fields as people read them. `kamadak-exif` knows their names, choices and units.

use super::fields::Exif;
use super::value::{FieldType, Value, utf8_or_latin1};
use ::exif::{Context, Field, In, Rational, SRational, Tag};

/// Descriptive fields that the crate does not know: TIFF's, Windows's, and those of EXIF 3.0.
const FURTHER_NAMES: [(Tag, &str); 17] = [
    (Tag(Context::Tiff, 0x010d), "DocumentName"),
    (Tag(Context::Tiff, 0x011d), "PageName"),
    (Tag(Context::Tiff, 0x013c), "HostComputer"),
    (Tag(Context::Tiff, 0x4746), "Rating"),
    (Tag(Context::Tiff, 0x4749), "RatingPercent"),
    (Tag(Context::Tiff, 0x9c9b), "XPTitle"),
    (Tag(Context::Tiff, 0x9c9c), "XPComment"),
    (Tag(Context::Tiff, 0x9c9d), "XPAuthor"),
    (Tag(Context::Tiff, 0x9c9e), "XPKeywords"),
    (Tag(Context::Tiff, 0x9c9f), "XPSubject"),
    (Tag(Context::Exif, 0xa436), "ImageTitle"),
    (Tag(Context::Exif, 0xa437), "Photographer"),
    (Tag(Context::Exif, 0xa438), "ImageEditor"),
    (Tag(Context::Exif, 0xa439), "CameraFirmware"),
    (Tag(Context::Exif, 0xa43a), "RAWDevelopingSoftware"),
    (Tag(Context::Exif, 0xa43b), "ImageEditingSoftware"),
    (Tag(Context::Exif, 0xa43c), "MetadataEditingSoftware"),
];

/// A field with more numbers than this is data for a program.
const MOST_NUMBERS: usize = 32;

/// A tag's name, if it is a known one.
pub(crate) fn name_of(tag: Tag) -> Option<String> {
    if tag.description().is_some() {
        return Some(tag.to_string());
    }
    let (_, name) = FURTHER_NAMES.iter().find(|(known, _)| *known == tag)?;
    Some((*name).to_owned())
}

/// A tag's name, or else its number.
pub(crate) fn label_of(tag: Tag) -> String {
    name_of(tag).unwrap_or_else(|| format!("EXIF tag {}", tag.number()))
}

impl Exif {
    /// Names and values for people to read.
    pub(in crate::description) fn entries(&self) -> impl Iterator<Item = (String, String)> {
        let entries = self.fields().map(|(tag, _)| entry(self, tag));
        entries.filter(|(_, text)| !text.is_empty())
    }
}

/// A field's name, and its value with any unit.
fn entry(exif: &Exif, tag: Tag) -> (String, String) {
    let name = label_of(tag);
    let text = match exif.get(tag) {
        Some(value) if name.starts_with("XP") => utf16(&value.bytes),
        Some(value) if tag == Tag::UserComment => user_comment(&value.bytes),
        Some(_) if matches!(tag, Tag::DateTimeOriginal | Tag::DateTimeDigitized) => {
            with_unit(exif, tag)
        }
        Some(value) => match value.text() {
            Some(text) => text,
            None if value.count() > MOST_NUMBERS => format!("{} bytes", value.bytes.len()),
            None => with_unit(exif, tag),
        },
        None => String::new(),
    };
    (name, text)
}

fn utf16(bytes: &[u8]) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes);
    let text = String::from_utf16_lossy(&units.collect::<Vec<_>>());
    text.trim_matches([' ', '\0']).to_owned()
}

/// Its first eight bytes name the encoding.
fn user_comment(bytes: &[u8]) -> String {
    match bytes.split_at_checked(8) {
        Some((b"UNICODE\0", text)) => utf16(text),
        Some((_, text)) => utf8_or_latin1(text),
        None => String::new(),
    }
}

fn with_unit(exif: &Exif, tag: Tag) -> String {
    let unit_tag = match tag {
        Tag::FocalPlaneXResolution | Tag::FocalPlaneYResolution => Tag::FocalPlaneResolutionUnit,
        // Each of these follows the field that gives its unit or its hemisphere.
        Tag(Context::Gps, number) => Tag(Context::Gps, number.saturating_sub(1)),
        _ => tag,
    };
    let Some(field) = field(exif, tag) else {
        return String::new();
    };
    let text = match self::field(exif, unit_tag) {
        Some(unit) => field.display_value().with_unit(&unit).to_string(),
        None => field.display_value().to_string(),
    };
    text.trim_matches('"').to_owned()
}

/// A field in the crate's own types.
fn field(exif: &Exif, tag: Tag) -> Option<Field> {
    use ::exif::Value as Typed;

    let value: &Value = exif.get(tag)?;
    let parts: Vec<_> = value.parts().take(2 * MOST_NUMBERS).collect();
    let pairs = parts.as_chunks::<2>().0.iter();
    let numbers = parts.iter().copied();
    let typed = match value.field_type {
        FieldType::Ascii | FieldType::Utf8 => Typed::Ascii(vec![value.text()?.into()]),
        FieldType::Undefined => Typed::Undefined(value.bytes.clone(), 0),
        FieldType::Byte => Typed::Byte(value.bytes.clone()),
        FieldType::Short => Typed::Short(numbers.map(|number| number as u16).collect()),
        FieldType::Long => Typed::Long(numbers.map(|number| number as u32).collect()),
        FieldType::Rational => {
            let fraction = |pair: &[f64; 2]| Rational::from((pair[0] as u32, pair[1] as u32));
            Typed::Rational(pairs.map(fraction).collect())
        }
        FieldType::SignedRational => {
            let fraction = |pair: &[f64; 2]| SRational::from((pair[0] as i32, pair[1] as i32));
            Typed::SRational(pairs.map(fraction).collect())
        }
        _ => Typed::Double(numbers.collect()),
    };
    Some(Field {
        tag,
        ifd_num: In::PRIMARY,
        value: typed,
    })
}
