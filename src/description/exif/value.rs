//! The value of a field in a TIFF directory, which is what EXIF is made of.

/// TIFF's field types. The numbers are the file's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FieldType {
    Byte = 1,
    Ascii = 2,
    Short = 3,
    Long = 4,
    Rational = 5,
    SignedByte = 6,
    Undefined = 7,
    SignedShort = 8,
    SignedLong = 9,
    SignedRational = 10,
    Float = 11,
    Double = 12,
    Ifd = 13,
    Long8 = 16,
    SignedLong8 = 17,
    Ifd8 = 18,
    /// From EXIF 3.0.
    Utf8 = 129,
}

impl FieldType {
    /// The type that has this number, if any does.
    pub fn from_code(code: u64) -> Option<Self> {
        use FieldType::*;
        let all = [
            Byte,
            Ascii,
            Short,
            Long,
            Rational,
            SignedByte,
            Undefined,
            SignedShort,
            SignedLong,
            SignedRational,
            Float,
            Double,
            Ifd,
            Long8,
            SignedLong8,
            Ifd8,
            Utf8,
        ];
        all.into_iter().find(|&known| known as u64 == code)
    }

    /// The bytes in one number. A fraction is two numbers.
    pub fn number_bytes(self) -> usize {
        use FieldType::*;
        match self {
            Byte | Ascii | SignedByte | Undefined | Utf8 => 1,
            Short | SignedShort => 2,
            Long | SignedLong | Rational | SignedRational | Float | Ifd => 4,
            Double | Long8 | SignedLong8 | Ifd8 => 8,
        }
    }

    /// The bytes in one value.
    pub fn value_bytes(self) -> usize {
        self.number_bytes() * if self.is_fraction() { 2 } else { 1 }
    }

    /// Whether a value is a numerator and a denominator.
    pub fn is_fraction(self) -> bool {
        matches!(self, Self::Rational | Self::SignedRational)
    }

    /// Whether a value is a whole number. Text and undefined data count as bytes.
    pub fn is_integer(self) -> bool {
        !self.is_fraction() && !matches!(self, Self::Float | Self::Double)
    }

    /// The number in so many little-endian bytes as [`Self::number_bytes`] says.
    fn number(self, bytes: &[u8]) -> f64 {
        use FieldType::*;
        let mut padded = [0; 8];
        padded[..bytes.len()].copy_from_slice(bytes);
        let bits = u64::from_le_bytes(padded);
        match self {
            Float => f32::from_bits(bits as u32).into(),
            Double => f64::from_bits(bits),
            SignedByte => (bits as i8).into(),
            SignedShort => (bits as i16).into(),
            SignedLong | SignedRational => (bits as i32).into(),
            SignedLong8 => bits.cast_signed() as f64,
            _ => bits as f64,
        }
    }
}

/// All values of one field.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Value {
    pub field_type: FieldType,
    /// Little-endian, whatever the file was.
    pub bytes: Vec<u8>,
}

impl Value {
    /// From little-endian bytes.
    pub fn new(field_type: FieldType, bytes: impl IntoIterator<Item = u8>) -> Self {
        Self {
            field_type,
            bytes: bytes.into_iter().collect(),
        }
    }

    /// Text. The type is ASCII and the bytes are UTF-8, which is what programs read and write.
    pub fn from_text(text: &str) -> Self {
        let bytes = text.bytes().filter(|&byte| byte != 0);
        Self::new(FieldType::Ascii, bytes.chain([0]))
    }

    /// Integers of 16 bits.
    pub fn shorts(values: &[u16]) -> Self {
        let bytes = values.iter().flat_map(|value| value.to_le_bytes());
        Self::new(FieldType::Short, bytes)
    }

    /// Integers of 32 bits.
    pub fn longs(values: &[u32]) -> Self {
        let bytes = values.iter().flat_map(|value| value.to_le_bytes());
        Self::new(FieldType::Long, bytes)
    }

    /// The simplest fractions that are these numbers as far as a single float tells.
    pub fn fractions(values: &[f64]) -> Self {
        let parts = values.iter().flat_map(|&value| simplest_fraction(value));
        Self::new(FieldType::Rational, parts.flat_map(u32::to_le_bytes))
    }

    /// The number of values.
    pub fn count(&self) -> usize {
        self.bytes.len() / self.field_type.value_bytes()
    }

    /// Every number, with the two of a fraction one after the other.
    pub(super) fn parts(&self) -> impl Iterator<Item = f64> {
        let numbers = self.bytes.chunks_exact(self.field_type.number_bytes());
        numbers.map(|bytes| self.field_type.number(bytes))
    }

    /// Every value as a number.
    pub fn numbers(&self) -> Vec<f64> {
        let parts: Vec<_> = self.parts().collect();
        if !self.field_type.is_fraction() {
            return parts;
        }
        let (pairs, _) = parts.as_chunks();
        pairs.iter().map(|[above, below]| above / below).collect()
    }

    /// The text, if it is that. A copyright may be two texts, which come as one.
    pub fn text(&self) -> Option<String> {
        if !matches!(self.field_type, FieldType::Ascii | FieldType::Utf8) {
            return None;
        }
        let texts = self.bytes.split(|&byte| byte == 0).map(utf8_or_latin1);
        let filled: Vec<_> = texts.filter(|text| !text.is_empty()).collect();
        Some(filled.join("; "))
    }
}

/// The text of bytes that name no encoding, without the spaces that pad it.
pub(crate) fn utf8_or_latin1(bytes: &[u8]) -> String {
    let text = match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => bytes.iter().copied().map(char::from).collect(),
    };
    text.trim_matches([' ', '\0']).to_owned()
}

/// A numerator and a denominator, from the number's continued fraction.
fn simplest_fraction(value: f64) -> [u32; 2] {
    let largest = f64::from(u32::MAX);
    let value = value.max(0.0).min(largest);
    let mut previous = [1.0, 0.0];
    let mut fraction = [value.floor(), 1.0];
    let mut rest = value.fract();
    while (fraction[0] / fraction[1] - value).abs() > value * f64::from(f32::EPSILON) {
        let term = rest.recip().floor();
        let next = [0, 1].map(|part| term * fraction[part] + previous[part]);
        if !next.iter().all(|&part| part <= largest) {
            break;
        }
        previous = std::mem::replace(&mut fraction, next);
        rest = rest.recip().fract();
    }
    fraction.map(|part| part as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_float_becomes_the_fraction_that_it_was() {
        let cases = [
            (1.0 / 60.0, [1, 60]),
            (2.8, [14, 5]),
            (300.0, [300, 1]),
            (0.0, [0, 1]),
            (f32::NAN, [0, 1]),
            (1e-30, [0, 1]),
            (f32::INFINITY, [u32::MAX, 1]),
        ];
        for (value, expected) in cases {
            assert_eq!(simplest_fraction(value.into()), expected, "{value}");
        }
    }
}
