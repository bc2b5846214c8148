//! The list of pictures.

use super::controls::heading_with_buttons;
use crate::viewer::panels::style::{ACCENT, ERROR};
use crate::viewer::state::State;
use crate::viewer::state::actions::{Action, FileAction};
use crate::viewer::state::entry::Entry;
use crate::viewer::state::pictures::Pictures;
use egui::{Align, Id, Label, Layout, Response, RichText, ScrollArea, Sense, Ui, UiBuilder, vec2};

/// In points.
const ROW_HEIGHT: f32 = 20.0;
/// The list takes up to this fraction of the window's height, but has room for three rows.
const HEIGHT_FRACTION: f32 = 1.0 / 7.0;

/// Shows the section.
pub(super) fn show(ui: &mut Ui, state: &mut State) {
    let count = state.pictures.entries.len();
    let title = match state.pictures.position() {
        Some(position) if count > 1 => format!("Pictures  {} of {count}", position + 1),
        _ => "Pictures".to_owned(),
    };
    let buttons = [
        ("Open…", Action::AskForPath(FileAction::Open)),
        ("Export…", Action::AskForPath(FileAction::Export)),
    ];
    heading_with_buttons(ui, &title, state, &buttons);
    ui.scope(|ui| entries(ui, &mut state.pictures));
}

fn entries(ui: &mut Ui, pictures: &mut Pictures) {
    let count = pictures.entries.len();
    let position = pictures.position();
    let room = ui.ctx().content_rect().height() * HEIGHT_FRACTION;
    let visible_rows = (room / ROW_HEIGHT).floor().max(3.0);
    let mut list = ScrollArea::vertical()
        .id_salt("pictures")
        .max_height(visible_rows * ROW_HEIGHT)
        .auto_shrink([false, true]);

    // The list scrolls to follow the keys, but stays put under a click.
    let memory_id = Id::unique("position");
    let last_position: Option<usize> = ui.data(|data| data.get_temp(memory_id)).flatten();
    ui.data_mut(|data| data.insert_temp(memory_id, position));
    if position != last_position
        && !ui.ui_contains_pointer()
        && let Some(position) = position
    {
        let centred = position as f32 - (visible_rows / 2.0).floor();
        let first_row = centred.min(count as f32 - visible_rows).max(0.0);
        list = list.vertical_scroll_offset(first_row * ROW_HEIGHT);
    }

    ui.spacing_mut().item_spacing.y = 0.0;
    list.show_rows(ui, ROW_HEIGHT, count, |ui, rows| {
        for index in rows {
            let entry = &pictures.entries[index];
            let is_reference = pictures.reference_id == Some(entry.id);
            let response = entry_row(ui, entry, position == Some(index), is_reference);
            if response.clicked() {
                pictures.select(entry.id);
            } else if response.secondary_clicked() {
                pictures.toggle_reference(entry.id);
            }
        }
    });
}

fn entry_row(ui: &mut Ui, entry: &Entry, is_current: bool, is_reference: bool) -> Response {
    let size = vec2(ui.available_width(), ROW_HEIGHT);
    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
    if is_current && entry.error.is_none() {
        ui.painter()
            .rect_filled(rect, 3.0, ui.visuals().selection.bg_fill);
    } else if is_current || response.hovered() {
        ui.painter()
            .rect_filled(rect, 3.0, ui.visuals().widgets.inactive.weak_bg_fill);
    }
    let from_the_right = UiBuilder::new()
        .max_rect(rect.shrink2(vec2(6.0, 0.0)))
        .layout(Layout::right_to_left(Align::Center));
    let mut row = ui.new_child(from_the_right);
    if is_reference {
        row.label(RichText::new("reference").small().color(ACCENT));
    }
    let text = match &entry.error {
        Some(error) => RichText::new(format!("{}: {}", entry.name, error.cause())).color(ERROR),
        None if is_current => RichText::new(&entry.name).strong(),
        None => RichText::new(&entry.name),
    };
    row.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.add(Label::new(text).truncate());
    });
    response.accessible_name(&entry.name)
}
