//! The list of keys.

use super::title;
use crate::viewer::panels::style::ACCENT;
use crate::viewer::state::keys::help_rows;
use egui::{RichText, Ui};

pub(super) fn show(ui: &mut Ui) {
    title(ui, "Keys");
    egui::ScrollArea::vertical().show(ui, |ui| {
        egui::Grid::new("keys").show(ui, |ui| {
            for (keys, help) in help_rows() {
                ui.label(RichText::new(keys).monospace().color(ACCENT));
                ui.label(help);
                ui.end_row();
            }
        });
    });
}
