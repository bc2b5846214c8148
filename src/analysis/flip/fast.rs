//! FLIP on planes of `f32`, in tiles that stay in the cache through all of the exposures.

use super::filters::{COLOUR_FILTERS, Tap};
use super::pixel::{Filtered, View, finite_colour, flip_error, opponent, perceive};
use super::plan::FlipPlan;
use super::power::Series;
use crate::base::{Simd, zeroed};
use crate::error::Result;
use crate::image::Image;
use glam::Vec3;
use rayon::prelude::*;

/// The width of a tile. One filter's sums for a row of it fill eight AVX registers.
const WIDTH: usize = 64;
const HEIGHT: usize = 96;
/// The tails of a filter are cut where they fall below this.
const NEGLIGIBLE_WEIGHT: f32 = 1e-7;

/// One value for each pixel in a row of a tile.
type Run = [f32; WIDTH];

/// One filter along one axis, without its negligible tails.
struct Filter {
    skipped_taps: usize,
    weights: Vec<f32>,
}

impl Filter {
    fn new(taps: &[Tap], weight: impl Fn(&Tap) -> f32) -> Self {
        let is_negligible = |tap: &&Tap| weight(tap).abs() < NEGLIGIBLE_WEIGHT;
        let skipped_taps = taps.iter().take_while(is_negligible).count();
        let kept = taps[skipped_taps..].iter();
        Self {
            skipped_taps,
            weights: kept
                .map(weight)
                .take(taps.len() - 2 * skipped_taps)
                .collect(),
        }
    }

    /// Filters values whose taps lie `step` apart, starting at the first tap of the first pixel.
    #[inline(always)]
    fn apply(&self, values: &[f32], step: usize) -> Run {
        let mut sums = [0.0; WIDTH];
        for (tap, &weight) in (self.skipped_taps..).zip(&self.weights) {
            let run = &values[tap * step..][..WIDTH];
            for x in 0..WIDTH {
                sums[x] += weight * run[x];
            }
        }
        sums
    }

    /// Filters down the columns, for the row whose first tap is the first of `rows`.
    #[inline(always)]
    fn down(&self, rows: &[Run]) -> Run {
        self.apply(rows.as_flattened(), WIDTH)
    }
}

struct Filters {
    colour: [Filter; COLOUR_FILTERS],
    gaussian: Filter,
    edge: Filter,
    point: Filter,
}

impl Filters {
    fn new(taps: &[Tap]) -> Self {
        Self {
            colour: std::array::from_fn(|index| Filter::new(taps, |tap| tap.colour[index])),
            gaussian: Filter::new(taps, |tap| tap.gaussian),
            edge: Filter::new(taps, |tap| tap.edge),
            point: Filter::new(taps, |tap| tap.point),
        }
    }
}

/// One picture's tile, with a margin as wide as the filters reach.
struct Tile {
    radius: usize,
    /// The rows in use, with the margin.
    rows: usize,
    rgb: [Vec<f32>; 3],
    opponent: [Vec<f32>; 3],
    /// Each row after each filter has run along it.
    colour: [Vec<Run>; COLOUR_FILTERS],
    smooth: Vec<Run>,
    edge: Vec<Run>,
    point: Vec<Run>,
}

/// One row of a tile after the filters have run both ways.
struct FilteredRun {
    colour: [Run; COLOUR_FILTERS],
    edge: [Run; 2],
    point: [Run; 2],
}

impl FilteredRun {
    #[inline(always)]
    fn at(&self, x: usize) -> Filtered {
        let [achromatic, red_green, wide, narrow] = &self.colour;
        Filtered {
            colour: [achromatic[x], red_green[x], wide[x], narrow[x]],
            edge: [self.edge[0][x], self.edge[1][x]],
            point: [self.point[0][x], self.point[1][x]],
        }
    }
}

impl Tile {
    fn new(radius: usize) -> Self {
        let rows = HEIGHT + 2 * radius;
        let plane = |_| vec![0.0; rows * (WIDTH + 2 * radius)];
        let runs = || vec![[0.0; WIDTH]; rows];
        Self {
            radius,
            rows,
            rgb: std::array::from_fn(plane),
            opponent: std::array::from_fn(plane),
            colour: std::array::from_fn(|_| runs()),
            smooth: runs(),
            edge: runs(),
            point: runs(),
        }
    }

    fn stride(&self) -> usize {
        WIDTH + 2 * self.radius
    }

    /// Beyond the picture, its edge repeats.
    fn load(&mut self, image: &Image, left: usize, top: usize, height: usize) {
        let radius = self.radius;
        let stride = self.stride();
        let inside = |at: usize, side: u32| (at.saturating_sub(radius) as u32).min(side - 1);
        self.rows = height + 2 * radius;
        for row in 0..self.rows {
            let y = inside(top + row, image.size().height());
            for column in 0..stride {
                let x = inside(left + column, image.size().width());
                let colour = finite_colour(image.rec_709_at(x, y));
                for (plane, value) in self.rgb.iter_mut().zip(colour.to_array()) {
                    plane[row * stride + column] = value;
                }
            }
        }
    }

    #[inline(always)]
    fn filter_rows(&mut self, filters: &Filters, view: View) {
        let stride = self.stride();
        let count = self.rows * stride;
        let [red, green, blue] = self.rgb.each_ref().map(|plane| &plane[..count]);
        let [y, cx, cz] = self.opponent.each_mut().map(|plane| &mut plane[..count]);
        for at in 0..count {
            let shown = opponent(Vec3::new(red[at], green[at], blue[at]), view);
            y[at] = shown.x;
            cx[at] = shown.y;
            cz[at] = shown.z;
        }
        for row in 0..self.rows {
            let start = row * stride;
            for (index, plane) in [&*y, cx, cz, cz].into_iter().enumerate() {
                self.colour[index][row] = filters.colour[index].apply(&plane[start..], 1);
            }
            self.smooth[row] = filters.gaussian.apply(&y[start..], 1);
            self.edge[row] = filters.edge.apply(&y[start..], 1);
            self.point[row] = filters.point.apply(&y[start..], 1);
        }
    }

    #[inline(always)]
    fn filter_columns(&self, filters: &Filters, row: usize) -> FilteredRun {
        let mut colour = [[0.0; WIDTH]; COLOUR_FILTERS];
        for (index, run) in colour.iter_mut().enumerate() {
            *run = filters.colour[index].down(&self.colour[index][row..]);
        }
        FilteredRun {
            colour,
            edge: [
                filters.gaussian.down(&self.edge[row..]),
                filters.edge.down(&self.smooth[row..]),
            ],
            point: [
                filters.gaussian.down(&self.point[row..]),
                filters.point.down(&self.smooth[row..]),
            ],
        }
    }
}

/// Raises each of a tile's errors to what it is in one view.
#[inline(always)]
fn compare(tiles: &mut [Tile; 2], filters: &Filters, view: View, errors: &mut [Run]) {
    for tile in tiles.iter_mut() {
        tile.filter_rows(filters, view);
    }
    for (row, largest) in errors.iter_mut().enumerate() {
        let a = tiles[0].filter_columns(filters, row);
        let b = tiles[1].filter_columns(filters, row);
        for (x, largest) in largest.iter_mut().enumerate() {
            let own = perceive::<Series>(a.at(x));
            let other = perceive::<Series>(b.at(x));
            *largest = largest.max(flip_error::<Series>(own, other));
        }
    }
}

/// Each pixel's largest error over the plan's views.
pub(super) fn errors(plan: &FlipPlan, images: [&Image; 2], simd: Simd) -> Result<Vec<f32>> {
    let width = plan.size.width() as usize;
    let filters = Filters::new(&plan.taps);
    let views = plan.views();
    let mut errors = zeroed::<f32>(plan.size.pixels())?;
    let strips = errors.par_chunks_mut(width * HEIGHT).enumerate();
    strips.for_each(|(index, strip)| {
        let height = strip.len() / width;
        let mut tiles = images.map(|_| Tile::new(plan.radius()));
        for left in (0..width).step_by(WIDTH) {
            for (tile, image) in tiles.iter_mut().zip(images) {
                tile.load(image, left, index * HEIGHT, height);
            }
            let mut largest = vec![[0.0; WIDTH]; height];
            for &view in &views {
                simd.vectorised(
                    #[inline(always)]
                    || compare(&mut tiles, &filters, view, &mut largest),
                );
            }
            let count = WIDTH.min(width - left);
            for (row, run) in strip.chunks_exact_mut(width).zip(&largest) {
                row[left..][..count].copy_from_slice(&run[..count]);
            }
        }
    });
    Ok(errors)
}
