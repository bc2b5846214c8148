//! The fast path of a remap. It takes the same samples as the reference.
//!
//! The reference spends its time on trigonometry and on unpacking pixels. Here the output is cut
//! into blocks. A [`Patch`] places a block's samples, and the window of the source under it is
//! unpacked once. A block that no patch fits is quartered, and in the end left to the reference.

use super::job::Remap;
use super::patch::{Block, Patch};
use crate::base::Progress;
use crate::environment::lookup::Location;
use crate::environment::poles::Texels;
use crate::environment::sample_pattern::SamplePattern;
use crate::error::Result;
use crate::image::{Alpha, Image, ImageSpec};
use glam::{UVec2, Vec2, Vec3A, Vec4};
use rayon::prelude::*;
use std::sync::atomic::{AtomicU32, Ordering};

const BLOCK_SIDE: u32 = 32;
/// A block whose reference takes no more rays than this is not worth a patch, which takes 14.
const FEWEST_RAYS: u32 = 24;
/// A larger window would not stay in the cache.
const LARGEST_WINDOW: f32 = 32768.0;
/// Samples are placed this many at a time, one in each lane of a `Vec4`.
const LANES: usize = 4;
/// Adding this to a float from 0 to 2²³ rounds it, and leaves the whole number in the low bits.
const ROUNDER: f32 = 8_388_608.0;

/// Remaps on all cores.
pub(super) fn run(
    remap: &Remap,
    texels: &Texels<'_>,
    spec: ImageSpec,
    progress: Progress<'_>,
) -> Result<Image> {
    let size = spec.size;
    let mut image = Image::zeroed(spec.clone())?;
    let rows_done = AtomicU32::new(0);
    let strips = image
        .words
        .par_chunks_mut(spec.row_words() * BLOCK_SIDE as usize);
    strips.enumerate().for_each(|(index, words)| {
        let top = index as u32 * BLOCK_SIDE;
        let mut strip = Strip {
            remap,
            texels,
            pattern: remap.pattern(),
            spec: &spec,
            top,
            words,
            window: Vec::new(),
        };
        for left in (0..size.width()).step_by(BLOCK_SIDE as usize) {
            let corner = UVec2::new(left, top);
            let size = (size.uvec2() - corner).min(UVec2::splat(BLOCK_SIDE));
            strip.fill(Block { corner, size });
        }
        let done = rows_done.fetch_add(BLOCK_SIDE, Ordering::Relaxed) + BLOCK_SIDE;
        progress((done as f32 / size.height() as f32).min(1.0));
    });
    Ok(image)
}

/// One row of blocks, under way.
struct Strip<'a> {
    remap: &'a Remap,
    texels: &'a Texels<'a>,
    pattern: SamplePattern,
    spec: &'a ImageSpec,
    top: u32,
    words: &'a mut [u32],
    window: Vec<Vec4>,
}

impl Strip<'_> {
    fn fill(&mut self, block: Block) {
        let pixels = block.size.element_product();
        if pixels * self.pattern.samples > FEWEST_RAYS {
            if let Some(patch) = Patch::fit(self.remap, block)
                && self.fill_from_patch(block, &patch)
            {
                return;
            }
            if pixels > 1 {
                return self.fill_quarters(block);
            }
        }
        for y in 0..block.size.y {
            for x in 0..block.size.x {
                let position = block.corner + UVec2::new(x, y);
                let pixel = self.remap.pixel(self.texels, position, self.pattern);
                self.store(position, pixel);
            }
        }
    }

    fn fill_quarters(&mut self, block: Block) {
        let first = (block.size + 1) / 2;
        for step in [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE] {
            let size = (block.size - step * first).min(first);
            if size.min_element() > 0 {
                let corner = block.corner + step * first;
                self.fill(Block { corner, size });
            }
        }
    }

    /// Says whether it did, which it does not if the window is too large.
    fn fill_from_patch(&mut self, block: Block, patch: &Patch) -> bool {
        // Half a pixel each way for the bilinear taps, and some for the parallelograms and
        // rounding.
        let (least, greatest) = patch.bounds();
        let start = (least - 0.75).floor();
        let window_size = (greatest + 0.75).ceil() - start;
        if !(0.0..=LARGEST_WINDOW).contains(&window_size.element_product()) {
            return false;
        }
        self.unpack_window(patch.face, patch.origin + start, window_size.as_uvec2());

        let offsets = Offsets::new(self.pattern);
        let pixel_size = 2.0 / block.size.as_vec2();
        // From here on, whole positions are the centres of the window's pixels.
        let to_window = Vec3A::from((-start - 0.5).extend(0.0));
        let mut row_of_pixels = [Vec4::ZERO; BLOCK_SIDE as usize];
        for y in 0..block.size.y {
            let unit_y = (y as f32 + 0.5) * pixel_size.y - 1.0;
            let row = patch.row(unit_y);
            let slopes_down = patch.slopes_down(unit_y);
            for (x, pixel) in (0..block.size.x).zip(&mut row_of_pixels) {
                let unit_x = (x as f32 + 0.5) * pixel_size.x - 1.0;
                let footprint = Footprint {
                    centre: row.at(unit_x) + to_window,
                    across: row.slope_at(unit_x) * pixel_size.x,
                    down: slopes_down.at(unit_x) * pixel_size.y,
                };
                *pixel = footprint.mean(&offsets, &self.window, window_size.x);
            }
            for (x, &pixel) in (0..block.size.x).zip(&row_of_pixels) {
                self.store(block.corner + UVec2::new(x, y), pixel);
            }
        }
        true
    }

    /// The window may reach beyond its tile, into the next face or around a latlong.
    fn unpack_window(&mut self, face: usize, start: Vec2, size: UVec2) {
        let source = &self.remap.source;
        let tile_size = source.params.tile_size;
        let length = size.element_product() as usize;
        if self.window.len() < length {
            self.window.resize(length, Vec4::ZERO);
        }
        let rows = self.window[..length].chunks_exact_mut(size.x as usize);
        for (y, row) in rows.enumerate() {
            let mut x = 0;
            while x < row.len() {
                let position = start + Vec2::new(x as f32, y as f32);
                let is_inside = position.cmpge(Vec2::ZERO).all() && position.cmplt(tile_size).all();
                let available = if is_inside {
                    (tile_size.x - position.x) as usize
                } else {
                    1
                };
                let end = row.len().min(x + available);
                let first = source.texel(Location { face, position });
                self.texels.read(first, &mut row[x..end]);
                x = end;
            }
        }
    }

    #[inline]
    fn store(&mut self, position: UVec2, mut pixel: Vec4) {
        if self.spec.alpha == Alpha::None {
            pixel = pixel.with_w(1.0);
        }
        let pixel_format = self.spec.pixel_format;
        let index = self.spec.size.index(position.x, position.y - self.top);
        let words = &mut self.words[index * pixel_format.words()..][..pixel_format.words()];
        pixel_format.pack(pixel, words);
    }
}

/// A pattern's points, [`LANES`] at a time.
struct Offsets(Vec<OffsetGroup>);

struct OffsetGroup {
    x: Vec4,
    y: Vec4,
    /// Each one's share of the pixel. Lanes beyond the last point have none.
    shares: Vec4,
    count: usize,
}

impl Offsets {
    fn new(pattern: SamplePattern) -> Self {
        let mut groups = Vec::new();
        for first in (0..pattern.samples).step_by(LANES) {
            let mut group = OffsetGroup {
                x: Vec4::ZERO,
                y: Vec4::ZERO,
                shares: Vec4::ZERO,
                count: LANES.min((pattern.samples - first) as usize),
            };
            for lane in 0..group.count {
                let offset = pattern.offset(first + lane as u32);
                group.x[lane] = offset.x;
                group.y[lane] = offset.y;
                group.shares[lane] = 1.0 / pattern.samples as f32;
            }
            groups.push(group);
        }
        Self(groups)
    }
}

/// The parallelogram that an output pixel covers in the window. The third values are ray weights.
struct Footprint {
    centre: Vec3A,
    across: Vec3A,
    down: Vec3A,
}

impl Footprint {
    /// The weighted mean of its bilinear samples.
    #[inline(always)]
    fn mean(&self, offsets: &Offsets, window: &[Vec4], window_width: f32) -> Vec4 {
        let stride = window_width as usize;
        let mut sum = Vec4::ZERO;
        let mut total_weights = Vec4::ZERO;
        for group in &offsets.0 {
            let value = |axis: usize| {
                self.centre[axis] + group.x * self.across[axis] + group.y * self.down[axis]
            };
            let (column, rightwards) = split(value(0));
            let (row, downwards) = split(value(1));
            let weights = value(2) * group.shares;
            total_weights += weights;

            let rounded = row * window_width + column + ROUNDER;
            let indices = rounded.to_array().map(f32::to_bits);
            let lower = weights * downwards;
            let upper = weights - lower;
            let upper_right = upper * rightwards;
            let lower_right = lower * rightwards;
            let upper_left = upper - upper_right;
            let lower_left = lower - lower_right;
            for lane in 0..LANES {
                if lane == group.count {
                    break;
                }
                let index = indices[lane].wrapping_sub(ROUNDER.to_bits()) as usize;
                if let Some(taps) = window.get(index..index.saturating_add(stride + 2)) {
                    let above = taps[0] * upper_left[lane] + taps[1] * upper_right[lane];
                    let below =
                        taps[stride] * lower_left[lane] + taps[stride + 1] * lower_right[lane];
                    sum += above + below;
                }
            }
        }
        sum / total_weights.element_sum().max(1e-20)
    }
}

/// The whole and the fractional parts of numbers above 0. SSE2 has no instruction for `floor`.
#[inline(always)]
fn split(values: Vec4) -> (Vec4, Vec4) {
    let whole = (values - 0.5 + 1.5 * ROUNDER) - 1.5 * ROUNDER;
    (whole, values - whole)
}
