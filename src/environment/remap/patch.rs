//! Where a small rectangle of a remap's output lies in its source, as a biquadratic polynomial.

use super::job::Remap;
use crate::environment::projection::Projection;
use glam::{UVec2, Vec2, Vec3A, Vec3Swizzles};

/// The most, in the source's pixels, by which a patch may misplace a sample.
const TOLERANCE: f32 = 0.004;
/// The most by which a pixel's edges may bend away from the parallelogram that stands for it.
const LARGEST_BEND: f32 = 0.01;
/// The most, as a fraction, by which it may get a sample's weight wrong.
const WEIGHT_TOLERANCE: f32 = 0.01;
/// Where a fit is checked: about where a parabola through -1, 0 and 1 is furthest from a cubic.
const CHECKED: f32 = 0.58;

/// A rectangle of the output's pixels.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub corner: UVec2,
    pub size: UVec2,
}

/// A parabola over -1 to 1. Its values are a position in the source's tile, and a ray's weight.
#[derive(Clone, Copy)]
pub(super) struct Parabola {
    middle: Vec3A,
    slope: Vec3A,
    bend: Vec3A,
}

impl Parabola {
    fn through([start, middle, end]: [Vec3A; 3]) -> Self {
        Self {
            middle,
            slope: 0.5 * (end - start),
            bend: 0.5 * ((start - middle) + (end - middle)),
        }
    }

    #[inline]
    pub fn at(&self, along: f32) -> Vec3A {
        self.middle + along * (self.slope + along * self.bend)
    }

    #[inline]
    pub fn slope_at(&self, along: f32) -> Vec3A {
        self.slope + 2.0 * along * self.bend
    }
}

/// The fit for one block, whose sides run from -1 to 1.
pub(super) struct Patch {
    /// The face of the source that the block lies on.
    pub face: usize,
    /// The whole pixel of that face from which positions count, which keeps them precise.
    pub origin: Vec2,
    /// Down the left edge, the middle and the right edge.
    columns: [Parabola; 3],
}

impl Patch {
    /// `None` if the block is too bent for one, or meets a seam, a pole or an edge of the view.
    pub fn fit(remap: &Remap, block: Block) -> Option<Self> {
        let output = &remap.output;
        if output.part_at(block.corner) != output.part_at(block.corner + block.size - 1) {
            return None;
        }
        let ray_at = |unit: Vec2| {
            let within = (0.5 * unit + 0.5) * block.size.as_vec2();
            let pixel = within.floor().min(block.size.as_vec2() - 1.0);
            output.ray(block.corner.as_vec2() + pixel, within - pixel - 0.5)
        };
        let middle = remap.source.locate(ray_at(Vec2::ZERO).direction);
        let origin = middle.position.floor();
        let exact = |unit: Vec2| {
            let ray = ray_at(unit);
            let location = remap.source.locate(ray.direction);
            let mut position = location.position - origin;
            if remap.source.camera.projection == Projection::LatLong {
                let params = &remap.source.params;
                let turn = params.tile_size.x - 2.0 * params.inset;
                // Where the first and the last column are the same, the row does not simply repeat.
                if position.x.abs() > 0.5 * turn && !remap.source.has_samples_on_edges() {
                    position.x -= turn.copysign(position.x);
                }
            }
            let is_usable = ray.weight > 0.0 && location.face == middle.face;
            is_usable.then(|| Vec3A::new(position.x, position.y, ray.weight))
        };
        let column = |x: f32| {
            let top = exact(Vec2::new(x, -1.0))?;
            let bottom = exact(Vec2::new(x, 1.0))?;
            Some(Parabola::through([top, exact(Vec2::new(x, 0.0))?, bottom]))
        };
        let patch = Self {
            face: middle.face,
            origin,
            columns: [column(-1.0)?, column(0.0)?, column(1.0)?],
        };
        for [x, y] in [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]] {
            let unit = CHECKED * Vec2::new(x, y);
            let expected = exact(unit)?;
            let error = (patch.row(unit.y).at(unit.x) - expected).abs();
            let limit = Vec3A::new(TOLERANCE, TOLERANCE, WEIGHT_TOLERANCE * expected.z);
            if !error.cmple(limit).all() {
                return None;
            }
        }
        (patch.bend_within_pixel(block) <= LARGEST_BEND).then_some(patch)
    }

    /// The values along a row.
    #[inline]
    pub fn row(&self, y: f32) -> Parabola {
        Parabola::through(self.columns.map(|column| column.at(y)))
    }

    /// How the values along a row change on the way down.
    #[inline]
    pub fn slopes_down(&self, y: f32) -> Parabola {
        Parabola::through(self.columns.map(|column| column.slope_at(y)))
    }

    /// The least and the greatest position, which the Bézier control points bound.
    pub fn bounds(&self) -> (Vec2, Vec2) {
        let controls = |parabola: &Parabola| {
            let pulled = parabola.middle - parabola.bend;
            [parabola.at(-1.0), pulled, parabola.at(1.0)]
        };
        let columns = self.columns.each_ref().map(controls);
        let mut least = Vec2::INFINITY;
        let mut greatest = Vec2::NEG_INFINITY;
        for row in 0..3 {
            for point in controls(&Parabola::through(columns.map(|column| column[row]))) {
                least = least.min(point.xy());
                greatest = greatest.max(point.xy());
            }
        }
        (least, greatest)
    }

    fn bend_within_pixel(&self, block: Block) -> f32 {
        let half_pixel = block.size.as_vec2().recip();
        let across = self.row(0.0).bend.abs() * half_pixel.x * half_pixel.x;
        let down = self.columns[1].bend.abs() * half_pixel.y * half_pixel.y;
        let twist = self.slopes_down(0.0).slope.abs() * half_pixel.x * half_pixel.y;
        (across + down + twist).xy().max_element()
    }
}
