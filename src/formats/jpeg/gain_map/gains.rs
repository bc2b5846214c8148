//! The gains from an SDR picture to its HDR rendition, and their 8-bit codes.

use crate::base::fast_math::{log2, max, min, nearest};
use crate::base::{Simd, Size, vectorised, zeroed};
use crate::colour::gain_map::GainMapParameters;
use crate::colour::srgb_to_linear;
use crate::error::Result;
use glam::Vec3;
use half::f16;
use half::slice::HalfFloatSliceExt;
use rayon::prelude::*;

/// Readers divide by the map's range and by its headroom, so neither is less than this.
const LEAST_STOPS: f32 = 0.01;
/// The offset's range: 1/64 is Ultra HDR's usual value, and night scenes go down to 1/2048.
const OFFSETS: std::ops::RangeInclusive<f32> = 1.0 / 2048.0..=1.0 / 64.0;
/// Errors in values below this, a fiftieth of a cd/m², are not counted.
const DARKEST_COUNTED: f32 = 1e-4;
/// Percentiles are taken over about this many pixels.
const SAMPLED_PIXELS: usize = 1 << 16;

/// Gains are kept as 16-bit integers, in so many steps to a stop.
const STEPS_PER_STOP: f32 = 1024.0;
/// The samples that are worked on at a time.
const RUN: usize = 1024;

/// A strip of the HDR picture. A gain cannot lead out of the base's gamut.
pub(super) struct Light {
    /// R, G and B, none of them negative.
    values: Vec<f16>,
    /// An even sample of the values that count, each after its index.
    sample: Vec<(usize, f32)>,
    peak: f32,
}

impl Light {
    /// From a strip of RGBA in half floats, of a picture of this size.
    pub fn new(size: Size, rgba: &[u8]) -> Result<Self> {
        let (pixels, _) = rgba.as_chunks::<8>();
        let mut values = zeroed::<f16>(3 * pixels.len())?;
        let bytes = bytemuck::cast_slice_mut::<_, [u8; 6]>(&mut values);
        for (colour, pixel) in bytes.iter_mut().zip(pixels) {
            colour.copy_from_slice(&pixel[..6]);
        }
        // As signed integers, halves sort as they should once the negative ones are gone.
        let mut peak_bits = 0;
        for bits in bytemuck::cast_slice_mut::<_, i16>(&mut values) {
            *bits = (*bits).clamp(0, f16::MAX.to_bits().cast_signed());
            peak_bits = peak_bits.max(*bits);
        }
        let stride = size.sampling_stride((size.pixels() / SAMPLED_PIXELS) as u32);
        let indices = (0..pixels.len()).step_by(stride as usize);
        let indices = indices.flat_map(|pixel| 3 * pixel..3 * pixel + 3);
        let sample = indices.map(|index| (index, values[index].to_f32()));
        Ok(Self {
            sample: sample
                .filter(|&(_, value)| value > DARKEST_COUNTED)
                .collect(),
            peak: f16::from_bits(peak_bits.cast_unsigned()).to_f32(),
            values,
        })
    }
}

/// The value below which a fraction of them lies; 0 if there are none.
pub(super) fn percentile(mut values: Vec<f32>, fraction: f32) -> f32 {
    let index = (values.len() as f32 * fraction) as usize;
    if index >= values.len() {
        return 0.0;
    }
    *values.select_nth_unstable_by(index, f32::total_cmp).1
}

/// What is added to both renditions before they are divided.
///
/// A larger offset keeps the base's noise out of the map, but an error in the map then weighs more
/// on what is darker than the offset. So it follows the picture's shadows.
fn offset(lights: &[Light]) -> f32 {
    let sample = lights.iter().flat_map(|light| &light.sample);
    let shadows = percentile(sample.map(|&(_, value)| value).collect(), 0.05);
    shadows.clamp(*OFFSETS.start(), *OFFSETS.end())
}

/// The gains of one strip.
struct Strip {
    /// For R, G and B.
    steps: Vec<i16>,
    /// That of its [`Light`].
    sample: Vec<(usize, f32)>,
    lowest: i16,
    highest: i16,
}

impl Strip {
    /// The gains take the place of the light in memory.
    fn new(light: Light, base: &[u8], offset: f32, stops_of_code: &[f32; 256]) -> Self {
        let mut steps = bytemuck::cast_vec::<_, i16>(light.values);
        let (mut lowest, mut highest) = (0, 0);
        let mut hdr = [0.0; RUN];
        let mut sdr_stops = [0.0; RUN];
        for (steps, codes) in steps.chunks_mut(RUN).zip(base.chunks(RUN)) {
            bytemuck::cast_slice::<_, f16>(steps).convert_to_f32_slice(&mut hdr[..steps.len()]);
            for (stops, &code) in sdr_stops.iter_mut().zip(codes) {
                *stops = stops_of_code[usize::from(code)];
            }
            let (low, high) = vectorised!(Simd::detect(), {
                let (mut low, mut high) = (0, 0);
                for ((step, hdr), sdr_stops) in steps.iter_mut().zip(&hdr).zip(&sdr_stops) {
                    *step = nearest(STEPS_PER_STOP * (log2(hdr + offset) - sdr_stops)).0 as i16;
                    (low, high) = (low.min(*step), high.max(*step));
                }
                (low, high)
            });
            (lowest, highest) = (lowest.min(low), highest.max(high));
        }
        Self {
            steps,
            sample: light.sample,
            lowest,
            highest,
        }
    }
}

/// Each pixel's gain.
pub(super) struct Gains {
    strips: Vec<Strip>,
    pub parameters: GainMapParameters,
}

impl Gains {
    /// `base` gives an SDR strip's RGB as a reader will decode it, so the gains make up for its
    /// loss.
    pub fn new(lights: Vec<Light>, base: impl Fn(usize) -> Result<Vec<u8>> + Sync) -> Result<Self> {
        let offset = offset(&lights);
        let peak = lights.iter().map(|light| light.peak).fold(1.0, f32::max);
        let stops_of_code: [f32; 256] = std::array::from_fn(|code| {
            (srgb_to_linear(code as f64 / 255.0) as f32 + offset).log2()
        });
        let of_strip =
            |(number, light)| Ok(Strip::new(light, &base(number)?, offset, &stops_of_code));
        let strips: Vec<_> = lights
            .into_par_iter()
            .enumerate()
            .map(of_strip)
            .collect::<Result<_>>()?;
        let lowest = strips.iter().map(|strip| strip.lowest).fold(0, i16::min);
        let highest = strips.iter().map(|strip| strip.highest).fold(0, i16::max);
        let parameters = GainMapParameters {
            min_stops: Vec3::splat(f32::from(lowest) / STEPS_PER_STOP),
            max_stops: Vec3::splat((f32::from(highest) / STEPS_PER_STOP).max(LEAST_STOPS)),
            gamma: Vec3::ONE,
            base_offset: Vec3::splat(offset),
            alternate_offset: Vec3::splat(offset),
            base_headroom_stops: 0.0,
            // A display that can show the picture's peak gets the gain in full.
            alternate_headroom_stops: peak.log2().max(LEAST_STOPS),
            uses_base_primaries: true,
        };
        Ok(Self { strips, parameters })
    }

    /// The number of strips in the picture.
    pub fn strip_count(&self) -> usize {
        self.strips.len()
    }

    /// A strip of the map, as RGB.
    pub fn codes(&self, strip: usize) -> Vec<u8> {
        let steps = &self.strips[strip].steps;
        let lowest = self.parameters.min_stops.x * STEPS_PER_STOP;
        let codes_per_step = 255.0 / (self.parameters.max_stops.x * STEPS_PER_STOP - lowest);
        let mut codes = vec![0; steps.len()];
        vectorised!(Simd::detect(), {
            for (code, &step) in codes.iter_mut().zip(steps) {
                let unrounded = (f32::from(step) - lowest) * codes_per_step;
                *code = nearest(min(max(unrounded, 0.0), 255.0)).0 as u8;
            }
        });
        codes
    }

    /// How far, in stops, a reader of a decoded strip of the map is from a sample of the HDR
    /// picture.
    pub fn errors(&self, strip: usize, decoded: &[u8]) -> Vec<f32> {
        let offset = self.parameters.base_offset.x;
        let Strip { steps, sample, .. } = &self.strips[strip];
        let error = |&(index, target): &(usize, f32)| {
            let decoded_stops = self.parameters.stops(0, f32::from(decoded[index]) / 255.0);
            let exact_stops = f32::from(steps[index]) / STEPS_PER_STOP;
            let reconstructed = (target + offset) * (decoded_stops - exact_stops).exp2() - offset;
            (reconstructed.max(0.0) / target).log2().abs()
        };
        sample.iter().map(error).collect()
    }
}
