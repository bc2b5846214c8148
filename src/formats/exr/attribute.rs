//! A header's attributes. They are held as bytes, so that a copy keeps even unknown types exactly.

use super::bytes::{Fields, text};
use super::compression::Compression;
use crate::formats::contents::{Attribute, AttributeValue};

const LINE_ORDERS: [&str; 3] = ["Increasing", "Decreasing", "Unspecified"];
const ENVIRONMENT_MAPS: [&str; 2] = ["LatitudeLongitude", "Cube"];
const LEVEL_MODES: [&str; 3] = ["Singular", "MipMap", "RipMap"];
const DEEP_STATES: [&str; 4] = ["Messy", "Sorted", "NonOverlapping", "Tidy"];

/// One attribute, as the file has it.
#[derive(Clone, Debug)]
pub(super) struct RawAttribute {
    pub name: Vec<u8>,
    pub type_name: Vec<u8>,
    pub bytes: Vec<u8>,
}

impl RawAttribute {
    /// With its value interpreted.
    pub fn typed(&self) -> Attribute {
        let value = self.known_value();
        Attribute {
            name: text(&self.name),
            type_name: text(&self.type_name),
            value: value.unwrap_or_else(|| AttributeValue::Bytes(self.bytes.clone())),
        }
    }

    /// `None` for an unknown type, and for bytes that do not fit their type.
    fn known_value(&self) -> Option<AttributeValue> {
        let signed = |word| i32::from_le_bytes(word).into();
        let unsigned = |word| u32::from_le_bytes(word).into();
        Some(match &self.type_name[..] {
            b"string" => AttributeValue::Text(text(&self.bytes)),
            b"stringvector" => AttributeValue::Texts(self.texts()?),
            b"int" | b"v2i" | b"v3i" | b"box2i" | b"keycode" | b"rational" => {
                AttributeValue::Integers(self.numbers(signed)?)
            }
            b"timecode" => AttributeValue::Integers(self.numbers(unsigned)?),
            b"float" | b"v2f" | b"v3f" | b"box2f" | b"m33f" | b"m44f" | b"chromaticities"
            | b"floatvector" => AttributeValue::Floats(self.numbers(f32::from_le_bytes)?),
            b"double" | b"v2d" | b"v3d" | b"m33d" | b"m44d" => {
                AttributeValue::Doubles(self.numbers(f64::from_le_bytes)?)
            }
            b"compression" => {
                let compression = Compression::from_code(*self.bytes.first()?);
                AttributeValue::Text(compression.name().to_owned())
            }
            b"lineOrder" => self.choice(&LINE_ORDERS)?,
            b"envmap" => self.choice(&ENVIRONMENT_MAPS)?,
            b"deepImageState" => self.choice(&DEEP_STATES)?,
            b"tiledesc" => {
                let mut fields = Fields(&self.bytes);
                let width = fields.u32().ok()?;
                let height = fields.u32().ok()?;
                let mode = LEVEL_MODES.get(usize::from(fields.u8().ok()? & 0xf))?;
                AttributeValue::Text(format!("{width}x{height}, {mode}"))
            }
            _ => return None,
        })
    }

    fn numbers<const N: usize, T>(&self, number: impl Fn([u8; N]) -> T) -> Option<Vec<T>> {
        let (words, []) = self.bytes.as_chunks() else {
            return None;
        };
        Some(words.iter().copied().map(number).collect())
    }

    fn choice(&self, names: &[&str]) -> Option<AttributeValue> {
        let name = names.get(usize::from(*self.bytes.first()?))?;
        Some(AttributeValue::Text((*name).to_owned()))
    }

    fn texts(&self) -> Option<Vec<String>> {
        let mut fields = Fields(&self.bytes);
        let mut texts = Vec::new();
        while !fields.0.is_empty() {
            let length = fields.u32().ok()?;
            texts.push(text(fields.take(length as usize).ok()?));
        }
        Some(texts)
    }

    /// The value as people read it.
    pub fn describe(&self) -> String {
        let Some(value) = self.known_value() else {
            return format!("{} bytes", self.bytes.len());
        };
        match (&self.type_name[..], value) {
            (b"box2i", AttributeValue::Integers(edges)) if edges.len() == 4 => {
                let width = edges[2] - edges[0] + 1;
                let height = edges[3] - edges[1] + 1;
                format!("{width}x{height} at {},{}", edges[0], edges[1])
            }
            (b"rational", AttributeValue::Integers(parts)) => joined(&parts, "/"),
            (b"timecode", AttributeValue::Integers(words)) if words.len() == 2 => {
                // Each is two decimal digits in a byte, with flags in the bits that they leave.
                let [frame, seconds, minutes, hours] = (words[0] as u32).to_le_bytes();
                let fields = [hours & 0x3f, minutes & 0x7f, seconds & 0x7f, frame & 0x3f];
                fields.map(|digits| format!("{digits:02x}")).join(":")
            }
            (b"chromaticities", AttributeValue::Floats(values)) => {
                let pairs: Vec<_> = values.chunks(2).map(|xy| joined(xy, " ")).collect();
                pairs.join(", ")
            }
            (b"m33f" | b"m44f", AttributeValue::Floats(values)) => format!("{values:?}"),
            (_, AttributeValue::Text(text)) => text,
            (_, AttributeValue::Texts(texts)) => texts.join(", "),
            (_, AttributeValue::Integers(values)) => joined(&values, " "),
            (_, AttributeValue::Floats(values)) => joined(&values, " "),
            (_, AttributeValue::Doubles(values)) => joined(&values, " "),
            (_, AttributeValue::Bytes(bytes)) => format!("{} bytes", bytes.len()),
        }
    }
}

fn joined(values: &[impl ToString], separator: &str) -> String {
    let texts: Vec<_> = values.iter().map(ToString::to_string).collect();
    texts.join(separator)
}

/// The attributes of one header, in the file's order.
#[derive(Clone, Debug, Default)]
pub(super) struct Attributes(pub Vec<RawAttribute>);

impl Attributes {
    /// The bytes of an attribute, if it has this type.
    pub fn bytes(&self, name: &str, type_name: &str) -> Option<&[u8]> {
        let attribute = self.get(name)?;
        (attribute.type_name == type_name.as_bytes()).then_some(&attribute.bytes)
    }

    /// The attribute of this name, whatever its type.
    pub fn get(&self, name: &str) -> Option<&RawAttribute> {
        self.0.iter().find(|found| found.name == name.as_bytes())
    }

    /// The value of a `string`.
    pub fn text(&self, name: &str) -> Option<String> {
        self.bytes(name, "string").map(text)
    }

    /// The values of a `stringvector`; none if there is no such attribute.
    pub fn texts(&self, name: &str) -> Vec<String> {
        match self.get(name).and_then(RawAttribute::known_value) {
            Some(AttributeValue::Texts(texts)) => texts,
            _ => Vec::new(),
        }
    }

    /// The values of an attribute that has exactly so many numbers, of any type.
    pub fn numbers<const N: usize>(&self, name: &str) -> Option<[f64; N]> {
        let numbers: Vec<f64> = match self.get(name)?.known_value()? {
            AttributeValue::Integers(values) => values.iter().map(|&value| value as f64).collect(),
            AttributeValue::Floats(values) => values.into_iter().map(f64::from).collect(),
            AttributeValue::Doubles(values) => values,
            _ => return None,
        };
        numbers.try_into().ok()
    }

    /// Adds an attribute, or replaces the one of this name.
    pub fn set(&mut self, name: &str, type_name: &str, bytes: impl Into<Vec<u8>>) {
        let attribute = RawAttribute {
            name: name.into(),
            type_name: type_name.into(),
            bytes: bytes.into(),
        };
        match self.0.iter_mut().find(|old| old.name == attribute.name) {
            Some(old) => *old = attribute,
            None => self.0.push(attribute),
        }
    }

    /// As [`Self::set`], for a type that is made of single floats.
    pub fn set_floats(&mut self, name: &str, type_name: &str, values: &[f64]) {
        let bytes = values
            .iter()
            .flat_map(|&value| (value as f32).to_le_bytes());
        self.set(name, type_name, bytes.collect::<Vec<_>>());
    }

    /// As [`Self::set`], for a type that is made of double floats.
    pub fn set_doubles(&mut self, name: &str, type_name: &str, values: &[f64]) {
        let bytes = values.iter().flat_map(|value| value.to_le_bytes());
        self.set(name, type_name, bytes.collect::<Vec<_>>());
    }

    /// Removes the attribute of this name, if there is one.
    pub fn remove(&mut self, name: &str) {
        self.0.retain(|attribute| attribute.name != name.as_bytes());
    }
}
