//! Choosing what kind of file to write, and writing it.

use super::atomic::{self, Access};
use super::{ExrCompression, Format, bmp, exr, hdf, jpeg, pfm, png, pnm, radiance, tiff};
use crate::base::Size;
use crate::base::zeroed;
use crate::base::{Choice, bounded};
use crate::error::{Error, InFile, Result};
use crate::image::metadata::Depth;
use crate::image::{Image, PixelFormat};
use std::path::Path;

bounded! {
    /// The quality of a JPEG file.
    pub struct Quality(1.0..=100.0, default 90.0);
}

/// How a file is written. A format passes over the options that it does not have.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct SaveOptions {
    /// `None` goes by the file's extension.
    pub format: Option<Format>,
    /// `None` takes the format's default: 8 for PNG, 16 for OpenEXR, 32 for TIFF.
    pub depth: Option<Depth>,
    /// For JPEG.
    pub quality: Quality,
    /// For OpenEXR.
    pub compression: ExrCompression,
    /// For Radiance: store XYZE rather than RGBE.
    pub xyze: bool,
}

/// What came of saving linear values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Saved {
    /// Finite values that were too large for half floats and became 65504.
    pub clamped: u64,
}

/// A file to write, with its format settled.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target<'a> {
    pub path: &'a Path,
    pub format: Format,
    pub options: SaveOptions,
}

impl<'a> Target<'a> {
    pub fn new(path: &'a Path, mut options: SaveOptions) -> Result<Self> {
        let is_named = |name: &str| {
            path.extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case(name))
        };
        if options.format.is_none() && (is_named("pgm") || is_named("phm")) {
            return Err(Error::usage(
                "this kind of file is read but not written; write .ppm or .pfm",
            )
            .in_file(path));
        }
        options.xyze |= is_named("xyze");
        let format = options
            .format
            .or_else(|| Format::from_path(path))
            .ok_or_else(|| {
                let names: Vec<_> = Format::all().map(|format| format.to_string()).collect();
                Error::usage(format!(
                    "the name gives no format to write; end it with one of {}, or give --format",
                    names.join(", ")
                ))
                .in_file(path)
            })?;
        let depths: &[Depth] = match format {
            Format::Exr => &[Depth::Sixteen, Depth::ThirtyTwo],
            Format::Tiff => &[Depth::ThirtyTwo, Depth::Eight, Depth::Sixteen],
            Format::Png | Format::Ppm => &[Depth::Eight, Depth::Sixteen],
            Format::Jpeg | Format::Bmp => &[Depth::Eight],
            Format::Pfm | Format::Radiance | Format::Hdf => &[Depth::ThirtyTwo],
        };
        if let Some(depth) = options.depth.filter(|depth| !depths.contains(depth)) {
            let depths: Vec<_> = depths.iter().map(Depth::to_string).collect();
            return Err(Error::usage(format!(
                "{format} has no depth {depth}, only {}",
                depths.join(" or ")
            ))
            .in_file(path));
        }
        Ok(Self {
            path,
            format,
            options,
        })
    }

    /// Whether the file gets linear values rather than the look.
    pub fn is_high_range(&self) -> bool {
        match self.format {
            Format::Exr | Format::Radiance | Format::Hdf | Format::Pfm => true,
            Format::Tiff => self
                .options
                .depth
                .is_none_or(|depth| depth == Depth::ThirtyTwo),
            Format::Png | Format::Jpeg | Format::Bmp | Format::Ppm => false,
        }
    }

    fn access(&self) -> Access {
        if matches!(self.format, Format::Exr | Format::Tiff) {
            Access::Seeking
        } else {
            Access::Sequential
        }
    }

    pub fn write_linear(&self, image: &Image) -> Result<Saved> {
        if !self.is_high_range() {
            return Err(Error::usage(format!(
                "{} holds display values; tone-map the picture first",
                self.format
            ))
            .in_file(self.path));
        }
        let SaveOptions {
            depth,
            compression,
            xyze,
            ..
        } = self.options;
        let clamped = atomic::write(self.path, self.access(), |out| match self.format {
            Format::Exr => exr::write(image, depth != Some(Depth::ThirtyTwo), compression, out),
            Format::Radiance => radiance::write(
                image,
                if xyze {
                    PixelFormat::Xyze
                } else {
                    PixelFormat::Radiance
                },
                out,
            )
            .map(|()| 0),
            Format::Hdf => hdf::write(image, out).map(|()| 0),
            Format::Pfm => pfm::write(image, out).map(|()| 0),
            _ => tiff::write_float(image, out).map(|()| 0),
        })?;
        Ok(Saved { clamped })
    }

    /// A PNG from a 16-bit source keeps 16 bits.
    pub fn display_layout(
        &self,
        size: Size,
        has_alpha: bool,
        source_depth: Option<Depth>,
    ) -> Result<DisplayLayout> {
        if self.is_high_range() {
            return Err(Error::usage(format!(
                "this kind of {} holds linear values, not display values",
                self.format
            ))
            .in_file(self.path));
        }
        if self.format == Format::Jpeg && size.width().max(size.height()) > jpeg::MAX_SIDE {
            return Err(Error::limit(format!(
                "{size} is beyond JPEG's limit of {} pixels a side",
                jpeg::MAX_SIDE
            )))
            .in_file(self.path);
        }
        Ok(DisplayLayout {
            format: self.format,
            size,
            has_alpha: has_alpha && !matches!(self.format, Format::Jpeg | Format::Ppm),
            is_deep: self
                .options
                .depth
                .or(source_depth.filter(|_| self.format == Format::Png))
                == Some(Depth::Sixteen),
            quality: self.options.quality,
            text: Vec::new(),
        })
    }

    /// Writes the strips, each made by [`DisplayLayout::encode_strip`], as they come.
    pub fn write_display(&self, layout: &DisplayLayout, strips: Strips<'_>) -> Result<()> {
        atomic::write(self.path, self.access(), |out| match self.format {
            Format::Png => png::write(layout, out, strips),
            Format::Jpeg => jpeg::write(layout, out, strips),
            Format::Bmp => bmp::write(layout, &layout.gather(strips)?, out),
            Format::Tiff => tiff::write_display(layout, &layout.gather(strips)?, out),
            _ => {
                out.write_all(pnm::header(layout).as_bytes())?;
                strips(&mut |bytes| Ok(out.write_all(bytes)?))
            }
        })
    }

    /// Writes RGBA pixels that are already in memory.
    pub fn write_pixels(&self, layout: &DisplayLayout, rgba: &[u8]) -> Result<()> {
        let strip_bytes =
            (layout.strip_rows() * layout.size.width()) as usize * layout.rgba_bytes();
        self.write_display(layout, &mut |sink| {
            let mut encoded = Vec::new();
            rgba.chunks(strip_bytes).try_for_each(|strip| {
                layout
                    .encode_strip(strip, &mut encoded)
                    .and_then(|()| sink(&encoded))
            })
        })
    }
}

/// Hands every encoded strip, top first, to the function that it is given.
pub(crate) type Strips<'a> = &'a mut dyn FnMut(&mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>;

/// The shape of an 8- or 16-bit file.
#[derive(Clone, Debug)]
pub(crate) struct DisplayLayout {
    pub format: Format,
    pub size: Size,
    pub has_alpha: bool,
    /// 16 bits a sample.
    pub is_deep: bool,
    pub quality: Quality,
    /// Keywords and text, for PNG.
    pub text: Vec<(String, String)>,
}

/// Rows in a strip: few enough to stay in a core's cache, and a multiple of JPEG's 16.
pub(crate) fn strip_rows(size: Size) -> u32 {
    ((1 << 16) / size.width())
        .clamp(1, 4096)
        .next_multiple_of(16)
}

impl DisplayLayout {
    pub fn strip_rows(&self) -> u32 {
        strip_rows(self.size)
    }

    /// Bytes in a pixel that [`Self::encode_strip`] takes.
    pub fn rgba_bytes(&self) -> usize {
        if self.is_deep { 8 } else { 4 }
    }

    /// The part of encoding that strips can do in parallel. `rgba` has native-endian samples.
    pub fn encode_strip(&self, rgba: &[u8], encoded: &mut Vec<u8>) -> Result<()> {
        if self.format == Format::Jpeg {
            *encoded = jpeg::encode_strip(self, rgba)?;
        } else if self.is_deep {
            let kept = |pixel| {
                <[u8]>::as_chunks::<2>(pixel)
                    .0
                    .iter()
                    .take(3 + usize::from(self.has_alpha))
            };
            encoded.clear();
            encoded.extend(
                rgba.chunks_exact(8)
                    .flat_map(kept)
                    .flat_map(|sample| u16::from_ne_bytes(*sample).to_be_bytes()),
            );
        } else if self.has_alpha {
            rgba.clone_into(encoded);
        } else {
            drop_alpha(rgba, encoded);
        }
        Ok(())
    }

    fn gather(&self, strips: Strips<'_>) -> Result<Vec<u8>> {
        let mut samples =
            zeroed(self.size.pixels() * self.rgba_bytes() / 4 * (3 + usize::from(self.has_alpha)))?;
        samples.clear();
        strips(&mut |bytes| {
            samples.extend_from_slice(bytes);
            Ok(())
        })?;
        Ok(samples)
    }
}

/// Four pixels at a time, as two wide stores.
fn drop_alpha(rgba: &[u8], rgb: &mut Vec<u8>) {
    rgb.resize(rgba.len() / 4 * 3, 0);
    let ((groups, last_pixels), (packed, last_packed)) =
        (rgba.as_chunks::<16>(), rgb.as_chunks_mut::<12>());
    for (group, packed) in groups.iter().zip(packed) {
        let [a, b, c, d] = bytemuck::cast::<_, [[u8; 4]; 4]>(*group)
            .map(|pixel| u64::from(u32::from_le_bytes(pixel) & 0xff_ffff));
        packed[..8].copy_from_slice(&(a | b << 24 | c << 48).to_le_bytes());
        packed[8..].copy_from_slice(&((c >> 16 | d << 8) as u32).to_le_bytes());
    }
    last_packed
        .chunks_exact_mut(3)
        .zip(last_pixels.chunks_exact(4))
        .for_each(|(to, from)| to.copy_from_slice(&from[..3]));
}

impl Image {
    /// Writes the linear values as OpenEXR, Radiance, HDF, PFM or float TIFF, by the path's extension.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Saved> {
        self.save_with(path, SaveOptions::default())
    }

    /// As [`Image::save`], with options.
    pub fn save_with(&self, path: impl AsRef<Path>, options: SaveOptions) -> Result<Saved> {
        Target::new(path.as_ref(), options)?.write_linear(self)
    }
}
