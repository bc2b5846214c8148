//! The smaller levels of a texture.

use crate::base::Size;
use crate::error::Result;
use crate::image::{Alpha, Image, PixelFormat, Resampling};
use glam::{DVec3, DVec4, Vec4};

/// A smaller picture whose pixels are the means over the areas that they cover, so that it keeps
/// the light even where a side is odd. In a strip of faces, no pixel covers two of them.
///
/// Straight colour is weighed by alpha. A pixel that is not finite is left out. IDs are picked.
pub(super) fn reduced(source: &Image, size: Size) -> Result<Image> {
    let mut spec = source.spec.clone();
    spec.size = size;
    spec.pixel_format = PixelFormat::Float;
    if spec.content().resampling() == Resampling::Nearest {
        return Image::generate(spec, |x, y| first_covered(source, size, x, y));
    }
    Image::generate(spec, |x, y| {
        let mut sum = DVec4::ZERO;
        let mut visible_sum = DVec3::ZERO;
        let mut area = 0.0;
        for (source_y, height) in overlaps(y, size.height(), source.size().height()) {
            for (source_x, width) in overlaps(x, size.width(), source.size().width()) {
                let pixel = source.at(source_x, source_y).as_dvec4();
                if pixel.is_finite() {
                    sum += width * height * pixel;
                    visible_sum += width * height * pixel.w * pixel.truncate();
                    area += width * height;
                }
            }
        }
        if area == 0.0 {
            Vec4::W
        } else if source.spec.filtered_alpha() == Alpha::Straight && sum.w > 0.0 {
            (visible_sum / sum.w).extend(sum.w / area).as_vec4()
        } else {
            (sum / area).as_vec4()
        }
    })
}

/// The top left one of the source's pixels that a pixel of a smaller picture covers.
fn first_covered(source: &Image, size: Size, x: u32, y: u32) -> Vec4 {
    let column = u64::from(x) * u64::from(source.size().width()) / u64::from(size.width());
    let row = u64::from(y) * u64::from(source.size().height()) / u64::from(size.height());
    source.at(column as u32, row as u32)
}

/// The source's pixels that one of `count` pixels covers along an axis, and how much of each.
fn overlaps(index: u32, count: u32, source_count: u32) -> impl Iterator<Item = (u32, f64)> {
    // In units of which a source pixel has `count`, so that all edges are whole numbers.
    let unit = u64::from(count);
    let start = u64::from(index) * u64::from(source_count);
    let end = start + u64::from(source_count);
    (start / unit..end.div_ceil(unit)).map(move |pixel| {
        let overlap = end.min((pixel + 1) * unit) - start.max(pixel * unit);
        (pixel as u32, overlap as f64)
    })
}
