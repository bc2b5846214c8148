//! A picture's samples as a decoder leaves them: interleaved, and not yet linear.

use super::metadata::{Alpha, FileMetadata};
use super::orientation::Orientation;
use super::pixel_format::PixelFormat;
use super::planes::RUN;
pub(crate) use super::samples::Samples;
use crate::base::Size;
use crate::colour::gain_map::GainMapParameters;
use crate::colour::{ColourModel, ColourTag};
use crate::error::Result;

/// What a camera recorded about a frame's exposure.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct CameraSettings {
    pub seconds: Option<f64>,
    pub f_number: Option<f64>,
    pub iso: Option<f64>,
    /// The turn that has made the samples upright.
    pub orientation: Orientation,
}

/// A picture as PNG, JPEG and the like hold it. `Raster::linearise` makes an `Image` of it.
pub(crate) struct Raster {
    pub size: Size,
    /// Samples in a pixel: those of the model, then alpha if there is any, then any others.
    pub channels: usize,
    pub model: ColourModel,
    pub samples: Samples,
    /// The bits that an integer sample uses, from the lowest up: 10 for codes up to 1023.
    pub bits: u32,
    /// The file's largest code, if the decoder stretched that to the largest of the samples' type.
    pub stretched_from: Option<u16>,
    pub alpha: Alpha,
    pub colour: ColourTag,
    pub gain_map: Option<Box<GainMap>>,
    pub metadata: FileMetadata,
    pub camera: CameraSettings,
}

/// A second, often smaller picture that leads from a file's base rendition to its alternate one.
pub(crate) struct GainMap {
    /// Grey or RGB, in full range. It covers the same area as the base.
    pub map: Raster,
    pub parameters: GainMapParameters,
    /// The alternate rendition's colour space. Only its primaries matter.
    pub alternate: ColourTag,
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

/// Stores pixels of one to four floats as [`to_rgba`] spreads them.
pub(crate) fn pack_floats(
    samples: &[f32],
    channels: usize,
    format: PixelFormat,
    words: &mut [u32],
) {
    let mut rgba = [[0.0; 4]; RUN];
    for (samples, words) in samples
        .chunks(RUN * channels)
        .zip(words.chunks_mut(RUN * format.words()))
    {
        let rgba = &mut rgba[..samples.len() / channels];
        if channels == 3 {
            // The usual case gets a loop without a choice in it.
            for (pixel, &[r, g, b]) in rgba.iter_mut().zip(samples.as_chunks().0) {
                *pixel = [r, g, b, 1.0];
            }
        } else {
            for (pixel, samples) in rgba.iter_mut().zip(samples.chunks_exact(channels)) {
                *pixel = to_rgba(samples, 1.0);
            }
        }
        format.pack_all(rgba, words);
    }
}

impl Raster {
    /// Untagged grey, grey with straight alpha, RGB or RGBA, whose samples use all their bits.
    pub fn new(size: Size, channels: usize, samples: Samples) -> Self {
        let bits = match samples {
            Samples::U8(_) => 8,
            Samples::U16(_) => 16,
            Samples::U32(_) | Samples::F32(_) => 32,
        };
        let model = if channels < 3 {
            ColourModel::Grey
        } else {
            ColourModel::Rgb
        };
        let alpha = if channels > model.channels() {
            Alpha::Straight
        } else {
            Alpha::None
        };
        Self {
            size,
            channels,
            model,
            samples,
            bits,
            stretched_from: None,
            alpha,
            colour: ColourTag::None,
            gain_map: None,
            metadata: FileMetadata::with_channel_count(channels),
            camera: CameraSettings::default(),
        }
    }

    /// Whether the samples are floats.
    pub fn is_float(&self) -> bool {
        matches!(self.samples, Samples::F32(_))
    }

    /// The sample that stands for 1.
    pub fn full_scale(&self) -> f64 {
        if self.is_float() {
            1.0
        } else {
            f64::from(self.bits).exp2() - 1.0
        }
    }

    /// A sample as a plain number.
    #[inline]
    pub fn sample(&self, index: usize) -> f64 {
        match &self.samples {
            Samples::U8(samples) => samples[index].into(),
            Samples::U16(samples) => samples[index].into(),
            Samples::U32(samples) => samples[index].into(),
            Samples::F32(samples) => samples[index].into(),
        }
    }

    /// Whether a colour sample is a float below 0 or above 1.
    pub fn has_colour_beyond_unit_range(&self) -> bool {
        let Samples::F32(samples) = &self.samples else {
            return false;
        };
        let pixels = samples.chunks(self.channels);
        let mut colours = pixels.flat_map(|pixel| pixel.iter().take(self.model.channels()));
        colours.any(|sample| !(0.0..=1.0).contains(sample))
    }

    /// The samples as the file has them.
    pub fn into_file_samples(mut self) -> Samples {
        let Some(largest) = self.stretched_from else {
            return self.samples;
        };
        let scale = f64::from(largest) / self.full_scale();
        let original = |code: f64| (code * scale).round();
        match &mut self.samples {
            Samples::U8(codes) => {
                for code in codes {
                    *code = original((*code).into()) as u8;
                }
            }
            Samples::U16(codes) => {
                for code in codes {
                    *code = original((*code).into()) as u16;
                }
            }
            Samples::U32(_) | Samples::F32(_) => {}
        }
        self.samples
    }

    /// The code of white in [`Self::codes`].
    pub fn largest_code(&self) -> u16 {
        if self.bits == 8 { 255 } else { 65535 }
    }

    /// A grey or RGB pixel as R, G, B and alpha: in 8 bits if the file has those, else in 16.
    #[inline]
    pub fn codes(&self, x: u32, y: u32) -> [u16; 4] {
        let start = self.size.index(x, y) * self.channels;
        let count = self.model.channels() + usize::from(self.alpha != Alpha::None);
        match (&self.samples, self.bits) {
            (Samples::U8(samples), 8) => to_rgba(&samples[start..][..count], 255).map(u16::from),
            (Samples::U16(samples), 16) => to_rgba(&samples[start..][..count], 65535),
            _ => {
                let largest = self.largest_code();
                let scale = f64::from(largest) / self.full_scale();
                let mut codes = [0; 4];
                for (channel, code) in codes.iter_mut().take(count).enumerate() {
                    *code = (self.sample(start + channel) * scale).round() as u16;
                }
                to_rgba(&codes[..count.min(4)], largest)
            }
        }
    }

    /// Turns the samples, and those of the gain map, upright.
    pub fn make_upright(&mut self, orientation: Orientation) -> Result<()> {
        if let Some(gain_map) = &mut self.gain_map {
            gain_map.map.make_upright(orientation)?;
        }
        self.camera.orientation = orientation;
        if orientation != Orientation::default() {
            self.metadata.description_mut().turn(orientation.transposed);
        }
        if orientation.transposed {
            self.metadata.pixel_aspect = self.metadata.pixel_aspect.map(f64::recip);
        }
        match &mut self.samples {
            Samples::U8(samples) => orientation.make_upright(&mut self.size, samples),
            Samples::U16(samples) => orientation.make_upright(&mut self.size, samples),
            Samples::U32(samples) => orientation.make_upright(&mut self.size, samples),
            Samples::F32(samples) => orientation.make_upright(&mut self.size, samples),
        }
    }
}
