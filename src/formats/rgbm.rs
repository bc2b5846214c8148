//! High-range values in 8-bit PNGs, for engines without float textures. `docs/packing.md` defines both layouts.

use super::codec::Decoded;
use super::display::{SampleFormat, Signal};
use super::open::open;
use super::options::ReadOptions;
use super::target::Target;
use crate::base::zeroed;
use crate::base::{Bounded, bounded, choices};
use crate::error::{Error, InFile, Result};
use crate::image::raster::{Raster, Samples};
use crate::image::{FileMetadata, Image, ImageSpec, PixelFormat};
use glam::Vec3;
use std::path::{Path, PathBuf};

choices! {
    /// A way to pack high-range values into 8 bits.
    pub(crate) enum Packing {
        Rgbm "rgbm" "One RGBA picture: colour times a multiplier in alpha",
        Split "split" "Two pictures: the part up to 1, and the scaled part above it",
    }
}

bounded! {
    /// The largest value that a packed picture holds.
    pub(crate) struct Range(1.0..=1e30, default 1.0);
}

/// The PNG text chunk that holds `VERSION PART RANGE`.
const KEYWORD: &str = "hdrvis:packing";
const VERSION: &str = "1";

/// `sky.png` has its upper part in `sky.high.png`.
pub(crate) fn high_part_path(path: &Path) -> PathBuf {
    let mut extension = std::ffi::OsString::from("high.");
    extension.push(path.extension().unwrap_or("png".as_ref()));
    path.with_extension(extension)
}

fn non_negative(pixel: [f32; 4]) -> Vec3 {
    Vec3::from_slice(&pixel).map(|value| if value > 0.0 { value } else { 0.0 })
}

fn code(value: Vec3, alpha: u8) -> [u8; 4] {
    let [r, g, b] = (value * 255.0)
        .round()
        .to_array()
        .map(|sample| sample as u8);
    [r, g, b, alpha]
}

/// Without a range, the picture's largest finite value is taken. The target is a PNG.
pub(crate) fn write(
    image: &Image,
    packing: Packing,
    range: Option<Range>,
    target: &Target<'_>,
) -> Result<()> {
    let largest = || {
        image
            .pixels()
            .map(|pixel| non_negative(pixel).max_element())
            .filter(|value| value.is_finite())
            .fold(0.0, f32::max)
    };
    let range = range.unwrap_or_else(|| Range::nearest(largest().into()));
    let top = range.get() as f32;
    let write_part = |path: &Path, part: &str, pack: &dyn Fn(Vec3) -> [u8; 4]| {
        let target = Target { path, ..*target };
        let mut file = target.display_file(image.size(), packing == Packing::Rgbm, None)?;
        file.layout.sample_format = SampleFormat::U8;
        file.layout.signal = Signal::Untagged;
        file.layout.text = vec![(KEYWORD.into(), format!("{VERSION} {part} {range}"))];
        let mut pixels = zeroed::<[u8; 4]>(image.size().pixels())?;
        for (packed, pixel) in pixels.iter_mut().zip(image.pixels()) {
            *packed = pack(non_negative(pixel).min(Vec3::splat(top)));
        }
        file.write_pixels(pixels.as_flattened())
    };
    match packing {
        Packing::Rgbm => write_part(target.path, "rgbm", &|colour| {
            let multiplier = (colour.max_element() / top * 255.0)
                .ceil()
                .clamp(1.0, 255.0);
            code(colour / (multiplier / 255.0 * top), multiplier as u8)
        })?,
        Packing::Split => {
            write_part(&high_part_path(target.path), "split-high", &|colour| {
                code((colour - 1.0) / (top - 1.0).max(f32::MIN_POSITIVE), 255)
            })?;
            write_part(target.path, "split-low", &|colour| code(colour, 255))?;
        }
    }
    Ok(())
}

struct PackedPart {
    image: Raster,
    part: String,
    range: f32,
}

fn read_part(path: &Path) -> Result<PackedPart> {
    let not_packed =
        || Error::invalid("this is no PNG written by --encode: it stores no range").in_file(path);
    let Decoded::Raster(
        image @ Raster {
            samples: Samples::U8(_),
            ..
        },
    ) = open(path, &ReadOptions::default())?
    else {
        return Err(not_packed());
    };
    let text = image
        .metadata
        .attribute(KEYWORD)
        .ok_or_else(not_packed)?
        .to_owned();
    match text.split_whitespace().collect::<Vec<_>>()[..] {
        [VERSION, part, range] => {
            let range: Range = range.parse().map_err(|_| not_packed())?;
            Ok(PackedPart {
                image,
                part: part.to_owned(),
                range: range.get() as f32,
            })
        }
        _ => Err(Error::unsupported(format!(
            "the packing '{text}' is not version {VERSION}"
        )))
        .in_file(path),
    }
}

/// With an `expected` packing, any other is an error.
pub(crate) fn read(path: &Path, expected: Option<Packing>) -> Result<Image> {
    let PackedPart { image, part, range } = read_part(path)?;
    let spec = ImageSpec {
        metadata: FileMetadata::with_channels("RGB"),
        ..ImageSpec::new(image.size, PixelFormat::Float)
    };
    let texel = |image: &Raster, x, y| glam::Vec4::from(image.codes(x, y).map(f32::from)) / 255.0;
    match (part.as_str(), expected) {
        ("rgbm", None | Some(Packing::Rgbm)) => Image::generate(spec, |x, y| {
            let texel = texel(&image, x, y);
            (texel * texel.w * range).with_w(1.0)
        }),
        ("split-low", None | Some(Packing::Split)) => {
            let high_path = high_part_path(path);
            let high = read_part(&high_path)?;
            if high.part != "split-high" || high.range != range || high.image.size != image.size {
                return Err(
                    Error::invalid("this upper part does not belong to the lower one")
                        .in_file(&high_path),
                );
            }
            Image::generate(spec, |x, y| {
                (texel(&image, x, y) + texel(&high.image, x, y) * (range - 1.0)).with_w(1.0)
            })
        }
        ("split-high", _) => Err(Error::invalid(
            "this is the upper part of a split picture; give the one without .high",
        )
        .in_file(path)),
        _ => Err(Error::invalid(format!("this picture is packed as {part}")).in_file(path)),
    }
}
