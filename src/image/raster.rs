//! Display-encoded integer pixels, as PNG and JPEG hold them.

use super::metadata::Depth;
use super::orientation::Orientation;
use super::{Alpha, FileMetadata, Image, ImageSpec, PixelFormat};
use crate::base::Size;
use crate::colour::srgb_to_linear;
use crate::error::Result;
use glam::Vec4;

pub(crate) enum Samples {
    U8(Vec<u8>),
    U16(Vec<u16>),
}

/// What a camera recorded about a frame's exposure.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct CameraSettings {
    pub seconds: Option<f64>,
    pub f_number: Option<f64>,
    pub iso: Option<f64>,
}

pub(crate) struct Raster {
    pub size: Size,
    /// Grey, grey and alpha, RGB or RGBA.
    pub channels: usize,
    pub samples: Samples,
    pub alpha: Alpha,
    pub metadata: FileMetadata,
    pub camera: CameraSettings,
}

/// Spreads one to four samples over R, G, B and alpha.
#[inline]
pub(crate) fn to_rgba<T: Copy>(samples: &[T], opaque: T) -> [T; 4] {
    match *samples {
        [r, g, b, a, ..] => [r, g, b, a],
        [r, g, b] => [r, g, b, opaque],
        [y, a] => [y, y, y, a],
        [y] => [y, y, y, opaque],
        [] => [opaque; 4],
    }
}

impl Raster {
    pub fn new(size: Size, channels: usize, samples: Samples) -> Self {
        let alpha = if channels.is_multiple_of(2) {
            Alpha::Straight
        } else {
            Alpha::None
        };
        Self {
            size,
            channels,
            samples,
            alpha,
            metadata: FileMetadata::with_channel_count(channels),
            camera: CameraSettings::default(),
        }
    }

    pub fn largest_code(&self) -> u16 {
        match self.samples {
            Samples::U8(_) => 255,
            Samples::U16(_) => 65535,
        }
    }

    #[inline]
    pub fn codes(&self, x: u32, y: u32) -> [u16; 4] {
        let start = self.size.index(x, y) * self.channels;
        match &self.samples {
            Samples::U8(samples) => to_rgba(&samples[start..][..self.channels], 255).map(u16::from),
            Samples::U16(samples) => to_rgba(&samples[start..][..self.channels], 65535),
        }
    }

    pub fn make_upright(&mut self, orientation: Orientation) -> Result<()> {
        match &mut self.samples {
            Samples::U8(samples) => orientation.make_upright(&mut self.size, samples),
            Samples::U16(samples) => orientation.make_upright(&mut self.size, samples),
        }
    }

    /// Undoes the sRGB curve. Half floats tell all 8-bit codes apart, but not all 16-bit ones.
    pub fn linearise(self) -> Result<Image> {
        let (pixel_format, depth) = match self.samples {
            Samples::U8(_) => (PixelFormat::Half, Depth::Eight),
            Samples::U16(_) => (PixelFormat::Float, Depth::Sixteen),
        };
        let largest = self.largest_code();
        let linear: Vec<f32> = (0..=largest)
            .map(|code| srgb_to_linear(f64::from(code) / f64::from(largest)) as f32)
            .collect();
        let metadata = FileMetadata {
            display_depth: Some(depth),
            ..self.metadata.clone()
        };
        Image::generate(
            ImageSpec {
                size: self.size,
                pixel_format,
                alpha: self.alpha,
                metadata,
            },
            |x, y| {
                let [r, g, b, a] = self.codes(x, y).map(usize::from);
                Vec4::new(
                    linear[r],
                    linear[g],
                    linear[b],
                    a as f32 / f32::from(largest),
                )
            },
        )
    }
}
