//! The File section: the current file's colour space, its overscan and its warnings.

use crate::base::Choice;
use crate::base::text::printable;
use crate::colour::InputSpace;
use crate::viewer::dispatch::Actions;
use crate::viewer::panels::controls::{MenuItem, bare_menu, section};
use crate::viewer::panels::style::WARNING;
use crate::viewer::state::State;
use crate::viewer::state::actions::{Action, Edit};
use crate::viewer::state::entry::Entry;
use crate::viewer::state::layout::Section;
use egui::{Label, RichText, Ui};

/// The Metadata tab has all of them.
const MAX_WARNINGS: usize = 3;
const MAX_CHARACTERS: usize = 200;
/// About as many as a closed menu has room for.
const MENU_CHARACTERS: usize = 28;

/// Shows the rows that apply.
pub(super) fn show(ui: &mut Ui, state: &State, actions: &mut Actions) {
    let Some(image) = state.pictures.shown().map(|picture| &picture.image) else {
        return;
    };
    let metadata = &image.spec.metadata;
    // Warnings are not folded away.
    if !section(ui, state, actions, Section::File, |_, _| ()) && metadata.warnings.is_empty() {
        return;
    }
    let Some(entry) = state.pictures.current() else {
        return;
    };
    colour_menu(
        ui,
        &printable(&image.spec.colour.to_string()),
        entry,
        actions,
    );
    if metadata.windows.is_some() {
        let mut is_ticked = state.shows_overscan;
        if ui.checkbox(&mut is_ticked, "Show the overscan").changed() {
            actions.push(Action::Overscan);
        }
    }
    for warning in metadata.warnings.iter().take(MAX_WARNINGS) {
        let text = format!("Warning: {}", printable(&shortened(warning)));
        ui.add(Label::new(RichText::new(text).small().color(WARNING)).wrap());
    }
}

/// `used` names the space that the picture was read in, and what said so.
fn colour_menu(ui: &mut Ui, used: &str, entry: &Entry, actions: &mut Actions) {
    // Only a file can be read again in another space.
    if entry.path().is_none() {
        ui.add(Label::new(used).truncate());
        return;
    }
    let item = |value, name: &str, hint: &str| MenuItem {
        value,
        name: name.to_owned(),
        hint: hint.to_owned(),
        is_selected: value == entry.choices.input_space,
    };
    let mut items = vec![item(None, "as the file says", "Its profile or its tags")];
    for space in InputSpace::TABLE {
        items.push(item(Some(space.value), space.name, space.help));
    }
    let (chosen, menu) = bare_menu(ui, "Input space", used, ui.available_width(), items);
    menu.on_hover_text("The input space: what the file's numbers are taken to mean");
    if let Some(space) = chosen {
        actions.edit(Edit::InputSpace(space));
    }
    if used.chars().count() > MENU_CHARACTERS {
        ui.add(Label::new(RichText::new(shortened(used)).small().weak()).wrap());
    }
}

fn shortened(text: &str) -> String {
    text.chars().take(MAX_CHARACTERS).collect()
}
