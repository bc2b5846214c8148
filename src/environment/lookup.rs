//! From a direction to a layout's pixels. The twin is `wgsl/environment/lookup.wgsl`.

use super::projection::Projection;
use super::ray_grid::{RayGrid, latlong_position};
use glam::{UVec2, Vec2, Vec3};
use std::f32::consts::PI;

/// How many pixels at a disc's rim are not read. They mix with the black around it, and would
/// leave a dark spot straight behind.
const RIM_PIXELS: f32 = 1.5;

/// A position in one tile of a layout.
#[derive(Clone, Copy)]
pub(super) struct Location {
    /// An index into a cube's faces, else 0.
    pub face: usize,
    /// In pixels from the tile's corner.
    pub position: Vec2,
}

impl RayGrid {
    /// The four pixels around a direction, with their bilinear weights.
    #[inline]
    pub(super) fn bilinear_taps(&self, direction: Vec3) -> [(UVec2, f32); 4] {
        let Location { face, position } = self.locate(direction);
        let first = (position - 0.5).floor();
        let fraction = position - 0.5 - first;
        [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(|step| {
            let position = first + step;
            let weight = (1.0 - step - fraction).abs().element_product();
            (self.texel(Location { face, position }), weight)
        })
    }

    /// The pixel of this layout that a pixel of another ray grid looks at, if it looks anywhere.
    pub fn seen_from(&self, other: &Self, pixel: Vec2) -> Option<UVec2> {
        let ray = other.ray(pixel, Vec2::ZERO);
        let mut location = self.locate(ray.direction);
        location.position = location.position.floor();
        (ray.weight > 0.0).then(|| self.texel(location))
    }

    /// Whether any light reaches a pixel. None does in the corners of a fisheye's frame.
    #[cfg(feature = "viewer")]
    pub fn sees(&self, pixel: Vec2) -> bool {
        self.ray(pixel, Vec2::ZERO).weight > 0.0
    }

    /// Where a direction is in this layout.
    #[inline]
    pub(super) fn locate(&self, direction: Vec3) -> Location {
        let mut face = 0;
        let unit = match self.camera.projection {
            Projection::LatLong => latlong_position(direction),
            Projection::Angular => {
                let sideways = Vec2::new(direction.x, -direction.y);
                self.on_disc(sideways, sideways.length().atan2(-direction.z) / PI)
            }
            Projection::MirrorBall => {
                let sideways = Vec2::new(-direction.x, -direction.y);
                self.on_disc(sideways, 0.5 * direction.distance(Vec3::NEG_Z))
            }
            _ => {
                face = self.face_towards(direction);
                self.params.faces[face].project(direction)
            }
        };
        let position = self.to_pixels(unit);
        Location { face, position }
    }

    /// The unit position at a radius, kept clear of the rim.
    #[inline]
    fn on_disc(&self, towards: Vec2, radius: f32) -> Vec2 {
        let largest = 1.0 - 2.0 * RIM_PIXELS / self.params.size.min_element();
        towards.normalize_or(Vec2::X) * radius.min(largest.max(0.0))
    }

    #[inline]
    fn face_towards(&self, direction: Vec3) -> usize {
        let mut best = 0;
        let mut best_depth = 0.0;
        for (index, face) in self.params.faces.iter().enumerate() {
            let depth = face.depth(direction);
            if depth > best_depth {
                best = index;
                best_depth = depth;
            }
        }
        best
    }

    /// The pixel of the picture for a pixel of a tile, which may be just beyond the tile's edge.
    #[inline]
    pub(super) fn texel(&self, mut location: Location) -> UVec2 {
        let projection = self.camera.projection;
        let tile_size = self.params.tile_size;
        let is_outside = location.position.cmplt(Vec2::ZERO) | location.position.cmpge(tile_size);
        let mut corner = Vec2::ZERO;
        if projection == Projection::LatLong && is_outside.any() {
            let mut x = location.position.x + tile_size.x;
            // Beyond a pole lies the same row, half a turn on.
            if is_outside.y {
                x += (0.5 * tile_size.x).floor();
            }
            location.position.x = x % tile_size.x;
        } else if projection.is_cube() {
            // Beyond a face's edge lies the next face.
            if is_outside.any() {
                let unit = self.to_unit(location.position + 0.5);
                location = self.locate(self.params.faces[location.face].point(unit));
            }
            corner = self.params.faces[location.face].tile() * tile_size;
        }
        let within_tile = location.position.max(Vec2::ZERO).min(tile_size - 1.0);
        (corner + within_tile).as_uvec2()
    }
}
