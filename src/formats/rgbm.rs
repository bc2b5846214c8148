//! High-range values in 8-bit PNGs, for engines without float textures.
//!
//! `docs/reference/files/packing.md` defines both layouts.

use super::atomic::Sink;
use super::codec::Decoded;
use super::display::{DisplayEncoding, SampleFormat};
use super::open::open;
use super::options::ReadOptions;
use super::target::Target;
use crate::base::{Bounded, bounded, choices, zeroed};
use crate::description::Description;
use crate::error::{Error, InFile, Result};
use crate::image::raster::{Raster, Samples};
use crate::image::{FileMetadata, Image, ImageSpec, PixelFormat};
use glam::{Vec3, Vec4};
use std::path::{Path, PathBuf};

choices! {
    /// A way to pack high-range values into 8 bits.
    pub enum Packing {
        Rgbm "rgbm" "One RGBA picture: colour times a multiplier in alpha",
        Split "split" "Two pictures: the part up to 1, and the scaled part above it",
    }
}

bounded! {
    /// The largest value that a packed picture holds.
    pub struct PackingRange(1.0..=1e30, default 1.0);
}

/// The PNG text chunk that holds `VERSION PART RANGE`, such as `1 rgbm 8`.
const KEYWORD: &str = "hdrvis:packing";
const VERSION: &str = "1";
/// The text chunk in which both parts of a split picture have the same checksum of its pixels.
const PAIR_KEYWORD: &str = "hdrvis:pair";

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
    range: Option<PackingRange>,
    target: &Target<'_>,
    description: &Description,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let image = &*image.over_black()?;
    let range = range.unwrap_or_else(|| PackingRange::nearest(largest_finite_value(image).into()));
    let top = range.get() as f32;
    let pair = (packing == Packing::Split).then(|| {
        let checksum = zlib_rs::crc32::crc32(0, bytemuck::cast_slice(&image.words));
        (PAIR_KEYWORD.to_owned(), format!("{checksum:08x}"))
    });
    let mut write_part = |path: &Path, part: &str, pack: &dyn Fn(Vec3) -> [u8; 4]| {
        let target = Target { path, ..*target };
        let mut file = target.display_file(image.size(), packing == Packing::Rgbm, None)?;
        file.layout.sample_format = SampleFormat::U8;
        file.layout.encoding = DisplayEncoding::Untagged;
        let mut description = description.clone();
        let packing_text = format!("{VERSION} {part} {range}");
        description.texts.push((KEYWORD.into(), packing_text));
        description.texts.extend(pair.clone());
        file.layout.description = description.into();
        let mut texels = zeroed::<[u8; 4]>(image.size().pixels())?;
        for (texel, pixel) in texels.iter_mut().zip(image.pixels()) {
            *texel = pack(non_negative(pixel).min(Vec3::splat(top)));
        }
        file.write_pixels(sink, texels.as_flattened())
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
    fn new(decoded: Decoded) -> Result<Self> {
        let not_packed = || Error::invalid("this is no packed PNG: it stores no range");
        let Decoded::Raster(raster) = decoded else {
            return Err(not_packed());
        };
        let (Samples::U8(_), Some(text)) = (&raster.samples, raster.metadata.attribute(KEYWORD))
        else {
            return Err(not_packed());
        };
        let words: Vec<_> = text.split_whitespace().collect();
        let [VERSION, name, range] = words[..] else {
            let cause = format!("the packing '{text}' is not version {VERSION}");
            return Err(Error::unsupported(cause));
        };
        let range: PackingRange = range.parse().map_err(|_| not_packed())?;
        Ok(Self {
            name: name.to_owned(),
            range: range.get() as f32,
            raster,
        })
    }

    /// Whether it is the upper part that was written with this lower one.
    fn belongs_to(&self, low: &Self) -> bool {
        let [own_pair, low_pair] =
            [self, low].map(|part| part.raster.metadata.attribute(PAIR_KEYWORD));
        self.name == SPLIT_HIGH
            && self.range == low.range
            && self.raster.size == low.raster.size
            && own_pair == low_pair
    }

    /// A pixel's four values, from 0 to 1.
    fn at(&self, x: u32, y: u32) -> Vec4 {
        Vec4::from(self.raster.codes(x, y).map(f32::from)) / 255.0
    }
}

/// Unpacks what [`write`] wrote. With an `expected` packing, any other is an error.
///
/// The upper part of a split picture is looked for beside `path`.
pub(crate) fn unpack(
    decoded: Decoded,
    path: Option<&Path>,
    expected: Option<Packing>,
) -> Result<Image> {
    let part = Part::new(decoded)?;
    let mut spec = ImageSpec::new(part.raster.size, PixelFormat::Float);
    spec.metadata = FileMetadata::with_channels("RGB");
    spec.metadata.description = part.raster.metadata.description.clone();
    match (part.name.as_str(), expected) {
        (RGBM, None | Some(Packing::Rgbm)) => Image::generate(spec, |x, y| {
            let texel = part.at(x, y);
            (texel * texel.w * part.range).with_w(1.0)
        }),
        (SPLIT_LOW, None | Some(Packing::Split)) => {
            let Some(high_path) = path.map(high_part_path) else {
                let cause = "a split picture has two files, so it is read only from a path";
                return Err(Error::usage(cause));
            };
            let high = Part::new(open(&high_path, &ReadOptions::default())?).in_file(&high_path)?;
            if !high.belongs_to(&part) {
                let cause = "this upper part does not belong to the lower one";
                return Err(Error::invalid(cause).in_file(&high_path));
            }
            Image::generate(spec, |x, y| {
                (part.at(x, y) + high.at(x, y) * (part.range - 1.0)).with_w(1.0)
            })
        }
        (SPLIT_HIGH, _) => {
            let cause = "this is the upper part of a split picture; give the one without .high";
            Err(Error::invalid(cause))
        }
        (name, _) => Err(Error::invalid(format!("this picture is packed as {name}"))),
    }
}
