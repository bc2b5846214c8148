//! Checking what each timed pass wrote. A time for a wrong result would mean nothing.

use crate::analysis::statistics::Statistics;
use crate::base::Size;
use crate::error::{Error, Result};
use crate::geometry::Placement;
use crate::image::{Alpha, Image};
use crate::look::Levels;
use crate::tone::TonePlan;
use crate::tone::levels::{Histograms, apply_levels, intensity};
use glam::{DVec2, UVec2, Vec4};

/// Fails, naming the pass, unless its result is right.
pub(super) fn require(is_right: bool, pass: &str) -> Result<()> {
    if is_right {
        return Ok(());
    }
    Err(Error::gpu(format!(
        "the result of '{pass}' does not match the reference, so its time means nothing"
    )))
}

/// Whether the copy pass wrote each pixel's words, joined by xor.
pub(super) fn is_copy(image: &Image, copied: &[u32]) -> bool {
    let pixels = image.words.chunks_exact(image.spec.pixel_format.words());
    let joined = pixels.map(|words| words.iter().fold(0, |joined, word| joined ^ word));
    joined.eq(copied.iter().copied())
}

/// Whether two measurements agree as far as f32 lets them.
pub(super) fn statistics_agree(measured: &Statistics, reference: &Statistics) -> bool {
    let is_close = |a: f64, b: f64| (a - b).abs() <= 1e-4 * b;
    let counted: u64 = measured
        .scene_histogram
        .iter()
        .copied()
        .map(u64::from)
        .sum();
    measured.count == reference.count
        && counted == reference.count
        && is_close(measured.geometric_mean(), reference.geometric_mean())
        && is_close(measured.brightest, reference.brightest)
}

/// What one backend made of a picture, without levels and then with them.
pub(super) struct ToneResults<'a> {
    pub unlevelled: &'a [[u8; 4]],
    pub levels: Levels,
    pub levelled: &'a [[u8; 4]],
    pub histograms: &'a Histograms,
}

impl ToneResults<'_> {
    /// The fraction of samples that differ from the reference's, if the results are right.
    ///
    /// Before levels a sample may be 1 off. From there on, all must be exact.
    pub fn differing_fraction(&self, reference: &[[u8; 4]]) -> Option<f64> {
        let mut differing = 0_u64;
        for (expected, sample) in reference
            .as_flattened()
            .iter()
            .zip(self.unlevelled.as_flattened())
        {
            match expected.abs_diff(*sample) {
                0 => {}
                1 => differing += 1,
                _ => return None,
            }
        }
        let mut counts = [0; 256];
        for (&[r, g, b, _], levelled) in self.unlevelled.iter().zip(self.levelled) {
            counts[usize::from(intensity([r, g, b]))] += 1;
            if apply_levels([r, g, b], self.levels) != levelled[..3] {
                return None;
            }
        }
        let is_counted_right = Histograms::new(counts, self.levels) == *self.histograms;
        is_counted_right.then_some(differing as f64 / (3 * reference.len()) as f64)
    }
}

/// Whether a window shows the picture under the plan's look.
///
/// The filter has no twin on the CPU. But it only averages, so each probed pixel's green must lie
/// within what the reference makes of the picture's extremes around it.
pub(super) fn shows_picture(
    frame: &[[u8; 4]],
    window: Size,
    image: &Image,
    plan: &TonePlan,
) -> bool {
    const PROBES: u32 = 12;
    /// Mips hold 8 bits of mantissa, and levels stretch that.
    const TOLERANCE: u8 = 6;
    let placement = Placement::fit(image.size(), window);
    let (start, end) = placement.covered(image.size(), window);
    let zoom = (end - start).as_dvec2() / image.size().uvec2().as_dvec2();
    let mut misses = 0;
    for probe in 0..PROBES * PROBES {
        // Cards lie along the top and the bottom of the window, so the probes keep to its middle.
        let fraction =
            (UVec2::new(probe % PROBES, probe / PROBES).as_dvec2() + 0.5) / f64::from(PROBES);
        let fraction = fraction.with_y(0.2 + 0.5 * fraction.y);
        let shown = start + (fraction * (end - start).as_dvec2()).as_uvec2();
        let centre = ((shown - start).as_dvec2() + 0.5) / zoom;
        let Some([low, high]) = green_range(image, plan, centre, 3.0 / zoom.min(DVec2::ONE)) else {
            continue;
        };
        let green = frame[window.index(shown.x, shown.y)][1];
        if green < low.saturating_sub(TOLERANCE) || green > high.saturating_add(TOLERANCE) {
            misses += 1;
        }
    }
    // An operator that mixes channels can take an average outside its extremes, though seldom.
    misses <= PROBES * PROBES / 20
}

/// The least and greatest toned green within `reach` of a position; `None` where alpha shows.
fn green_range(image: &Image, plan: &TonePlan, centre: DVec2, reach: DVec2) -> Option<[u8; 2]> {
    let start = (centre - reach).as_uvec2();
    let end = (centre + reach + 1.0).as_uvec2().min(image.size().uvec2());
    let mut range = [u8::MAX, 0];
    for y in start.y..end.y {
        for x in start.x..end.x {
            let pixel: Vec4 = image.at(x, y);
            if image.alpha() == Alpha::Straight && pixel.w < 1.0 {
                return None;
            }
            let ([_, green, ..], _) = plan.tone_pixel(pixel, UVec2::new(x, y));
            range = [range[0].min(green), range[1].max(green)];
        }
    }
    Some(range)
}
