//! The left panel: the list of pictures, and the layers and the file of the current one.

mod file;
mod layers;
mod list;
mod rows;

use crate::viewer::dispatch::Actions;
use crate::viewer::state::State;
use egui::{Id, ScrollArea, Ui};

/// The sections under the list take at most this fraction of the panel, if the list needs the rest.
const SECTIONS_FRACTION: f32 = 0.55;

/// Shows the panel. The list takes the room that the sections under it leave.
pub(super) fn show(ui: &mut Ui, state: &State, actions: &mut Actions) {
    ui.take_available_space();
    list::heading(ui, state, actions);
    // The sections are laid out last, so their height is the one that they had before.
    let height_id = Id::unique("height of the sections");
    let known_height: f32 = ui.data(|data| data.get_temp(height_id)).unwrap_or(0.0);
    let room = ui.available_height();
    list::show(
        ui,
        state,
        actions,
        room - known_height.min(SECTIONS_FRACTION * room),
    );

    let sections = ScrollArea::vertical()
        .id_salt("sections")
        .min_scrolled_height(0.0)
        .show(ui, |ui| {
            layers::show(ui, state, actions);
            file::show(ui, state, actions);
        });
    let height = sections.content_size.y + ui.spacing().item_spacing.y;
    if height != known_height {
        ui.data_mut(|data| data.insert_temp(height_id, height));
        ui.ctx().request_repaint();
    }
}
