//! The list of keys, and the questions about paths.

mod browser;
mod help;
mod prompt;

use crate::base::text::printable;
use crate::viewer::state::actions::FileAction;
use crate::viewer::state::{Dialog, Request, State};
use egui::{Frame, Id, Key, Modal, RichText, Ui};
use prompt::Prompt;
use std::path::Path;

/// What a dialog leaves free of the window's width and height, with its own margins, in points.
const SURROUND: f32 = 56.0;

/// Shows the open dialog, if there is one, and turns its answer into a request.
pub(super) fn show(context: &egui::Context, state: &mut State) {
    let Some(dialog) = &mut state.dialog else {
        return;
    };
    let modal = Modal::new(Id::unique(std::mem::discriminant(dialog)))
        .frame(Frame::popup(&context.global_style()).inner_margin(16))
        .show(context, |ui| match dialog {
            Dialog::Help => {
                help::show(ui);
                None
            }
            Dialog::Path {
                action,
                text,
                error,
                is_browsing,
            } => {
                let prompt = Prompt {
                    action: *action,
                    text,
                    error,
                    is_browsing: *is_browsing,
                };
                prompt.show(ui, &mut state.hdr_export)
            }
            Dialog::Overwrite { action, path } => ask_to_overwrite(ui, *action, path),
        });
    if modal.should_close() || modal.inner.is_some() {
        state.dialog = None;
        state.requests.extend(modal.inner);
        context.memory_mut(|memory| memory.stop_text_input());
        context.request_repaint();
    }
}

fn title(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).size(16.0).strong());
}

/// A button that a key also presses.
fn button_or_key(ui: &mut Ui, label: &str, key: Key) -> bool {
    ui.button(label).clicked() || ui.input(|input| input.key_pressed(key))
}

/// The most room that a dialog's content has.
fn room(ui: &Ui) -> egui::Vec2 {
    (ui.ctx().content_rect().size() - egui::Vec2::splat(SURROUND)).max(egui::vec2(120.0, 60.0))
}

fn ask_to_overwrite(ui: &mut Ui, action: FileAction, path: &Path) -> Option<Request> {
    ui.set_max_width(room(ui).x.min(440.0));
    title(ui, "Overwrite this file?");
    ui.label(printable(&path.to_string_lossy()));
    ui.add_space(8.0);
    let mut request = None;
    // Enter does not answer, so that a second press of it destroys nothing.
    ui.horizontal(|ui| {
        if button_or_key(ui, "Overwrite (Y)", Key::Y) {
            request = Some(Request::PathConfirmed(action, path.to_owned()));
        }
        if button_or_key(ui, "Keep it (N)", Key::N) {
            ui.close();
        }
    });
    request
}
