//! Rows of the side panel: a label, then a control that goes by that name.

use crate::base::Choice;
use crate::viewer::state::State;
use crate::viewer::state::actions::Action;
use egui::{Align, ComboBox, DragValue, Layout, RichText, Slider, SliderClamping, Ui, vec2};
use std::ops::RangeInclusive;

/// These are in points.
const ROW_HEIGHT: f32 = 18.0;
const LABEL_WIDTH: f32 = 78.0;
const NUMBER_WIDTH: f32 = 50.0;
/// A slider whose ends differ by this factor or more is logarithmic.
const LOGARITHMIC_RATIO: f64 = 50.0;

/// A section's title, with `beside` laid out from the right.
pub(super) fn heading(ui: &mut Ui, title: &str, beside: impl FnOnce(&mut Ui)) {
    ui.add_space(5.0);
    ui.horizontal(|ui| {
        let title = RichText::new(title.to_uppercase());
        ui.label(title.small().weak().extra_letter_spacing(0.8));
        ui.with_layout(Layout::right_to_left(Align::Center), beside);
    });
}

/// A section's title, with buttons that do what keys do.
pub(super) fn heading_with_buttons(
    ui: &mut Ui,
    title: &str,
    state: &mut State,
    buttons: &[(&str, Action)],
) {
    heading(ui, title, |ui| {
        for &(label, action) in buttons.iter().rev() {
            if ui.small_button(label).clicked() {
                state.apply(action);
            }
        }
    });
}

/// A label, and anything beside it.
pub(super) fn row<T>(ui: &mut Ui, label: &str, control: impl FnOnce(&mut Ui) -> T) -> T {
    let laid_out = ui.horizontal(|ui| {
        let size = vec2(LABEL_WIDTH, ROW_HEIGHT);
        ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_width(LABEL_WIDTH);
            ui.label(label);
        });
        control(ui)
    });
    laid_out.inner
}

/// A slider and a number field. Gives the new value when it was changed.
///
/// A typed value may go beyond the slider's ends.
pub(super) fn slider(
    ui: &mut Ui,
    label: &str,
    current: f64,
    range: RangeInclusive<f64>,
    decimals: usize,
) -> Option<f64> {
    let low = *range.start();
    let high = *range.end();
    let is_logarithmic = low > 0.0 && high / low >= LOGARITHMIC_RATIO && decimals > 0;
    let change_per_point = if is_logarithmic {
        current / 100.0
    } else {
        (high - low) / 400.0
    };
    let mut value = current;
    row(ui, label, |ui| {
        let gap = ui.spacing().item_spacing.x;
        ui.spacing_mut().slider_width = ui.available_width() - NUMBER_WIDTH - gap;
        let slider = Slider::new(&mut value, range)
            .show_value(false)
            .logarithmic(is_logarithmic)
            .max_decimals(decimals)
            .clamping(SliderClamping::Never);
        ui.add(slider).accessible_name(format!("{label} slider"));
        let field = DragValue::new(&mut value)
            .speed(change_per_point)
            .fixed_decimals(decimals)
            .update_while_editing(false);
        ui.add_sized([NUMBER_WIDTH, ROW_HEIGHT], field)
            .accessible_name(label);
    });
    (value != current && value.is_finite()).then_some(value)
}

/// One line of a menu.
pub(super) struct MenuItem<T> {
    pub value: T,
    pub name: String,
    /// Shown under the cursor.
    pub hint: String,
    pub is_selected: bool,
}

/// A menu that reads `current` while it is closed. Gives the value of an item that was clicked.
pub(super) fn menu<T>(
    ui: &mut Ui,
    label: &str,
    current: &str,
    items: impl IntoIterator<Item = MenuItem<T>>,
) -> Option<T> {
    let mut chosen = None;
    row(ui, label, |ui| {
        let menu = ComboBox::from_id_salt(label)
            .selected_text(current)
            .width(ui.available_width())
            .height(400.0)
            .truncate();
        let shown = menu.show_ui(ui, |ui| {
            for item in items {
                let line = ui.selectable_label(item.is_selected, item.name);
                if line.on_hover_text(item.hint).clicked() {
                    chosen = Some(item.value);
                }
            }
        });
        // A long name is cut short.
        shown.response.accessible_name(label).on_hover_text(current);
    });
    chosen
}

/// A menu of all variants of a choice.
pub(super) fn choice_menu<T: Choice + ToString>(ui: &mut Ui, label: &str, current: T) -> Option<T> {
    filtered_choice_menu(ui, label, current, |_| true)
}

/// A menu of some variants of a choice.
pub(super) fn filtered_choice_menu<T: Choice + ToString>(
    ui: &mut Ui,
    label: &str,
    current: T,
    is_offered: impl Fn(T) -> bool,
) -> Option<T> {
    let offered = T::TABLE.iter().filter(|row| is_offered(row.value));
    let items = offered.map(|row| MenuItem {
        value: row.value,
        name: row.name.to_owned(),
        hint: row.help.to_owned(),
        is_selected: row.value == current,
    });
    menu(ui, label, &current.to_string(), items)
}
