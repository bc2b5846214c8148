//! The locations in the scene at which frames are compared, for their exposures and the response.

use super::bracket::Bracket;
use super::frame::{EIGHT_TO_SIXTEEN_BITS, Frame, GREEN};
use glam::{DVec3, IVec2, U16Vec3, UVec2, UVec3};
use rayon::prelude::*;
use std::ops::Range;

/// About this many locations are looked at.
const LOCATIONS: usize = 40_000;
/// If fewer are well exposed, as of a small moon, more are put around those.
const ENOUGH: usize = 2_000;
const WELL_EXPOSED: Range<f64> = 24.0..245.0;
/// A location is a square patch of pixels with this side.
const PATCH_SIDE: i32 = 3;

/// One frame's codes at a location, from 0 to 255, for each channel.
#[derive(Clone, Copy)]
pub(super) struct Patch {
    pub mean: DVec3,
    pub lowest: DVec3,
    pub highest: DVec3,
}

/// What each frame has at a location, unless it does not cover all of it.
pub(super) type Location = Vec<Option<Patch>>;

impl Patch {
    /// From the frame's own nearest pixels, since resampling would mix in clipped ones.
    fn read(frame: &Frame, corner: UVec2) -> Option<Self> {
        let corner = (frame.own_position(corner) + 0.5).floor().as_ivec2();
        let mut sum = UVec3::ZERO;
        let mut lowest = U16Vec3::MAX;
        let mut highest = U16Vec3::ZERO;
        for y in 0..PATCH_SIDE {
            for x in 0..PATCH_SIDE {
                let codes = U16Vec3::from(frame.codes_at(corner + IVec2::new(x, y))?);
                sum += codes.as_uvec3();
                lowest = lowest.min(codes);
                highest = highest.max(codes);
            }
        }
        let scale = f64::from(EIGHT_TO_SIXTEEN_BITS);
        Some(Self {
            mean: sum.as_dvec3() / scale / f64::from(PATCH_SIDE * PATCH_SIDE),
            lowest: lowest.as_dvec3() / scale,
            highest: highest.as_dvec3() / scale,
        })
    }
}

/// Points `step` apart over an area, row by row.
fn grid(area: UVec2, step: usize) -> impl Iterator<Item = UVec2> {
    let row = move |y| (0..area.x).step_by(step).map(move |x| UVec2::new(x, y));
    (0..area.y).step_by(step).flat_map(row)
}

fn is_well_exposed(location: &Location) -> bool {
    let mut patches = location.iter().flatten();
    patches.any(|patch| WELL_EXPOSED.contains(&patch.mean[GREEN]))
}

impl Bracket {
    /// Locations on a regular grid, which is finer where only a small part is well exposed.
    pub(super) fn locations(&self) -> Vec<Location> {
        let read = |corners: &[UVec2]| -> Vec<Location> {
            let location = |&corner: &UVec2| {
                let frames = self.frames.iter();
                frames.map(|frame| Patch::read(frame, corner)).collect()
            };
            corners.par_iter().map(location).collect()
        };
        let step = (self.size().pixels() / LOCATIONS).isqrt().max(1);
        let corners: Vec<_> = grid(self.size().uvec2(), step).collect();
        let mut locations = read(&corners);

        let pairs = corners.iter().zip(&locations);
        let useful: Vec<_> = pairs
            .filter(|(_, location)| is_well_exposed(location))
            .collect();
        let divisions = (4 * ENOUGH / useful.len().max(1)).isqrt();
        if useful.len() < ENOUGH {
            let cell = UVec2::splat(step as u32);
            let mut more = Vec::new();
            for (&corner, _) in useful {
                let offsets = grid(cell, step.div_ceil(divisions)).skip(1);
                more.extend(offsets.map(|offset| corner + offset));
            }
            locations.extend(read(&more));
        }
        locations
    }
}
