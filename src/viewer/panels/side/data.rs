//! The Data section, which is there for depth, vectors, IDs and the like.

use crate::base::text::significant;
use crate::look::data::{DataLook, DataMapping, DataRange};
use crate::viewer::panels::controls::{choice_menu, row, section};
use crate::viewer::panels::numbers;
use crate::viewer::state::State;
use crate::viewer::state::layout::Section;
use egui::{DragValue, RichText, Ui};

/// A drag over so many points moves an end by the whole range.
const POINTS_PER_RANGE: f32 = 300.0;

/// Shows the section, if it applies.
pub(super) fn show(ui: &mut Ui, state: &mut State) {
    // An error map is of the numbers themselves.
    let shows_errors = state.active_comparison().error_map().is_some();
    if state.data_layer().is_none()
        || shows_errors
        || !section(ui, state, Section::Data, measure_button)
    {
        return;
    }
    let look = state.chosen().data;
    if let Some(view) = choice_menu(ui, "Show as", look.view) {
        state.chosen_mut().data = DataLook { view, range: None };
    }
    let mapping = state.pictures.shown().and_then(|picture| picture.mapping());
    if let Some(DataMapping::Range(shown)) = mapping
        && let Some(range) = range_fields(ui, look.range.unwrap_or(shown))
    {
        state.chosen_mut().data.range = Some(range);
    }
}

fn measure_button(ui: &mut Ui, state: &mut State) {
    if state.chosen().data.range.is_some()
        && ui.small_button(RichText::new("Measure").small()).clicked()
    {
        state.chosen_mut().data.range = None;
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
