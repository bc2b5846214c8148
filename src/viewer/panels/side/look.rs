//! The Look section.

use crate::analysis::statistics::Statistics;
use crate::base::Bounded;
use crate::base::text::file_name;
use crate::look::{Gamma, Look, Operator, PARAMETERS, Transfer};
use crate::present::cards::LegendUnit;
use crate::viewer::dispatch::Actions;
use crate::viewer::panels::controls::{
    action_button, choice_menu, filtered_choice_menu, row, section, slider,
};
use crate::viewer::state::State;
use crate::viewer::state::actions::{Action, Edit};
use crate::viewer::state::dialog::FileAction;
use crate::viewer::state::layout::Section;
use egui::{Align, Label, Layout, Ui};

/// Shows the section.
pub(super) fn show(ui: &mut Ui, state: &State, actions: &mut Actions) {
    let [exposure, levels] = if state.layout.is_narrow {
        ["Auto", "Levels"]
    } else {
        ["Auto exposure", "Auto levels"]
    };
    let buttons = |ui: &mut Ui, actions: &mut Actions| {
        action_button(
            ui,
            actions,
            "Reset",
            "Go back to the picture's own look",
            Action::ResetLook,
        );
        action_button(
            ui,
            actions,
            levels,
            "Measure black and white",
            Action::AutoLevels,
        );
        action_button(
            ui,
            actions,
            exposure,
            "Measure the exposure",
            Action::AutoExposure,
        );
    };
    if !section(ui, state, actions, Section::Look, buttons) {
        return;
    }
    let look = state.look();
    // Such a LUT replaces operator and transfer.
    let has_operator = state.pipeline().scene_lut().is_none();
    ui.add_enabled_ui(has_operator, |ui| {
        if let Some(operator) = choice_menu(ui, "Operator", look.operator) {
            actions.edit(Edit::Operator(operator));
        }
    });
    if let Some(stops) = slider(ui, "Exposure", look.exposure.get(), -10.0..=10.0, 2) {
        actions.edit(Edit::Exposure(stops));
    }
    if has_operator {
        operator_sliders(ui, state, actions, &look);
    }
    if look.operator == Operator::FalseColor {
        legend_menu(ui, state, actions);
    }
    // The sRGB curve ignores gamma. Where it is only the picture's default, a gamma replaces it.
    let has_gamma = look.transfer != Transfer::Srgb || state.chosen().settings.transfer.is_none();
    ui.add_enabled_ui(has_operator && has_gamma, |ui| {
        if let Some(gamma) = slider(ui, "Gamma", look.gamma.get(), 1.0..=3.0, 2) {
            actions.edit(Edit::Gamma(Gamma::nearest(gamma)));
        }
    });
    if let Some(level) = slider(ui, "Black", look.levels.black().into(), 0.0..=255.0, 0) {
        actions.edit(Edit::Black(level.round() as i32));
    }
    if let Some(level) = slider(ui, "White", look.levels.white().into(), 0.0..=255.0, 0) {
        actions.edit(Edit::White(level.round() as i32));
    }
    lut_rows(ui, state, actions);
}

fn lut_rows(ui: &mut Ui, state: &State, actions: &mut Actions) {
    row(ui, "LUT", |ui| {
        let Some(lut) = &state.chosen().lut else {
            if ui.small_button("Load LUT…").clicked() {
                actions.push(Action::AskForPath(FileAction::LoadLut));
            }
            return;
        };
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.small_button("Remove").clicked() {
                actions.edit(Edit::RemoveLut);
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(Label::new(file_name(lut.path())).truncate());
            });
        });
    });
    if state.chosen().lut.is_some()
        && let Some(input) = choice_menu(ui, "LUT input", state.chosen().lut_input)
    {
        actions.edit(Edit::LutInput(input));
    }
}

/// A slider for each parameter that the operator reads.
fn operator_sliders(ui: &mut Ui, state: &State, actions: &mut Actions, look: &Look) {
    for parameter in PARAMETERS {
        let Some(number) = &parameter.of_operators else {
            continue;
        };
        if !number.operators.contains(&look.operator) {
            continue;
        }
        // The white point is the one parameter that can be left to the picture.
        let current = (number.value)(look).unwrap_or_else(|| automatic_white_point(state, look));
        let range = number.slider_range.clone();
        if let Some(value) = slider(ui, number.label, current, range, number.decimals) {
            actions.edit(Edit::Parameter(parameter.name, (number.nearest)(value)));
        }
    }
}

/// The scaled luminance of the picture's brightest pixel, or 1 until that has been measured.
fn automatic_white_point(state: &State, look: &Look) -> f64 {
    if let Some(held) = state.held() {
        return look.key.get() * held.statistics.range();
    }
    let picture = state.visible_picture();
    match picture.and_then(|picture| picture.drawn().cached::<Statistics>()) {
        Some(statistics) => look.key.get() * statistics.range(),
        None => 1.0,
    }
}

fn legend_menu(ui: &mut Ui, state: &State, actions: &mut Actions) {
    let Some(picture) = state.visible_picture() else {
        return;
    };
    let is_offered = |unit: LegendUnit| unit.nits_per_unit(&picture.image.spec).is_ok();
    if let Some(unit) = filtered_choice_menu(ui, "Legend", state.legend, is_offered) {
        actions.edit(Edit::LegendUnit(unit));
    }
}
