//! What a document lists: layers, their channels' values, and typed attributes.

use crate::base::choices;
use crate::image::Sample;

choices! {
    /// How OpenEXR stores a channel's samples.
    pub enum SampleType {
        Uint "uint" "32-bit unsigned integer",
        Half "half" "16-bit float",
        Float "float" "32-bit float",
    }
}

impl SampleType {
    /// The bytes in one sample.
    pub(crate) fn byte_count(self) -> usize {
        match self {
            Self::Half => 2,
            Self::Uint | Self::Float => 4,
        }
    }
}

/// Channels that are shown together: a layer of an OpenEXR file, or a page of a TIFF.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LayerInfo {
    /// The name to read it by. It is text from the file.
    pub name: String,
    /// The channels' own names, in the order of red, green, blue and alpha.
    pub channels: Vec<String>,
    /// One for each channel in an OpenEXR file; empty for other formats.
    pub sample_types: Vec<SampleType>,
    /// Whether OpenEXR's names, types or tags mark it as depth, normals, IDs or other data.
    pub is_data: bool,
}

/// The numbers of one channel as its file has them, row by row.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ChannelValues {
    /// IDs or code values.
    Integers(Vec<u32>),
    /// Half or single floats.
    Floats(Vec<f32>),
}

impl ChannelValues {
    /// Stores a sample. A channel's samples are all of one kind.
    pub(super) fn set(&mut self, index: usize, sample: Sample) {
        match (self, sample) {
            (Self::Integers(values), Sample::Integer(value)) => values[index] = value,
            (Self::Integers(values), Sample::Float(value)) => values[index] = value as u32,
            (Self::Floats(values), Sample::Integer(value)) => values[index] = value as f32,
            (Self::Floats(values), Sample::Float(value)) => values[index] = value,
        }
    }
}

/// Something that a file says about a layer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Attribute {
    /// Such as `comments`. It is text from the file.
    pub name: String,
    /// OpenEXR's name for the type, such as `v2f` or `m44d`. In other formats it is `string`.
    pub type_name: String,
    /// The value, as far as its type is known.
    pub value: AttributeValue,
}

/// The value of an [`Attribute`].
///
/// A vector, box or matrix is the list of its numbers in the file's order, and a single number is a
/// list of one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum AttributeValue {
    /// A string, or the name of a choice such as a compression.
    Text(String),
    /// A list of strings.
    Texts(Vec<String>),
    /// Signed or unsigned 32-bit integers.
    Integers(Vec<i64>),
    /// Single floats.
    Floats(Vec<f32>),
    /// Double floats.
    Doubles(Vec<f64>),
    /// The bytes of a type that hdrvis does not interpret.
    Bytes(Vec<u8>),
}
