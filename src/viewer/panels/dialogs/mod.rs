//! The list of keys, and the questions about paths.

mod browser;
mod help;
mod prompt;
mod widgets;

use crate::base::text::printable;
use crate::viewer::dispatch::Actions;
use crate::viewer::state::State;
use crate::viewer::state::actions::Edit;
use crate::viewer::state::dialog::{Answer, Dialog, FileAction};
use egui::{Frame, Id, Key, Modal, Ui};
use prompt::Prompt;
use std::path::Path;
use widgets::{button_or_key, room, title};

/// Shows the open dialog, if there is one, and hands on its answer.
pub(super) fn show(context: &egui::Context, state: &State, actions: &mut Actions) {
    let Some(dialog) = &state.dialog else {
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
                    error: error.as_deref(),
                    is_browsing: *is_browsing,
                };
                prompt.show(ui, state, actions)
            }
            Dialog::Overwrite { action, path } => ask_to_overwrite(ui, *action, path),
        });
    if modal.should_close() || modal.inner.is_some() {
        actions.edit(Edit::Answer(modal.inner.unwrap_or(Answer::Cancel)));
        context.memory_mut(|memory| memory.stop_text_input());
        context.request_repaint();
    }
}

fn ask_to_overwrite(ui: &mut Ui, action: FileAction, path: &Path) -> Option<Answer> {
    ui.set_max_width(room(ui).x.min(440.0));
    title(ui, "Overwrite this file?");
    ui.label(printable(&path.to_string_lossy()));
    ui.add_space(8.0);
    let mut answer = None;
    // Enter does not answer, so that a second press of it destroys nothing.
    ui.horizontal(|ui| {
        if button_or_key(ui, "Overwrite (Y)", Key::Y) {
            answer = Some(Answer::Overwrite(action, path.to_owned()));
        }
        if button_or_key(ui, "Keep it (N)", Key::N) {
            ui.close();
        }
    });
    answer
}
