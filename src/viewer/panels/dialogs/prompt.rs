//! The dialog that asks for a path.

use super::browser;
use super::widgets::{button_or_key, room, title};
use crate::base::text::listed;
use crate::base::{Bounded, Choice};
use crate::colour::{ImageState, SDR_WHITE_NITS};
use crate::formats::Format;
use crate::look::Peak;
use crate::viewer::dispatch::Actions;
use crate::viewer::panels::numbers;
use crate::viewer::panels::style::ERROR;
use crate::viewer::state::State;
use crate::viewer::state::actions::Edit;
use crate::viewer::state::dialog::{Answer, FileAction};
use crate::viewer::state::paths::typed_path;
use egui::text::{CCursor, CCursorRange};
use egui::{DragValue, Id, Key, TextEdit, TextStyle, Ui};

/// In points.
const WIDTH: f32 = 520.0;

/// The words of the dialog that asks for a path.
struct Wording {
    title: &'static str,
    hint: String,
    button: &'static str,
}

impl Wording {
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

/// The fields of [`Dialog::Path`](crate::viewer::state::dialog::Dialog::Path).
pub(super) struct Prompt<'a> {
    pub action: FileAction,
    pub text: &'a str,
    pub error: Option<&'a str>,
    pub is_browsing: bool,
}

impl Prompt<'_> {
    /// Shows the dialog. Gives the answer, once there is one.
    pub fn show(self, ui: &mut Ui, state: &State, actions: &mut Actions) -> Option<Answer> {
        let action = self.action;
        let mut text = self.text.to_owned();
        let wording = Wording::of(action);
        ui.set_width(room(ui).x.min(WIDTH));
        title(ui, wording.title);
        ui.weak(wording.hint);
        ui.add_space(6.0);
        // After an error the path wants mending, rather than replacing.
        if path_field(ui, &mut text, self.error.is_none()) {
            actions.edit(Edit::TypePath(text.clone()));
        } else if let Some(error) = self.error {
            ui.colored_label(ERROR, error);
        }
        let mut is_answered = false;
        if self.is_browsing
            && let Some(picked) = browser::show(ui, action, &text)
        {
            is_answered = picked.is_answer;
            text = picked.path.to_string_lossy().into_owned();
            actions.edit(Edit::PickPath(text.clone()));
        }
        if matches!(action, FileAction::Export | FileAction::ExportSelection) {
            ui.add_space(4.0);
            ui.horizontal_wrapped(|ui| hdr_controls(ui, state, actions));
        }
        ui.add_space(8.0);
        let mut answer = None;
        ui.horizontal(|ui| {
            is_answered |= button_or_key(ui, wording.button, Key::Enter);
            if is_answered && !text.trim().is_empty() {
                answer = Some(Answer::Path(action, typed_path(&text)));
            }
            if !self.is_browsing && ui.button("Browse…").clicked() {
                answer = Some(Answer::Browse(action, typed_path(&text)));
            }
            if ui.button("Cancel").clicked() {
                ui.close();
            }
        });
        answer
    }
}

fn hdr_controls(ui: &mut Ui, state: &State, actions: &mut Actions) {
    let current = state.hdr_export;
    let mut hdr = current;
    ui.checkbox(&mut hdr.is_on, "HDR file");
    ui.add_enabled_ui(hdr.is_on, |ui| {
        ui.label("with a peak of");
        let own = match state.visible_picture().map(|it| it.image.spec.colour.state) {
            Some(ImageState::Hdr { peak }) => (f64::from(peak) * SDR_WHITE_NITS).round(),
            _ => 0.0,
        };
        let automatic = Peak::nearest(own.max(Peak::default().get()));
        let shown = hdr.peak.unwrap_or(automatic).get();
        let mut nits = shown;
        let field = DragValue::new(&mut nits)
            .range(Peak::RANGE)
            .speed(5.0)
            .max_decimals(0)
            .suffix(" cd/m²");
        numbers::field(ui, "Peak", field, true, 84.0);
        if nits != shown {
            hdr.peak = Some(Peak::nearest(nits));
        }
    });
    ui.weak("PNG gets PQ, and JPEG a gain map.");
    if hdr != current {
        actions.edit(Edit::HdrExport(hdr));
    }
}

/// A text field that takes the focus. Says whether its text was changed.
fn path_field(ui: &mut Ui, text: &mut String, selects_all: bool) -> bool {
    let id = Id::unique("path");
    if ui.memory(|memory| memory.focused().is_none()) {
        let end = CCursor::new(text.chars().count());
        let start = if selects_all { CCursor::new(0) } else { end };
        let mut editor = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
        let selection = CCursorRange::two(start, end);
        editor.cursor.set_char_range(Some(selection));
        editor.store(ui.ctx(), id);
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    let field = TextEdit::singleline(text)
        .id(id)
        .desired_width(f32::INFINITY)
        .font(TextStyle::Monospace);
    ui.add(field).accessible_name("Path").changed()
}
