//! One pixel's radiance from its codes in every frame. The twin is `wgsl/capture/merge.wgsl`.
//!
//! A "level" is a code on the 8-bit scale, which need not be whole.

use crate::capture::exposure::SMALLEST_RATIO;
use crate::capture::frame::EIGHT_TO_SIXTEEN_BITS;
use crate::capture::gather::FramePixel;
use crate::capture::response::Response;
use glam::{BVec3A, Vec3A};
use rayon::prelude::*;

/// The levels from which a frame counts as clipped, and up to which it counts as black.
const CLIPPED: f32 = 250.0;
const BLACK: f32 = 3.0;
/// Up to this level a frame silences the next shorter one, and from twice this it does not.
const DARK: f32 = 28.0;
/// Beyond these levels, deghosting takes the reference frame as a bound rather than a value.
const BRIGHT_REFERENCE: f32 = 230.5;
const DARK_REFERENCE: f32 = 20.5;
/// Deghosting lets frames differ by this much in ln exposure, and by this many levels of noise.
const TOLERANCE: f32 = 0.15;
const NOISE: f32 = 4.0;
/// Keeps a weight of 0 from being divided by.
const LEAST_WEIGHT: f32 = 1e-6;
/// Keeps the result finite in `f32`.
const LARGEST_LOG_RADIANCE: f32 = 80.0;

/// The number of 16-bit codes.
const TABLE_LENGTH: usize = 1 << 16;

/// What the response says of one code in one channel.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct TableEntry {
    log_exposure: f32,
    weight: f32,
}

/// One frame's exposure.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Exposure {
    log_time: f32,
    /// The index of the next frame that is longer and no repeat, or else the number of frames.
    longer: u32,
}

/// What one frame says of a pixel, for each channel.
#[derive(Clone, Copy)]
struct Estimate {
    log_radiance: Vec3A,
    weight: Vec3A,
}

/// All that the merge of a pixel needs, other than the pixel.
pub(super) struct PixelMerger {
    /// Red's table, then green's and blue's.
    pub tables: Vec<TableEntry>,
    /// For each frame, from the shortest to the longest.
    pub exposures: Vec<Exposure>,
    pub reference: usize,
    pub deghost: bool,
}

/// The inverse variance of `g` under even noise in the levels, fading out towards both ends.
fn weight(response: &Response, channel: usize, level: f64) -> f64 {
    let low = (level - 3.0).max(level / 2.0);
    let high = (level + 3.0).min(255.0);
    let rise = response.log_exposure(channel, high) - response.log_exposure(channel, low);
    // A flat stretch would get a huge weight. Half of a linear sensor's slope is the least.
    let slope = (rise / (high - low)).max(0.5 / level.max(0.5));
    let fade_to_white = ((f64::from(CLIPPED) + 2.0 - level) / 24.0).clamp(0.0, 1.0);
    let fade_to_black = (level / 8.0).min(1.0);
    (fade_to_white * fade_to_black / slope).powi(2)
}

#[inline(always)]
fn levels(pixel: FramePixel) -> Vec3A {
    Vec3A::from_array(pixel.codes.map(f32::from)) * (1.0 / f32::from(EIGHT_TO_SIXTEEN_BITS))
}

/// The reference frame's view of a pixel, by which deghosting judges the other frames.
struct Anchor {
    log_radiance: Vec3A,
    is_bright: BVec3A,
    is_dark: BVec3A,
}

impl Anchor {
    /// From 0 to 1: how well a frame agrees with the reference, and with the mean so far.
    #[inline(always)]
    fn agreement(&self, seen: Estimate, so_far: Estimate) -> f32 {
        let own_variance = TOLERANCE * TOLERANCE + NOISE * NOISE / (seen.weight + LEAST_WEIGHT);
        let joint_variance = own_variance + NOISE * NOISE / so_far.weight;
        let from_mean = seen.log_radiance - so_far.log_radiance;

        // A clipped or black reference still says which way the truth lies.
        let too_dark = self.log_radiance - seen.log_radiance;
        let too_bright = seen.log_radiance - self.log_radiance - 1.0;
        let if_not_bright = Vec3A::select(self.is_dark, too_bright, Vec3A::ZERO);
        let past_bound = Vec3A::select(self.is_bright, too_dark, if_not_bright).max(Vec3A::ZERO);

        let squared_deviations =
            from_mean * from_mean / joint_variance + past_bound * past_bound / own_variance;
        (-0.5 * squared_deviations.max_element()).exp()
    }
}

impl PixelMerger {
    /// `times` has each frame's exposure, from the shortest to the longest.
    pub fn new(response: &Response, times: &[f64], reference: usize, deghost: bool) -> Self {
        let entry = |index: usize| {
            let channel = index / TABLE_LENGTH;
            let level = (index % TABLE_LENGTH) as f64 / f64::from(EIGHT_TO_SIXTEEN_BITS);
            TableEntry {
                log_exposure: response.log_exposure(channel, level) as f32,
                weight: weight(response, channel, level) as f32,
            }
        };
        let exposure = |&time: &f64| Exposure {
            log_time: time.ln() as f32,
            longer: times.partition_point(|&other| other < time * SMALLEST_RATIO) as u32,
        };
        Self {
            tables: (0..3 * TABLE_LENGTH).into_par_iter().map(entry).collect(),
            exposures: times.iter().map(exposure).collect(),
            reference,
            deghost,
        }
    }

    /// The radiance of white in the shortest frame.
    pub fn brightest(&self) -> f32 {
        let white = self.estimate([u16::MAX; 3], 0);
        white.log_radiance.max_element().exp()
    }

    #[inline(always)]
    fn estimate(&self, codes: [u16; 3], frame: usize) -> Estimate {
        let r = self.tables[usize::from(codes[0])];
        let g = self.tables[TABLE_LENGTH + usize::from(codes[1])];
        let b = self.tables[2 * TABLE_LENGTH + usize::from(codes[2])];
        let log_exposure = Vec3A::new(r.log_exposure, g.log_exposure, b.log_exposure);
        Estimate {
            log_radiance: log_exposure - self.exposures[frame].log_time,
            weight: Vec3A::new(r.weight, g.weight, b.weight),
        }
    }

    /// A frame's estimate, faded out where the next longer frame is dark already. There a shorter
    /// one shows only the camera's black level.
    #[inline(always)]
    fn faded_estimate(&self, frames: &[FramePixel], frame: usize) -> Estimate {
        let mut seen = self.estimate(frames[frame].codes, frame);
        if !self.deghost
            && let Some(&longer) = frames.get(self.exposures[frame].longer as usize)
            && longer.coverage != 0
        {
            seen.weight *= (levels(longer) * (1.0 / DARK) - 1.0).clamp(Vec3A::ZERO, Vec3A::ONE);
        }
        seen
    }

    /// The frame that is looked at in some turn: outwards from the reference, shorter ones first.
    #[inline(always)]
    fn frame_in_turn(reference: usize, turn: usize) -> usize {
        reference.checked_sub(turn).unwrap_or(turn)
    }

    /// The natural logarithm of a pixel's radiance, given what each frame has there. Black if none
    /// has it.
    #[inline]
    pub fn log_radiance(&self, frames: &[FramePixel]) -> Vec3A {
        let mut in_turn = (0..frames.len()).map(|turn| Self::frame_in_turn(self.reference, turn));
        let Some(reference) = in_turn.find(|&frame| frames[frame].coverage != 0) else {
            return Vec3A::NEG_INFINITY;
        };
        let first = self.faded_estimate(frames, reference);
        let anchor = Anchor {
            log_radiance: first.log_radiance,
            is_bright: levels(frames[reference]).cmpgt(Vec3A::splat(BRIGHT_REFERENCE)),
            is_dark: levels(frames[reference]).cmplt(Vec3A::splat(DARK_REFERENCE)),
        };
        let mut total_weight = first.weight + LEAST_WEIGHT;
        let mut sum = first.log_radiance * total_weight;
        let mut shortest = reference;
        let mut longest = reference;
        // Outwards from the reference, so that each frame is judged by those nearer to it.
        for turn in 1..frames.len() {
            let frame = Self::frame_in_turn(reference, turn);
            if frames[frame].coverage == 0 {
                continue;
            }
            let mut seen = self.faded_estimate(frames, frame);
            if self.deghost {
                let so_far = Estimate {
                    log_radiance: sum / total_weight,
                    weight: total_weight,
                };
                seen.weight *= anchor.agreement(seen, so_far);
            }
            sum += seen.weight * seen.log_radiance;
            total_weight += seen.weight;
            shortest = shortest.min(frame);
            longest = longest.max(frame);
        }

        // Where even the shortest frame is clipped, or the longest black, the others hold noise.
        let mut is_clipped = levels(frames[shortest]).cmpgt(Vec3A::splat(CLIPPED - 0.5));
        let mut is_black = levels(frames[longest]).cmplt(Vec3A::splat(BLACK + 0.5));
        if self.deghost {
            is_clipped &= anchor.is_bright;
            is_black &= anchor.is_dark;
        }
        let alone = |frame: usize| self.estimate(frames[frame].codes, frame).log_radiance;
        let mut merged = sum / total_weight;
        merged = Vec3A::select(is_black, alone(longest), merged);
        merged = Vec3A::select(is_clipped, alone(shortest), merged);

        // The three curves end at different heights, which would tint the sun.
        if is_clipped.all() {
            let darkest = levels(frames[shortest]).min_element();
            let whiteness = ((darkest - CLIPPED + 1.0) / 3.0).min(1.0);
            merged = merged.lerp(Vec3A::splat(merged.max_element()), whiteness);
        }
        merged.min(Vec3A::splat(LARGEST_LOG_RADIANCE))
    }
}
