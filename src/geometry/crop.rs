//! Cutting a rectangle out of a picture.

use crate::base::{Rect, Size};
use crate::error::{Error, Result};
use crate::image::metadata::Windows;
use crate::image::{Image, ImageSpec, Rows, Stage};
use glam::UVec2;
use std::fmt;
use std::ops::Range;
use std::str::FromStr;

/// A rectangle to cut out of a picture. As text it is `WxH+X+Y`, such as `640x480+100+50`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Crop {
    x: u32,
    y: u32,
    size: Size,
}

impl Crop {
    /// From its top left pixel, counted from the picture's, and its size.
    pub fn new(x: u32, y: u32, size: Size) -> Self {
        Self { x, y, size }
    }

    /// The column and row of its top left pixel.
    pub fn corner(self) -> [u32; 2] {
        [self.x, self.y]
    }

    /// The size of the result.
    pub fn size(self) -> Size {
        self.size
    }

    /// Its pixels in a picture. Fails unless they are all there.
    pub(super) fn within(self, picture: Size) -> Result<Rect> {
        let corner = UVec2::from(self.corner());
        if corner
            .saturating_add(self.size.uvec2())
            .cmpgt(picture.uvec2())
            .any()
        {
            return Err(Error::invalid(format!(
                "the crop {self} reaches outside the picture, which is {picture}"
            )));
        }
        Ok(Rect {
            corner: corner.as_ivec2(),
            size: self.size.uvec2(),
        })
    }
}

impl fmt::Display for Crop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}+{}+{}", self.size, self.x, self.y)
    }
}

impl FromStr for Crop {
    type Err = Error;

    /// `WxH` alone starts at the top left.
    fn from_str(text: &str) -> Result<Self> {
        let not_a_crop = || Error::usage(format!("'{text}' is not a crop such as 640x480+100+50"));
        let (size, x, y) = match text.trim().split('+').collect::<Vec<_>>()[..] {
            [size] => (size, "0", "0"),
            [size, x, y] => (size, x, y),
            _ => return Err(not_a_crop()),
        };
        Ok(Self {
            x: x.parse().map_err(|_| not_a_crop())?,
            y: y.parse().map_err(|_| not_a_crop())?,
            size: size.parse().map_err(|_| not_a_crop())?,
        })
    }
}

impl Image {
    /// A part of the picture, with its pixels exactly as they are.
    ///
    /// # Errors
    /// The crop reaches outside the picture, or there is not enough memory.
    pub fn crop(&self, crop: Crop) -> Result<Self> {
        self.through(&Cropping::new(&self.spec, crop)?)
    }
}

/// The stage that crops.
pub(crate) struct Cropping {
    spec: ImageSpec,
    crop: Crop,
}

impl Cropping {
    /// Fails if the crop reaches outside the picture.
    pub fn new(source: &ImageSpec, crop: Crop) -> Result<Self> {
        let area = crop.within(source.size)?;
        let mut spec = source.clone();
        spec.size = crop.size;
        spec.metadata.windows = source.metadata.windows.and_then(|windows| {
            let data = windows.data.intersection(area).relative_to(area.corner);
            Windows::within(crop.size, data)
        });
        if crop.size != source.size {
            spec.metadata.environment = None;
            spec.metadata.description_mut().crop(source.size, area);
            if let Some(variables) = &mut spec.metadata.radiance {
                variables.view = None;
            }
        }
        Ok(Self { spec, crop })
    }
}

impl Stage for Cropping {
    fn spec(&self) -> &ImageSpec {
        &self.spec
    }

    fn input_rows(&self, rows: Range<u32>) -> Range<u32> {
        rows.start + self.crop.y..rows.end + self.crop.y
    }

    fn run(&self, input: Rows<'_>, _: Range<u32>, output: &mut [u32]) {
        let row_words = self.spec.row_words();
        let start = self.crop.x as usize * self.spec.pixel_format.words();
        for (row, cropped) in input.each().zip(output.chunks_exact_mut(row_words)) {
            cropped.copy_from_slice(&row.words[start..][..row_words]);
        }
    }

    fn keeps_gain_map(&self) -> bool {
        true
    }
}
