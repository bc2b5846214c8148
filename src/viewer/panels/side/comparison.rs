//! The Compare section, which is there while a picture is the reference.

use super::controls::{MenuItem, heading, menu, row};
use crate::analysis::difference::Difference;
use crate::viewer::panels::style::{ERROR, WARNING};
use crate::viewer::session::Session;
use crate::viewer::state::Comparison;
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
    let current = session.state.comparison;
    let items = Comparison::all().map(|comparison| MenuItem {
        value: comparison,
        name: comparison.to_string(),
        hint: comparison.help().to_owned(),
        is_selected: comparison == current,
    });
    if let Some(comparison) = menu(ui, "Show", &current.to_string(), items) {
        session.state.comparison = comparison;
    }
    if let Some(mismatch) = session.state.layer_mismatch() {
        ui.colored_label(WARNING, mismatch);
        return;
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
