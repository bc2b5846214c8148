//! A stage: one change to a picture, which takes rows and gives rows.
//!
//! A stage is written once. It then runs over a picture in memory, or between a file and a writer.

use super::metadata::Alpha;
use super::pixel_format::PixelFormat;
use super::rows::Rows;
use super::spec::ImageSpec;
use crate::colour::{Primaries, transformed};
use glam::Vec4;
use std::ops::Range;

/// One change to a picture. Several threads may run it at once, each on rows of its own.
pub(crate) trait Stage: Send + Sync {
    /// Everything about the picture that it gives, but the pixels.
    fn spec(&self) -> &ImageSpec;

    /// The rows that it needs in order to give these.
    fn input_rows(&self, rows: Range<u32>) -> Range<u32> {
        rows
    }

    /// Fills `output` with `rows`. `input` has their [`Self::input_rows`].
    fn run(&self, input: Rows<'_>, rows: Range<u32>, output: &mut [u32]);

    /// Whether a gain map's SDR rendition goes through it too. Otherwise that is left behind.
    fn keeps_gain_map(&self) -> bool {
        false
    }
}

/// A stage that makes floats of each pixel by itself.
struct EachPixel<F> {
    spec: ImageSpec,
    change: F,
}

impl<F: Fn(Vec4) -> Vec4 + Send + Sync> Stage for EachPixel<F> {
    fn spec(&self) -> &ImageSpec {
        &self.spec
    }

    fn run(&self, input: Rows<'_>, _: Range<u32>, output: &mut [u32]) {
        let output = bytemuck::cast_slice_mut::<_, [f32; 4]>(output);
        for (changed, pixel) in output.iter_mut().zip(input.pixels()) {
            *changed = (self.change)(pixel).into();
        }
    }
}

fn each_pixel(
    mut spec: ImageSpec,
    change: impl Fn(Vec4) -> Vec4 + Send + Sync + 'static,
) -> Box<dyn Stage> {
    spec.pixel_format = PixelFormat::Float;
    Box::new(EachPixel { spec, change })
}

/// Multiplies the colour by a factor. NaN and infinities stay as they are.
pub(crate) fn exposure(source: &ImageSpec, factor: f64) -> Box<dyn Stage> {
    let mut spec = source.clone();
    spec.metadata.record_gain(factor);
    let scale = move |value: f32| {
        if !value.is_finite() {
            return value;
        }
        (f64::from(value) * factor).clamp(f32::MIN.into(), f32::MAX.into()) as f32
    };
    each_pixel(spec, move |pixel| {
        pixel.truncate().map(scale).extend(pixel.w)
    })
}

/// Brings the pixels to other primaries, unless they are in those already, or are data.
pub(crate) fn to_primaries(source: &ImageSpec, primaries: Primaries) -> Option<Box<dyn Stage>> {
    let matrix = source.colour.matrix_to(primaries)?;
    let mut spec = source.clone();
    spec.colour = source.colour.converted(primaries);
    if let Some(variables) = &mut spec.metadata.radiance {
        variables.primaries = None;
    }
    Some(each_pixel(spec, move |pixel| transformed(&matrix, pixel)))
}

/// Puts the picture over black, for a file that has no alpha. Only straight colour needs any work.
pub(crate) fn over_black(source: &ImageSpec) -> Option<Box<dyn Stage>> {
    if source.filtered_alpha() != Alpha::Straight {
        return None;
    }
    let mut spec = source.clone();
    spec.alpha = Alpha::None;
    Some(each_pixel(spec, |pixel| {
        (pixel.truncate() * pixel.w.clamp(0.0, 1.0)).extend(1.0)
    }))
}
