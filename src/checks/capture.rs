//! The merge of a bracket against its twin.

use super::check::{Check, worst};
use super::pictures;
use crate::capture::merge::Merge;
use crate::capture::motion::Motion;
use crate::capture::{Bracket, BracketOptions, Frame, MergeOptions, Response};
use crate::error::Result;
use crate::gpu::Gpu;
use crate::image::PixelFormat;
use crate::image::raster::{Raster, Samples};
use glam::DVec2;

/// Relative: that of f32 sums of logarithms near 10, through `exp`.
const TOLERANCE: f64 = 1e-3;
const SECONDS: [f64; 4] = [0.125, 1.0, 1.0, 8.0];

pub(super) fn checks() -> Vec<Check> {
    vec![
        Check::new("merge", |gpu| merged(gpu, false)),
        Check::new("merge: deghosting", |gpu| merged(gpu, true)),
    ]
}

/// The waves of colour through a gamma curve, with black, clipped and transparent parts.
fn photograph((index, seconds): (u32, f64)) -> Result<Frame> {
    let size = pictures::size()?;
    let mut codes = Vec::new();
    for y in 0..size.height() {
        for x in 0..size.width() {
            let light = pictures::smooth_pixel(x, y).truncate() * seconds as f32;
            codes.extend((255.0 * light.powf(1.0 / 2.2)).as_u8vec3().to_array());
            codes.push(if x > 4 + 3 * index { 255 } else { 0 });
        }
    }
    Frame::new("check".as_ref(), Raster::new(size, 4, Samples::U8(codes)))
}

fn merged(gpu: &Gpu, deghost: bool) -> Result<f32> {
    let frames = (0..).zip(SECONDS).map(photograph).collect::<Result<_>>()?;
    let reading = BracketOptions {
        seconds: Some(SECONDS.into()),
        align: false,
        ..BracketOptions::default()
    };
    let mut bracket = Bracket::new(frames, &reading)?;
    bracket.frames[0].motion = Motion::shifted(DVec2::new(-1.0, 2.0));
    bracket.frames[3].motion = Motion {
        angle: 0.02,
        shift: DVec2::new(0.5, -2.3),
    };
    let options = MergeOptions {
        deghost,
        is_absolute: true,
    };
    let merge = Merge::new(&bracket, &Response::Srgb, options);
    let expected = merge.run(bracket.clone(), None, PixelFormat::Float, &|_| ())?;
    let actual = merge.run(bracket, Some(gpu), PixelFormat::Float, &|_| ())?;
    let pairs = expected.pixels().flatten().zip(actual.pixels().flatten());
    Ok(worst(pairs.map(|(expected, actual)| {
        f64::from((actual - expected).abs() / expected.max(f32::MIN_POSITIVE)) / TOLERANCE
    })))
}
