//! The Look section.

use super::controls::{choice_menu, filtered_choice_menu, heading_with_buttons, slider};
use crate::base::Bounded;
use crate::look::settings::OrAuto;
use crate::look::{Look, Operator, Transfer};
use crate::present::cards::LegendUnit;
use crate::viewer::state::State;
use crate::viewer::state::actions::Action;
use egui::Ui;
use std::ops::RangeInclusive;

/// Shows the section.
pub(super) fn show(ui: &mut Ui, state: &mut State) {
    let buttons = [
        ("Auto exposure", Action::AutoExposure),
        ("Auto levels", Action::AutoLevels),
        ("Reset", Action::ResetLook),
    ];
    heading_with_buttons(ui, "Look", state, &buttons);
    let look = state.look();
    if let Some(operator) = choice_menu(ui, "Operator", look.operator) {
        state.set_operator(operator);
    }
    if let Some(stops) = slider(ui, "Exposure", look.exposure.get(), -10.0..=10.0, 2) {
        state.set_exposure(stops);
    }
    operator_sliders(ui, state, &look);
    if look.operator == Operator::FalseColor {
        legend_menu(ui, state);
    }
    // The sRGB curve ignores gamma. Where it is only the picture's default, a gamma replaces it.
    let has_gamma = look.transfer != Transfer::Srgb || state.settings.transfer.is_none();
    ui.add_enabled_ui(has_gamma, |ui| {
        number(
            ui,
            "Gamma",
            &mut state.settings.gamma,
            look.gamma.get(),
            1.0..=3.0,
            2,
        );
    });
    if let Some(level) = slider(ui, "Black", look.levels.black().into(), 0.0..=255.0, 0) {
        state.set_black(level.round() as i32);
    }
    if let Some(level) = slider(ui, "White", look.levels.white().into(), 0.0..=255.0, 0) {
        state.set_white(level.round() as i32);
    }
}

fn operator_sliders(ui: &mut Ui, state: &mut State, look: &Look) {
    let brightest = automatic_white_point(state, look);
    let settings = &mut state.settings;
    if look.operator == Operator::Drago {
        number(
            ui,
            "Bias",
            &mut settings.bias,
            look.bias.get(),
            0.5..=1.0,
            2,
        );
        number(
            ui,
            "Display max",
            &mut settings.display_max,
            look.display_max.get(),
            10.0..=400.0,
            0,
        );
    }
    if matches!(look.operator, Operator::Photographic | Operator::Local) {
        number(ui, "Key", &mut settings.key, look.key.get(), 0.01..=1.0, 3);
    }
    if look.operator == Operator::Local {
        number(
            ui,
            "Strength",
            &mut settings.strength,
            look.strength.get(),
            0.0..=1.0,
            2,
        );
    }
    if look.operator == Operator::Photographic {
        let current = look.white_point.map_or(brightest, |white| white.get());
        if let Some(white) = slider(ui, "White point", current, 0.5..=1000.0, 1) {
            settings.white_point = Some(OrAuto::Value(Bounded::nearest(white)));
        }
    }
}

/// The scaled luminance of the picture's brightest pixel.
fn automatic_white_point(state: &State, look: &Look) -> f64 {
    match state
        .visible_picture()
        .map(|picture| picture.on_gpu.statistics())
    {
        Some(Ok(statistics)) => look.key.get() * statistics.range(),
        _ => 1.0,
    }
}

fn number<T: Bounded>(
    ui: &mut Ui,
    label: &str,
    setting: &mut Option<T>,
    current: f64,
    range: RangeInclusive<f64>,
    decimals: usize,
) {
    if let Some(value) = slider(ui, label, current, range, decimals) {
        *setting = Some(T::nearest(value));
    }
}

fn legend_menu(ui: &mut Ui, state: &mut State) {
    let Some(picture) = state.visible_picture() else {
        return;
    };
    let is_offered = |unit: LegendUnit| unit.nits_per_unit(&picture.image.spec).is_ok();
    if let Some(unit) = filtered_choice_menu(ui, "Legend", state.legend, is_offered) {
        state.legend = unit;
    }
}
