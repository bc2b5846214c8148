//! Plain colour, such as that behind the panels.
//!
//! egui could draw it, but on a software driver its textured shader would take a third of a frame.

use super::cards::Slot;
use super::draw::{Draw, DrawFactory, QUAD, Quad};
use crate::base::Size;
use crate::error::Result;
use crate::gpu::{Binding, Kernel, Pass, Resource, shader_struct, wgsl};
use glam::{Vec2, Vec3, Vec4};

/// Draws a rectangle of one colour.
pub(super) static FILL: Pass = Pass {
    entry_point: "shade_fill",
    sources: &[&QUAD, &wgsl!("present/fill.wgsl")],
    bindings: &[
        Binding::uniform::<Quad>("quad"),
        Binding::uniform::<FillParams>("params"),
    ],
};

shader_struct! {
    struct FillParams {
        colour: Vec4,
    }
}

/// The draws that fill what is above, below, left and right of a slot.
pub(super) fn fill_around(
    factory: &mut DrawFactory,
    slot: Slot,
    colour: Vec3,
    target: Size,
) -> Result<Vec<Draw>> {
    let start = slot.corner;
    let end = slot.corner + slot.size;
    let whole = target.vec2();
    let rectangles = [
        (Vec2::ZERO, whole.with_y(start.y)),
        (Vec2::ZERO.with_y(end.y), whole),
        (start.with_x(0.0), end.with_x(start.x)),
        (start.with_x(end.x), end.with_x(whole.x)),
    ];
    let params = FillParams {
        colour: colour.extend(1.0),
    };
    let mut draws = Vec::new();
    for (from, to) in rectangles {
        if from.cmplt(to).all() {
            let quad = Quad::new(Vec2::ZERO, from, to, target);
            let resources = [Resource::uniform(&params)];
            draws.push(factory.draw(Kernel::new(&FILL), None, quad, &resources)?);
        }
    }
    Ok(draws)
}
