//! Finding out which of a plan's losses the pixels really suffer, as they pass.

use crate::colour::RADIANCE_TO_XYZ;
use crate::formats::{Loss, Picture, Target};
use crate::image::Rows;
use glam::Vec3;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

/// RGBE's step, as a share of a pixel's largest channel.
/// Less than this below zero is only rounding.
const RGBE_STEP: f32 = 1.0 / 256.0;

/// What the pixels were found to have. Only what a plan might lose is looked for.
#[derive(Default)]
pub(super) struct Census {
    has_transparency: AtomicBool,
    has_colour: AtomicBool,
    negative_pixels: AtomicU64,
}

impl Census {
    /// Starts looking at a picture's rows. For its count to be true, they must pass only once.
    pub fn of(picture: &mut Picture<'_>, losses: &[Loss], target: &Target<'_>) -> Arc<Self> {
        let census = Arc::<Self>::default();
        for loss in losses {
            let found = census.clone();
            match loss {
                Loss::Alpha => picture.inspect(Box::new(move |rows| {
                    set_if(&found.has_transparency, || !rows.are_opaque());
                })),
                Loss::Colour => picture.inspect(Box::new(move |rows| {
                    set_if(&found.has_colour, || !are_grey(rows));
                })),
                Loss::NegativePixels(_) => {
                    let in_rec_709 = !target.keeps_primaries(picture.spec());
                    let in_xyz = target.options.extension == "xyze";
                    picture.inspect(Box::new(move |rows| {
                        let count = count_negative(rows, in_rec_709, in_xyz);
                        found.negative_pixels.fetch_add(count, Ordering::Relaxed);
                    }));
                }
                _ => {}
            }
        }
        census
    }

    /// The losses that came true, once all rows have passed.
    pub fn confirmed(&self, mut losses: Vec<Loss>) -> Vec<Loss> {
        losses.retain_mut(|loss| match loss {
            Loss::Alpha => self.has_transparency.load(Ordering::Relaxed),
            Loss::Colour => self.has_colour.load(Ordering::Relaxed),
            Loss::NegativePixels(count) => {
                *count = self.negative_pixels.load(Ordering::Relaxed);
                *count > 0
            }
            _ => true,
        });
        losses
    }
}

/// Sets a flag if a test holds. Once it is set, the test is spared.
fn set_if(flag: &AtomicBool, test: impl FnOnce() -> bool) {
    if !flag.load(Ordering::Relaxed) && test() {
        flag.store(true, Ordering::Relaxed);
    }
}

fn are_grey(rows: Rows<'_>) -> bool {
    let mut pixels = rows.pixels();
    pixels.all(|pixel| pixel.x == pixel.y && pixel.y == pixel.z)
}

/// The pixels that a shared exponent has no sign for, in the primaries that the file will have.
fn count_negative(rows: Rows<'_>, in_rec_709: bool, in_xyz: bool) -> u64 {
    let mut count = 0;
    for mut pixel in rows.pixels() {
        if in_rec_709 {
            pixel = rows.spec.colour.to_rec_709(pixel);
        }
        let mut colour: Vec3 = pixel.truncate();
        if in_xyz {
            colour = (*RADIANCE_TO_XYZ * colour.as_dvec3()).as_vec3();
        }
        let rounding = RGBE_STEP * colour.max_element().max(0.0);
        count += u64::from(colour.is_nan() || colour.min_element() < -rounding);
    }
    count
}
