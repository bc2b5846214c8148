//! A picture's pixels, lent as they are held.

use super::pixel_format::PixelFormat;
use half::f16;

/// A picture's pixels as they are held, row by row from the top.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum RawPixels<'a> {
    /// R, G, B and alpha.
    Float(&'a [[f32; 4]]),
    /// R, G, B and alpha.
    Half(&'a [[f16; 4]]),
    /// Radiance's R, G, B and exponent. A channel is `(m + 0.5) * 2^(E - 136)`, or 0 if E is.
    Rgbe(&'a [[u8; 4]]),
    /// The same, of CIE X, Y and Z whatever the picture's primaries.
    Xyze(&'a [[u8; 4]]),
    /// HDF's R, G, B and exponent. A channel is `m * 2^(E - 136)`, or 0 if E is.
    Hdf(&'a [[u8; 4]]),
}

impl<'a> RawPixels<'a> {
    pub(super) fn new(format: PixelFormat, words: &'a [u32]) -> Self {
        match format {
            PixelFormat::Float => Self::Float(bytemuck::cast_slice(words)),
            PixelFormat::Half => Self::Half(bytemuck::cast_slice(words)),
            PixelFormat::Radiance => Self::Rgbe(bytemuck::cast_slice(words)),
            PixelFormat::Xyze => Self::Xyze(bytemuck::cast_slice(words)),
            PixelFormat::Hdf => Self::Hdf(bytemuck::cast_slice(words)),
        }
    }
}
