//! FLIP's three passes against their twin.

use super::check::{Check, worst};
use super::pictures;
use crate::analysis::flip::{Flip, PixelsPerDegree};
use crate::colour::ImageState;
use crate::error::Result;
use crate::gpu::Gpu;
use crate::image::{Alpha, Image, ImageSpec, PixelFormat};

/// For errors from 0 to 1. FLIP's roots magnify rounding where the pictures nearly agree.
const TOLERANCE: f64 = 2e-3;
/// Eight rows of floats, so that the filters straddle bands.
const BAND_BYTES: u64 = 8 * 64 * 16;

pub(super) fn checks() -> Vec<Check> {
    let kinds = [(ImageState::Sdr, "SDR"), (ImageState::Scene, "HDR")];
    let check = |(state, kind)| {
        let name = format!("flip_opponent, flip_rows, flip_columns: {kind}");
        Check::new(name, move |gpu| errors(gpu, state))
    };
    kinds.map(check).into()
}

fn errors(gpu: &Gpu, state: ImageState) -> Result<f32> {
    let mut image = pictures::odd(PixelFormat::Float, Alpha::None)?;
    let spec = ImageSpec::new(image.size(), PixelFormat::Half);
    let mut reference = Image::generate(spec, |x, y| pictures::smooth_pixel(x + 1, y))?;
    image.spec.colour.state = state;
    reference.spec.colour.state = state;

    let gpu = gpu.clone().with_band_bytes(BAND_BYTES);
    let ppd = PixelsPerDegree::default();
    let uploaded = gpu.upload(&image)?;
    let actual = Flip::on_gpu(&uploaded, &gpu.upload(&reference)?, &reference, ppd)?;
    let expected = Flip::by_reference(&image, &reference, ppd)?;
    let pairs = expected.errors().iter().zip(actual.errors());
    Ok(worst(pairs.map(|(expected, actual)| {
        f64::from((expected - actual).abs()) / TOLERANCE
    })))
}
