//! Checking what each timed pass wrote. A time for a wrong result would mean nothing.

use crate::analysis::statistics::Statistics;
use crate::base::Size;
use crate::error::{Error, Result};
use crate::geometry::Placement;
use crate::geometry::reference::resampled;
use crate::image::{Alpha, Image};
use crate::look::Levels;
use crate::tone::TonePlan;
use crate::tone::levels::{Histograms, apply_levels, intensity};
use glam::{DVec2, UVec2};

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
pub(crate) fn is_copy(image: &Image, copied: &[u32]) -> bool {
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

/// Whether a window shows the picture under the plan's look, at a grid of probes.
pub(super) fn shows_picture(
    frame: &[[u8; 4]],
    window: Size,
    image: &Image,
    plan: &TonePlan,
) -> bool {
    const PROBES: u32 = 12;
    /// A sample may be a code off, and a mip a step; levels then stretch both.
    const CODES_BEFORE_LEVELS: u32 = 2;
    let levels = plan.look.levels;
    let stretch = 255_u32.div_ceil((levels.white() - levels.black()).into());
    let placement = Placement::fit(image.size(), window);
    let (start, end) = placement.covered(image.size(), window);
    (0..PROBES * PROBES).all(|probe| {
        // Cards lie along the top and the bottom of the window, so the probes keep to its middle.
        let fraction =
            (UVec2::new(probe % PROBES, probe / PROBES).as_dvec2() + 0.5) / f64::from(PROBES);
        let fraction = fraction.with_y(0.2 + 0.5 * fraction.y);
        let at = start + (fraction * (end - start).as_dvec2()).as_uvec2();
        let pixel = resampled(image, placement, at).rgba.as_vec4();
        if image.alpha() == Alpha::Straight && pixel.w < 1.0 {
            return true;
        }
        let position = placement.to_picture(at.as_dvec2() + DVec2::splat(0.5));
        let (expected, _) = plan.tone_pixel(pixel, position.as_uvec2());
        let mut pairs = expected.iter().zip(frame[window.index(at.x, at.y)]).take(3);
        pairs.all(|(a, b)| u32::from(a.abs_diff(b)) <= CODES_BEFORE_LEVELS * stretch)
    })
}
