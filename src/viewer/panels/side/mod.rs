//! The right panel: one file for each of its sections.

mod comparison;
mod data;
mod display;
mod histograms;
mod look;
mod metadata;
mod panorama;

use crate::viewer::places::Place;
use crate::viewer::session::Session;
use egui::{ScrollArea, Ui};

/// Shows the controls, with the histograms in the room that they leave, or else the metadata.
pub(super) fn show(ui: &mut Ui, session: &mut Session, places: &mut Vec<Place>) {
    if session.state.visible_picture().is_none() {
        return;
    }
    ui.horizontal(|ui| {
        ui.selectable_value(&mut session.state.shows_metadata, false, "View");
        ui.selectable_value(&mut session.state.shows_metadata, true, "Metadata");
    });
    let height = ui.available_height();
    // Each tab keeps its own scroll position.
    let tab = ScrollArea::vertical().id_salt(session.state.shows_metadata);
    tab.auto_shrink(false).show(ui, |ui| {
        if session.state.shows_metadata {
            metadata::show(ui, &session.state);
            return;
        }
        let bottom = ui.cursor().top() + height;
        panorama::show(ui, session);
        comparison::show(ui, session);
        data::show(ui, &mut session.state);
        look::show(ui, &mut session.state);
        display::show(ui, &mut session.state);
        histograms::show(ui, session, bottom, places);
    });
}
