//! Numbers as a file has them.

use std::fmt;

/// A run of samples of one type.
#[derive(Clone)]
pub(crate) enum Samples {
    U8(Vec<u8>),
    U16(Vec<u16>),
    U32(Vec<u32>),
    F32(Vec<f32>),
}

/// One number of a file, exactly.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Sample {
    /// A code value or an ID.
    Integer(u32),
    /// A half or single float.
    Float(f32),
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => value.fmt(f),
            Self::Float(value) => f.pad(&crate::base::text::significant((*value).into(), 6)),
        }
    }
}

impl Samples {
    /// The sample at an index.
    #[inline]
    pub fn get(&self, index: usize) -> Sample {
        match self {
            Self::U8(samples) => Sample::Integer(samples[index].into()),
            Self::U16(samples) => Sample::Integer(samples[index].into()),
            Self::U32(samples) => Sample::Integer(samples[index]),
            Self::F32(samples) => Sample::Float(samples[index]),
        }
    }

    /// The memory that they take.
    pub fn byte_count(&self) -> usize {
        match self {
            Self::U8(samples) => samples.len(),
            Self::U16(samples) => size_of_val(&samples[..]),
            Self::U32(samples) => size_of_val(&samples[..]),
            Self::F32(samples) => size_of_val(&samples[..]),
        }
    }
}

/// Where a picture has the numbers of its layer's channels, as they were in the file.
pub(crate) enum Stored {
    /// In the picture's own pixels: for each channel, which of R, G, B and alpha it became.
    Slots(Vec<usize>),
    /// Beside them, pixel by pixel.
    Interleaved { channels: usize, samples: Samples },
    /// Beside them, channel by channel.
    Planes(Vec<Samples>),
}

impl Stored {
    /// The memory that it takes beside the picture's pixels.
    pub fn byte_count(&self) -> usize {
        match self {
            Self::Slots(_) => 0,
            Self::Interleaved { samples, .. } => samples.byte_count(),
            Self::Planes(planes) => planes.iter().map(Samples::byte_count).sum(),
        }
    }
}
