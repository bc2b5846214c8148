//! The list of keys, and the questions about paths.

use super::ACCENT;
use crate::base::text::printable;
use crate::viewer::actions::{Errand, help_rows};
use crate::viewer::state::{Dialog, Request, State};
use egui::text::{CCursor, CCursorRange};
use egui::{Id, Key, RichText, TextEdit, Ui};

pub(super) fn show(context: &egui::Context, state: &mut State) {
    let Some(dialog) = &mut state.dialog else {
        return;
    };
    let (kind, frame) = (
        std::mem::discriminant(dialog),
        egui::Frame::popup(&context.global_style()).inner_margin(16),
    );
    let modal = egui::Modal::new(Id::unique(kind))
        .frame(frame)
        .show(context, |ui| match dialog {
            Dialog::Help => {
                help(ui);
                None
            }
            Dialog::Path { errand, text } => path(ui, *errand, text),
            Dialog::Overwrite { errand, path } => {
                ui.set_max_width(440.0);
                ui.label(RichText::new("Overwrite this file?").size(16.0).strong());
                ui.label(printable(&path.to_string_lossy()));
                ui.add_space(8.0);
                // Enter does not answer, so that a second press of it destroys nothing.
                let answer = |ui: &mut Ui, label, key| {
                    ui.button(label).clicked() || ui.input(|input| input.key_pressed(key))
                };
                let (yes, no) = ui
                    .horizontal(|ui| {
                        (
                            answer(ui, "Overwrite (Y)", Key::Y),
                            answer(ui, "Keep it (N)", Key::N),
                        )
                    })
                    .inner;
                if no {
                    ui.close();
                }
                yes.then(|| Request::Confirmed(*errand, path.clone()))
            }
        });
    if modal.should_close() || modal.inner.is_some() {
        state.dialog = None;
        state.requests.extend(modal.inner);
        context.memory_mut(|memory| memory.stop_text_input());
        context.request_repaint();
    }
}

fn help(ui: &mut Ui) {
    ui.label(RichText::new("Keys").size(16.0).strong());
    ui.add_space(6.0);
    let rows: Vec<_> = help_rows().collect();
    ui.horizontal_top(|ui| {
        for (index, column) in rows.chunks(rows.len().div_ceil(2)).enumerate() {
            egui::Grid::new(index).spacing([12.0, 4.0]).show(ui, |ui| {
                for (keys, help) in column {
                    ui.label(RichText::new(keys).monospace().color(ACCENT));
                    ui.label(*help);
                    ui.end_row();
                }
            });
            ui.add_space(10.0);
        }
    });
}

fn path(ui: &mut Ui, errand: Errand, text: &mut String) -> Option<Request> {
    let (title, hint, verb) = match errand {
        Errand::Open => ("Open", "A picture or a folder.", "Open"),
        Errand::Export => (
            "Export",
            "PNG, JPEG, BMP and PPM get the look. EXR, HDR, PFM and TIFF get linear values.",
            "Export",
        ),
        Errand::LoadLook => (
            "Load a look",
            "A file from Save look, or from --save-look.",
            "Load",
        ),
        Errand::SaveLook => (
            "Save the look",
            "For this window, or for convert --look.",
            "Save",
        ),
    };
    ui.set_width((ui.ctx().content_rect().width() - 64.0).clamp(120.0, 520.0));
    ui.label(RichText::new(title).size(16.0).strong());
    ui.weak(hint);
    ui.add_space(6.0);
    let id = Id::unique("path");
    if !ui.memory(|memory| memory.has_focus(id)) {
        // The suggestion starts out selected, so that typing replaces it.
        let mut editor = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
        editor.cursor.set_char_range(Some(CCursorRange::two(
            CCursor::new(0),
            CCursor::new(text.chars().count()),
        )));
        editor.store(ui.ctx(), id);
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    ui.add(
        TextEdit::singleline(text)
            .id(id)
            .desired_width(f32::INFINITY)
            .font(egui::TextStyle::Monospace),
    );
    ui.add_space(8.0);
    let buttons = |ui: &mut Ui| {
        let is_chosen =
            ui.button(verb).clicked() || ui.input(|input| input.key_pressed(Key::Enter));
        let browses = ui.button("Browse…").clicked();
        if ui.button("Cancel").clicked() {
            ui.close();
        }
        // Joined to ".", a lone dash names a file rather than stdout.
        let path = || std::path::Path::new(if text == "-" { "." } else { "" }).join(&*text);
        (is_chosen && !text.is_empty())
            .then(|| Request::Chose(errand, path()))
            .or(browses.then_some(Request::Browse(errand)))
    };
    ui.horizontal(buttons).inner
}
