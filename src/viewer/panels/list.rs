//! The list of pictures, and the layers of the current one.

use super::controls::{heading, menu_of};
use super::{ACCENT, ERROR};
use crate::base::text::printable;
use crate::viewer::actions::{Action, Errand};
use crate::viewer::pictures::Entry;
use crate::viewer::state::State;
use egui::{Align, Layout, RichText, Sense, Ui, UiBuilder, vec2};

const ROW_HEIGHT: f32 = 20.0;

pub(super) fn show(ui: &mut Ui, state: &mut State) {
    let (count, position) = (state.pictures.entries.len(), state.pictures.position());
    let title = position
        .filter(|_| count > 1)
        .map_or("Pictures".to_owned(), |position| {
            format!("Pictures  {} of {count}", position + 1)
        });
    heading(ui, &title, |ui| {
        for (label, errand) in [("Export…", Errand::Export), ("Open…", Errand::Open)] {
            if ui.small_button(label).clicked() {
                state.apply(Action::Ask(errand));
            }
        }
    });
    let visible = (ui.ctx().content_rect().height() / 7.0 / ROW_HEIGHT)
        .floor()
        .max(3.0);
    let mut list = egui::ScrollArea::vertical()
        .id_salt("pictures")
        .max_height(visible * ROW_HEIGHT)
        .auto_shrink([false, true]);
    // The list follows the keys, but stays put under a click.
    let seen = ui.data_mut(|data| {
        std::mem::replace(
            data.get_temp_mut_or_default::<Option<usize>>(egui::Id::unique("position")),
            position,
        )
    });
    if let Some(position) = position.filter(|_| seen != position && !ui.ui_contains_pointer()) {
        list = list.vertical_scroll_offset(
            (position as f32 - (visible / 2.0).floor())
                .clamp(0.0, (count as f32 - visible).max(0.0))
                * ROW_HEIGHT,
        );
    }
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        list.show_rows(ui, ROW_HEIGHT, count, |ui, rows| {
            for index in rows {
                let entry = &state.pictures.entries[index];
                let (id, is_reference) =
                    (Some(entry.id), state.pictures.reference == Some(entry.id));
                let response = entry_row(ui, entry, position == Some(index), is_reference);
                if response.clicked() {
                    state.pictures.select(entry.id);
                } else if response.secondary_clicked() {
                    state.pictures.reference = id.filter(|_| !is_reference);
                }
            }
        });
    });
    layers(ui, state);
}

fn entry_row(ui: &mut Ui, entry: &Entry, is_current: bool, is_reference: bool) -> egui::Response {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    if is_current || response.hovered() {
        ui.painter().rect_filled(
            rect,
            3.0,
            if is_current && entry.error.is_none() {
                ui.visuals().selection.bg_fill
            } else {
                ui.visuals().widgets.inactive.weak_bg_fill
            },
        );
    }
    let mut row = ui.new_child(
        UiBuilder::new()
            .max_rect(rect.shrink2(vec2(6.0, 0.0)))
            .layout(Layout::right_to_left(Align::Center)),
    );
    if is_reference {
        row.label(RichText::new("reference").small().color(ACCENT));
    }
    row.with_layout(Layout::left_to_right(Align::Center), |ui| {
        let text = match &entry.error {
            Some(error) => RichText::new(format!("{}: {}", entry.name, error.cause())).color(ERROR),
            None if is_current => RichText::new(&entry.name).strong(),
            None => RichText::new(&entry.name),
        };
        ui.add(egui::Label::new(text).truncate());
    });
    response
}

fn layers(ui: &mut Ui, state: &mut State) {
    let Some(metadata) = state
        .pictures
        .shown()
        .map(|loaded| &loaded.image.spec.metadata)
        .filter(|metadata| metadata.layers.len() > 1)
    else {
        return;
    };
    let items = metadata.layers.iter().map(|layer| {
        (
            layer.name.clone(),
            printable(&layer.name),
            printable(&layer.channels.join(" ")),
        )
    });
    if let Some(layer) = menu_of(
        ui,
        "Layer",
        &printable(&metadata.layers[metadata.shown_layer].name),
        items,
    ) {
        state.set_layer(layer);
    }
}
