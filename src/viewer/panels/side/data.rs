//! The Data section, which is there for depth, vectors, IDs and the like.

use crate::base::text::significant;
use crate::look::data::{DataLook, DataMapping, DataRange};
use crate::viewer::dispatch::Actions;
use crate::viewer::panels::controls::{choice_menu, row, section};
use crate::viewer::panels::numbers;
use crate::viewer::state::State;
use crate::viewer::state::actions::Edit;
use crate::viewer::state::layout::Section;
use egui::{DragValue, RichText, Ui};

/// A drag over so many points moves an end by the whole range.
const POINTS_PER_RANGE: f32 = 300.0;

/// Shows the section, if it applies.
pub(super) fn show(ui: &mut Ui, state: &State, actions: &mut Actions) {
    // An error map is of the numbers themselves.
    let shows_errors = state.active_comparison().error_map().is_some();
    if state.data_layer().is_none() || shows_errors {
        return;
    }
    let look = state.chosen().data;
    let button = |ui: &mut Ui, actions: &mut Actions| measure_button(ui, look, actions);
    if !section(ui, state, actions, Section::Data, button) {
        return;
    }
    if let Some(view) = choice_menu(ui, "Show as", look.view) {
        actions.edit(Edit::DataLook(DataLook { view, range: None }));
    }
    let mapping = state.pictures.shown().and_then(|picture| picture.mapping());
    if let Some(DataMapping::Range(shown)) = mapping
        && let Some(range) = range_fields(ui, look.range.unwrap_or(shown))
    {
        actions.edit(Edit::DataLook(DataLook {
            range: Some(range),
            ..look
        }));
    }
}

fn measure_button(ui: &mut Ui, look: DataLook, actions: &mut Actions) {
    if look.range.is_some() && ui.small_button(RichText::new("Measure").small()).clicked() {
        actions.edit(Edit::DataLook(DataLook {
            range: None,
            ..look
        }));
    }
}

/// Gives the new range when it was changed.
fn range_fields(ui: &mut Ui, range: DataRange) -> Option<DataRange> {
    let [mut black, mut white] = range.ends();
    let speed = (white - black).abs() / POINTS_PER_RANGE;
    row(ui, "Range", |ui| {
        let width = (ui.available_width() - ui.spacing().item_spacing.x) / 2.0;
        for (name, value) in [("Becomes black", &mut black), ("Becomes white", &mut white)] {
            let field = DragValue::new(value)
                .speed(speed)
                .custom_formatter(|value, _| significant(value, 5));
            numbers::field(ui, name, field, false, width).on_hover_text(name);
        }
    });
    DataRange::new(black, white)
        .ok()
        .filter(|&changed| changed != range)
}
