//! The Display section: how the toned picture reaches the screen.

use crate::viewer::dispatch::Actions;
use crate::viewer::panels::controls::{action_button, choice_menu, section};
use crate::viewer::state::State;
use crate::viewer::state::actions::{Action, Edit};
use crate::viewer::state::dialog::FileAction;
use crate::viewer::state::layout::Section;
use egui::{Label, RichText, Ui};

/// Shows the section.
pub(super) fn show(ui: &mut Ui, state: &State, actions: &mut Actions) {
    let buttons = |ui: &mut Ui, actions: &mut Actions| {
        let [save, load] = [FileAction::SaveLook, FileAction::LoadLook].map(Action::AskForPath);
        action_button(ui, actions, "Save look…", "Write the look to a file", save);
        action_button(ui, actions, "Load look…", "Read a look from a file", load);
    };
    if !section(ui, state, actions, Section::Display, buttons) {
        return;
    }
    let mode = state.display.mode();
    ui.add(Label::new(RichText::new(mode.to_string()).small().weak()).wrap());
    let look = state.look();
    if let Some(transfer) = choice_menu(ui, "Transfer", look.transfer) {
        actions.edit(Edit::Transfer(transfer));
    }
    if let Some(quantize) = choice_menu(ui, "Quantize", look.quantize) {
        actions.edit(Edit::Quantize(quantize));
    }
    if let Some(readout) = choice_menu(ui, "Readout", state.readout) {
        actions.edit(Edit::Readout(readout));
    }
    let mut shows_checkerboard = !state.hides_checkerboard;
    let checkbox = ui.checkbox(&mut shows_checkerboard, "Checkerboard behind alpha");
    if checkbox.changed() {
        actions.edit(Edit::ShowCheckerboard(shows_checkerboard));
    }
}
