//! Alpha on the way through a filter.
//!
//! Filters work on premultiplied pixels, so that what is invisible tints nothing. A straight
//! source is multiplied as it is read, and its result is divided at the very end.

use crate::base::Size;
use crate::colour::HUGE;
use crate::image::{Alpha, Image, ImageSpec, PixelFormat};
use glam::{UVec2, Vec4};
use rayon::prelude::*;

/// A filter's weights add up to 1 only within rounding. An alpha this near to 1 is 1.
const ROUNDING: f32 = 1e-5;

/// A pixel as filters take it: premultiplied, with NaN as 0 and infinity very large.
/// The twin is `load_premultiplied` in `wgsl/environment/lookup.wgsl`.
#[inline]
pub(super) fn premultiplied(image: &Image, position: UVec2) -> Vec4 {
    premultiply(
        image.at(position.x, position.y),
        image.spec.filtered_alpha(),
    )
}

/// Fills `run` with the [`premultiplied`] pixels that follow each other from a position.
pub(super) fn read_premultiplied(image: &Image, start: UVec2, run: &mut [Vec4]) {
    let pixel_format = image.spec.pixel_format;
    let words = &image.words[image.size().index(start.x, start.y) * pixel_format.words()..];
    let alpha = image.spec.filtered_alpha();
    // With the format known to the compiler, each of the common ones gets a loop of its own.
    let mut read_as = |pixel_format: PixelFormat| {
        for (pixel, words) in run.iter_mut().zip(words.chunks_exact(pixel_format.words())) {
            *pixel = premultiply(pixel_format.unpack(words), alpha);
        }
    };
    match pixel_format {
        PixelFormat::Radiance => read_as(PixelFormat::Radiance),
        PixelFormat::Float => read_as(PixelFormat::Float),
        other => read_as(other),
    }
}

#[inline(always)]
fn premultiply(stored: Vec4, alpha: Alpha) -> Vec4 {
    let limit = Vec4::splat(HUGE as f32);
    let pixel = Vec4::select(stored.is_nan_mask(), Vec4::ZERO, stored).clamp(-limit, limit);
    match alpha {
        Alpha::Straight => pixel.with_w(1.0) * pixel.w.clamp(0.0, 1.0),
        Alpha::None | Alpha::Premultiplied => pixel,
    }
}

/// What a filter makes of a source's kind of alpha.
pub(super) fn after_filtering(source: Alpha) -> Alpha {
    match source {
        Alpha::None => Alpha::None,
        Alpha::Straight | Alpha::Premultiplied => Alpha::Premultiplied,
    }
}

/// The channels of a colour picture with this kind of alpha.
pub(super) fn channel_count(alpha: Alpha) -> usize {
    if alpha == Alpha::None { 3 } else { 4 }
}

/// The spec of a filtered copy that only a remap will read.
pub(super) fn copy_spec(source: &Image, size: Size) -> ImageSpec {
    ImageSpec {
        alpha: after_filtering(source.alpha()),
        ..ImageSpec::new(size, PixelFormat::Float)
    }
}

/// Gives a filtered picture its source's kind of alpha back.
pub(crate) fn restore(filtered: &mut Image, source: &ImageSpec) {
    if source.alpha == Alpha::None {
        return;
    }
    filtered.spec.alpha = source.alpha;
    let is_weighed = source.filtered_alpha() == Alpha::Straight;
    let pixel_format = filtered.spec.pixel_format;
    let pixels = filtered.words.par_chunks_exact_mut(pixel_format.words());
    pixels.for_each(|words| {
        let mut pixel = pixel_format.unpack(words);
        if (pixel.w - 1.0).abs() < ROUNDING {
            pixel.w = 1.0;
        }
        if is_weighed && pixel.w > 0.0 {
            pixel = (pixel / pixel.w).with_w(pixel.w);
        }
        pixel_format.pack(pixel, words);
    });
}
