//! High-range values in 8-bit PNGs, for engines without float textures.
//!
//! `docs/reference/files/packing.md` defines both layouts.

use super::codec::Decoded;
use super::display::{SampleFormat, Signal};
use super::open::open;
use super::options::ReadOptions;
use super::target::Target;
use crate::base::zeroed;
use crate::base::{Bounded, bounded, choices};
use crate::error::{Error, Result};
use crate::image::raster::{Raster, Samples};
use crate::image::{FileMetadata, Image, ImageSpec, PixelFormat};
use glam::{Vec3, Vec4};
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

/// The PNG text chunk that holds `VERSION PART RANGE`, such as `1 rgbm 8`.
const KEYWORD: &str = "hdrvis:packing";
const VERSION: &str = "1";

// The names of the parts.
const RGBM: &str = "rgbm";
const SPLIT_LOW: &str = "split-low";
const SPLIT_HIGH: &str = "split-high";

/// The second file of a split picture: `sky.png` has its upper part in `sky.high.png`.
pub(crate) fn high_part_path(path: &Path) -> PathBuf {
    let mut extension = std::ffi::OsString::from("high.");
    extension.push(path.extension().unwrap_or("png".as_ref()));
    path.with_extension(extension)
}

/// A pixel's colour, with NaN and negatives as 0.
fn non_negative(pixel: [f32; 4]) -> Vec3 {
    Vec3::from_slice(&pixel).map(|value| if value > 0.0 { value } else { 0.0 })
}

/// Values from 0 to 1 as a PNG's pixel.
fn texel(values: Vec3, alpha: u8) -> [u8; 4] {
    let [r, g, b] = (values * 255.0).round().to_array().map(|code| code as u8);
    [r, g, b, alpha]
}

fn largest_finite_value(image: &Image) -> f32 {
    let peaks = image
        .pixels()
        .map(|pixel| non_negative(pixel).max_element());
    peaks.filter(|peak| peak.is_finite()).fold(0.0, f32::max)
}

/// Packs a picture into a PNG, or two. Without a range, its largest finite value is taken.
pub(crate) fn write(
    image: &Image,
    packing: Packing,
    range: Option<Range>,
    target: &Target<'_>,
) -> Result<()> {
    let image = &*image.over_black()?;
    let range = range.unwrap_or_else(|| Range::nearest(largest_finite_value(image).into()));
    let top = range.get() as f32;
    let write_part = |path: &Path, part: &str, pack: &dyn Fn(Vec3) -> [u8; 4]| {
        let target = Target { path, ..*target };
        let mut file = target.display_file(image.size(), packing == Packing::Rgbm, None)?;
        file.layout.sample_format = SampleFormat::U8;
        file.layout.signal = Signal::Untagged;
        file.layout.text = vec![(KEYWORD.into(), format!("{VERSION} {part} {range}"))];
        let mut texels = zeroed::<[u8; 4]>(image.size().pixels())?;
        for (texel, pixel) in texels.iter_mut().zip(image.pixels()) {
            *texel = pack(non_negative(pixel).min(Vec3::splat(top)));
        }
        file.write_pixels(texels.as_flattened())
    };
    let pack_rgbm = |colour: Vec3| {
        let multiplier = (colour.max_element() / top * 255.0)
            .ceil()
            .clamp(1.0, 255.0);
        texel(colour / (multiplier / 255.0 * top), multiplier as u8)
    };
    let pack_high = |colour: Vec3| texel((colour - 1.0) / (top - 1.0).max(f32::MIN_POSITIVE), 255);
    match packing {
        Packing::Rgbm => write_part(target.path, RGBM, &pack_rgbm),
        Packing::Split => {
            write_part(&high_part_path(target.path), SPLIT_HIGH, &pack_high)?;
            write_part(target.path, SPLIT_LOW, &|colour| texel(colour, 255))
        }
    }
}

/// One PNG of a packed picture.
struct Part {
    raster: Raster,
    name: String,
    range: f32,
}

impl Part {
    fn read(path: &Path) -> Result<Self> {
        let not_packed =
            || Error::invalid("this is no packed PNG: it stores no range").in_file(path);
        let Decoded::Raster(raster) = open(path, &ReadOptions::default())? else {
            return Err(not_packed());
        };
        let (Samples::U8(_), Some(text)) = (&raster.samples, raster.metadata.attribute(KEYWORD))
        else {
            return Err(not_packed());
        };
        let words: Vec<_> = text.split_whitespace().collect();
        let [VERSION, name, range] = words[..] else {
            let cause = format!("the packing '{text}' is not version {VERSION}");
            return Err(Error::unsupported(cause).in_file(path));
        };
        let range: Range = range.parse().map_err(|_| not_packed())?;
        Ok(Self {
            name: name.to_owned(),
            range: range.get() as f32,
            raster,
        })
    }

    /// A pixel's four values, from 0 to 1.
    fn at(&self, x: u32, y: u32) -> Vec4 {
        Vec4::from(self.raster.codes(x, y).map(f32::from)) / 255.0
    }
}

/// Unpacks what [`write`] wrote. With an `expected` packing, any other is an error.
pub(crate) fn read(path: &Path, expected: Option<Packing>) -> Result<Image> {
    let part = Part::read(path)?;
    let mut spec = ImageSpec::new(part.raster.size, PixelFormat::Float);
    spec.metadata = FileMetadata::with_channels("RGB");
    match (part.name.as_str(), expected) {
        (RGBM, None | Some(Packing::Rgbm)) => Image::generate(spec, |x, y| {
            let texel = part.at(x, y);
            (texel * texel.w * part.range).with_w(1.0)
        }),
        (SPLIT_LOW, None | Some(Packing::Split)) => {
            let high_path = high_part_path(path);
            let high = Part::read(&high_path)?;
            if high.name != SPLIT_HIGH || high.range != part.range || high.raster.size != spec.size
            {
                let cause = "this upper part does not belong to the lower one";
                return Err(Error::invalid(cause).in_file(&high_path));
            }
            Image::generate(spec, |x, y| {
                (part.at(x, y) + high.at(x, y) * (part.range - 1.0)).with_w(1.0)
            })
        }
        (SPLIT_HIGH, _) => {
            let cause = "this is the upper part of a split picture; give the one without .high";
            Err(Error::invalid(cause).in_file(path))
        }
        (name, _) => Err(Error::invalid(format!("this picture is packed as {name}")).in_file(path)),
    }
}
