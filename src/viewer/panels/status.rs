//! The bar along the bottom: what is under the cursor.

use super::style::{ACCENT, channel_colour};
use crate::base::text::significant;
use crate::viewer::session::Session;
use crate::viewer::session::probe::{Probe, Reading, Subject};
use crate::viewer::state::State;
use crate::viewer::state::actions::Action;
use egui::{Align, Color32, Layout, RichText, Sense, StrokeKind, Ui, UiBuilder, vec2};

/// In a bar narrower than this, in points, the readout needs all the room.
const ROOM_FOR_BOTH: f32 = 960.0;

/// Shows the readout on the left, and the zoom on the right.
pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let reading = Probe::new(session).and_then(|probe| probe.under_cursor());
    if reading.is_none() || ui.available_width() > ROOM_FOR_BOTH {
        let from_the_right = UiBuilder::new()
            .max_rect(ui.max_rect())
            .layout(Layout::right_to_left(Align::Center));
        help_and_zoom(&mut ui.new_child(from_the_right), &mut session.state);
    }
    if let Some(reading) = reading {
        ui.horizontal_centered(|ui| readout(ui, &reading));
    }
}

fn help_and_zoom(ui: &mut Ui, state: &mut State) {
    if ui.small_button("?  Keys").clicked() {
        state.apply(Action::Help);
    }
    if let Some(picture) = state.visible_picture()
        && let Some(placement) = state.placement()
    {
        ui.weak(format!(
            "{}   {:.0}%  ",
            picture.image.size(),
            100.0 * placement.zoom
        ));
    }
}

fn readout(ui: &mut Ui, reading: &Reading) {
    if reading.subject != Subject::Picture {
        ui.colored_label(ACCENT, reading.subject.to_string());
    }
    let (swatch, _) = ui.allocate_exact_size(vec2(14.0, 14.0), Sense::hover());
    let position = format!("{}, {}", reading.position.x, reading.position.y);
    ui.monospace(format!("{position:<11}"));
    for channel in &reading.channels {
        let text = format!("{} {:<10}", channel.name, channel.rounded(5));
        ui.label(
            RichText::new(text)
                .monospace()
                .color(channel_colour(&channel.name)),
        );
    }
    match reading.luminance {
        Some(luminance) => ui.monospace(format!("Y {:<10}", significant(luminance, 5))),
        None => ui.label(RichText::new("as stored   ").monospace().weak()),
    };
    if let Some([r, g, b, _]) = reading.codes {
        let outline = (1.0, Color32::from_gray(90));
        ui.painter().rect(
            swatch,
            3.0,
            Color32::from_rgb(r, g, b),
            outline,
            StrokeKind::Inside,
        );
        ui.monospace(format!("8-bit {r} {g} {b}"));
    }
}
