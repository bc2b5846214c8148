//! What is measured once for each picture. The twin is `wgsl/analysis/statistics.wgsl`.

pub(crate) mod fast;
pub(crate) mod gpu;

use crate::colour::luminance;
use crate::colour::{HUGE, displayable_colour};
use crate::image::Rows;
use glam::Vec4;

/// Darker pixels count as black: a GPU may flush them to zero.
pub(crate) const DARKEST: f64 = 1.0 / (1_u128 << 120) as f64;
pub(crate) const SCENE_BINS: usize = 1024;
pub(crate) const BINS_PER_STOP: f64 = 4.0;

/// Figures of the luminance, over pixels that are neither black nor infinite.
#[derive(Clone, Debug, Default)]
pub(crate) struct Statistics {
    pub count: u64,
    pub log2_sum: f64,
    pub brightest: f64,
    /// Pixels by quarter stop. Empty where it was not asked for.
    pub scene_histogram: Vec<u32>,
}

/// The luminance of a pixel that counts in statistics.
pub(crate) fn measurable(pixel: Vec4) -> Option<f64> {
    let colour = displayable_colour(pixel);
    Some(luminance(colour)).filter(|&y| y >= DARKEST && colour.max_element() < HUGE)
}

/// Where a luminance, in stops from 1, lies along the scene histogram.
pub(crate) fn stops_to_bin(stops: f64) -> f64 {
    stops * BINS_PER_STOP + (SCENE_BINS / 2) as f64
}

pub(crate) fn bin_to_stops(bin: f64) -> f64 {
    (bin - (SCENE_BINS / 2) as f64) / BINS_PER_STOP
}

impl Statistics {
    pub fn measure(rows: Rows<'_>) -> Self {
        let mut statistics = Self {
            scene_histogram: vec![0; SCENE_BINS],
            ..Self::default()
        };
        for y in rows.pixels().filter_map(measurable) {
            statistics.count += 1;
            statistics.log2_sum += y.log2();
            statistics.brightest = statistics.brightest.max(y);
            statistics.scene_histogram[stops_to_bin(y.log2()) as usize] += 1;
        }
        statistics
    }

    pub fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.log2_sum += other.log2_sum;
        self.brightest = self.brightest.max(other.brightest);
        self.scene_histogram.resize(
            self.scene_histogram.len().max(other.scene_histogram.len()),
            0,
        );
        self.scene_histogram
            .iter_mut()
            .zip(&other.scene_histogram)
            .for_each(|(sum, count)| *sum += count);
    }

    /// 1 for an all-black picture.
    pub fn geometric_mean(&self) -> f64 {
        (self.log2_sum / self.count.max(1) as f64).exp2()
    }

    /// The brightest luminance over the geometric mean.
    pub fn range(&self) -> f64 {
        (self.brightest / self.geometric_mean()).max(1.0)
    }
}
