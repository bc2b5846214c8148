//! The gains from an SDR picture to its HDR rendition, and their 8-bit codes.

use crate::base::zeroed;
use crate::colour::gain_map::GainMapParameters;
use crate::colour::srgb_to_linear;
use crate::error::Result;
use crate::image::Image;
use crate::image::raster::Raster;
use glam::Vec3;
use rayon::prelude::*;

/// Readers divide by the map's range and by its headroom, so neither is less than this.
const LEAST_STOPS: f32 = 0.01;
/// The offset's range: 1/64 is Ultra HDR's usual value, and night scenes go down to 1/2048.
const OFFSETS: std::ops::RangeInclusive<f32> = 1.0 / 2048.0..=1.0 / 64.0;
/// Errors in values below this, a fiftieth of a cd/m², are not counted.
const DARKEST_COUNTED: f32 = 1e-4;
/// Percentiles are taken over about this many pixels.
const SAMPLED_PIXELS: usize = 1 << 16;

/// Each pixel's gain, in stops.
pub(super) struct Gains<'a> {
    hdr: &'a Image,
    stops: Vec<Vec3>,
    pub parameters: GainMapParameters,
}

/// The columns and rows of an even sample of a picture's pixels.
fn sample(image: &Image) -> impl Iterator<Item = (u32, u32)> {
    let size = image.size();
    // A step that shares no factor with the width, or with JPEG's blocks, visits every column.
    let mut step = (size.pixels() / SAMPLED_PIXELS) | 1;
    while share_a_factor(step, size.width() as usize) {
        step += 2;
    }
    let indices = (0..size.pixels() as u32).step_by(step);
    indices.map(move |index| (index % size.width(), index / size.width()))
}

fn share_a_factor(a: usize, b: usize) -> bool {
    (2..=a.min(b)).any(|factor| a.is_multiple_of(factor) && b.is_multiple_of(factor))
}

/// The value below which a fraction of them lies; 0 if there are none.
fn percentile(mut values: Vec<f32>, fraction: f32) -> f32 {
    values.sort_unstable_by(f32::total_cmp);
    let index = (values.len() as f32 * fraction) as usize;
    values.get(index).copied().unwrap_or(0.0)
}

/// The HDR picture's light. The base is sRGB, and a gain cannot lead out of that gamut.
fn light(hdr: &Image, x: u32, y: u32) -> Vec3 {
    hdr.at(x, y).truncate().max(Vec3::ZERO)
}

/// What is added to both renditions before they are divided.
///
/// A larger offset keeps the base's noise out of the map, but an error in the map then weighs more
/// on what is darker than the offset. So it follows the picture's shadows.
fn offset(hdr: &Image) -> f32 {
    let values = sample(hdr).flat_map(|(x, y)| light(hdr, x, y).to_array());
    let shadows = percentile(
        values.filter(|&value| value > DARKEST_COUNTED).collect(),
        0.05,
    );
    shadows.clamp(*OFFSETS.start(), *OFFSETS.end())
}

impl<'a> Gains<'a> {
    /// `base` is the SDR picture as a reader will decode it, so the gains make up for its loss.
    pub fn new(base: &Raster, hdr: &'a Image) -> Result<Self> {
        let offset = offset(hdr);
        let stops_of_code: [f32; 256] = std::array::from_fn(|code| {
            (srgb_to_linear(code as f64 / 255.0) as f32 + offset).log2()
        });
        let size = hdr.size();
        let mut stops = zeroed::<Vec3>(size.pixels())?;
        let rows = stops
            .par_chunks_mut(size.width() as usize)
            .zip(0..size.height());
        // Writes a row's gains, and gives its brightest value.
        let fill_row = |(row, y): (&mut [Vec3], u32)| {
            let mut peak = 1.0_f32;
            for (x, gain) in (0..).zip(row) {
                let [r, g, b, _] = base
                    .codes(x, y)
                    .map(|code| stops_of_code[usize::from(code)]);
                let light = light(hdr, x, y);
                *gain = (light + offset).map(f32::log2) - Vec3::new(r, g, b);
                peak = peak.max(light.max_element());
            }
            peak
        };
        let peak = rows.map(fill_row).reduce(|| 1.0, f32::max);

        let lowest = stops
            .iter()
            .copied()
            .fold(Vec3::ZERO, Vec3::min)
            .min_element();
        let highest = stops
            .iter()
            .copied()
            .fold(Vec3::ZERO, Vec3::max)
            .max_element();
        let parameters = GainMapParameters {
            min_stops: Vec3::splat(lowest),
            max_stops: Vec3::splat(highest.max(LEAST_STOPS)),
            gamma: Vec3::ONE,
            base_offset: Vec3::splat(offset),
            alternate_offset: Vec3::splat(offset),
            base_headroom_stops: 0.0,
            // A display that can show the picture's peak gets the gain in full.
            alternate_headroom_stops: peak.log2().max(LEAST_STOPS),
            uses_base_primaries: true,
        };
        Ok(Self {
            hdr,
            stops,
            parameters,
        })
    }

    /// The map's pixels, as opaque RGBA.
    pub fn codes(&self) -> Result<Vec<[u8; 4]>> {
        let GainMapParameters {
            min_stops,
            max_stops,
            ..
        } = self.parameters;
        let codes_per_stop = 255.0 / (max_stops - min_stops);
        let mut pixels = zeroed(self.stops.len())?;
        pixels
            .par_iter_mut()
            .zip(&self.stops)
            .for_each(|(pixel, gain)| {
                let codes = (*gain - min_stops) * codes_per_stop + 0.5;
                *pixel = codes.extend(255.0).to_array().map(|code| code as u8);
            });
        Ok(pixels)
    }

    /// How far, in stops, a reader of this decoded map is from the HDR picture:
    /// the 95th percentile.
    pub fn error_stops(&self, map: &Raster) -> f32 {
        let offset = self.parameters.base_offset.x;
        let mut errors = Vec::new();
        for (x, y) in sample(self.hdr) {
            let exact_stops = self.stops[map.size.index(x, y)];
            let codes = map.codes(x, y);
            for (channel, target) in light(self.hdr, x, y).to_array().into_iter().enumerate() {
                if target > DARKEST_COUNTED {
                    let decoded_stops = self
                        .parameters
                        .stops(channel, f32::from(codes[channel]) / 255.0);
                    let reconstructed =
                        (target + offset) * (decoded_stops - exact_stops[channel]).exp2() - offset;
                    errors.push((reconstructed.max(0.0) / target).log2().abs());
                }
            }
        }
        percentile(errors, 0.95)
    }
}
