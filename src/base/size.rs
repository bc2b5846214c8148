//! Picture sizes and their limits.

use crate::error::{Error, Result};
use glam::{UVec2, Vec2};
use std::fmt;

/// The width and height of a picture: never zero, and within the limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Size {
    width: u32,
    height: u32,
}

impl Size {
    /// The most pixels a picture may have, as many as 32768×32768.
    pub const MAX_PIXELS: u64 = 1 << 30;
    /// The longest side a picture may have. One row must fit into a GPU band.
    pub const MAX_SIDE: u32 = 1 << 20;
    /// A single pixel.
    pub(crate) const ONE: Self = Self {
        width: 1,
        height: 1,
    };

    /// A size in pixels.
    ///
    /// # Errors
    /// A side is zero, or the size is beyond the limits.
    pub fn new(width: u32, height: u32) -> Result<Self> {
        Self::claimed(width.into(), height.into())
    }

    /// As [`Size::new`], for numbers from a header, which may be anything.
    pub(crate) fn claimed(width: u64, height: u64) -> Result<Self> {
        if width == 0 || height == 0 {
            Err(Error::invalid(format!(
                "the size {width}x{height} has no pixels"
            )))
        } else if width.max(height) > Self::MAX_SIDE.into() || width * height > Self::MAX_PIXELS {
            Err(Error::limit(format!(
                "{width}x{height} is beyond the limit of {} pixels, or {} a side",
                Self::MAX_PIXELS,
                Self::MAX_SIDE
            )))
        } else {
            Ok(Self {
                width: width as u32,
                height: height as u32,
            })
        }
    }

    /// Pixels in a row.
    pub fn width(self) -> u32 {
        self.width
    }

    /// Rows.
    pub fn height(self) -> u32 {
        self.height
    }

    /// Width times height.
    pub fn pixels(self) -> usize {
        self.width as usize * self.height as usize
    }

    /// A stride of at least `least` pixels that shares no factor with the width, and so visits
    /// every column. It is odd too, or it would keep step with a checkerboard or JPEG's blocks.
    pub(crate) fn sampling_stride(self, least: u32) -> u32 {
        let width = self.width();
        let shares_factor = |stride: u32| {
            (2..=stride).any(|factor| stride.is_multiple_of(factor) && width.is_multiple_of(factor))
        };
        let mut stride = least | 1;
        while shares_factor(stride) {
            stride += 2;
        }
        stride
    }

    /// A pixel's position when the rows are laid end to end.
    #[inline]
    pub(crate) fn index(self, x: u32, y: u32) -> usize {
        y as usize * self.width as usize + x as usize
    }

    /// Width and height swapped.
    pub(crate) fn transposed(self) -> Self {
        Self {
            width: self.height,
            height: self.width,
        }
    }

    /// Half the size, rounded up.
    pub(crate) fn halved(self) -> Self {
        Self {
            width: self.width.div_ceil(2),
            height: self.height.div_ceil(2),
        }
    }

    /// Width and height as a vector.
    pub(crate) fn uvec2(self) -> UVec2 {
        UVec2::new(self.width, self.height)
    }

    /// Width and height as a vector of floats.
    pub(crate) fn vec2(self) -> Vec2 {
        self.uvec2().as_vec2()
    }

    /// Refuses a size that the bytes in the file cannot hold, before anything is allocated for it.
    pub(crate) fn require_bytes(self, needed: u64, present: u64) -> Result<()> {
        if present < needed {
            let cause = format!(
                "the file is cut off: {self} pixels need at least {needed} bytes, \
                 and there are {present}"
            );
            return Err(Error::invalid(cause));
        }
        Ok(())
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

impl std::str::FromStr for Size {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let not_a_size = || Error::usage(format!("'{text}' is not a size such as 1280x720"));
        let (width, height) = text.split_once(['x', 'X', '×']).ok_or_else(not_a_size)?;
        let width = width.parse().map_err(|_| not_a_size())?;
        let height = height.parse().map_err(|_| not_a_size())?;
        Self::claimed(width, height)
    }
}
