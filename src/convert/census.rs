//! Finding out which of a plan's losses the pixels really suffer, as they pass.

use super::plan::Plan;
use crate::colour::{ImageState, RADIANCE_TO_XYZ};
use crate::formats::{Loss, Picture, Target};
use crate::image::Rows;
use glam::{Mat3, Vec3, Vec4};
use half::f16;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// RGBE's step, as a share of a pixel's largest channel.
/// Less than this below zero is only rounding.
const RGBE_STEP: f32 = 1.0 / 256.0;

/// What the pixels were found to have. Only what a plan might lose is looked for.
#[derive(Default)]
pub(super) struct Census {
    has_transparency: AtomicBool,
    has_colour: AtomicBool,
    negative_pixels: AtomicU64,
    gamut: Mutex<GamutCount>,
    floats: Mutex<FloatSpan>,
}

/// How many of the sampled pixels lie outside the output's gamut.
#[derive(Default)]
struct GamutCount {
    sampled: usize,
    outside: usize,
}

/// What the sampled floats of each channel span.
#[derive(Default)]
struct FloatSpan {
    /// The lowest and the highest.
    ends: Option<[Vec3; 2]>,
    /// Whether some value is no half float.
    is_rounded: bool,
    /// Whether the layer has one channel, as heights and other measurements have.
    is_one_channel: bool,
}

impl Census {
    /// Starts looking at a picture's rows. For its count to be true, they must pass only once.
    pub fn of(picture: &mut Picture<'_>, plan: &Plan, target: &Target<'_>) -> Arc<Self> {
        let census = Arc::<Self>::default();
        for loss in &plan.losses {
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
                Loss::WideColours => {
                    let matrix = picture.spec().colour.matrix_to(plan.gamut);
                    let matrix = matrix.map_or(Mat3::IDENTITY, |matrix| matrix.as_mat3());
                    picture.inspect(Box::new(move |rows| {
                        let of_rows = GamutCount::of(rows, matrix);
                        let mut count = locked(&found.gamut);
                        count.sampled += of_rows.sampled;
                        count.outside += of_rows.outside;
                    }));
                }
                Loss::Precision => picture.inspect(Box::new(move |rows| {
                    let of_rows = FloatSpan::of(rows);
                    locked(&found.floats).merge(&of_rows);
                })),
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
            Loss::WideColours => locked(&self.gamut).is_more_than_a_few(),
            Loss::Precision => locked(&self.floats).needs_floats(),
            _ => true,
        });
        losses
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The colours of some rows, spread evenly over a large picture.
fn sampled(rows: Rows<'_>) -> impl Iterator<Item = Vec3> {
    const SAMPLED_PIXELS: usize = 1 << 18;

    let step = (rows.spec.size.pixels() / SAMPLED_PIXELS).clamp(1, 32) as u32;
    let chosen = rows.each().filter(move |row| row.first % step == 0);
    chosen.flat_map(|row| row.pixels()).map(Vec4::truncate)
}

impl GamutCount {
    /// `matrix` leads to the output's primaries.
    fn of(rows: Rows<'_>, matrix: Mat3) -> Self {
        /// Less than this share of a colour's largest channel is rounding, or a JPEG's noise.
        const TOLERANCE: f32 = 0.01;
        /// The same for a colour that is nearly black.
        const DARKEST: f32 = 0.2;

        let ends_at_white = rows.spec.colour.state == ImageState::Sdr;
        let mut count = Self::default();
        for colour in sampled(rows) {
            let converted = matrix * colour;
            let largest = converted.max_element();
            let is_too_pure = converted.min_element() < -TOLERANCE * largest.max(DARKEST);
            let is_too_bright =
                ends_at_white && largest > colour.max_element().max(1.0) + 4.0 * TOLERANCE;
            count.sampled += 1;
            count.outside += usize::from(is_too_pure || is_too_bright);
        }
        count
    }

    /// Over one pixel in ten thousand, and over eight; or a tenth of a tiny picture.
    fn is_more_than_a_few(&self) -> bool {
        self.outside > (self.sampled / 10_000).max(8).min(self.sampled / 10)
    }
}

impl FloatSpan {
    fn of(rows: Rows<'_>) -> Self {
        let mut span = Self {
            is_one_channel: rows.spec.metadata.shown_channels().len() == 1,
            ..Self::default()
        };
        let as_half = |value| f16::from_f32(value).to_f32();
        for colour in sampled(rows).filter(|colour| colour.is_finite()) {
            span.widen([colour; 2]);
            span.is_rounded = span.is_rounded || colour.map(as_half) != colour;
        }
        span
    }

    fn widen(&mut self, [lowest, highest]: [Vec3; 2]) {
        let [low, high] = self.ends.unwrap_or([lowest, highest]);
        self.ends = Some([low.min(lowest), high.max(highest)]);
    }

    fn merge(&mut self, other: &Self) {
        if let Some(ends) = other.ends {
            self.widen(ends);
        }
        self.is_rounded |= other.is_rounded;
        self.is_one_channel |= other.is_one_channel;
    }

    /// Whether halves lose something that matters. For light, their eleven bits are plenty.
    fn needs_floats(&self) -> bool {
        /// Fewer steps than an 8-bit file has.
        const FEW_STEPS: f32 = 256.0;

        let Some([lowest, highest]) = self.ends else {
            return false;
        };
        let span = (highest - lowest).max_element();
        let largest = highest.abs().max(lowest.abs()).max_element();
        let step = f16::EPSILON.to_f32() * largest.max(f16::MIN_POSITIVE.to_f32());
        self.is_rounded && span > 0.0 && (self.is_one_channel || span < FEW_STEPS * step)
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
