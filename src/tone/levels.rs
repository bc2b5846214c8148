//! Intensity, levels and histograms, in exact integers. The twin is `wgsl/tone/levels.wgsl`.

use crate::look::Levels;
use glam::DVec3;

/// The weights of Rec. 601.
pub(super) const INTENSITY_WEIGHTS: DVec3 = DVec3::new(0.299, 0.587, 0.114);

/// How many pixels of the 8-bit picture have each intensity.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Histograms {
    /// Before levels.
    pub original: [u32; 256],
    /// After levels.
    pub adjusted: [u32; 256],
}

impl Histograms {
    /// Both, from the first. A pixel's adjusted intensity depends on its intensity alone.
    pub(crate) fn new(original: [u32; 256], levels: Levels) -> Self {
        let mut adjusted = [0; 256];
        for (intensity, count) in (0..=255).zip(original) {
            adjusted[usize::from(adjusted_intensity(intensity, levels))] += count;
        }
        Self { original, adjusted }
    }
}

/// A pixel's luma, with the weights of Rec. 601.
#[inline]
pub(crate) fn intensity([r, g, b]: [u8; 3]) -> u8 {
    ((299 * u32::from(r) + 587 * u32::from(g) + 114 * u32::from(b)) / 1000) as u8
}

fn stretched(intensity: u8, levels: Levels) -> u32 {
    255 * u32::from(intensity.clamp(levels.black(), levels.white()) - levels.black())
}

/// The intensity that levels make of one.
pub(crate) fn adjusted_intensity(intensity: u8, levels: Levels) -> u8 {
    (stretched(intensity, levels) / u32::from(levels.white() - levels.black())) as u8
}

/// The numerator and denominator by which levels multiply a pixel of this intensity.
pub(crate) fn levels_ratio(intensity: u8, levels: Levels) -> (u32, u32) {
    match (intensity, levels.black()) {
        (0, 0) => (255, levels.white().into()),
        (0, _) => (0, 1),
        _ => (
            stretched(intensity, levels),
            u32::from(levels.white() - levels.black()) * u32::from(intensity),
        ),
    }
}

/// A colour, scaled so that its intensity becomes the adjusted one.
#[inline]
pub(crate) fn apply_levels(colour: [u8; 3], levels: Levels) -> [u8; 3] {
    // The ratio is then 1, and its divisions would be a tenth of the reference's time.
    if levels == Levels::default() {
        return colour;
    }
    let (numerator, denominator) = levels_ratio(intensity(colour), levels);
    colour.map(|value| (u32::from(value) * numerator / denominator).min(255) as u8)
}

/// What levels multiply a colour of values in 0..1 by. Intensities are cut at `ceiling`.
fn unrounded_factor(colour: DVec3, levels: Levels, ceiling: f64) -> f64 {
    let black = f64::from(levels.black());
    let white = f64::from(levels.white());
    let intensity = 255.0 * colour.dot(INTENSITY_WEIGHTS);
    if intensity <= black {
        return 0.0;
    }
    255.0 * (intensity.min(ceiling) - black) / ((white - black) * intensity)
}

/// The formulas of [`apply_levels`] without rounding, for 16 bits.
pub(crate) fn apply_levels_unrounded(colour: DVec3, levels: Levels) -> DVec3 {
    (colour * unrounded_factor(colour, levels, levels.white().into())).min(DVec3::ONE)
}

/// As [`apply_levels_unrounded`], but nothing is cut at white.
pub(crate) fn apply_levels_hdr(colour: DVec3, levels: Levels) -> DVec3 {
    colour * unrounded_factor(colour, levels, f64::INFINITY)
}
