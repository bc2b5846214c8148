//! Everything about a picture but its pixels.

use super::content::Content;
use super::metadata::{Alpha, FileMetadata};
use super::pixel_format::PixelFormat;
use crate::base::Size;
use crate::colour::ColourSpace;

/// Everything about a picture but its pixels.
#[derive(Clone, Debug)]
pub(crate) struct ImageSpec {
    pub size: Size,
    pub pixel_format: PixelFormat,
    pub alpha: Alpha,
    pub colour: ColourSpace,
    pub metadata: FileMetadata,
}

impl ImageSpec {
    /// For an opaque picture of scene light in Rec. 709, which came from no file.
    pub fn new(size: Size, pixel_format: PixelFormat) -> Self {
        Self {
            size,
            pixel_format,
            alpha: Alpha::None,
            colour: ColourSpace::default(),
            metadata: FileMetadata::default(),
        }
    }

    /// What the numbers are.
    pub fn content(&self) -> Content {
        match (self.metadata.holds_ids, self.colour.is_data) {
            (true, _) => Content::Ids,
            (false, true) => Content::Data,
            (false, false) => Content::Colour,
        }
    }

    /// The kind of alpha as a filter takes it. A fourth channel of data is no coverage, so it
    /// weighs nothing.
    pub fn filtered_alpha(&self) -> Alpha {
        match self.alpha {
            Alpha::Straight if !self.content().is_light() => Alpha::Premultiplied,
            alpha => alpha,
        }
    }

    /// The 32-bit words in a row of pixels.
    pub fn row_words(&self) -> usize {
        self.size.width() as usize * self.pixel_format.words()
    }
}
