//! The bar along the bottom: what is under the cursor.

use super::CHANNEL_COLOURS;
use crate::base::text::significant;
use crate::viewer::actions::Action;
use crate::viewer::probe::Probe;
use crate::viewer::session::Session;
use egui::{Align, Color32, Layout, RichText, Sense, Ui, vec2};

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let reading = Probe::new(session).and_then(|probe| probe.under_cursor());
    let state = &mut session.state;
    // In a narrow window the readout needs all of the bar.
    if reading.is_none() || ui.available_width() > 960.0 {
        let mut right = ui.new_child(
            egui::UiBuilder::new()
                .max_rect(ui.max_rect())
                .layout(Layout::right_to_left(Align::Center)),
        );
        if right.small_button("?  Keys").clicked() {
            state.apply(Action::Help);
        }
        if let Some(extents) = state.extents().filter(|_| state.panorama.is_none()) {
            right.weak(format!(
                "{}   {:.0}%  ",
                extents.picture,
                100.0 * state.navigation.placement(extents).zoom
            ));
        }
    }
    let Some(reading) = reading else { return };
    ui.horizontal_centered(|ui| {
        let (swatch, _) = ui.allocate_exact_size(vec2(14.0, 14.0), Sense::hover());
        ui.monospace(format!(
            "{:<11}",
            format!("{}, {}", reading.at.x, reading.at.y)
        ));
        for ((letter, value), colour) in "RGBA".chars().zip(&reading.values).zip(CHANNEL_COLOURS) {
            ui.label(
                RichText::new(format!("{letter} {:<10}", significant((*value).into(), 5)))
                    .monospace()
                    .color(colour),
            );
        }
        ui.monospace(format!("Y {:<10}", significant(reading.luminance, 5)));
        if let Some([r, g, b, _]) = reading.bytes {
            ui.painter().rect(
                swatch,
                3.0,
                Color32::from_rgb(r, g, b),
                (1.0, Color32::from_gray(90)),
                egui::StrokeKind::Inside,
            );
            ui.monospace(format!("8-bit {r} {g} {b}"));
        }
    });
}
