//! The exposures at which HDR-FLIP looks at two pictures. They depend on the reference alone.

use super::pixel::finite_colour;
use crate::base::zeroed;
use crate::error::Result;
use crate::image::Image;
use glam::Vec3;
use rayon::prelude::*;

/// The light that the tone curve maps to 0.85.
const BRIGHT: f64 = 2.118_872_3;
/// Rec. 709's weights, rounded as the paper has them.
const LUMINANCE: Vec3 = Vec3::new(0.2126, 0.7152, 0.0722);
/// A darker median, as of a mostly black picture, counts as this. So it does in `flip-evaluator`.
const DARKEST: f32 = f32::EPSILON;
/// Keeps the least gain a normal `f32`.
const BRIGHTEST: f32 = 1e30;

/// Evenly spaced exposures, about one stop apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Exposures {
    /// In stops: where the brightest pixel is nearly white.
    pub start: f64,
    /// In stops: where the median pixel is.
    pub stop: f64,
    /// At least 2.
    pub count: u32,
}

impl Exposures {
    /// For a reference picture.
    pub(super) fn of(reference: &Image) -> Result<Self> {
        let size = reference.size();
        let mut luminances = zeroed::<f32>(size.pixels())?;
        let rows = luminances.par_chunks_mut(size.width() as usize);
        rows.zip(0..size.height()).for_each(|(row, y)| {
            let pixels = reference.rows(y..y + 1).pixels_in_rec_709();
            for (luminance, pixel) in row.iter_mut().zip(pixels) {
                *luminance = LUMINANCE.dot(finite_colour(pixel));
            }
        });
        let (_, &mut median, brighter) =
            luminances.select_nth_unstable_by(size.pixels() / 2, f32::total_cmp);
        let brightest = brighter.iter().copied().fold(median, f32::max);

        let stops_to_bright =
            |luminance: f32| (BRIGHT / f64::from(luminance.clamp(DARKEST, BRIGHTEST))).log2();
        let start = stops_to_bright(brightest);
        let stop = stops_to_bright(median);
        // In f32, so that rounding adds no exposure to a whole number of stops.
        let count = (((stop - start) as f32).ceil() as u32).max(2);
        Ok(Self { start, stop, count })
    }

    /// The factor of each exposure.
    pub(super) fn gains(self) -> impl Iterator<Item = f32> {
        let step = (self.stop - self.start) / f64::from(self.count - 1);
        (0..self.count).map(move |index| (self.start + step * f64::from(index)).exp2() as f32)
    }
}
