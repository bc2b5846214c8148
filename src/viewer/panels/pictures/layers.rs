//! The Layers section: layers, the pages of a TIFF, and the faces and mips of a texture.

use super::rows::{ROW_HEIGHT, Row, beside};
use crate::base::text::printable;
use crate::viewer::dispatch::Actions;
use crate::viewer::panels::controls::{section, title_text};
use crate::viewer::state::State;
use crate::viewer::state::actions::Edit;
use crate::viewer::state::layout::Section;
use egui::{Id, Rect, Ui, vec2};

/// Shows the section, if the file has more than one layer.
pub(super) fn show(ui: &mut Ui, state: &State, actions: &mut Actions) {
    let Some(image) = state.pictures.shown().map(|picture| &picture.image) else {
        return;
    };
    let metadata = &image.spec.metadata;
    let layers = &metadata.layers;
    let count = |ui: &mut Ui, _: &mut Actions| {
        ui.label(title_text(&format!(
            "{} of {}",
            metadata.shown_layer + 1,
            layers.len()
        )));
    };
    if layers.len() < 2 || !section(ui, state, actions, Section::Layers, count) {
        return;
    }
    let memory_id = Id::unique("shown layer");
    let has_moved = ui.data(|data| data.get_temp(memory_id)) != Some(metadata.shown_layer);
    ui.data_mut(|data| data.insert_temp(memory_id, metadata.shown_layer));
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for (index, layer) in layers.iter().enumerate() {
            let is_selected = index == metadata.shown_layer;
            let rect = Rect::from_min_size(ui.cursor().min, vec2(ui.available_width(), ROW_HEIGHT));
            if is_selected && has_moved {
                ui.scroll_to_rect_animation(rect, None, egui::style::ScrollAnimation::none());
            }
            // A texture array has thousands.
            if !ui.is_rect_visible(rect) {
                ui.allocate_space(rect.size());
                continue;
            }
            let neighbours: Vec<_> = beside(layers, index)
                .map(|other| printable(&other.name))
                .collect();
            let row = Row {
                name: &printable(&layer.name),
                neighbours: neighbours.iter().map(String::as_str).collect(),
                colour: None,
                tag: None,
                is_selected,
            };
            if row
                .show(ui)
                .on_hover_text(printable(&layer.channels.join(" ")))
                .clicked()
            {
                actions.edit(Edit::Layer(layer.name.clone()));
            }
        }
    });
}
