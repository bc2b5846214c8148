//! The Compare section, which is there while a picture is the reference.

use crate::analysis::difference::Difference;
use crate::base::text::significant;
use crate::viewer::dispatch::Actions;
use crate::viewer::panels::controls::{row, section};
use crate::viewer::panels::style::{ERROR, WARNING};
use crate::viewer::session::Session;
use crate::viewer::state::labels::{in_visual_order, shortened};
use crate::viewer::state::layout::Section;
use egui::{Label, RichText, Ui};

/// About so many characters of the reference's name fit beside the title.
const NAME_LENGTH: usize = 24;

/// Shows the section, if it applies.
pub(super) fn show(ui: &mut Ui, session: &Session, actions: &mut Actions) {
    let state = &session.state;
    let Some(reference) = state.pictures.reference() else {
        return;
    };
    let current = state.pictures.current().map_or("", |entry| &entry.label);
    let name = in_visual_order(&shortened(&reference.label, &[current], NAME_LENGTH));
    let with_name = |ui: &mut Ui, _: &mut _| {
        ui.add(Label::new(RichText::new(format!("with {name}")).small().weak()).truncate());
    };
    if state.panorama.is_some() || !section(ui, state, actions, Section::Compare, with_name) {
        return;
    }
    if let Some(mismatch) = state.layer_mismatch() {
        ui.colored_label(WARNING, mismatch);
        return;
    }
    match (&reference.error, session.differences.difference(state)) {
        (Some(error), _) | (None, Some(Err(error))) => ui.colored_label(ERROR, error.cause()),
        (None, Some(Ok(difference))) => {
            let flip = session.measurements.mean_flip(session.on_screen());
            ui.scope(|ui| figures(ui, difference, flip)).response
        }
        (None, None) => ui.weak("Measuring…"),
    };
}

fn figures(ui: &mut Ui, difference: &Difference, flip: Option<f64>) {
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.spacing_mut().interact_size.y = 14.0;
    for (name, value) in difference.rows() {
        let value = Label::new(RichText::new(value).monospace()).wrap();
        row(ui, name, |ui| ui.add(value));
    }
    if let Some(flip) = flip {
        row(ui, "FLIP", |ui| ui.monospace(significant(flip, 6)));
    }
}
