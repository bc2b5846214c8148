//! The list of keys, and the questions about paths.

use super::style::ACCENT;
use crate::base::text::{listed, printable};
use crate::base::{Bounded, Choice};
use crate::formats::Format;
use crate::look::Peak;
use crate::viewer::state::actions::FileAction;
use crate::viewer::state::keys::help_rows;
use crate::viewer::state::{Dialog, HdrExport, Request, State};
use egui::text::{CCursor, CCursorRange};
use egui::{DragValue, Frame, Id, Key, Modal, RichText, TextEdit, TextStyle, Ui};
use std::path::{Path, PathBuf};

/// Shows the open dialog, if there is one, and turns its answer into a request.
pub(super) fn show(context: &egui::Context, state: &mut State) {
    let Some(dialog) = &mut state.dialog else {
        return;
    };
    let modal = Modal::new(Id::unique(std::mem::discriminant(dialog)))
        .frame(Frame::popup(&context.global_style()).inner_margin(16))
        .show(context, |ui| match dialog {
            Dialog::Help => {
                help(ui);
                None
            }
            Dialog::Path { action, text } => ask_for_path(ui, *action, text, &mut state.hdr_export),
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

fn help(ui: &mut Ui) {
    title(ui, "Keys");
    ui.add_space(6.0);
    let rows = help_rows();
    let columns = rows.chunks(rows.len().div_ceil(2));
    ui.horizontal_top(|ui| {
        for (index, column) in columns.enumerate() {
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

fn ask_to_overwrite(ui: &mut Ui, action: FileAction, path: &Path) -> Option<Request> {
    ui.set_max_width(440.0);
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

/// The words of the dialog that asks for a path.
struct PathPrompt {
    title: &'static str,
    hint: String,
    button: &'static str,
}

impl PathPrompt {
    fn of(action: FileAction) -> Self {
        match action {
            FileAction::Open => Self {
                title: "Open",
                hint: "A picture, a folder or a .cube LUT.".to_owned(),
                button: "Open",
            },
            FileAction::Export => Self {
                title: "Export",
                hint: export_hint(),
                button: "Export",
            },
            FileAction::ExportSelection => Self {
                title: "Export the rectangle",
                ..Self::of(FileAction::Export)
            },
            FileAction::LoadLook => Self {
                title: "Load a look",
                hint: "A file from Save look, or from --save-look.".to_owned(),
                button: "Load",
            },
            FileAction::LoadLut => Self {
                title: "Load a LUT",
                hint: "A .cube file.".to_owned(),
                button: "Load",
            },
            FileAction::SaveLook => Self {
                title: "Save the look",
                hint: "For this window, or for convert --look.".to_owned(),
                button: "Save",
            },
        }
    }
}

/// Which formats get the look, and which linear values. One that can hold both gets the values.
fn export_hint() -> String {
    let (linear, display): (Vec<_>, Vec<_>) = Format::all()
        .filter(|format| format.is_written())
        .partition(|format| format.codec().linear.is_some());
    let titles = |formats: Vec<Format>| listed(formats.into_iter().map(Format::title), "and");
    format!(
        "{} get the look. {} get linear values.",
        titles(display),
        titles(linear)
    )
}

fn ask_for_path(
    ui: &mut Ui,
    action: FileAction,
    text: &mut String,
    hdr: &mut HdrExport,
) -> Option<Request> {
    let prompt = PathPrompt::of(action);
    ui.set_width((ui.ctx().content_rect().width() - 64.0).clamp(120.0, 520.0));
    title(ui, prompt.title);
    ui.weak(prompt.hint);
    ui.add_space(6.0);
    path_field(ui, text);
    if matches!(action, FileAction::Export | FileAction::ExportSelection) {
        ui.add_space(4.0);
        ui.horizontal(|ui| hdr_controls(ui, hdr));
    }
    ui.add_space(8.0);
    let mut request = None;
    ui.horizontal(|ui| {
        if button_or_key(ui, prompt.button, Key::Enter) && !text.is_empty() {
            request = Some(Request::PathChosen(action, typed_path(text)));
        }
        if ui.button("Browse…").clicked() {
            request = Some(Request::Browse(action));
        }
        if ui.button("Cancel").clicked() {
            ui.close();
        }
    });
    request
}

fn hdr_controls(ui: &mut Ui, hdr: &mut HdrExport) {
    ui.checkbox(&mut hdr.is_on, "HDR file");
    ui.add_enabled_ui(hdr.is_on, |ui| {
        ui.label("with a peak of");
        let mut nits = hdr.peak.get();
        let field = DragValue::new(&mut nits)
            .range(Peak::RANGE)
            .speed(5.0)
            .max_decimals(0)
            .suffix(" cd/m²");
        ui.add(field).accessible_name("Peak");
        hdr.peak = Peak::nearest(nits);
    });
    ui.weak("PNG gets PQ, and JPEG a gain map.");
}

/// A text field that takes the focus with all of its text selected, so that typing replaces it.
fn path_field(ui: &mut Ui, text: &mut String) {
    let id = Id::unique("path");
    if ui.memory(|memory| memory.focused().is_none()) {
        let everything = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
        let mut editor = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
        editor.cursor.set_char_range(Some(everything));
        editor.store(ui.ctx(), id);
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    let field = TextEdit::singleline(text)
        .id(id)
        .desired_width(f32::INFINITY)
        .font(TextStyle::Monospace);
    ui.add(field).accessible_name("Path");
}

/// Here a lone dash names a file, rather than stdin or stdout.
fn typed_path(text: &str) -> PathBuf {
    match text {
        "-" => Path::new(".").join(text),
        _ => PathBuf::from(text),
    }
}
