//! The scopes: histograms of R, G and B in stops, and a waveform of them along the picture's width.
//!
//! Both are counted over a sample of the pixels. The twin is `wgsl/analysis/scopes.wgsl`.

pub(crate) mod gpu;

use super::statistics::{DARKEST, SCENE_BINS, stops_to_bin};
use crate::base::Size;
use crate::colour::HUGE;
use crate::image::Image;
use glam::Vec4;
use std::ops::Range;

/// The waveform's columns. Each sampled row gives one pixel to each.
pub(crate) const WAVEFORM_COLUMNS: u32 = 256;
/// The waveform's rows, from the lowest plotted value up.
pub(crate) const WAVEFORM_ROWS: u32 = 96;
/// A prime, by which the sampled pixels move along from row to row.
const STAGGER: u32 = 7919;

/// Which pixels are counted, and what the waveform spans.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ScopeRequest {
    /// At most so many of the picture's rows are sampled, evenly spread.
    pub most_rows: u32,
    /// The bins of the scene histogram from the waveform's bottom to its top.
    pub bins: Range<u32>,
}

impl ScopeRequest {
    /// The picture's rows from one sampled row to the next.
    fn row_step(&self, size: Size) -> u32 {
        size.height().div_ceil(self.most_rows)
    }
}

/// The counts, laid out as `Scopes` in WGSL.
pub(crate) struct Scopes {
    pub words: Vec<u32>,
}

impl Scopes {
    /// Where the largest bin of the three histograms is, and the number of sampled rows.
    pub const PEAK: usize = 0;
    pub const SAMPLED_ROWS: usize = 1;
    /// Where the histograms start, with R, G and B side by side in each bin.
    pub const HISTOGRAMS: usize = 2;
    /// Where the waveform starts, column by column, with R, G and B side by side in each cell.
    pub const WAVEFORM: usize = Self::HISTOGRAMS + 3 * SCENE_BINS;
    pub const WORDS: usize = Self::WAVEFORM + 3 * (WAVEFORM_COLUMNS * WAVEFORM_ROWS) as usize;

    /// The reference.
    pub fn count(image: &Image, request: &ScopeRequest) -> Self {
        let size = image.size();
        let width = size.width();
        let mut words = vec![0; Self::WORDS];
        let rows = (0..size.height()).step_by(request.row_step(size) as usize);
        for (row, y) in (0..).zip(rows) {
            words[Self::SAMPLED_ROWS] += 1;
            for column in 0..WAVEFORM_COLUMNS {
                let x = (column * width + row * STAGGER % width) / WAVEFORM_COLUMNS;
                let colour = image.spec.colour.to_rec_709(limited(image.at(x, y)));
                for channel in 0..3 {
                    let value = f64::from(colour[channel]);
                    let bin = stops_to_bin(value.max(DARKEST).log2());
                    if (DARKEST..f64::from(LIMIT)).contains(&value) {
                        words[Self::HISTOGRAMS + 3 * bin as usize + channel] += 1;
                    }
                    let height = (bin - f64::from(request.bins.start)) / request.bins.len() as f64;
                    let level = ((height * f64::from(WAVEFORM_ROWS)) as u32).min(WAVEFORM_ROWS - 1);
                    words[Self::cell(column, level) + channel] += 1;
                }
            }
        }
        let histograms = &words[Self::HISTOGRAMS..Self::WAVEFORM];
        words[Self::PEAK] = histograms.iter().copied().max().unwrap_or(0);
        Self { words }
    }

    /// Where the three counts of a cell of the waveform are.
    pub fn cell(column: u32, level: u32) -> usize {
        Self::WAVEFORM + 3 * (column * WAVEFORM_ROWS + level) as usize
    }
}

/// Values from here on stand for infinity. It leaves a matrix room to mix them.
const LIMIT: f32 = (HUGE / (1 << 25) as f64) as f32;

/// A pixel with NaN as 0, and infinity a little beyond [`LIMIT`].
fn limited(pixel: Vec4) -> Vec4 {
    let reach = Vec4::splat(1024.0 * LIMIT);
    Vec4::select(pixel.is_nan_mask(), Vec4::ZERO, pixel).clamp(-reach, reach)
}
