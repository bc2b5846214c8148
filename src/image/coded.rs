//! Display-encoded integer pixels, as PNG and JPEG hold them.

use super::colour::srgb_to_linear;
use super::metadata::Depth;
use super::orientation::Orientation;
use super::{Alpha, Description, Encoding, Image, Metadata, Size};
use crate::error::Result;
use glam::Vec4;

pub(crate) enum Samples {
    Eight(Vec<u8>),
    Sixteen(Vec<u16>),
}

/// What a camera recorded about a frame's exposure.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct CameraSettings {
    pub seconds: Option<f64>,
    pub f_number: Option<f64>,
    pub iso: Option<f64>,
}

pub(crate) struct CodedImage {
    pub size: Size,
    /// Grey, grey and alpha, RGB or RGBA.
    pub channels: usize,
    pub samples: Samples,
    pub alpha: Alpha,
    pub metadata: Metadata,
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

impl CodedImage {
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
            metadata: Metadata::with_channel_count(channels),
            camera: CameraSettings::default(),
        }
    }

    pub fn largest_code(&self) -> u16 {
        match self.samples {
            Samples::Eight(_) => 255,
            Samples::Sixteen(_) => 65535,
        }
    }

    #[inline]
    pub fn codes(&self, x: u32, y: u32) -> [u16; 4] {
        let start = self.size.index(x, y) * self.channels;
        match &self.samples {
            Samples::Eight(samples) => {
                to_rgba(&samples[start..][..self.channels], 255).map(u16::from)
            }
            Samples::Sixteen(samples) => to_rgba(&samples[start..][..self.channels], 65535),
        }
    }

    pub fn make_upright(&mut self, orientation: Orientation) -> Result<()> {
        match &mut self.samples {
            Samples::Eight(samples) => orientation.make_upright(&mut self.size, samples),
            Samples::Sixteen(samples) => orientation.make_upright(&mut self.size, samples),
        }
    }

    /// Undoes the sRGB curve. Half floats tell all 8-bit codes apart, but not all 16-bit ones.
    pub fn linearise(self) -> Result<Image> {
        let (encoding, depth) = match self.samples {
            Samples::Eight(_) => (Encoding::Half, Depth::Eight),
            Samples::Sixteen(_) => (Encoding::Float, Depth::Sixteen),
        };
        let largest = self.largest_code();
        let linear: Vec<f32> = (0..=largest)
            .map(|code| srgb_to_linear(f64::from(code) / f64::from(largest)) as f32)
            .collect();
        let metadata = Metadata {
            display_depth: Some(depth),
            ..self.metadata.clone()
        };
        Image::generate(
            Description {
                size: self.size,
                encoding,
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
