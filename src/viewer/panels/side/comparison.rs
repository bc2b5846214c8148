//! The Compare section, which is there while a picture is the reference.

use super::controls::{choice_menu, heading, row};
use crate::analysis::difference::Difference;
use crate::viewer::panels::style::ERROR;
use crate::viewer::session::Session;
use egui::{Label, RichText, Ui};

/// Shows the section, if it applies.
pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let Some(reference) = session.state.pictures.reference() else {
        return;
    };
    if session.state.panorama.is_some() {
        return;
    }
    heading(ui, "Compare", |ui| {
        let text = RichText::new(format!("with {}", reference.name));
        ui.add(Label::new(text.small().weak()).truncate());
    });
    if let Some(comparison) = choice_menu(ui, "Show", session.state.comparison) {
        session.state.comparison = comparison;
    }
    match (&reference.error, session.difference()) {
        (Some(error), _) | (None, Some(Err(error))) => ui.colored_label(ERROR, error.cause()),
        (None, Some(Ok(difference))) => ui.scope(|ui| figures(ui, difference)).response,
        (None, None) => ui.weak("Measuring…"),
    };
}

fn figures(ui: &mut Ui, difference: &Difference) {
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.spacing_mut().interact_size.y = 14.0;
    for (name, value) in difference.rows() {
        row(ui, name, |ui| ui.monospace(value));
    }
}
