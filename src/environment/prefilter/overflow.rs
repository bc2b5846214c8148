//! Keeping the light of a sun that is too bright for half floats, by making it larger.

use super::unfiltered::strip_rays;
use crate::environment::lookup::Location;
use crate::environment::ray_grid::RayGrid;
use crate::error::Result;
use crate::image::Image;
use glam::{IVec2, UVec2, Vec2, Vec3};

/// Both half floats and RGB9E5 hold this, with room for rounding.
const LIMIT: f32 = 65000.0;
/// The largest half float. A texel up to this is left alone.
const LARGEST: f32 = 65504.0;
/// Light moves no further than this many texels.
const REACH: i32 = 32;
/// More bright texels than this are a bright sky rather than a sun, and are left to be clamped.
const MOST_TEXELS: usize = 4096;

/// A strip of float faces with what exceeds [`LARGEST`] moved into the nearest texels that have
/// room, and how many texels had too much. `None` if there is nothing to do.
pub(super) fn spread_overflow(strip: &Image) -> Result<Option<(Image, usize)>> {
    let size = strip.size();
    let mut bright = Vec::new();
    for (index, texel) in (0..).zip(strip.rows(0..size.height()).pixels()) {
        if texel.max_element() > LARGEST {
            bright.push(UVec2::new(index % size.width(), index / size.width()));
            if bright.len() > MOST_TEXELS {
                return Ok(None);
            }
        }
    }
    if bright.is_empty() {
        return Ok(None);
    }
    let mut spread = strip.clone();
    let mut cube = Cube {
        rays: strip_rays(size.width())?,
        texels: bytemuck::cast_slice_mut(&mut spread.words),
    };
    let rings = rings(REACH.min(size.width() as i32 / 2));
    for &position in &bright {
        cube.spread(position, &rings);
    }
    Ok(Some((spread, bright.len())))
}

/// The offsets at each whole distance from 1 on.
fn rings(reach: i32) -> Vec<Vec<Vec2>> {
    let mut rings = vec![Vec::new(); reach as usize];
    for y in -reach..=reach {
        for x in -reach..=reach {
            let offset = IVec2::new(x, y).as_vec2();
            let distance = offset.length().round() as usize;
            if (1..=rings.len()).contains(&distance) {
                rings[distance - 1].push(offset);
            }
        }
    }
    rings
}

struct Cube<'a> {
    rays: RayGrid,
    texels: &'a mut [[f32; 4]],
}

impl Cube<'_> {
    fn colour(&self, position: UVec2) -> Vec3 {
        Vec3::from_slice(&self.texels[self.rays.size.index(position.x, position.y)])
    }

    fn set_colour(&mut self, position: UVec2, colour: Vec3) {
        self.texels[self.rays.size.index(position.x, position.y)] = colour.extend(1.0).into();
    }

    fn solid_angle(&self, position: UVec2) -> f32 {
        self.rays.ray(position.as_vec2(), Vec2::ZERO).weight
    }

    /// By how much a texel's largest channel may still rise.
    fn room(&self, position: UVec2) -> f32 {
        (LIMIT - self.colour(position).max_element()).max(0.0)
    }

    /// Hands one texel's excess to ring after ring. What none has room for stays.
    fn spread(&mut self, position: UVec2, rings: &[Vec<Vec2>]) {
        let side = self.rays.size.width();
        let face = (position.y / side) as usize;
        let within_face = (position % side).as_vec2();
        let peak = self.colour(position).max_element();
        let hue = self.colour(position) / peak;
        let mut excess = (peak - LIMIT) * self.solid_angle(position);
        for ring in rings {
            let mut neighbours = Vec::new();
            for &offset in ring {
                let position = within_face + offset;
                neighbours.push(self.rays.texel(Location { face, position }));
            }
            // Beyond a face's edge, two offsets may lead to one texel.
            neighbours.sort_by_key(UVec2::to_array);
            neighbours.dedup();
            let capacity_of = |&texel: &UVec2| self.room(texel) * self.solid_angle(texel);
            let capacity: f32 = neighbours.iter().map(capacity_of).sum();
            let share = (excess / capacity).min(1.0);
            for texel in neighbours {
                self.set_colour(texel, self.colour(texel) + hue * share * self.room(texel));
            }
            excess = (excess - capacity).max(0.0);
            if excess == 0.0 {
                break;
            }
        }
        self.set_colour(
            position,
            hue * (LIMIT + excess / self.solid_angle(position)),
        );
    }
}
