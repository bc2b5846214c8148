//! How large a picture is to be printed.

use crate::base::text::significant;
use glam::DVec2;
use std::fmt;

const METRES_PER_INCH: f64 = 0.0254;

/// Pixels to an inch, across and down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Resolution(DVec2);

impl Resolution {
    /// What EXIF, and most programs, write where the resolution is not known.
    pub const UNKNOWN: Self = Self(DVec2::splat(72.0));

    /// `None` for numbers that no picture has.
    pub fn per_inch(pixels: DVec2) -> Option<Self> {
        let is_sound = |count: f64| (1e-3..=1e7).contains(&count);
        (is_sound(pixels.x) && is_sound(pixels.y)).then_some(Self(pixels))
    }

    /// As [`Self::per_inch`]. A count that is a whole one to the inch but for rounding becomes that.
    pub fn per_metre(pixels: DVec2) -> Option<Self> {
        let snapped = |count: f64| {
            let is_whole = (count - count.round()).abs() < METRES_PER_INCH;
            if is_whole { count.round() } else { count }
        };
        Self::per_inch((pixels * METRES_PER_INCH).map(snapped))
    }

    /// Pixels to an inch.
    pub fn in_inches(self) -> DVec2 {
        self.0
    }

    /// Whole pixels to a metre, as PNG and BMP have them.
    pub fn in_metres(self) -> [u32; 2] {
        (self.0 / METRES_PER_INCH).round().as_uvec2().into()
    }

    /// A pixel's width over its height.
    pub fn pixel_aspect(self) -> f64 {
        self.0.y / self.0.x
    }

    /// For the picture with its rows as columns.
    pub fn transposed(self) -> Self {
        Self(DVec2::new(self.0.y, self.0.x))
    }

    /// Whether it is only what programs write when nobody has chosen one.
    pub fn is_placeholder(self) -> bool {
        let windows_screen = Self(DVec2::splat(96.0));
        self == Self::UNKNOWN || self == windows_screen
    }
}

impl fmt::Display for Resolution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [across, down] = self.0.to_array().map(|count| significant(count, 6));
        if across == down {
            write!(f, "{across} pixels an inch")
        } else {
            write!(f, "{across} by {down} pixels an inch")
        }
    }
}
