//! What is measured once for each picture: figures of its luminance.
//!
//! The twin is `wgsl/analysis/statistics.wgsl`.

pub(crate) mod fast;
pub(crate) mod gpu;

use crate::colour::{ColourSpace, HUGE, LUMINANCE, displayable_colour};
use crate::image::Rows;
use glam::{DVec3, Vec4};

/// Darker pixels count as black: a GPU may flush them to zero.
pub(crate) const DARKEST: f64 = 1.0 / (1_u128 << 120) as f64;
/// The scene histogram covers every f32, with a luminance of 1 in its middle.
pub(crate) const SCENE_BINS: usize = 1024;
pub(crate) const BINS_PER_STOP: f64 = 4.0;

/// Figures of the luminance, over the pixels that are neither black nor infinite.
#[derive(Clone, Debug, Default)]
pub(crate) struct Statistics {
    pub count: u64,
    pub log2_sum: f64,
    pub brightest: f64,
    /// Pixels by quarter stop. Empty where it was not asked for.
    pub scene_histogram: Vec<u32>,
}

/// How to get the luminance of a picture's pixels. The twin is `wgsl/analysis/meter.wgsl`.
#[derive(Clone, Copy)]
pub(crate) struct Meter {
    /// Those of the picture's own primaries.
    pub weights: DVec3,
    /// Whether negative values count. They do in a picture with other primaries than Rec. 709's.
    pub is_wide: bool,
}

impl Meter {
    /// For pictures in this space.
    pub fn new(colour: &ColourSpace) -> Self {
        Self {
            weights: colour
                .matrix()
                .map_or(LUMINANCE, |matrix| matrix.transpose() * LUMINANCE),
            is_wide: colour.matrix().is_some(),
        }
    }

    /// A pixel's luminance, if it counts in statistics.
    pub fn read(self, pixel: Vec4) -> Option<f64> {
        let mut colour = displayable_colour(pixel);
        if self.is_wide {
            colour -= displayable_colour(-pixel);
        }
        let luminance = self.weights.dot(colour);
        (luminance >= DARKEST && colour.abs().max_element() < HUGE).then_some(luminance)
    }
}

/// Where a luminance, in stops from 1, lies along the scene histogram.
pub(crate) fn stops_to_bin(stops: f64) -> f64 {
    stops * BINS_PER_STOP + (SCENE_BINS / 2) as f64
}

/// The inverse of [`stops_to_bin`].
pub(crate) fn bin_to_stops(bin: f64) -> f64 {
    (bin - (SCENE_BINS / 2) as f64) / BINS_PER_STOP
}

impl Statistics {
    /// The reference: all figures of some rows.
    pub fn measure(rows: Rows<'_>) -> Self {
        let meter = Meter::new(&rows.spec.colour);
        let mut statistics = Self {
            scene_histogram: vec![0; SCENE_BINS],
            ..Self::default()
        };
        for luminance in rows.pixels().filter_map(|pixel| meter.read(pixel)) {
            let bin = stops_to_bin(luminance.log2()) as usize;
            statistics.count += 1;
            statistics.log2_sum += luminance.log2();
            statistics.brightest = statistics.brightest.max(luminance);
            statistics.scene_histogram[bin.min(SCENE_BINS - 1)] += 1;
        }
        statistics
    }

    /// Adds the figures of other pixels.
    pub fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.log2_sum += other.log2_sum;
        self.brightest = self.brightest.max(other.brightest);
        if self.scene_histogram.len() < other.scene_histogram.len() {
            self.scene_histogram.resize(other.scene_histogram.len(), 0);
        }
        for (sum, count) in self.scene_histogram.iter_mut().zip(&other.scene_histogram) {
            *sum += count;
        }
    }

    /// The geometric mean of the luminance; 1 for an all-black picture.
    pub fn geometric_mean(&self) -> f64 {
        (self.log2_sum / self.count.max(1) as f64).exp2()
    }

    /// The brightest luminance over the geometric mean.
    pub fn range(&self) -> f64 {
        (self.brightest / self.geometric_mean()).max(1.0)
    }
}
