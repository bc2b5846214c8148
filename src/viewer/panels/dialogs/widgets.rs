//! What all dialogs are made of.

use egui::{Key, RichText, Ui};

/// What a dialog leaves free of the window's width and height, with its own margins, in points.
const SURROUND: f32 = 56.0;

/// A dialog's heading.
pub(super) fn title(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).size(16.0).strong());
}

/// A button that a key also presses.
pub(super) fn button_or_key(ui: &mut Ui, label: &str, key: Key) -> bool {
    ui.button(label).clicked() || ui.input(|input| input.key_pressed(key))
}

/// The most room that a dialog's content has.
pub(super) fn room(ui: &Ui) -> egui::Vec2 {
    (ui.ctx().content_rect().size() - egui::Vec2::splat(SURROUND)).max(egui::vec2(120.0, 60.0))
}
