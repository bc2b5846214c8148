//! The Display section: how the toned picture reaches the screen.

use super::controls::{choice_menu, heading_with_buttons};
use crate::viewer::state::State;
use crate::viewer::state::actions::{Action, FileAction};
use egui::{Label, RichText, Ui};

/// Shows the section.
pub(super) fn show(ui: &mut Ui, state: &mut State) {
    let buttons = [
        ("Load look…", Action::AskForPath(FileAction::LoadLook)),
        ("Save look…", Action::AskForPath(FileAction::SaveLook)),
    ];
    heading_with_buttons(ui, "Display", state, &buttons);
    let mode = state.display.mode();
    ui.add(Label::new(RichText::new(mode.to_string()).small().weak()).wrap());
    let look = state.look();
    if let Some(channel) = choice_menu(ui, "Channel", look.channel) {
        state.settings.channel = Some(channel);
    }
    if let Some(transfer) = choice_menu(ui, "Transfer", look.transfer) {
        state.settings.transfer = Some(transfer);
    }
    if let Some(quantize) = choice_menu(ui, "Quantize", look.quantize) {
        state.settings.quantize = Some(quantize);
    }
    if let Some(readout) = choice_menu(ui, "Readout", state.readout) {
        state.readout = readout;
    }
    ui.horizontal(|ui| {
        let mut shows_checkerboard = !state.hides_checkerboard;
        ui.checkbox(&mut shows_checkerboard, "Checkerboard");
        state.hides_checkerboard = !shows_checkerboard;
        ui.checkbox(&mut state.shows_marks, "Mark odd pixels");
        let mut is_hdr = mode.is_hdr();
        if ui.checkbox(&mut is_hdr, "HDR").changed() {
            state.apply(Action::Hdr);
        }
    });
}
