//! The area that shows the picture, and what is drawn over it.

mod area;
mod inspect;
mod messages;
mod mouse;
mod windows;

use crate::viewer::dispatch::{Actions, Dispatcher};
use crate::viewer::placeholder::{Content, Placeholder};
use crate::viewer::state::actions::Edit;
use crate::viewer::state::labels::{in_visual_order, shortened};
use crate::viewer::state::{Comparison, State};
use area::Canvas;
use egui::{Align2, Color32, CursorIcon, FontId, Id, Rect, Sense, Ui, pos2, vec2};

/// How near to the wipe's line a drag takes hold of it, in points.
const WIPE_GRIP: f32 = 8.0;
/// Few characters of a label are wider, in points.
const WIDE_CHARACTER: f32 = 8.0;

/// Fills the room that the panels leave.
pub(super) fn show(
    ui: &mut Ui,
    dispatcher: &mut Dispatcher<'_>,
    placeholders: &mut Vec<Placeholder>,
) {
    let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
    let response = response.accessible_name("Canvas");
    let canvas = Canvas::new(rect, ui.pixels_per_point());
    dispatcher.edit(Edit::CanvasSize(canvas.size()));
    dispatcher
        .show(|session, actions| mouse::follow(ui, &response, canvas, &session.state, actions));
    placeholders.push(Placeholder::reserve(ui, rect, Content::Picture));
    windows::show(ui, canvas, dispatcher.state());
    inspect::show(ui, canvas, dispatcher.session());
    let is_wipe = dispatcher.state().active_comparison() == Comparison::Wipe;
    if is_wipe && dispatcher.session().on_screen().image().is_some() {
        dispatcher.show(|session, actions| wipe_line(ui, rect, &session.state, actions));
    }
    placeholders.push(Placeholder::reserve(ui, rect, Content::FloatingCards));
    dispatcher.show(|session, actions| messages::show(ui, canvas, session, actions));
}

/// The line between the picture and the reference, which can be dragged.
fn wipe_line(ui: &Ui, rect: Rect, state: &State, actions: &mut Actions) {
    let line_x = |wipe: f32| rect.center().x + wipe * rect.width();
    let mut x = line_x(state.wipe);
    let grip = Rect::from_x_y_ranges(x - WIPE_GRIP..=x + WIPE_GRIP, rect.y_range());
    let response = ui
        .interact(grip, Id::unique("wipe"), Sense::drag())
        .accessible_name("Wipe")
        .on_hover_cursor(CursorIcon::ResizeHorizontal);
    if let Some(pointer) = response.interact_pointer_pos() {
        let wipe = ((pointer.x - rect.center().x) / rect.width()).clamp(-0.5, 0.5);
        actions.edit(Edit::Wipe(wipe));
        x = line_x(wipe);
    }
    let painter = ui.painter();
    painter.vline(x, rect.y_range(), (3.0, Color32::from_black_alpha(120)));
    painter.vline(x, rect.y_range(), (1.0, Color32::WHITE));
    let outline = (1.0, Color32::from_black_alpha(160));
    painter.circle(pos2(x, rect.center().y), 7.0, Color32::WHITE, outline);

    let pictures = &state.pictures;
    let (left, right) = rect.split_left_right_at_x(x);
    if let (Some(picture), Some(reference)) = (pictures.current(), pictures.reference()) {
        wipe_label(
            ui,
            left,
            Align2::RIGHT_BOTTOM,
            [&picture.label, &reference.label],
            "",
        );
        wipe_label(
            ui,
            right,
            Align2::LEFT_BOTTOM,
            [&reference.label, &picture.label],
            "ref  ",
        );
    }
}

/// Names one side of a wipe, in a corner beside the line. The second name is the other side's.
fn wipe_label(ui: &Ui, side: Rect, corner: Align2, [name, other]: [&str; 2], prefix: &str) {
    let room = side.shrink(WIPE_GRIP);
    let characters = (room.width() / WIDE_CHARACTER) as usize;
    let kept = characters.saturating_sub(prefix.len()).max(1);
    let text = format!(
        "{prefix}{}",
        in_visual_order(&shortened(name, &[other], kept))
    );
    let painter = ui.painter_at(side);
    let text = painter.layout_no_wrap(text, FontId::proportional(13.0), Color32::WHITE);
    let padding = vec2(6.0, 3.0);
    let ground = corner.align_size_within_rect(text.size() + 2.0 * padding, room);
    painter.rect_filled(ground, 4.0, Color32::from_black_alpha(190));
    painter.galley(ground.min + padding, text, Color32::WHITE);
}
