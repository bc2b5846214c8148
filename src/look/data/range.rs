//! The values that become black and white, and finding them in a picture.

use crate::error::{Error, Result};
use crate::image::{Image, ImageSpec};
use rayon::prelude::*;
use std::fmt;
use std::str::FromStr;

/// About this many pixels decide where the background starts.
const SAMPLED_PIXELS: usize = 1 << 16;
/// A value so many times the median is background, or an edge that is blended with it.
const FAR_RATIO: f32 = 1000.0;
/// So is one that lies this many times further out than 99% of the others.
const OUTLIER_RATIO: f32 = 4.0;
/// A unit vector's parts stay below this, with rounding and filtering.
const NEARLY_ONE: f32 = 1.01;

/// The values that become black and white. They are finite and differ; either may be the larger.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DataRange {
    black: f32,
    white: f32,
}

impl DataRange {
    const UNIT: Self = Self {
        black: 0.0,
        white: 1.0,
    };

    /// From the values that become black and white.
    ///
    /// # Errors
    /// They are the same, or one is not finite.
    pub fn new(black: f32, white: f32) -> Result<Self> {
        if black.is_finite() && white.is_finite() && black != white {
            return Ok(Self { black, white });
        }
        Err(Error::usage("a range needs two finite numbers that differ"))
    }

    /// The values that become black and white.
    pub fn ends(self) -> [f32; 2] {
        [self.black, self.white]
    }

    /// How far a value is from black to white, from 0 to 1. NaN and infinity stay, to be marked.
    pub(super) fn fraction(self, value: f32) -> f32 {
        let [black, white] = self.ends().map(f64::from);
        let fraction = (f64::from(value) - black) / (white - black);
        if value.is_finite() {
            fraction.clamp(0.0, 1.0) as f32
        } else {
            fraction as f32
        }
    }
}

impl fmt::Display for DataRange {
    /// With every digit that it takes to read the same range back.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{},{}", self.black, self.white)
    }
}

impl FromStr for DataRange {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Some((black, white)) = text.split_once(',')
            && let (Ok(black), Ok(white)) = (black.trim().parse(), white.trim().parse())
        {
            return Self::new(black, white);
        }
        Err(Error::usage("expected two numbers, such as 0.5,20"))
    }
}

/// Where a picture's finite values lie, apart from a far background.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    /// Of those that are not zero.
    lowest: f32,
    highest: f32,
    has_zero: bool,
}

impl Extent {
    const EMPTY: Self = Self {
        lowest: f32::INFINITY,
        highest: f32::NEG_INFINITY,
        has_zero: false,
    };

    /// Measures all channels but alpha.
    pub fn of(image: &Image) -> Self {
        let limit = foreground_limit(image);
        let of_row = |y| {
            let mut extent = Self::EMPTY;
            for pixel in image.rows(y..y + 1).pixels() {
                for value in pixel.truncate().to_array() {
                    extent.has_zero |= value == 0.0;
                    if value != 0.0 && value.abs() <= limit {
                        extent.lowest = extent.lowest.min(value);
                        extent.highest = extent.highest.max(value);
                    }
                }
            }
            extent
        };
        let rows = (0..image.size().height()).into_par_iter().map(of_row);
        rows.reduce(
            || Self::EMPTY,
            |a, b| Self {
                lowest: a.lowest.min(b.lowest),
                highest: a.highest.max(b.highest),
                has_zero: a.has_zero || b.has_zero,
            },
        )
    }

    /// From the lowest value to the highest. Zeros far from the rest are a background too.
    pub fn spanned(self) -> DataRange {
        let Self {
            lowest, highest, ..
        } = self;
        let range = if lowest == highest {
            // One value: a mask, which is white, or a wall, which is grey.
            let end = if (0.0..=1.0).contains(&highest) {
                1.0
            } else {
                2.0 * highest
            };
            DataRange::new(end.min(0.0), end.max(0.0))
        } else if self.has_zero && lowest < highest - lowest {
            DataRange::new(lowest.min(0.0), highest)
        } else {
            DataRange::new(lowest, highest)
        };
        range.unwrap_or(DataRange::UNIT)
    }

    /// Equally far on both sides of zero. Unit vectors get -1 to 1.
    pub fn signed(self) -> DataRange {
        let mut reach = self.highest.max(-self.lowest);
        if (0.5..NEARLY_ONE).contains(&reach) || reach <= 0.0 {
            reach = 1.0;
        }
        DataRange {
            black: -reach,
            white: reach,
        }
    }

    /// What suits a layer: a depth is spanned, a vector is signed, and UVs and alpha stay as they are.
    pub fn suited_to(self, spec: &ImageSpec) -> DataRange {
        let channels = spec.metadata.shown_channels();
        let has_both_signs = self.lowest < 0.0 && self.highest > 0.0;
        let is_matte = matches!(channels, [only] if is_alpha(only));
        if is_matte && self.lowest >= 0.0 && self.highest < NEARLY_ONE {
            return DataRange::UNIT;
        }
        if channels.len() == 1 && !has_both_signs {
            return self.spanned();
        }
        let has_axes = channels
            .first()
            .is_some_and(|name| name.ends_with(['X', 'x']));
        if has_axes || self.lowest < 0.0 {
            self.signed()
        } else if self.highest < NEARLY_ONE {
            DataRange::UNIT
        } else {
            self.spanned()
        }
    }
}

/// Whether a channel's name is that of alpha.
fn is_alpha(channel: &str) -> bool {
    let name = channel.rsplit('.').next().unwrap_or_default();
    name.eq_ignore_ascii_case("a") || name.eq_ignore_ascii_case("alpha")
}

/// The magnitude beyond which values are a far background.
fn foreground_limit(image: &Image) -> f32 {
    let size = image.size();
    let step = (size.pixels() / SAMPLED_PIXELS).isqrt().max(1);
    let mut magnitudes = Vec::new();
    for y in (0..size.height()).step_by(step) {
        for x in (0..size.width()).step_by(step) {
            magnitudes.extend(image.at(x, y).truncate().abs().to_array());
        }
    }
    magnitudes.retain(|magnitude| magnitude.is_finite() && *magnitude > 0.0);
    magnitudes.sort_unstable_by(f32::total_cmp);
    // Renderers give the background one value, and it may fill most of the picture.
    let largest = magnitudes.last().copied().unwrap_or(0.0);
    let others = &magnitudes[..magnitudes.partition_point(|&magnitude| magnitude < largest)];
    if largest < NEARLY_ONE || others.is_empty() {
        return f32::MAX;
    }
    let far = FAR_RATIO * others[others.len() / 2];
    let foreground = &others[..others.partition_point(|&magnitude| magnitude <= far)];
    let nearest = foreground[0];
    let most = foreground[foreground.len() * 99 / 100];
    let limit = if most > nearest {
        nearest + OUTLIER_RATIO * (most - nearest)
    } else {
        far
    };
    limit.min(f32::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Size;
    use crate::image::FileMetadata;

    #[test]
    fn a_depth_is_spanned_without_its_background() {
        let ramp = |x: u32| 10.0 + x as f32 / 4.0;
        let before = |background| move |x| if x <= 40 { ramp(x) } else { background };
        type Values<'a> = &'a dyn Fn(u32) -> f32;
        let cases: [(&str, Values<'_>, [f32; 2]); 10] = [
            ("no background", &ramp, [10.0, 34.75]),
            ("Cycles", &before(1e10), [10.0, 20.0]),
            ("a far plane", &before(100.0), [10.0, 20.0]),
            ("infinity", &before(f32::INFINITY), [10.0, 20.0]),
            ("zero", &before(0.0), [10.0, 20.0]),
            (
                "a blended edge",
                &|x| before(if x < 45 { 3e9 } else { 1e10 })(x),
                [10.0, 20.0],
            ),
            ("along -Z", &|x| -before(1e10)(x), [-20.0, -10.0]),
            ("a mask", &|x| (x % 2) as f32, [0.0, 1.0]),
            ("a wall", &|x| if x < 9 { 5.0 } else { 1e10 }, [0.0, 10.0]),
            ("all NaN", &|_| f32::NAN, [0.0, 1.0]),
        ];
        for (name, depth, expected) in cases {
            let row: Vec<_> = (0..100).map(depth).collect();
            let size = Size::new(100, 2).unwrap();
            let mut image = Image::from_fn(size, |x, _| [row[x as usize]; 3]).unwrap();
            image.spec.metadata = FileMetadata::with_channels("Z");
            assert_eq!(
                Extent::of(&image).suited_to(&image.spec).ends(),
                expected,
                "{name}"
            );
        }
    }

    #[test]
    fn a_range_survives_its_text() {
        let range = DataRange::new(-1.0 / 3.0, 1e20).unwrap();
        assert_eq!(range.to_string().parse::<DataRange>().unwrap(), range);
        for text in ["", "1", "1,1", "1,nan", "0,1e99", "1,2,3"] {
            assert!(text.parse::<DataRange>().is_err(), "{text}");
        }
    }
}
