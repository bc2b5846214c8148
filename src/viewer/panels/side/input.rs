//! How the current file is read: its layer, its colour space, its overscan and its warnings.

use super::controls::{MenuItem, menu, row};
use crate::base::Choice;
use crate::base::text::printable;
use crate::colour::InputSpace;
use crate::image::FileMetadata;
use crate::viewer::panels::style::WARNING;
use crate::viewer::state::State;
use crate::viewer::state::actions::Action;
use crate::viewer::state::entry::Entry;
use egui::{Label, RichText, Ui};

/// The Metadata tab has all of them.
const MAX_WARNINGS: usize = 3;
const MAX_CHARACTERS: usize = 200;
/// About as many as a closed menu has room for.
const MENU_CHARACTERS: usize = 28;

/// Shows the rows that apply.
pub(super) fn show(ui: &mut Ui, state: &mut State) {
    let Some(image) = state.pictures.shown().map(|picture| picture.image.clone()) else {
        return;
    };
    let metadata = &image.spec.metadata;
    layer_menu(ui, metadata, state);
    let Some(entry) = state.pictures.current_mut() else {
        return;
    };
    colour_menu(ui, &printable(&image.spec.colour.to_string()), entry);
    if metadata.windows.is_some() {
        let mut is_ticked = state.shows_overscan;
        let checkbox = row(ui, "Overscan", |ui| {
            ui.checkbox(&mut is_ticked, "Show both windows")
        });
        if checkbox.changed() {
            state.apply(Action::Overscan);
        }
    }
    for warning in metadata.warnings.iter().take(MAX_WARNINGS) {
        let text = format!("Warning: {}", printable(&shortened(warning)));
        ui.add(Label::new(RichText::new(text).small().color(WARNING)).wrap());
    }
}

/// Layers, the pages of a TIFF, and the faces and mips of a texture.
fn layer_menu(ui: &mut Ui, metadata: &FileMetadata, state: &mut State) {
    if metadata.layers.len() < 2 {
        return;
    }
    let items = metadata
        .layers
        .iter()
        .enumerate()
        .map(|(index, layer)| MenuItem {
            value: layer.name.clone(),
            name: printable(&layer.name),
            hint: printable(&layer.channels.join(" ")),
            is_selected: index == metadata.shown_layer,
        });
    let current = printable(&metadata.layers[metadata.shown_layer].name);
    if let Some(layer) = menu(ui, "Layer", &current, items) {
        state.pictures.pick_layer(layer);
    }
}

/// `used` names the space that the picture was read in, and what said so.
fn colour_menu(ui: &mut Ui, used: &str, entry: &mut Entry) {
    // Only a file can be read again in another space.
    if entry.path().is_none() {
        row(ui, "Input space", |ui| ui.add(Label::new(used).truncate()));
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
    if let Some(space) = menu(ui, "Input space", used, items) {
        entry.set_input_space(space);
    }
    if used.chars().count() > MENU_CHARACTERS {
        ui.add(Label::new(RichText::new(shortened(used)).small().weak()).wrap());
    }
}

fn shortened(text: &str) -> String {
    text.chars().take(MAX_CHARACTERS).collect()
}
