//! The panels, dialogs and canvas, in egui.

mod canvas;
mod dialogs;
mod side;
mod status;
mod style;

pub(super) use style::set_style;

use super::places::Place;
use super::session::Session;
use egui::{CentralPanel, Frame, Margin, Panel, UiBuilder};

/// In points.
const SIDE_PANEL_WIDTH: f32 = 296.0;
const STATUS_BAR_HEIGHT: f32 = 26.0;

/// Lays out a frame, and acts on the mouse. Gives the places left for the picture and its cards.
pub(super) fn show(ui: &mut egui::Ui, session: &mut Session) -> Vec<Place> {
    let mut places = Vec::new();
    let mut status_rect = None;
    if !session.state.hides_panels {
        let frame = Frame::new().fill(style::PANEL);
        let status_bar = Panel::bottom("status")
            .exact_size(STATUS_BAR_HEIGHT)
            .resizable(false)
            .frame(frame.inner_margin(Margin::symmetric(10, 3)))
            .show(ui, |ui| ui.available_rect_before_wrap());
        status_rect = Some(status_bar.inner);
        Panel::right("side")
            .exact_size(SIDE_PANEL_WIDTH)
            .resizable(false)
            .frame(frame.inner_margin(Margin::symmetric(10, 8)))
            .show(ui, |ui| side::show(ui, session, &mut places));
    }
    CentralPanel::no_frame().show(ui, |ui| canvas::show(ui, session, &mut places));
    // The readout goes last, since the canvas says where the cursor is.
    if let Some(rect) = status_rect {
        status::show(&mut ui.new_child(UiBuilder::new().max_rect(rect)), session);
    }
    dialogs::show(ui.ctx(), &mut session.state);
    places
}
