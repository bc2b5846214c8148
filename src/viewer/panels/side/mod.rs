//! The right panel: one file for each of its sections.

mod comparison;
mod data;
mod display;
mod histograms;
mod look;
mod metadata;
mod panorama;

use crate::viewer::dispatch::Dispatcher;
use crate::viewer::placeholder::Placeholder;
use crate::viewer::state::actions::Edit;
use egui::{ScrollArea, Ui};

/// Shows the controls, with the histograms in the room that they leave, or else the metadata.
pub(super) fn show(
    ui: &mut Ui,
    dispatcher: &mut Dispatcher<'_>,
    placeholders: &mut Vec<Placeholder>,
) {
    if dispatcher.state().visible_picture().is_none() {
        return;
    }
    let mut shows_metadata = dispatcher.state().shows_metadata;
    ui.horizontal(|ui| {
        ui.selectable_value(&mut shows_metadata, false, "View");
        ui.selectable_value(&mut shows_metadata, true, "Metadata");
    });
    dispatcher.edit(Edit::ShowMetadata(shows_metadata));
    let height = ui.available_height();
    // Each tab keeps its own scroll position.
    let tab = ScrollArea::vertical().id_salt(shows_metadata);
    tab.auto_shrink(false).show(ui, |ui| {
        if shows_metadata {
            metadata::show(ui, dispatcher.state());
            return;
        }
        let bottom = ui.cursor().top() + height;
        dispatcher.show(|session, actions| {
            panorama::show(ui, session, actions);
            comparison::show(ui, session, actions);
            data::show(ui, &session.state, actions);
            look::show(ui, &session.state, actions);
            display::show(ui, &session.state, actions);
            histograms::show(ui, session, actions, bottom, placeholders);
        });
    });
}
