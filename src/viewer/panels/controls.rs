//! Rows of the side panel: a label, then a control.

use crate::base::Choice;
use egui::{Align, Layout, RichText, Ui, vec2};
use std::ops::RangeInclusive;

pub(super) fn heading(ui: &mut Ui, title: &str, beside: impl FnOnce(&mut Ui)) {
    ui.add_space(5.0);
    ui.horizontal(|ui| {
        ui.label(
            RichText::new(title.to_uppercase())
                .small()
                .weak()
                .extra_letter_spacing(0.8),
        );
        ui.with_layout(Layout::right_to_left(Align::Center), beside);
    });
}

pub(super) fn row<T>(ui: &mut Ui, label: &str, control: impl FnOnce(&mut Ui) -> T) -> T {
    let labelled = |ui: &mut Ui| {
        ui.allocate_ui_with_layout(
            vec2(78.0, 18.0),
            Layout::left_to_right(Align::Center),
            |ui| {
                ui.set_min_width(78.0);
                ui.label(label);
            },
        );
        control(ui)
    };
    ui.horizontal(labelled).inner
}

/// Gives the new value when it was changed. A typed value may go beyond the slider's ends.
pub(super) fn slider(
    ui: &mut Ui,
    label: &str,
    mut value: f64,
    range: RangeInclusive<f64>,
    decimals: usize,
) -> Option<f64> {
    row(ui, label, |ui| {
        let (is_wide, before) = (
            *range.start() > 0.0 && range.end() / range.start() >= 50.0 && decimals > 0,
            value,
        );
        ui.spacing_mut().slider_width = ui.available_width() - 56.0;
        let speed = if is_wide {
            value / 100.0
        } else {
            (range.end() - range.start()) / 400.0
        };
        ui.add(
            egui::Slider::new(&mut value, range)
                .show_value(false)
                .logarithmic(is_wide)
                .max_decimals(decimals)
                .clamping(egui::SliderClamping::Never),
        );
        ui.add_sized(
            [50.0, 18.0],
            egui::DragValue::new(&mut value)
                .speed(speed)
                .fixed_decimals(decimals)
                .update_while_editing(false),
        );
        (value != before && value.is_finite()).then_some(value)
    })
}

/// Gives the choice when one was made.
pub(super) fn menu<T: Choice + std::fmt::Display>(
    ui: &mut Ui,
    label: &str,
    current: T,
    is_offered: impl Fn(T) -> bool,
) -> Option<T> {
    let offered = T::TABLE
        .iter()
        .filter(|row| is_offered(row.value))
        .map(|row| (row.value, row.name.to_owned(), row.help.to_owned()));
    menu_of(ui, label, &current.to_string(), offered)
}

/// Each item has a value, a name and a hint.
pub(super) fn menu_of<T>(
    ui: &mut Ui,
    label: &str,
    current: &str,
    items: impl Iterator<Item = (T, String, String)>,
) -> Option<T> {
    row(ui, label, |ui| {
        let menu = egui::ComboBox::from_id_salt(label)
            .selected_text(current)
            .width(ui.available_width())
            .height(400.0)
            .truncate();
        let pick = |ui: &mut Ui| {
            items
                .filter(|(_, name, hint)| {
                    ui.selectable_label(name == current, name)
                        .on_hover_text(hint)
                        .clicked()
                })
                .last()
        };
        menu.show_ui(ui, pick).inner.flatten().map(|item| item.0)
    })
}
