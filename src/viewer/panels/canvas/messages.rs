//! Messages over the canvas: an empty list, a load, an error, a notice.

use super::area::Canvas;
use crate::base::Choice;
use crate::base::text::listed;
use crate::error::Error;
use crate::formats::Format;
use crate::viewer::dispatch::Actions;
use crate::viewer::panels::style::{ERROR, NAN, WARNING};
use crate::viewer::session::Session;
use crate::viewer::state::actions::Edit;
use crate::viewer::state::entry::Entry;
use crate::viewer::state::notice::Severity;
use crate::viewer::state::{Comparison, State};
use egui::{Align2, Color32, Pos2, ProgressBar, RichText, Ui, vec2};
use std::time::Duration;

const NOTICE_TIME: Duration = Duration::from_secs(4);
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);
/// The height of a message of two lines, and a gap, in points.
const TWO_LINES: f32 = 60.0;

/// Shows the messages that apply.
pub(super) fn show(ui: &Ui, canvas: Canvas, session: &Session, actions: &mut Actions) {
    let on_screen = session.on_screen();
    let pictures = &session.state.pictures;
    if pictures.entries.is_empty() {
        invitation(ui, canvas, session);
    } else if let Some(entry) = pictures.current()
        && let Some(load) = session.loader.load_of(entry.id)
    {
        progress(ui, canvas, entry, load.fraction());
    } else if let Some(error) = on_screen.error() {
        display_error(ui, canvas, &error, on_screen.image().is_some());
    } else if session.state.comparison != Comparison::Off
        && let Some(mismatch) = session.state.layer_mismatch()
    {
        canvas.floating_box(ui, "mismatch", Align2::CENTER_TOP, top(canvas), |ui| {
            ui.colored_label(WARNING, mismatch);
        });
    } else if session.state.shows_flip() && on_screen.image().is_none() {
        canvas.floating_box(
            ui,
            "FLIP",
            Align2::CENTER_CENTER,
            canvas.rect.center(),
            |ui| {
                ui.label("Measuring FLIP…");
            },
        );
    } else if session.state.notice.is_none() && !session.state.is_playing() {
        nan_warning(ui, canvas, session);
    }
    let is_top_taken = on_screen.error().is_some() || session.state.layer_mismatch().is_some();
    let drop = if is_top_taken { TWO_LINES } else { 0.0 };
    notice(
        ui,
        canvas,
        top(canvas) + vec2(0.0, drop),
        &session.state,
        actions,
    );
}

fn top(canvas: Canvas) -> Pos2 {
    canvas.rect.center_top() + vec2(0.0, 10.0)
}

/// Says for a while that a picture which has just come up has NaN in it.
fn nan_warning(ui: &Ui, canvas: Canvas, session: &Session) {
    let Some((figures, true)) = session.measurements.picture_figures(session.on_screen()) else {
        return;
    };
    let text = match figures.count(|channel| channel.nan) {
        0 => return,
        1 => "1 sample is NaN. J jumps to it.".to_owned(),
        count => format!("{count} samples are NaN. J jumps to the next."),
    };
    if let Some(time_left) = NOTICE_TIME.checked_sub(figures.since.elapsed()) {
        ui.ctx().request_repaint_after(time_left);
        canvas.floating_box(ui, "NaN", Align2::CENTER_TOP, top(canvas), |ui| {
            ui.colored_label(NAN, text);
        });
    }
}

fn invitation(ui: &Ui, canvas: Canvas, session: &Session) {
    canvas.floating_box(
        ui,
        "empty",
        Align2::CENTER_CENTER,
        canvas.rect.center(),
        |ui| {
            let headline = RichText::new(if session.state.refuses_drops {
                "Press Ctrl+O to open pictures"
            } else {
                "Drop pictures or a folder here, or press Ctrl+O"
            });
            ui.label(headline.size(17.0).strong());
            let formats = listed(Format::all().map(Format::title), "and");
            ui.label(format!("{formats}.  ? lists the keys."));
            if let Some(renderers) = &session.renderers {
                ui.label(format!(
                    "Waiting for a renderer on {}.",
                    renderers.address()
                ));
            }
        },
    );
}

fn progress(ui: &Ui, canvas: Canvas, entry: &Entry, fraction: f32) {
    ui.ctx().request_repaint_after(PROGRESS_INTERVAL);
    // A reload keeps quiet, or a watched render would blink.
    if entry.loaded.is_some() {
        return;
    }
    canvas.floating_box(
        ui,
        "loading",
        Align2::CENTER_CENTER,
        canvas.rect.center(),
        |ui| {
            ui.label(format!("Loading {}", entry.label));
            ui.add(
                ProgressBar::new(fraction)
                    .desired_width(240.0)
                    .desired_height(6.0),
            );
        },
    );
}

fn display_error(ui: &Ui, canvas: Canvas, error: &Error, is_over_picture: bool) {
    if is_over_picture {
        canvas.floating_box(ui, "error", Align2::CENTER_TOP, top(canvas), |ui| {
            ui.colored_label(ERROR, error.to_string());
            ui.label("This is the last good picture.");
        });
    } else {
        canvas.floating_box(
            ui,
            "error",
            Align2::CENTER_CENTER,
            canvas.rect.center(),
            |ui| {
                ui.colored_label(ERROR, error.to_string());
            },
        );
    }
}

fn notice(ui: &Ui, canvas: Canvas, position: Pos2, state: &State, actions: &mut Actions) {
    let Some(notice) = &state.notice else { return };
    if notice.severity == Severity::Info {
        let Some(time_left) = NOTICE_TIME.checked_sub(notice.since.elapsed()) else {
            actions.edit(Edit::NoticeExpired);
            return;
        };
        ui.ctx().request_repaint_after(time_left);
    }
    let colour = match notice.severity {
        Severity::Info => Color32::WHITE,
        Severity::Warning => WARNING,
        Severity::Error => ERROR,
    };
    canvas.floating_box(ui, "notice", Align2::CENTER_TOP, position, |ui| {
        ui.colored_label(colour, &notice.text);
    });
}
