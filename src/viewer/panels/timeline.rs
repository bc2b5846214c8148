//! The bar of a sequence: its frames, which of them are cached, and its rate.

use super::numbers;
use super::style::{ACCENT, ERROR, WARNING};
use crate::base::Bounded;
use crate::viewer::dispatch::Actions;
use crate::viewer::session::Session;
use crate::viewer::state::State;
use crate::viewer::state::actions::{Action, Edit};
use crate::viewer::state::keys::with_key;
use crate::viewer::state::playback::FrameRate;
use crate::viewer::state::sequence::{Sequence, SequenceFrame};
use egui::{
    Align, Button, Color32, DragValue, Layout, Rangef, Rect, RichText, Sense, Shape, Stroke, Ui,
    vec2,
};

/// These are in points.
pub(super) const HEIGHT: f32 = 20.0;
const TRACK_HEIGHT: f32 = 8.0;

const UNCACHED: Color32 = Color32::from_rgb(70, 74, 83);
const CACHED: Color32 = Color32::from_rgb(74, 128, 188);
const MISSING: Color32 = Color32::from_rgb(150, 112, 44);
/// Below this fraction of the chosen rate, the real one is shown as a warning.
const NEARLY_ON_TIME: f64 = 0.95;

/// Shows the bar.
pub(super) fn show(ui: &mut Ui, session: &Session, actions: &mut Actions, sequence: &Sequence) {
    let colour_of = |frame: &SequenceFrame| match &session.state.pictures.entries[frame.index] {
        entry if entry.is_bad() => ERROR,
        entry if session.loader.is_ready(&session.state, entry) => CACHED,
        _ => UNCACHED,
    };
    let colours: Vec<_> = sequence.frames.iter().map(colour_of).collect();
    let state = &session.state;
    ui.horizontal_centered(|ui| {
        play_button(ui, state, actions);
        let digits = sequence.frames[sequence.frames.len() - 1]
            .number
            .to_string()
            .len();
        ui.monospace(format!(
            "{:>digits$}",
            sequence.frames[sequence.position].number
        ));
        ui.add_space(4.0);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            rate_controls(ui, state, actions);
            counts(ui, sequence, &colours, state.layout.is_narrow);
            track(ui, actions, sequence, &colours);
        });
    });
}

fn play_button(ui: &mut Ui, state: &State, actions: &mut Actions) {
    let button = ui
        .add(Button::new("").min_size(vec2(26.0, HEIGHT)))
        .accessible_name("Play or pause");
    let middle = button.rect.center();
    let colour = ui.visuals().strong_text_color();
    if state.is_playing() {
        for side in [-2.5, 2.5] {
            let bar = Rect::from_center_size(middle + vec2(side, 0.0), vec2(3.0, 10.0));
            ui.painter().rect_filled(bar, 0.0, colour);
        }
    } else {
        let corners = [vec2(-3.5, -5.0), vec2(5.0, 0.0), vec2(-3.5, 5.0)];
        let points = corners.map(|corner| middle + corner).to_vec();
        ui.painter()
            .add(Shape::convex_polygon(points, colour, Stroke::NONE));
    }
    if button
        .on_hover_text(with_key("Play or pause", &Action::Play))
        .clicked()
    {
        actions.push(Action::Play);
    }
}

/// From right to left.
fn rate_controls(ui: &mut Ui, state: &State, actions: &mut Actions) {
    let playback = &state.playback;
    if ui.selectable_label(!playback.plays_once, "Loop").clicked() {
        actions.edit(Edit::Loop(playback.plays_once));
    }
    let mut rate = playback.rate.get();
    let field = DragValue::new(&mut rate)
        .speed(0.2)
        .custom_formatter(|rate, _| rate.to_string())
        .suffix(" fps");
    numbers::field(ui, "Frame rate", field, false, 62.0).on_hover_text("The rate to play at");
    if rate != playback.rate.get() {
        actions.edit(Edit::FrameRate(FrameRate::nearest(rate)));
    }
    let real = playback.run.as_ref().and_then(|run| run.real_rate());
    let text = match real {
        Some(real) if real < NEARLY_ON_TIME * rate => {
            RichText::new(format!("{real:5.1}")).color(WARNING)
        }
        Some(real) => RichText::new(format!("{real:5.1}")).color(ACCENT),
        None => RichText::new("     "),
    };
    ui.label(text.monospace())
        .on_hover_text("The frames a second that are really shown");
}

/// From right to left. In a narrow window the track's colours must do.
fn counts(ui: &mut Ui, sequence: &Sequence, colours: &[Color32], is_narrow: bool) {
    let count = |wanted| colours.iter().filter(|&&colour| colour == wanted).count() as u64;
    let total = colours.len().to_string();
    let label = if is_narrow { "" } else { " cached" };
    let cached = format!(
        "{:>width$}/{total}{label}",
        count(CACHED),
        width = total.len()
    );
    ui.label(RichText::new(cached).monospace().weak())
        .on_hover_text("The frames that are in memory");
    for (count, name, colour) in [
        (sequence.missing(), "missing", WARNING),
        (count(ERROR), "bad", ERROR),
    ] {
        if count > 0 && !is_narrow {
            ui.label(
                RichText::new(format!("{count} {name}"))
                    .monospace()
                    .color(colour),
            );
        }
    }
}

/// The frames along a line, by their numbers. A click or a drag picks one.
fn track(ui: &mut Ui, actions: &mut Actions, sequence: &Sequence, colours: &[Color32]) {
    let size = vec2(ui.available_width().max(1.0), HEIGHT);
    let (rect, response) = ui.allocate_exact_size(size, Sense::click_and_drag());
    let frames = &sequence.frames;
    let step = sequence.step() as f64;
    let offset = |frame: &SequenceFrame| (frame.number - frames[0].number) as f64;
    let length = offset(&frames[frames.len() - 1]) + step;
    let x_at = |offset: f64| rect.left() + (offset / length) as f32 * rect.width();
    let span = |frame: &SequenceFrame| Rangef::new(x_at(offset(frame)), x_at(offset(frame) + step));
    let band = rect.shrink2(vec2(0.0, (HEIGHT - TRACK_HEIGHT) / 2.0));
    let fill = |span: Rangef, colour| {
        let visible = span.expand((1.0 - span.span()).max(0.0));
        ui.painter()
            .rect_filled(Rect::from_x_y_ranges(visible, band.y_range()), 0.0, colour);
    };

    // Like frames in a row are one rectangle. Faults go on top, since a frame may be under a pixel.
    let mut runs: Vec<(Rangef, Color32)> = Vec::new();
    for (frame, &colour) in frames.iter().zip(colours) {
        let span = span(frame);
        match runs.last_mut() {
            Some((last, _)) if last.max < span.min => {
                let gap = Rangef::new(last.max, span.min);
                runs.extend([(gap, MISSING), (span, colour)]);
            }
            Some((last, last_colour)) if *last_colour == colour => last.max = span.max,
            _ => runs.push((span, colour)),
        }
    }
    runs.sort_by_key(|(_, colour)| [MISSING, ERROR].contains(colour));
    for (span, colour) in runs {
        fill(span, colour);
    }
    let here = span(&frames[sequence.position]).center();
    let head = Rect::from_center_size(egui::pos2(here, rect.center().y), vec2(3.0, HEIGHT - 2.0));
    ui.painter().rect_filled(head, 1.5, Color32::WHITE);

    if let Some(pointer) = response.accessible_name("Timeline").interact_pointer_pos() {
        let distance = |frame: &&SequenceFrame| (span(frame).center() - pointer.x).abs();
        if let Some(nearest) = frames
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        {
            actions.edit(Edit::Scrub(nearest.index));
        }
    }
}
