//! Automatic exposure and levels. Both go by percentiles, so that a sun or a black border does not mislead them.

use super::operators::MIDDLE_GREY;
use crate::analysis::statistics::{BINS_PER_STOP, Statistics, bin_to_stops};
use crate::base::Bounded;
use crate::look::operator::Anchor;
use crate::look::{Levels, Operator, Stops};

/// The place along the bins below which this share of the counts lies.
pub(crate) fn percentile(bins: &[u32], share: f64) -> Option<f64> {
    let wanted = share * bins.iter().map(|&count| f64::from(count)).sum::<f64>();
    let mut below = 0.0;
    bins.iter().enumerate().find_map(|(bin, &count)| {
        below += f64::from(count);
        (count > 0 && below >= wanted)
            .then(|| (bin + 1) as f64 - (below - wanted) / f64::from(count))
    })
}

/// Brings the middle of the picture to middle grey, but meets a much brighter tenth of it halfway.
pub(crate) fn auto_exposure(statistics: &Statistics, operator: Operator) -> Stops {
    let bins = &statistics.scene_histogram;
    let Some(bright) = percentile(bins, 0.9) else {
        return Stops::default();
    };
    // What lies this far under the bright parts is a border that is not quite black.
    let floor = (bright - 12.0 * BINS_PER_STOP).max(0.0) as usize;
    let stops_at =
        |share| bin_to_stops(floor as f64 + percentile(&bins[floor..], share).unwrap_or(0.0));
    let shares = [0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85];
    let middle = shares.map(stops_at).iter().sum::<f64>() / shares.len() as f64;
    let metered = middle + 0.5 * (stops_at(0.9) - middle - 3.0).max(0.0);
    let target = match operator.anchor() {
        Anchor::Absolute => MIDDLE_GREY,
        Anchor::GeometricMean => statistics.geometric_mean(),
    };
    Stops::nearest(((target.log2() - metered) * 100.0).round() / 100.0)
}

/// Stretches all but the outer half percent. Pixels that are already black or white have no say.
pub(crate) fn auto_levels(histogram: &[u32; 256]) -> Levels {
    let level = |share| percentile(&histogram[1..255], share).map(|place| (place + 1.0) as u8);
    let stretched = level(0.005)
        .zip(level(0.995))
        .filter(|(black, white)| white - black >= 8);
    stretched
        .and_then(|(black, white)| Levels::new(black, white).ok())
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Size;
    use crate::image::Image;

    fn exposure(grey: impl Fn(u32) -> f32 + Sync) -> f64 {
        let image = Image::from_fn(Size::new(1000, 1).unwrap(), |x, _| [grey(x); 3]).unwrap();
        auto_exposure(&Statistics::measure(image.rows(0..1)), Operator::Aces).get()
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
        (histogram[0], histogram[255], histogram[250]) = (5000, 500, 1);
        assert_eq!(auto_levels(&histogram), Levels::new(60, 180).unwrap());
    }
}
