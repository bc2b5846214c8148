//! Tone-mapped pictures, as the library hands them out.

use super::backend::Backend;
use super::mapper::Toned;
use crate::base::Size;
use crate::colour::{linear_to_srgb, srgb_to_linear};
use crate::error::Result;
use crate::formats::{SaveOptions, Sink, Target, atomic};
use crate::image::metadata::Depth;
use crate::look::Output;
use crate::tone::levels::Histograms;
use half::f16;
use std::borrow::Cow;
use std::path::Path;

/// A tone-mapped picture: 8-bit RGBA with straight alpha.
#[derive(Clone)]
pub struct DisplayImage {
    size: Size,
    has_alpha: bool,
    toned: Toned,
}

impl std::fmt::Debug for DisplayImage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("DisplayImage").field(&self.size).finish()
    }
}

impl DisplayImage {
    pub(super) fn new(size: Size, has_alpha: bool, toned: Toned) -> Self {
        Self {
            size,
            has_alpha,
            toned,
        }
    }

    /// Width and height.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The pixels, top row first.
    pub fn pixels(&self) -> &[[u8; 4]] {
        bytemuck::cast_slice(&self.toned.words)
    }

    /// The path that really ran.
    /// The fast one leaves small pictures to the reference.
    #[doc(hidden)]
    pub fn computed_by(&self) -> Backend {
        self.toned.computed_by
    }

    /// The intensities before and after levels.
    pub fn histograms(&self) -> &Histograms {
        &self.toned.histograms
    }

    /// Writes an 8-bit file in the format of the path's extension, such as PNG or JPEG.
    ///
    /// A format without alpha gets the picture over black.
    ///
    /// # Errors
    /// The extension names no format for display values, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with(path, SaveOptions::default())
    }

    /// As [`DisplayImage::save`], with options. The depth is always 8.
    ///
    /// # Errors
    /// As [`DisplayImage::save`].
    pub fn save_with(&self, path: impl AsRef<Path>, options: SaveOptions) -> Result<()> {
        let mut target = Target::new(path.as_ref(), options)?;
        target.options.depth = Some(Depth::Eight);
        let file = target.display_file(self.size, self.has_alpha, None)?;
        let mut pixels = Cow::from(self.pixels());
        if self.has_alpha && !file.layout.has_alpha {
            pixels = pixels.iter().copied().map(over_black).collect();
        }
        atomic::replace_together(|files| {
            file.write_pixels(&mut Sink::Files(files), pixels.as_flattened())
        })
    }
}

/// An sRGB pixel times its alpha, in linear light.
fn over_black([r, g, b, alpha]: [u8; 4]) -> [u8; 4] {
    if alpha == u8::MAX {
        return [r, g, b, alpha];
    }
    let [r, g, b] = [r, g, b].map(|code| {
        let light = srgb_to_linear(f64::from(code) / 255.0) * f64::from(alpha) / 255.0;
        (255.0 * linear_to_srgb(light)).round() as u8
    });
    [r, g, b, u8::MAX]
}

/// A picture that went through a pipeline, in any [`Output`]: RGBA with straight alpha.
#[derive(Clone)]
pub struct Rendered {
    size: Size,
    output: Output,
    words: Vec<u32>,
}

impl std::fmt::Debug for Rendered {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Rendered")
            .field(&self.size)
            .field(&self.output)
            .finish()
    }
}

impl Rendered {
    pub(super) fn new(size: Size, output: Output, words: Vec<u32>) -> Self {
        Self {
            size,
            output,
            words,
        }
    }

    /// Width and height.
    pub fn size(&self) -> Size {
        self.size
    }

    /// How the pixels are encoded.
    pub fn output(&self) -> Output {
        self.output
    }

    /// The samples, top row first and in native byte order, ready for a texture.
    pub fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.words)
    }

    /// Each pixel's four samples: integer codes scaled to 0..1, or the half floats' values.
    pub fn pixels(&self) -> impl Iterator<Item = [f32; 4]> + '_ {
        self.words.chunks_exact(self.output.words()).map(|words| {
            let wide_samples = || bytemuck::cast::<_, [u16; 4]>([words[0], words[1]]);
            match self.output {
                Output::Srgb8 => words[0].to_ne_bytes().map(|code| f32::from(code) / 255.0),
                Output::Srgb16 | Output::Pq16 => {
                    wide_samples().map(|code| f32::from(code) / 65535.0)
                }
                Output::Linear => wide_samples().map(|bits| f16::from_bits(bits).to_f32()),
            }
        })
    }
}
