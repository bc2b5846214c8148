//! The list of pictures, and its filter.

use super::rows::{ROW_HEIGHT, Row, beside};
use crate::base::text::printable;
use crate::viewer::dispatch::Actions;
use crate::viewer::panels::controls::title_text;
use crate::viewer::panels::style::{ACCENT, ERROR};
use crate::viewer::state::State;
use crate::viewer::state::actions::{Action, Edit};
use crate::viewer::state::entry::Entry;
use crate::viewer::state::keys::with_key;
use crate::viewer::state::pictures::Pictures;
use egui::{Align, Button, Id, Key, Layout, RichText, ScrollArea, TextEdit, Ui};

/// Shows what is above the list: the count, the switch for subfolders and the filter.
pub(super) fn heading(ui: &mut Ui, state: &State, actions: &mut Actions) {
    let pictures = &state.pictures;
    let passing = pictures.filtered();
    let position = pictures.position();
    let count = match passing.iter().position(|&index| Some(index) == position) {
        Some(row) => format!("{} of {}", row + 1, passing.len()),
        None => format!("{} found", passing.len()),
    };
    ui.horizontal(|ui| {
        ui.label(title_text(&count));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let is_on = state.pictures.includes_subfolders;
            let switch = Button::new(RichText::new("Subfolders").small())
                .small()
                .selected(is_on);
            if ui
                .add(switch)
                .on_hover_text("List the pictures in subfolders too")
                .clicked()
            {
                actions.edit(Edit::IncludeSubfolders(!is_on));
            }
        });
    });
    filter(ui, state, actions);
}

/// Enter goes to the first picture that passes, and gives the keys back.
fn filter(ui: &mut Ui, state: &State, actions: &mut Actions) {
    let id = Id::unique("filter");
    if state.wants_filter {
        actions.edit(Edit::FilterFocusServed);
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    let mut words = state.pictures.filter.clone();
    let field = TextEdit::singleline(&mut words)
        .id(id)
        .hint_text(with_key("Filter", &Action::Filter))
        .desired_width(f32::INFINITY);
    let field = ui.add(field).accessible_name("Filter");
    if words != state.pictures.filter {
        actions.edit(Edit::Filter(words));
    }
    if field.gained_focus() && state.pictures.lone_file().is_some() {
        actions.edit(Edit::ListNeighbours);
    }
    if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
        actions.edit(Edit::SelectFirst);
    }
}

/// Shows the list, at most `room` points high.
pub(super) fn show(ui: &mut Ui, state: &State, actions: &mut Actions, room: f32) {
    ui.scope(|ui| entries(ui, &state.pictures, actions, room.max(ROW_HEIGHT)));
    if state.pictures.lone_file().is_some() {
        let button =
            Button::new(RichText::new("List its folder").small().weak()).frame_when_inactive(false);
        if ui
            .add(button)
            .on_hover_text("Up and Down do that too")
            .clicked()
        {
            actions.edit(Edit::ListNeighbours);
        }
    }
}

fn entries(ui: &mut Ui, pictures: &Pictures, actions: &mut Actions, height: f32) {
    let passing = pictures.filtered();
    let position = pictures.position();
    let current_row = passing.iter().position(|&index| Some(index) == position);
    let mut list = ScrollArea::vertical()
        .id_salt("pictures")
        .max_height(height)
        .min_scrolled_height(0.0)
        .auto_shrink([false, true]);

    // The list scrolls just enough to keep a newly picked row in view.
    let memory_id = Id::unique("scrolling of the list");
    let view = (current_row, height);
    let (last_view, offset): (_, f32) =
        ui.data(|data| data.get_temp(memory_id)).unwrap_or_default();
    if view != last_view
        && let Some(row) = current_row
    {
        let top = row as f32 * ROW_HEIGHT;
        list = list.vertical_scroll_offset(offset.min(top).max(top + ROW_HEIGHT - height));
    }

    ui.spacing_mut().item_spacing.y = 0.0;
    let shown = list.show_rows(ui, ROW_HEIGHT, passing.len(), |ui, rows| {
        for row in rows {
            let entry = &pictures.entries[passing[row]];
            let id = entry.id;
            let is_reference = pictures.reference_id == Some(id);
            let label_of = |&index: &usize| pictures.entries[index].label.as_str();
            let row = Row {
                name: &entry.label,
                neighbours: beside(&passing, row).map(label_of).collect(),
                colour: entry.error.as_ref().map(|_| ERROR),
                tag: is_reference.then_some(("ref", ACCENT)),
                is_selected: current_row == Some(row),
            };
            let response = row.show(ui).on_hover_ui(|ui| tooltip(ui, entry));
            if response.clicked() {
                actions.edit(Edit::Select(id));
            } else if response.secondary_clicked() {
                actions.edit(Edit::ToggleReference(id));
            }
        }
    });
    ui.data_mut(|data| data.insert_temp(memory_id, (view, shown.state.clamped_offset().y)));
}

fn tooltip(ui: &mut Ui, entry: &Entry) {
    match entry.file() {
        Some(path) => ui.label(printable(&path.to_string_lossy())),
        None => ui.label(&entry.label),
    };
    if let Some(error) = &entry.error {
        ui.colored_label(ERROR, error.cause());
    }
    ui.weak("A right click makes it the reference.");
}
