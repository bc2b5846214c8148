//! The mouse on the canvas: zooming, panning, turning and selecting.

use super::area::Canvas;
use crate::viewer::dispatch::Actions;
use crate::viewer::state::actions::Edit;
use crate::viewer::state::navigation::Extents;
use crate::viewer::state::{Selection, State};
use egui::{Event, MouseWheelUnit, PointerButton, Response, Ui};

/// So many notches of the wheel double the zoom.
const NOTCHES_PER_DOUBLING: f32 = 4.0;
/// A touchpad scrolls in points rather than notches.
const POINTS_PER_NOTCH: f32 = 50.0;

/// Acts on this frame's mouse input. `response` is the canvas's.
pub(super) fn follow(
    ui: &Ui,
    response: &Response,
    canvas: Canvas,
    state: &State,
    actions: &mut Actions,
) {
    let cursor = response.hover_pos().map(|point| canvas.to_pixels(point));
    actions.edit(Edit::Cursor(cursor));
    let notches: f32 = ui.input(|input| input.events.iter().map(wheel_notches).sum());
    if response.hovered() && notches != 0.0 {
        let factor = f64::from(notches / NOTCHES_PER_DOUBLING).exp2();
        actions.edit(Edit::ZoomAtCursor(factor));
    }
    let Some(extents) = state.extents() else {
        return;
    };
    if response.clicked() {
        actions.edit(Edit::Selection(None));
    } else if response.dragged() {
        drag(ui, response, canvas, extents, state, actions);
    }
}

fn wheel_notches(event: &Event) -> f32 {
    match *event {
        Event::MouseWheel {
            unit: MouseWheelUnit::Point,
            delta,
            ..
        } => delta.y / POINTS_PER_NOTCH,
        Event::MouseWheel { delta, .. } => delta.y,
        Event::Zoom(pinch) => NOTCHES_PER_DOUBLING * pinch.log2(),
        _ => 0.0,
    }
}

fn drag(
    ui: &Ui,
    response: &Response,
    canvas: Canvas,
    extents: Extents,
    state: &State,
    actions: &mut Actions,
) {
    let is_selecting =
        ui.input(|input| input.modifiers.shift) || response.dragged_by(PointerButton::Secondary);
    if !is_selecting || state.panorama.is_some() {
        let moved = canvas.distance_to_pixels(response.drag_delta());
        actions.edit(Edit::Drag(moved));
        return;
    }
    let placement = state.navigation.placement(extents);
    let nearest_pixel = |point| {
        let position = placement.to_picture(canvas.to_pixels(point));
        position.as_uvec2().min(extents.picture.uvec2() - 1)
    };
    if let Some(from) = ui.input(|input| input.pointer.press_origin())
        && let Some(to) = response.interact_pointer_pos()
    {
        let selection = Selection::spanning(nearest_pixel(from), nearest_pixel(to));
        actions.edit(Edit::Selection(Some(selection)));
    }
}
