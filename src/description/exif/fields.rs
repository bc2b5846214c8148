//! A picture's fields.

use super::value::Value;
use ::exif::Tag;
use std::collections::BTreeMap;

/// The fields of a picture's own directory, and of its EXIF, GPS and interoperability directories.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Exif {
    fields: BTreeMap<Tag, Value>,
    /// Where the maker's note was. Many have offsets that hold only while it stays there.
    pub maker_note_offset: u64,
}

impl Exif {
    /// A field's value.
    pub fn get(&self, tag: Tag) -> Option<&Value> {
        self.fields.get(&tag)
    }

    /// A field's text, unless that is empty.
    pub fn text(&self, tag: Tag) -> Option<String> {
        self.get(tag)?.text().filter(|text| !text.is_empty())
    }

    /// A field's first number.
    pub fn number(&self, tag: Tag) -> Option<f64> {
        let value = self.get(tag).filter(|value| value.text().is_none())?;
        value.numbers().first().copied()
    }

    /// Every field, by directory and number.
    pub fn fields(&self) -> impl Iterator<Item = (Tag, &Value)> {
        self.fields.iter().map(|(&tag, value)| (tag, value))
    }

    /// Adds or replaces a field.
    pub fn set(&mut self, tag: Tag, value: Value) {
        self.fields.insert(tag, value);
    }

    /// Sets a field to a text. An empty one removes it.
    pub fn set_text(&mut self, tag: Tag, text: &str) {
        if text.is_empty() {
            self.fields.remove(&tag);
        } else {
            self.set(tag, Value::from_text(text));
        }
    }

    /// Keeps only the fields whose tags pass a test.
    pub fn retain(&mut self, is_kept: impl Fn(Tag) -> bool) {
        self.fields.retain(|&tag, _| is_kept(tag));
    }

    /// Whether it has anything to say, beyond what every EXIF structure has.
    pub fn has_content(&self) -> bool {
        self.fields.keys().any(|&tag| !is_formality(tag))
    }
}

/// Whether a field says nothing about the picture.
fn is_formality(tag: Tag) -> bool {
    matches!(
        tag,
        Tag::ExifVersion | Tag::FlashpixVersion | Tag::GPSVersionID | Tag::Orientation
    )
}

/// Whether anyone would miss a field. Every program stamps a file with its name and the time.
pub(crate) fn is_notable(tag: Tag) -> bool {
    !is_formality(tag) && !matches!(tag, Tag::Software | Tag::DateTime)
}
