//! The small pictures that the checks run on.

use crate::base::Size;
use crate::error::Result;
use crate::image::{Alpha, Image, ImageSpec, PixelFormat};
use glam::{Vec3, Vec4};

/// The second and third smallest are subnormal: one as a float, the other as a half.
const ODD_VALUES: [f32; 8] = [
    f32::NAN,
    f32::INFINITY,
    f32::NEG_INFINITY,
    -1.0,
    0.0,
    1e-40,
    1e-6,
    60000.0,
];

/// A row of it needs no padding in a texture, and its height halves to odd numbers.
pub(super) fn size() -> Result<Size> {
    Size::new(64, 43)
}

/// Waves of colour over sixteen stops, with a ramp of alpha.
pub(super) fn smooth_pixel(x: u32, y: u32) -> Vec4 {
    let phases = Vec3::new(x as f32 / 7.0, y as f32 / 5.0, (x + y) as f32 / 11.0);
    let waves = phases.map(f32::sin);
    let stops = 8.0 * waves.x * waves.y - 3.0;
    ((waves + 1.1) * stops.exp2()).extend((x as f32 / 48.0).min(1.0))
}

/// Those waves, under eight rows with every mix of NaN, infinity, negative and subnormal values.
pub(super) fn odd(pixel_format: PixelFormat, alpha: Alpha) -> Result<Image> {
    let spec = ImageSpec {
        alpha,
        ..ImageSpec::new(size()?, pixel_format)
    };
    Image::generate(spec, |x, y| {
        let mut pixel = smooth_pixel(x, y);
        if y < 8 {
            // Alpha's period shares no factor with the colours'.
            let choices = [x, x / 8, y, (x + 64 * y) / 5];
            pixel = choices.map(|choice| ODD_VALUES[choice as usize % 8]).into();
        }
        if alpha == Alpha::None {
            pixel.w = 1.0;
        }
        pixel
    })
}
