//! The side panel: one file for each of its sections.

mod comparison;
mod controls;
mod display;
mod histograms;
mod input;
mod list;
mod look;
mod metadata;
mod panorama;

use crate::viewer::places::Place;
use crate::viewer::session::Session;
use egui::{ScrollArea, Ui};

/// Shows the list of pictures, and under it either the controls or the metadata.
pub(super) fn show(ui: &mut Ui, session: &mut Session, places: &mut Vec<Place>) {
    list::show(ui, &mut session.state);
    if session.state.visible_picture().is_none() {
        return;
    }
    input::show(ui, &mut session.state);
    ui.separator();
    ui.horizontal(|ui| {
        ui.selectable_value(&mut session.state.shows_metadata, false, "View");
        ui.selectable_value(&mut session.state.shows_metadata, true, "Metadata");
    });
    // Each tab keeps its own scroll position.
    let tab = ScrollArea::vertical().id_salt(session.state.shows_metadata);
    tab.auto_shrink(false).show(ui, |ui| {
        if session.state.shows_metadata {
            metadata::show(ui, &session.state);
            return;
        }
        panorama::show(ui, session);
        comparison::show(ui, session);
        look::show(ui, &mut session.state);
        histograms::show(ui, &mut session.state, places);
        display::show(ui, &mut session.state);
    });
}
