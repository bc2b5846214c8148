//! The Display section: how the toned picture reaches the screen.

use crate::viewer::panels::controls::{action_button, choice_menu, section};
use crate::viewer::state::State;
use crate::viewer::state::actions::{Action, FileAction};
use crate::viewer::state::layout::Section;
use egui::{Label, RichText, Ui};

/// Shows the section.
pub(super) fn show(ui: &mut Ui, state: &mut State) {
    let buttons = |ui: &mut Ui, state: &mut State| {
        let [save, load] = [FileAction::SaveLook, FileAction::LoadLook].map(Action::AskForPath);
        action_button(ui, state, "Save look…", "Write the look to a file", save);
        action_button(ui, state, "Load look…", "Read a look from a file", load);
    };
    if !section(ui, state, Section::Display, buttons) {
        return;
    }
    let mode = state.display.mode();
    ui.add(Label::new(RichText::new(mode.to_string()).small().weak()).wrap());
    let look = state.look();
    if let Some(transfer) = choice_menu(ui, "Transfer", look.transfer) {
        state.chosen_mut().settings.transfer = Some(transfer);
    }
    if let Some(quantize) = choice_menu(ui, "Quantize", look.quantize) {
        state.chosen_mut().settings.quantize = Some(quantize);
    }
    if let Some(readout) = choice_menu(ui, "Readout", state.readout) {
        state.readout = readout;
    }
    let mut shows_checkerboard = !state.hides_checkerboard;
    ui.checkbox(&mut shows_checkerboard, "Checkerboard behind alpha");
    state.hides_checkerboard = !shows_checkerboard;
}
