//! What a conversion leaves behind that a user may have wanted.

use crate::base::Rect;
use crate::base::text::listed_briefly;
use crate::colour::RADIANCE_TO_XYZ;
use crate::formats::Source;
use crate::formats::{Format, Target};
use crate::image::{Alpha, Image, ImageSpec};
use glam::Vec3;
use rayon::prelude::*;
use std::fmt;

/// RGBE's step, as a share of a pixel's largest channel.
/// Less than this below zero is only rounding.
const RGBE_STEP: f32 = 1.0 / 256.0;

/// What the source has and the written file has not, though nobody asked for that.
///
/// It prints as one line, which has text from the file in it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Dropped(pub Vec<String>);

impl fmt::Display for Dropped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "dropped {}", self.0.join("; "))
    }
}

/// What a file holds of the things that not every file does.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Holds {
    pub alpha: bool,
    pub gain_map: bool,
    pub pixel_aspect: bool,
}

impl Dropped {
    /// Whether everything was kept.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds one thing, such as "alpha".
    pub(super) fn add(&mut self, what: impl Into<String>) {
        self.0.push(what.into());
    }

    /// What a picture's file has beside the picture. A crop is meant to cut away the overscan.
    pub(super) fn beside(spec: &ImageSpec, is_cropped: bool) -> Self {
        let metadata = &spec.metadata;
        let mut dropped = Self::default();
        let mut others = Vec::new();
        for (index, layer) in metadata.layers.iter().enumerate() {
            if !metadata.shows_layer(index) && !metadata.is_layer_chosen {
                others.push(&layer.name);
            }
        }
        if !others.is_empty() {
            let noun = if others.len() == 1 { "layer" } else { "layers" };
            dropped.add(format!("the {noun} {}", listed_briefly(&others)));
        }
        if let Some(windows) = metadata.windows
            && !Rect::from(spec.size).contains(windows.data)
            && !is_cropped
        {
            dropped.add("the overscan");
        }
        for &what in &metadata.left_out {
            dropped.add(what);
        }
        dropped
    }

    /// Adds what a file does not hold of a picture. A streamed one must have been read by now.
    pub(super) fn add_unheld(&mut self, source: Source<'_>, holds: Holds) {
        let spec = source.spec();
        if let Some(aspect) = spec.metadata.pixel_aspect
            && !holds.pixel_aspect
        {
            self.add(format!("the pixel aspect of {}", aspect as f32));
        }
        if spec.alpha != Alpha::None && !holds.alpha && !is_opaque(source) {
            self.add("alpha");
        }
        if matches!(source, Source::Whole(image) if image.sdr_rendition.is_some())
            && !holds.gain_map
        {
            self.add("the gain map");
        }
    }

    /// Adds the values that a format with a shared exponent has no sign for.
    pub(super) fn add_unsigned(&mut self, image: &Image, target: &Target<'_>) {
        if !matches!(target.format, Format::Radiance | Format::Hdf) {
            return;
        }
        let is_xyze = target.options.extension == "xyze";
        let keeps_primaries = target
            .linear_writer()
            .is_some_and(|writer| (writer.keeps_primaries)(&image.spec, &target.options));
        let is_converted = !keeps_primaries && image.spec.colour.matrix().is_some();
        if image.spec.pixel_format.is_rgbe() && !is_converted {
            return;
        }
        let is_unheld = |colour: Vec3| {
            colour.is_nan() || colour.min_element() < -RGBE_STEP * colour.max_element().max(0.0)
        };
        let count_in_row = |y| {
            let mut count = 0;
            for mut pixel in image.rows(y..y + 1).pixels() {
                if is_converted {
                    pixel = image.spec.colour.to_rec_709(pixel);
                }
                let mut colour = pixel.truncate();
                if is_xyze {
                    colour = (*RADIANCE_TO_XYZ * colour.as_dvec3()).as_vec3();
                }
                count += u64::from(is_unheld(colour));
            }
            count
        };
        let count: u64 = (0..image.size().height())
            .into_par_iter()
            .map(count_in_row)
            .sum();
        if count > 0 {
            self.add(format!(
                "the negative, out-of-gamut or NaN values of {count} pixels (they become 0)"
            ));
        }
    }
}

fn is_opaque(source: Source<'_>) -> bool {
    match source {
        Source::Streamed(_) => true,
        Source::Whole(image) => {
            let rows = (0..image.size().height()).into_par_iter();
            rows.all(|y| image.rows(y..y + 1).are_opaque())
        }
    }
}

/// Whether every pixel is a grey.
pub(super) fn is_grey(image: &Image) -> bool {
    let is_grey_row = |y| {
        let mut pixels = image.rows(y..y + 1).pixels();
        pixels.all(|pixel| pixel.x == pixel.y && pixel.y == pixel.z)
    };
    (0..image.size().height()).into_par_iter().all(is_grey_row)
}
