//! The bar along the bottom: what is under the cursor, and the figures of the whole picture.

use super::style::{ACCENT, INFINITE, NAN, NEGATIVE, channel_colour};
use crate::base::text::significant;
use crate::viewer::dispatch::Actions;
use crate::viewer::session::Session;
use crate::viewer::session::figures::Figures;
use crate::viewer::session::on_screen::Subject;
use crate::viewer::session::probe::Reading;
use crate::viewer::state::actions::Action;
use crate::viewer::state::keys::with_key;
use crate::viewer::state::labels::in_visual_order;
use egui::{
    Align, Color32, Label, Layout, Rect, RichText, Sense, StrokeKind, TextStyle, Ui, UiBuilder,
    vec2,
};

/// In points.
const ROW_HEIGHT: f32 = 17.0;
/// Below this width, in points, numbers are not padded to hold still.
const ROOM_FOR_PADDING: f32 = 900.0;

/// In points.
pub(super) fn height(is_narrow: bool) -> f32 {
    ROW_HEIGHT * if is_narrow { 3.0 } else { 2.0 }
}

/// Shows the readout, and under it the figures. In a narrow window the readout takes two rows.
pub(super) fn show(ui: &mut Ui, session: &Session, actions: &mut Actions) {
    let is_narrow = session.state.layout.is_narrow;
    ui.spacing_mut().interact_size.y = ROW_HEIGHT;
    ui.spacing_mut().item_spacing.x = if is_narrow { 10.0 } else { 14.0 };
    if is_narrow {
        let small = egui::FontId::monospace(11.0);
        ui.style_mut()
            .text_styles
            .insert(TextStyle::Monospace, small);
    }
    let bar = ui.max_rect();
    let mut row = |number: u8, layout: fn(Align) -> Layout| {
        let corner = bar.min + vec2(0.0, f32::from(number) * ROW_HEIGHT);
        let rect = Rect::from_min_size(corner, vec2(bar.width(), ROW_HEIGHT));
        ui.new_child(
            UiBuilder::new()
                .max_rect(rect)
                .layout(layout(Align::Center)),
        )
    };
    let mut first = row(0, Layout::left_to_right);
    let mut second = row(1, Layout::left_to_right);
    let mut third = row(2, Layout::left_to_right);
    size_and_zoom(&mut row(1, Layout::right_to_left), session);

    let padding = if bar.width() < ROOM_FOR_PADDING {
        0
    } else {
        10
    };
    match session.probe().and_then(|probe| probe.under_cursor()) {
        Some(reading) => {
            values(&mut first, &reading, padding);
            result(
                if is_narrow { &mut second } else { &mut first },
                &reading,
                padding,
            );
        }
        None => name(&mut first, session),
    }
    figures(
        if is_narrow { &mut third } else { &mut second },
        session,
        actions,
    );
}

/// With the cursor elsewhere, the picture's name stands in for the readout.
fn name(ui: &mut Ui, session: &Session) {
    if let Some(entry) = session.state.visible_entry() {
        ui.add(Label::new(RichText::new(in_visual_order(&entry.label)).weak()).truncate());
    }
}

fn size_and_zoom(ui: &mut Ui, session: &Session) {
    if let Some(placement) = session.state.placement() {
        ui.label(
            RichText::new(format!("{:.0}%", 100.0 * placement.zoom))
                .monospace()
                .weak(),
        );
    }
    if let Some(picture) = session.state.visible_picture() {
        ui.label(
            RichText::new(picture.image.size().to_string())
                .monospace()
                .weak(),
        );
    }
}

fn values(ui: &mut Ui, reading: &Reading, padding: usize) {
    let position = format!("{}, {}", reading.position.x, reading.position.y);
    ui.monospace(format!("{position:<padding$}"));
    let digits = if padding == 0 { 4 } else { 5 };
    for channel in &reading.channels {
        let text = format!("{} {:<padding$}", channel.name, channel.rounded(digits));
        ui.label(
            RichText::new(text)
                .monospace()
                .color(channel_colour(&channel.name)),
        );
    }
}

/// The luminance, what the look makes of the pixel, and what it is a pixel of.
fn result(ui: &mut Ui, reading: &Reading, padding: usize) {
    let is_error = matches!(reading.subject, Subject::Error(_));
    match reading.luminance {
        None if is_error => ui.label(""),
        Some(luminance) => ui.monospace(format!("Y {:<padding$}", significant(luminance, 5))),
        None => ui.label(RichText::new("as stored").monospace().weak()),
    };
    if let Some([r, g, b, _]) = reading.codes {
        let (swatch, _) = ui.allocate_exact_size(vec2(12.0, 12.0), Sense::hover());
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
    if reading.subject != Subject::Picture {
        ui.colored_label(ACCENT, reading.subject.to_string());
    }
}

/// A count in at most five characters.
fn abbreviated(count: u64) -> String {
    match count {
        0..100_000 => count.to_string(),
        100_000..10_000_000 => format!("{}k", count / 1000),
        _ => format!("{}M", count / 1_000_000),
    }
}

fn figures(ui: &mut Ui, session: &Session, actions: &mut Actions) {
    let Some((figures, is_fresh)) = session.measurements.picture_figures(session.on_screen())
    else {
        return;
    };
    if !is_fresh {
        ui.multiply_opacity(0.6);
    }
    let is_narrow = session.state.layout.is_narrow;
    for (name, value) in ["min", "mean", "max"]
        .into_iter()
        .zip(figures.min_mean_max())
    {
        let text = format!(
            "{name} {}",
            significant(value, if is_narrow { 3 } else { 4 })
        );
        ui.monospace(text)
            .on_hover_text("Of all finite samples that are shown, without alpha");
    }
    let wants_jump = odd_counts(ui, figures, is_narrow);
    if !is_narrow && let Some((_, subject)) = session.on_screen().values_at(None) {
        let colour = match subject {
            Subject::Picture => ui.visuals().weak_text_color(),
            _ => ACCENT,
        };
        ui.colored_label(colour, format!("of the {subject}"));
    }
    if wants_jump {
        actions.push(Action::NextNan);
    }
}

/// The counts, each in its mark's colour unless it is 0. Says whether a jump was asked for.
fn odd_counts(ui: &mut Ui, figures: &Figures, is_narrow: bool) -> bool {
    let mut label = |name: &str, count: u64, colour| {
        let text = RichText::new(format!("{name} {}", abbreviated(count))).monospace();
        let text = if count > 0 {
            text.color(colour)
        } else {
            text.weak()
        };
        ui.add(Label::new(text).sense(Sense::CLICK))
            .on_hover_text(format!("{count} samples"))
    };
    let nan = label("NaN", figures.count(|channel| channel.nan), NAN);
    let infinite = label("inf", figures.count(|channel| channel.infinite), INFINITE);
    let negative = if is_narrow { "neg" } else { "negative" };
    label(
        negative,
        figures.count(|channel| channel.negative),
        NEGATIVE,
    );
    let hint = with_key("Jump to the next", &Action::NextNan);
    nan.on_hover_text(hint).clicked() || infinite.clicked()
}
