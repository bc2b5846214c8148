//! Mips, resampling and marks for one pixel, in plain scalar Rust.
//!
//! These are the twins of `wgsl/geometry/`. Nothing is stored, so a texel of mip `n` reads all its
//! `4^n` pixels.

use super::placement::Placement;
use crate::analysis::statistics::DARKEST;
use crate::base::Size;
use crate::colour::HUGE;
use crate::image::{Alpha, Image, PixelFormat};
use glam::{DVec2, DVec3, DVec4, IVec2, UVec2, Vec4};
use half::bf16;

/// The largest alpha that a mip holds in its 12 bits.
const MIP_ALPHA_STEPS: f64 = 4095.0;

/// Which odd values went into a pixel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Marks(pub u32);

impl Marks {
    pub const NAN: Self = Self(1);
    pub const INFINITE: Self = Self(2);
    pub const NEGATIVE: Self = Self(4);

    /// Those of a stored pixel. An XYZE pixel has negative parts only by being a wide colour.
    fn of(pixel: Vec4, pixel_format: PixelFormat) -> Self {
        let mut marks = Self::default();
        for value in pixel.to_array() {
            if value.is_nan() {
                marks.0 |= Self::NAN.0;
            }
            if value.is_infinite() {
                marks.0 |= Self::INFINITE.0;
            }
            if value < 0.0 && pixel_format != PixelFormat::Xyze {
                marks.0 |= Self::NEGATIVE.0;
            }
        }
        marks
    }

    /// Whether these include another.
    pub fn has(self, mark: Self) -> bool {
        self.0 & mark.0 != 0
    }
}

/// A finite colour with alpha, and the marks of what went into it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MarkedPixel {
    pub rgba: DVec4,
    pub marks: Marks,
}

impl MarkedPixel {
    /// A texel of a mip, from the two words that the GPU keeps it in.
    pub fn from_mip([red_green, rest]: [u32; 2]) -> Self {
        let colour = [red_green, red_green >> 16, rest].map(|bits| bf16::from_bits(bits as u16));
        let alpha = f64::from(rest >> 20) / MIP_ALPHA_STEPS;
        Self {
            rgba: DVec3::from(colour.map(bf16::to_f64)).extend(alpha),
            marks: Marks(rest >> 16 & 15),
        }
    }
}

/// The weighted mean of some texels. With straight alpha, what is invisible does not tint it.
fn mean(texels: impl Iterator<Item = (MarkedPixel, f64)>, alpha: Alpha) -> MarkedPixel {
    let mut sum = MarkedPixel::default();
    let mut total_weight = 0.0;
    for (texel, weight) in texels.filter(|(_, weight)| *weight > 0.0) {
        let premultiplied = match alpha {
            Alpha::Straight => texel.rgba.with_w(1.0) * texel.rgba.w.clamp(0.0, 1.0),
            Alpha::None | Alpha::Premultiplied => texel.rgba,
        };
        sum.rgba += weight * premultiplied;
        sum.marks.0 |= texel.marks.0;
        total_weight += weight;
    }
    sum.rgba /= total_weight;
    if alpha == Alpha::Straight {
        sum.rgba = (sum.rgba / sum.rgba.w.max(DARKEST)).with_w(sum.rgba.w);
    }
    sum
}

/// The size of a picture that was halved so many times.
fn mip_size(size: Size, level: usize) -> Size {
    (0..level).fold(size, |size, _| size.halved())
}

/// A texel of the picture halved `level` times. Beyond an edge, the edge repeats.
pub(crate) fn mip_texel(image: &Image, level: usize, at: IVec2) -> MarkedPixel {
    let last = mip_size(image.size(), level).uvec2().as_ivec2() - 1;
    let at = at.clamp(IVec2::ZERO, last);
    if level == 0 {
        let pixel = image.at(at.x as u32, at.y as u32);
        let number = Vec4::select(pixel.is_nan_mask(), Vec4::ZERO, pixel);
        return MarkedPixel {
            rgba: number.as_dvec4().map(|value| value.clamp(-HUGE, HUGE)),
            marks: Marks::of(pixel, image.spec.pixel_format),
        };
    }
    let taps = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE];
    let texels = taps.map(|tap| (mip_texel(image, level - 1, 2 * at + tap), 1.0));
    let MarkedPixel { rgba, marks } = mean(texels.into_iter(), image.alpha());
    let colour = rgba.truncate().map(|value| bf16::from_f64(value).to_f64());
    let alpha = (rgba.w.clamp(0.0, 1.0) * MIP_ALPHA_STEPS).round() / MIP_ALPHA_STEPS;
    MarkedPixel {
        rgba: colour.extend(alpha),
        marks,
    }
}

/// What a pixel of a frame shows of a picture that covers it.
///
/// From 100% up that is one pixel. Below, it is a tent over the nearest larger mip.
pub(crate) fn resampled(image: &Image, placement: Placement, at: UVec2) -> MarkedPixel {
    let position = at.as_dvec2() + 0.5;
    if placement.zoom >= 1.0 {
        return mip_texel(image, 0, placement.to_picture(position).floor().as_ivec2());
    }
    let mip_count = image
        .size()
        .uvec2()
        .max_element()
        .next_power_of_two()
        .ilog2();
    let level = (placement.zoom.recip().log2() as usize).min(mip_count as usize);
    let placement = placement.at_mip(level);
    let centre = placement.to_picture(position);
    let radius = placement.scale().recip().max(DVec2::ONE);
    let first = (centre - 1.5).floor().as_ivec2();
    let taps = (0..16).map(|tap| {
        let texel = first + IVec2::new(tap % 4, tap / 4);
        let distance = (texel.as_dvec2() + 0.5 - centre).abs();
        let weight = (radius - distance).max(DVec2::ZERO).element_product();
        (mip_texel(image, level, texel), weight)
    });
    mean(taps, image.alpha())
}
