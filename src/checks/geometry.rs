//! Mips, resampling and the marks that they carry, against their twins.

use super::check::{Check, exactly, worst};
use super::pictures;
use crate::base::Size;
use crate::error::Result;
use crate::geometry::Placement;
use crate::geometry::reference::{MarkedPixel, Marks, mip_texel, resampled};
use crate::geometry::resample::resample;
use crate::gpu::{Bands, Gpu, PixelLayout};
use crate::image::{Alpha, Image, PixelFormat};
use glam::{DVec2, UVec2, Vec4};

/// Two steps of a bfloat16, relative to the largest magnitude that went into a mean.
const TOLERANCE: f64 = 2.0 / 128.0;
/// Below this a GPU may flush to zero.
const NEGLIGIBLE: f64 = 1e-30;
/// Eight rows of floats, so that filters straddle bands.
const BAND_BYTES: u64 = 8 * 64 * 16;

pub(super) fn checks() -> Vec<Check> {
    let mut checks = Vec::new();
    for (alpha, name) in [(Alpha::None, "opaque"), (Alpha::Straight, "straight alpha")] {
        checks.push(Check::new(format!("halve: {name}"), move |gpu| {
            mips(gpu, alpha)
        }));
        // At none of these does a pixel's centre fall on an edge, where either side would be right.
        for zoom in [2.37, 0.731, 0.213] {
            let name = format!("resample: {name}, at {:.0}%", 100.0 * zoom);
            checks.push(Check::new(name, move |gpu| frame(gpu, alpha, zoom)));
        }
    }
    checks
}

/// A picture's magnitudes. Where values of both signs cancel, their mean is the scale of an error.
fn magnitudes(image: &Image) -> Result<Image> {
    Image::generate(image.spec.clone(), |x, y| {
        let pixel = image.at(x, y);
        pixel.abs().with_w(pixel.w)
    })
}

fn errors(expected: MarkedPixel, actual: MarkedPixel, scale: MarkedPixel) -> [f64; 5] {
    let tolerance = (TOLERANCE * scale.rgba.abs() + NEGLIGIBLE).with_w(TOLERANCE);
    let [r, g, b, a] = ((expected.rgba - actual.rgba).abs() / tolerance).to_array();
    [r, g, b, a, exactly(expected.marks == actual.marks)]
}

/// The odd picture, with an alpha that is plain: a subnormal one may be flushed to zero.
fn picture(alpha: Alpha) -> Result<Image> {
    let odd = pictures::odd(PixelFormat::Float, alpha)?;
    Image::generate(odd.spec.clone(), |x, y| match alpha {
        Alpha::None => odd.at(x, y),
        _ => odd.at(x, y).with_w(pictures::smooth_pixel(x, y).w),
    })
}

fn positions(size: Size) -> impl Iterator<Item = UVec2> {
    (0..size.height()).flat_map(move |y| (0..size.width()).map(move |x| UVec2::new(x, y)))
}

fn mips(gpu: &Gpu, alpha: Alpha) -> Result<f32> {
    let image = picture(alpha)?;
    let scales = magnitudes(&image)?;
    let mips = gpu
        .clone()
        .with_band_bytes(BAND_BYTES)
        .upload(&image)?
        .mips()?;
    let mut found = Vec::new();
    for (level, mip) in (1..).zip(mips.iter()) {
        let words = mip.download(gpu)?;
        for (at, &texel) in positions(mip.size).zip(words.as_chunks().0) {
            let [expected, scale] =
                [&image, &scales].map(|image| mip_texel(image, level, at.as_ivec2()));
            found.extend(errors(expected, MarkedPixel::from_mip(texel), scale));
        }
    }
    Ok(worst(found))
}

fn frame(gpu: &Gpu, alpha: Alpha, zoom: f64) -> Result<f32> {
    let image = picture(alpha)?;
    let scales = magnitudes(&image)?;
    let size = pictures::size()?;
    let placement = Placement {
        zoom,
        corner: DVec2::new(-3.0, 2.0),
        ..Placement::EXACT
    };
    let uploaded = gpu.clone().with_band_bytes(BAND_BYTES).upload(&image)?;
    let frame = Bands::new(gpu, "frame", size, PixelLayout::FLOAT)?;
    let marks = Bands::with_rows(gpu, "marks", size, PixelLayout::Words(1), frame.band_rows)?;
    let mut recorder = gpu.recorder();
    resample(&mut recorder, &uploaded, placement, &frame, &marks)?;
    recorder.submit()?;

    let words = frame.download(gpu)?;
    let pixels = bytemuck::cast_slice::<_, [f32; 4]>(&words);
    let (start, end) = placement.covered(image.size(), size);
    let mut found = Vec::new();
    for ((at, &pixel), marks) in positions(size).zip(pixels).zip(marks.download(gpu)?) {
        let is_covered = at.cmpge(start).all() && at.cmplt(end).all();
        let [expected, scale] = [&image, &scales].map(|image| match is_covered {
            true => resampled(image, placement, at),
            false => MarkedPixel::default(),
        });
        let actual = MarkedPixel {
            rgba: Vec4::from(pixel).as_dvec4(),
            marks: Marks(marks),
        };
        found.extend(errors(expected, actual, scale));
    }
    Ok(worst(found))
}
