//! FLIP in plain scalar steps, each of which is a compute pass of the same name.

use super::filters::Tap;
use super::pixel::{Filtered, Percept, View, finite_colour, flip_error, opponent, perceive};
use super::plan::FlipPlan;
use super::power::Exact;
use crate::base::{Size, zeroed};
use crate::error::Result;
use crate::image::Image;
use glam::{Vec3, Vec4};
use rayon::prelude::*;

/// A pixel after the filters have run along its row.
#[repr(C)]
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
struct RowFiltered {
    colour: Vec4,
    /// Luminance under the Gaussian, the edge detector and the point detector.
    features: Vec4,
}

/// Each pixel's largest error over the plan's views.
pub(super) fn errors(plan: &FlipPlan, [picture, reference]: [&Image; 2]) -> Result<Vec<f32>> {
    let size = plan.size;
    let mut errors = zeroed::<f32>(size.pixels())?;
    for view in plan.views() {
        let a = flip_rows(plan, &flip_opponent(picture, view)?)?;
        let b = flip_rows(plan, &flip_opponent(reference, view)?)?;
        errors = each_pixel(size, |x, y| {
            let [a, b] = [&a, &b].map(|rows| flip_columns(plan, rows, x, y));
            errors[size.index(x, y)].max(flip_error::<Exact>(a, b))
        })?;
    }
    Ok(errors)
}

fn each_pixel<T>(size: Size, value: impl Fn(u32, u32) -> T + Sync) -> Result<Vec<T>>
where
    T: bytemuck::Pod + Send,
{
    let mut values = zeroed::<T>(size.pixels())?;
    let rows = values.par_chunks_mut(size.width() as usize);
    rows.zip(0..size.height()).for_each(|(row, y)| {
        for (x, slot) in (0..).zip(row) {
            *slot = value(x, y);
        }
    });
    Ok(values)
}

/// Each tap around a coordinate, with the coordinate that it reads. The picture's edge repeats.
fn taps_around(plan: &FlipPlan, centre: u32, side: u32) -> impl Iterator<Item = (u32, &Tap)> {
    let radius = plan.radius() as u32;
    let coordinates = (centre..).map(move |at| at.saturating_sub(radius).min(side - 1));
    coordinates.zip(&plan.taps)
}

fn flip_opponent(image: &Image, view: View) -> Result<Vec<Vec3>> {
    each_pixel(image.size(), |x, y| {
        opponent(finite_colour(image.rec_709_at(x, y)), view)
    })
}

fn flip_rows(plan: &FlipPlan, opponents: &[Vec3]) -> Result<Vec<RowFiltered>> {
    each_pixel(plan.size, |x, y| {
        let mut sum = RowFiltered::default();
        for (column, tap) in taps_around(plan, x, plan.size.width()) {
            let pixel = opponents[plan.size.index(column, y)];
            sum.colour += Vec4::from(tap.colour) * pixel.extend(pixel.z);
            sum.features += Vec4::new(tap.gaussian, tap.edge, tap.point, 0.0) * pixel.x;
        }
        sum
    })
}

fn flip_columns(plan: &FlipPlan, rows: &[RowFiltered], x: u32, y: u32) -> Percept {
    let mut colour = Vec4::ZERO;
    let mut filtered = Filtered::default();
    for (row, tap) in taps_around(plan, y, plan.size.height()) {
        let pixel = rows[plan.size.index(x, row)];
        let [smooth, edge, point, _] = pixel.features.to_array();
        colour += Vec4::from(tap.colour) * pixel.colour;
        filtered.edge[0] += tap.gaussian * edge;
        filtered.edge[1] += tap.edge * smooth;
        filtered.point[0] += tap.gaussian * point;
        filtered.point[1] += tap.point * smooth;
    }
    filtered.colour = colour.into();
    perceive::<Exact>(filtered)
}
