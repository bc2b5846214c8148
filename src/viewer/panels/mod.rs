//! The panels, dialogs and canvas, in egui.
//!
//! On the left is what is looked at, and on the right how. A panel reads the session, and changes
//! it only through the actions that it queues.

mod canvas;
mod controls;
mod dialogs;
mod numbers;
mod pictures;
mod side;
mod status;
mod style;
mod timeline;
mod toolbar;

pub(super) use style::{PANEL, set_style};

use super::dispatch::Dispatcher;
use super::placeholder::Placeholder;
use super::state::actions::Edit;
use super::state::layout::SidePanel;
use egui::{CentralPanel, Frame, Margin, Panel, Rect, Ui, UiBuilder};

/// These are in points.
const CONTROLS_WIDTH: f32 = 292.0;
const NARROW_CONTROLS_WIDTH: f32 = 244.0;
const LEAST_LIST_WIDTH: f32 = 150.0;
/// What dragging the list wider leaves for the picture.
const LEAST_CANVAS_WIDTH: f32 = 120.0;
/// A narrower window shows one side panel at a time, and its bars take another row.
const WIDE_WINDOW: f32 = 780.0;

/// It has no fill of its own: all around the canvas is painted in [`PANEL`] first.
fn frame(across: i8, down: i8) -> Frame {
    Frame::new().inner_margin(Margin::symmetric(across, down))
}

/// Lays out the window, and acts on the mouse. Gives the placeholders of the picture and its cards.
pub(super) fn show(ui: &mut Ui, dispatcher: &mut Dispatcher<'_>) -> Vec<Placeholder> {
    let mut placeholders = Vec::new();
    dispatcher.edit(Edit::Narrow(ui.available_width() < WIDE_WINDOW));
    numbers::follow_tab(ui);
    let status_rect = (!dispatcher.state().hides_panels).then(|| bars(ui, dispatcher));
    side_panels(ui, dispatcher, &mut placeholders);
    CentralPanel::no_frame().show(ui, |ui| canvas::show(ui, dispatcher, &mut placeholders));
    // The readout goes last, since the canvas says where the cursor is.
    if let Some(rect) = status_rect {
        let mut bar = ui.new_child(UiBuilder::new().max_rect(rect));
        dispatcher.show(|session, actions| status::show(&mut bar, session, actions));
    }
    dispatcher.show(|session, actions| dialogs::show(ui.ctx(), &session.state, actions));
    placeholders
}

/// Shows the toolbar and the timeline. Gives the room that is left for the status bar.
fn bars(ui: &mut Ui, dispatcher: &mut Dispatcher<'_>) -> Rect {
    const MARGIN: i8 = 4;
    let is_narrow = dispatcher.state().layout.is_narrow;
    let bar = |panel: Panel, height: f32| {
        let outer = height + f32::from(2 * MARGIN);
        panel
            .exact_size(outer)
            .resizable(false)
            .frame(frame(8, MARGIN))
    };
    bar(Panel::top("toolbar"), toolbar::height(is_narrow)).show(ui, |ui| {
        dispatcher.show(|session, actions| toolbar::show(ui, &session.state, actions));
    });
    let status = bar(Panel::bottom("status"), status::height(is_narrow))
        .show(ui, |ui| ui.available_rect_before_wrap());
    if let Some(sequence) = dispatcher.state().pictures.sequence() {
        bar(Panel::bottom("timeline"), timeline::HEIGHT).show(ui, |ui| {
            dispatcher.show(|session, actions| timeline::show(ui, session, actions, &sequence));
        });
    }
    status.inner
}

fn side_panels(ui: &mut Ui, dispatcher: &mut Dispatcher<'_>, placeholders: &mut Vec<Placeholder>) {
    let state = dispatcher.state();
    if state.pictures.entries.is_empty() && state.pictures.filter.is_empty() {
        dispatcher.edit(Edit::FilterFocusServed);
        return;
    }
    if state.shows_panel(SidePanel::Controls) {
        let width = if state.layout.is_narrow {
            NARROW_CONTROLS_WIDTH
        } else {
            CONTROLS_WIDTH
        };
        Panel::right("controls")
            .exact_size(width)
            .resizable(false)
            .frame(frame(8, 6))
            .show(ui, |ui| side::show(ui, dispatcher, placeholders));
    }
    if dispatcher.state().shows_panel(SidePanel::Pictures) {
        let widest = (ui.available_width() - LEAST_CANVAS_WIDTH).max(LEAST_LIST_WIDTH);
        let panel = Panel::left("pictures")
            .default_size(dispatcher.state().layout.list_width)
            .size_range(LEAST_LIST_WIDTH..=widest)
            .frame(frame(8, 6))
            .show(ui, |ui| {
                dispatcher.show(|session, actions| pictures::show(ui, &session.state, actions));
            });
        dispatcher.edit(Edit::ListWidth(panel.response.rect.width()));
    }
}
