//! The Histograms section. The cards themselves are drawn by the compositor.

use super::controls::heading_with_buttons;
use crate::viewer::places::{Content, Place, slot_of};
use crate::viewer::state::State;
use crate::viewer::state::actions::Action;
use egui::{CursorIcon, Pos2, Response, Role, Sense, Ui, WidgetInfo, vec2};

/// The marker that a drag on the Original histogram moves.
#[derive(Clone, Copy)]
enum Marker {
    Black,
    White,
}

/// Shows the section.
pub(super) fn show(ui: &mut Ui, state: &mut State, places: &mut Vec<Place>) {
    let toggle = if state.hides_histograms {
        "Show"
    } else {
        "Hide"
    };
    heading_with_buttons(ui, "Histograms", state, &[(toggle, Action::Histograms)]);
    if state.hides_histograms {
        return;
    }
    let height = (ui.ctx().content_rect().height() / 9.0).clamp(68.0, 140.0);
    let size = vec2(ui.available_width(), height.round());
    let mut card = |name: &str, content, sense| {
        let (rect, response) = ui.allocate_exact_size(size, sense);
        places.push(Place::reserve(ui, rect, content));
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, name));
        response
    };
    card("Scene histogram", Content::SceneHistogram, Sense::hover());
    let original = card(
        "Original histogram",
        Content::OriginalHistogram,
        Sense::drag(),
    );
    card(
        "Adjusted histogram",
        Content::AdjustedHistogram,
        Sense::hover(),
    );
    drag_markers(
        ui,
        state,
        &original.on_hover_cursor(CursorIcon::ResizeHorizontal),
    );
}

/// The marker nearer to where the drag began follows the pointer.
fn drag_markers(ui: &Ui, state: &mut State, response: &Response) {
    let Some(pointer) = response.interact_pointer_pos() else {
        return;
    };
    let Some(origin) = ui.input(|input| input.pointer.press_origin()) else {
        return;
    };
    let (plot_corner, plot_size) = slot_of(response.rect, 1.0).plot(0.0);
    let plot_left = response.rect.left() + plot_corner.x;
    let level_at = |point: Pos2| ((point.x - plot_left) / plot_size.x * 256.0) as i32;
    if response.drag_started() {
        let levels = state.look().levels;
        let midway = i32::midpoint(levels.black().into(), levels.white().into());
        let nearer = if level_at(origin) <= midway {
            Marker::Black
        } else {
            Marker::White
        };
        ui.data_mut(|data| data.insert_temp(response.id, nearer));
    }
    match ui.data(|data| data.get_temp(response.id)) {
        Some(Marker::Black) => state.set_black(level_at(pointer)),
        Some(Marker::White) | None => state.set_white(level_at(pointer)),
    }
}
