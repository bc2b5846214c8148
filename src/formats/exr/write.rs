//! Writing one RGB or RGBA layer.

use crate::error::Result;
use crate::formats::atomic::WriteSeek;
use crate::image::metadata::EnvironmentTag;
use crate::image::{Alpha, Image};
use crate::values::choices;
use exr::meta::attribute::EnvironmentMap;
use exr::prelude::{self as exrs, Blocks, Compression, IntoSample, LineOrder, SpecificChannels, Vec2, WritableImage};
use half::f16;
use std::sync::atomic::{AtomicU64, Ordering};

choices! {
    /// How an OpenEXR file is compressed.
    #[derive(Default)]
    pub enum ExrCompression {
        None "none" "Not at all",
        Rle "rle" "Run lengths",
        Zips "zips" "Deflate, line by line",
        #[default] Zip "zip" "Deflate, 16 lines at a time",
        Piz "piz" "Wavelet; best for grainy pictures",
        Pxr24 "pxr24" "Lossless for half; rounds float to 24 bits",
        B44 "b44" "Lossy, at a fixed rate",
        B44a "b44a" "As b44, with flat areas smaller",
    }
}

/// Gives the number of values that were too large for half and were clamped.
pub(in crate::formats) fn write(
    image: &Image,
    as_half: bool,
    compression: ExrCompression,
    out: &mut dyn WriteSeek,
) -> Result<u64> {
    let clamped = AtomicU64::new(0);
    let to_half = |value: f32| {
        let largest = f16::MAX.to_f32();
        if value.is_finite() && value.abs() > largest {
            clamped.fetch_add(1, Ordering::Relaxed);
            return f16::from_f32(largest.copysign(value));
        }
        f16::from_f32(value)
    };
    if as_half {
        write_samples(image, to_half, compression, out)
    } else {
        write_samples(image, |value| value, compression, out)
    }?;
    Ok(clamped.into_inner())
}

fn write_samples<T: IntoSample>(
    image: &Image,
    sample: impl Fn(f32) -> T + Sync,
    compression: ExrCompression,
    out: &mut dyn WriteSeek,
) -> Result<()> {
    let compression = match compression {
        ExrCompression::None => Compression::Uncompressed,
        ExrCompression::Rle => Compression::RLE,
        ExrCompression::Zips => Compression::ZIP1,
        ExrCompression::Zip => Compression::ZIP16,
        ExrCompression::Piz => Compression::PIZ,
        ExrCompression::Pxr24 => Compression::PXR24,
        ExrCompression::B44 => Compression::B44,
        ExrCompression::B44a => Compression::B44A,
    };
    let encoding = exrs::Encoding { compression, blocks: Blocks::ScanLines, line_order: LineOrder::Increasing };
    let size = (image.size().width() as usize, image.size().height() as usize);
    let environment_map = image.description.metadata.environment.map(|tag| match tag {
        EnvironmentTag::LatLong => EnvironmentMap::LatitudeLongitude,
        EnvironmentTag::Cube => EnvironmentMap::Cube,
    });
    let attributes = exrs::LayerAttributes { environment_map, ..Default::default() };
    let rgba = |at: Vec2<usize>| {
        let pixel = image.at(at.0 as u32, at.1 as u32);
        let coverage = if image.alpha() == Alpha::Straight { pixel.w } else { 1.0 };
        (sample(pixel.x * coverage), sample(pixel.y * coverage), sample(pixel.z * coverage), sample(pixel.w))
    };
    let rgb = |at| {
        let (r, g, b, _) = rgba(at);
        (r, g, b)
    };
    let written = if image.alpha() == Alpha::None {
        exrs::Image::from_layer(exrs::Layer::new(size, attributes, encoding, SpecificChannels::rgb(rgb)))
            .write()
            .to_buffered(out)
    } else {
        exrs::Image::from_layer(exrs::Layer::new(size, attributes, encoding, SpecificChannels::rgba(rgba)))
            .write()
            .to_buffered(out)
    };
    written.map_err(super::error)
}
