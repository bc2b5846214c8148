//! Automatic exposure and levels.
//!
//! Both go by percentiles, so that a sun or a black border does not mislead them.

use super::operators::MIDDLE_GREY;
use crate::analysis::statistics::{BINS_PER_STOP, Statistics, bin_to_stops};
use crate::base::Bounded;
use crate::look::operator::Anchor;
use crate::look::{Levels, Stops};

/// The brightest tenth starts at this percentile.
const BRIGHT: f64 = 0.9;
/// The middle of a picture is the mean of these.
const MIDDLE: [f64; 7] = [0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85];
/// What lies this many stops under the bright parts is a border that is not quite black.
const BORDER_STOPS: f64 = 12.0;
/// The bright parts may be this many stops above the middle before they have a say.
const TOLERATED_STOPS: f64 = 3.0;
/// Levels that are closer than this would stretch nothing but noise.
const LEAST_LEVEL_RANGE: u8 = 8;

/// The position along the bins below which this fraction of the counts lies.
pub(crate) fn percentile(bins: &[u32], fraction: f64) -> Option<f64> {
    let wanted = fraction * bins.iter().copied().map(f64::from).sum::<f64>();
    let mut so_far = 0.0;
    for (bin, count) in bins.iter().copied().map(f64::from).enumerate() {
        so_far += count;
        if count > 0.0 && so_far >= wanted {
            return Some((bin + 1) as f64 - (so_far - wanted) / count);
        }
    }
    None
}

/// Brings the middle of the picture to middle grey, but meets a much brighter tenth of it halfway.
pub(crate) fn auto_exposure(statistics: &Statistics, anchor: Anchor) -> Stops {
    let bins = &statistics.scene_histogram;
    let Some(bright_bin) = percentile(bins, BRIGHT) else {
        return Stops::default();
    };
    let first_bin = (bright_bin - BORDER_STOPS * BINS_PER_STOP).max(0.0) as usize;
    let stops_at = |fraction| {
        let position = percentile(&bins[first_bin..], fraction).unwrap_or(0.0);
        bin_to_stops(first_bin as f64 + position)
    };
    let middle = MIDDLE.map(stops_at).iter().sum::<f64>() / MIDDLE.len() as f64;
    let excess = (stops_at(BRIGHT) - middle - TOLERATED_STOPS).max(0.0);
    let metered = middle + 0.5 * excess;
    let target = match anchor {
        Anchor::Absolute => MIDDLE_GREY,
        Anchor::GeometricMean => statistics.geometric_mean(),
    };
    let hundredths = ((target.log2() - metered) * 100.0).round();
    Stops::nearest(hundredths / 100.0)
}

/// Stretches all but the outer half percent. Pixels that are already black or white have no say.
pub(crate) fn auto_levels(histogram: &[u32; 256]) -> Levels {
    let level =
        |fraction| percentile(&histogram[1..255], fraction).map(|position| (position + 1.0) as u8);
    match (level(0.005), level(0.995)) {
        (Some(black), Some(white)) if white - black >= LEAST_LEVEL_RANGE => {
            Levels::new(black, white).unwrap_or_default()
        }
        _ => Levels::default(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Size;
    use crate::image::Image;

    fn exposure(grey: impl Fn(u32) -> f32 + Sync) -> f64 {
        let image = Image::from_fn(Size::new(1000, 1).unwrap(), |x, _| [grey(x); 3]).unwrap();
        auto_exposure(&Statistics::measure(image.rows(0..1)), Anchor::Absolute).get()
    }

    #[test]
    fn a_sun_or_a_border_does_not_move_the_exposure() {
        for intruder in [0.0, 1e-9, f32::NAN, f32::INFINITY] {
            assert!(
                (exposure(|x| if x < 600 { intruder } else { 2.88 }) + 4.0).abs() < 0.15,
                "{intruder}"
            );
        }
        assert!((exposure(|x| if x < 30 { 1e6 } else { 2.88 }) + 4.0).abs() < 0.15);
        assert_eq!(exposure(|_| 0.0), 0.0);
    }

    #[test]
    fn levels_pass_over_black_and_white_pixels() {
        let mut histogram = [0; 256];
        assert_eq!(auto_levels(&histogram), Levels::default());
        histogram[60..=180].fill(10);
        histogram[0] = 5000;
        histogram[250] = 1;
        histogram[255] = 500;
        assert_eq!(auto_levels(&histogram), Levels::new(60, 180).unwrap());
    }
}
