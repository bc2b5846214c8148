//! The merge of a bracket against its twin.

use super::{Check, pictures, worst};
use crate::capture::Bracket;
use crate::capture::frame::Frame;
use crate::capture::merge::{Merge, MergeOptions};
use crate::capture::response::Response;
use crate::error::Result;
use crate::gpu::Gpu;
use crate::image::PixelFormat;
use crate::image::raster::{Raster, Samples};
use glam::IVec2;

/// Relative: that of f32 sums of logarithms near 10, through `exp`.
const TOLERANCE: f64 = 1e-3;
const SECONDS: [f64; 3] = [0.125, 1.0, 8.0];

pub(super) fn checks() -> Vec<Check> {
    vec![
        Check::new("merge", |gpu| merged(gpu, false)),
        Check::new("merge: deghosting", |gpu| merged(gpu, true)),
    ]
}

/// The waves of colour through a gamma curve, with black and clipped parts.
fn photograph(seconds: f64) -> Result<Frame> {
    let size = pictures::size()?;
    let mut codes = Vec::new();
    for y in 0..size.height() {
        for x in 0..size.width() {
            let light = pictures::smooth_pixel(x, y).truncate() * seconds as f32;
            codes.extend((255.0 * light.powf(1.0 / 2.2)).as_u8vec3().to_array());
        }
    }
    Frame::new("check".as_ref(), Raster::new(size, 3, Samples::U8(codes)))
}

fn merged(gpu: &Gpu, deghost: bool) -> Result<f32> {
    let frames = SECONDS.into_iter().map(photograph).collect::<Result<_>>()?;
    let mut bracket = Bracket::new(frames, &SECONDS)?;
    let moved = (bracket.reference + 1) % SECONDS.len();
    bracket.frames[moved].shift = IVec2::new(3, -2);
    let options = MergeOptions {
        deghost,
        is_absolute: true,
    };
    let merge = Merge::new(&bracket, &Response::Srgb, options);
    let expected = merge.run(None, PixelFormat::Float, &|_| ())?;
    let actual = merge.run(Some(gpu), PixelFormat::Float, &|_| ())?;
    let pairs = expected.pixels().flatten().zip(actual.pixels().flatten());
    Ok(worst(pairs.map(|(expected, actual)| {
        f64::from((actual / expected - 1.0).abs()) / TOLERANCE
    })))
}
