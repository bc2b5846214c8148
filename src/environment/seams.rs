//! Telling cube layouts of one shape apart by how well their faces meet.

use super::alpha::premultiplied;
use super::camera::Camera;
use super::lookup::Location;
use super::projection::Projection;
use super::ray_grid::RayGrid;
use crate::image::Image;
use glam::{Vec2, Vec3};

/// An edge is compared at about this many points at most.
const SAMPLES: usize = 256;
/// The other layout must have this many times less mismatch, and less by this much.
const CLEAR_RATIO: f32 = 1.3;
const CLEAR_DIFFERENCE: f32 = 0.002;

/// The other layout of the same shape, if the picture's seams clearly say that it has that one.
pub(crate) fn better_layout(image: &Image, layout: Projection) -> Option<Projection> {
    let other = match layout {
        Projection::Cross => Projection::CrossBackUpright,
        Projection::Cube => Projection::Strip,
        Projection::Strip => Projection::Cube,
        _ => return None,
    };
    layout.check_shape(image.size()).ok()?;
    let own = mismatch(image, layout);
    let others = mismatch(image, other);
    (own > CLEAR_RATIO * others + CLEAR_DIFFERENCE).then_some(other)
}

/// The mean contrast, from 0 to 1, between the pixels that meet across the edges that tell.
fn mismatch(image: &Image, layout: Projection) -> f32 {
    let rays = RayGrid::new(Camera::new(layout), image.size(), false);
    let side = rays.params.tile_size.x;
    let mut sum = 0.0;
    let mut count = 0.0;
    for face in 0..rays.params.faces.len() {
        // The two crosses differ only in the back face.
        let is_cross = layout.tiles().x > 1;
        if is_cross && rays.params.faces[face].depth(Vec3::Z) <= 0.0 {
            continue;
        }
        let colour = |position| premultiplied(image, rays.texel(Location { face, position }));
        for along in (0..side as usize).step_by((side as usize).div_ceil(SAMPLES)) {
            let along = along as f32;
            let edges = [
                (Vec2::new(along, 0.0), Vec2::NEG_Y),
                (Vec2::new(along, side - 1.0), Vec2::Y),
                (Vec2::new(0.0, along), Vec2::NEG_X),
                (Vec2::new(side - 1.0, along), Vec2::X),
            ];
            for (position, outwards) in edges {
                let inside = colour(position).truncate();
                let outside = colour(position + outwards).truncate();
                let scale = (inside.abs() + outside.abs()).max_element();
                sum += (inside - outside).abs().max_element() / scale.max(f32::MIN_POSITIVE);
                count += 1.0;
            }
        }
    }
    sum / count
}
