//! The minimum, mean and maximum of a picture or a rectangle, under its channels' names.

use crate::analysis::summary::{ChannelSummary, Summary};
use crate::base::text::printable;
use crate::formats::layers::{ALPHA_SLOT, split};
use crate::image::{Alpha, Image};
use glam::UVec2;
use std::time::Instant;

/// The figures of one channel.
pub(in crate::viewer) struct ChannelFigures {
    /// Without its layer's, and safe to show.
    pub name: String,
    pub summary: ChannelSummary,
    is_alpha: bool,
}

/// The figures of some pixels.
pub(in crate::viewer) struct Figures {
    pub channels: Vec<ChannelFigures>,
    /// Whether they are of the file's own numbers, rather than of linear Rec. 709.
    pub is_data: bool,
    /// When they were measured.
    pub since: Instant,
    pixel_count: u64,
}

impl Figures {
    /// Over the pixels from `start` up to, but without, `end`, as far as the picture has them.
    pub fn of(image: &Image, start: UVec2, end: UVec2) -> Self {
        let summary = Summary::of(image, start, end);
        let of_channel = |(slot, name): (usize, String)| ChannelFigures {
            name,
            summary: summary.channels[slot],
            is_alpha: slot == ALPHA_SLOT,
        };
        let size = end.min(image.size().uvec2()).saturating_sub(start);
        Self {
            channels: named_slots(image).into_iter().map(of_channel).collect(),
            is_data: image.spec.colour.is_data,
            since: Instant::now(),
            pixel_count: size.as_u64vec2().element_product(),
        }
    }

    /// Over the finite samples of all channels but alpha. NaN where there are none.
    pub fn min_mean_max(&self) -> [f64; 3] {
        let [mut min, mut max] = [f64::NAN; 2];
        let mut sum = 0.0;
        let mut count = 0;
        for channel in &self.channels {
            let summary = channel.summary;
            let finite = self.pixel_count - summary.nan - summary.infinite;
            if channel.is_alpha || finite == 0 {
                continue;
            }
            let [lowest, mean, highest] = summary.min_mean_max();
            min = min.min(lowest);
            max = max.max(highest);
            sum += mean * finite as f64;
            count += finite;
        }
        [min, sum / count as f64, max]
    }

    /// One of the counts of samples, summed over all channels.
    pub fn count(&self, of_channel: impl Fn(&ChannelSummary) -> u64) -> u64 {
        let channels = self.channels.iter();
        channels.map(|channel| of_channel(&channel.summary)).sum()
    }
}

/// Which of a pixel's four values say something, and what each is called.
fn named_slots(image: &Image) -> Vec<(usize, String)> {
    let has_alpha = image.alpha() != Alpha::None;
    let stored = image.spec.metadata.shown_channels();
    let count = stored.len().saturating_sub(has_alpha.into());
    let mut names = vec!["R".to_owned(), "G".to_owned(), "B".to_owned()];
    if count == 1 || (image.spec.colour.is_data && (2..=3).contains(&count)) {
        let short_name = |name: &String| printable(split(name).1);
        names = stored[..count].iter().map(short_name).collect();
    }
    let mut slots: Vec<_> = names.into_iter().enumerate().collect();
    if has_alpha {
        slots.push((ALPHA_SLOT, "A".to_owned()));
    }
    slots
}
