//! What panels are made of: sections that fold, and rows of a label and a control of that name.

use super::numbers::{self, FIELD_WIDTH};
use crate::base::Choice;
use crate::viewer::dispatch::Actions;
use crate::viewer::state::State;
use crate::viewer::state::actions::{Action, Edit};
use crate::viewer::state::keys::with_key;
use crate::viewer::state::layout::Section;
use egui::{
    Align, Button, ComboBox, DragValue, Layout, Response, RichText, Sense, Shape, Slider,
    SliderClamping, Stroke, Ui, vec2,
};
use std::ops::RangeInclusive;

/// These are in points.
const ROW_HEIGHT: f32 = 18.0;
const LABEL_WIDTH: f32 = 78.0;
/// A slider whose ends differ by this factor or more is logarithmic.
const LOGARITHMIC_RATIO: f64 = 50.0;

/// The text of a section's title.
pub(super) fn title_text(title: &str) -> RichText {
    RichText::new(title.to_uppercase())
        .small()
        .weak()
        .extra_letter_spacing(0.8)
}

/// A section's title, which folds it, with `beside` laid out from the right. Says if it is open.
pub(super) fn section(
    ui: &mut Ui,
    state: &State,
    actions: &mut Actions,
    section: Section,
    beside: impl FnOnce(&mut Ui, &mut Actions),
) -> bool {
    let is_open = match section {
        Section::Histograms => state.shows_histograms(),
        _ => !state.layout.folded.contains(&section),
    };
    let title = Section::TABLE[section as usize].help;
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        let arrow = fold_arrow(ui, is_open);
        let title = ui
            .add(Button::new(title_text(title)).frame(false))
            .accessible_name(format!("{title} section"));
        if arrow.clicked() || title.clicked() {
            actions.edit(Edit::OpenSection(section, !is_open));
        }
        if is_open {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                beside(ui, actions)
            });
        }
    });
    is_open
}

fn fold_arrow(ui: &mut Ui, is_open: bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(10.0, ROW_HEIGHT), Sense::CLICK);
    let corners = if is_open {
        [vec2(-4.0, -2.0), vec2(4.0, -2.0), vec2(0.0, 3.0)]
    } else {
        [vec2(-2.0, -4.0), vec2(3.0, 0.0), vec2(-2.0, 4.0)]
    };
    let points = corners.map(|corner| rect.center() + corner).to_vec();
    let colour = ui.visuals().weak_text_color();
    ui.painter()
        .add(Shape::convex_polygon(points, colour, Stroke::NONE));
    response
}

/// A small button that does what a key does, and names that key in its tooltip.
pub(super) fn action_button(
    ui: &mut Ui,
    actions: &mut Actions,
    label: &str,
    hint: &str,
    action: Action,
) {
    let button = ui.add(Button::new(RichText::new(label).small()).small());
    if button.on_hover_text(with_key(hint, &action)).clicked() {
        actions.push(action);
    }
}

/// A label, and anything beside it.
pub(super) fn row<T>(ui: &mut Ui, label: &str, control: impl FnOnce(&mut Ui) -> T) -> T {
    let laid_out = ui.horizontal(|ui| {
        let size = vec2(LABEL_WIDTH, ui.spacing().interact_size.y);
        ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_width(LABEL_WIDTH);
            ui.label(label);
        });
        control(ui)
    });
    laid_out.inner
}

/// A slider and a number field. Gives the new value when it was changed.
///
/// A typed value may go beyond the slider's ends.
pub(super) fn slider(
    ui: &mut Ui,
    label: &str,
    current: f64,
    range: RangeInclusive<f64>,
    decimals: usize,
) -> Option<f64> {
    let low = *range.start();
    let high = *range.end();
    let is_logarithmic = low > 0.0 && high / low >= LOGARITHMIC_RATIO && decimals > 0;
    let change_per_point = if is_logarithmic {
        current / 100.0
    } else {
        (high - low) / 400.0
    };
    let mut value = current;
    row(ui, label, |ui| {
        let gap = ui.spacing().item_spacing.x;
        ui.spacing_mut().slider_width = ui.available_width() - FIELD_WIDTH - gap;
        let slider = Slider::new(&mut value, range)
            .show_value(false)
            .logarithmic(is_logarithmic)
            .max_decimals(decimals)
            .clamping(SliderClamping::Never);
        ui.add(slider).accessible_name(format!("{label} slider"));
        let field = DragValue::new(&mut value)
            .speed(change_per_point)
            .fixed_decimals(decimals);
        numbers::field(ui, label, field, decimals == 0, FIELD_WIDTH);
    });
    (value != current && value.is_finite()).then_some(value)
}

/// One line of a menu.
pub(super) struct MenuItem<T> {
    pub value: T,
    pub name: String,
    /// Shown under the cursor.
    pub hint: String,
    pub is_selected: bool,
}

/// A menu without a label, which reads `current` while it is closed.
///
/// Gives the value of an item that was clicked, and the closed menu.
pub(super) fn bare_menu<T>(
    ui: &mut Ui,
    name: &str,
    current: &str,
    width: f32,
    items: impl IntoIterator<Item = MenuItem<T>>,
) -> (Option<T>, Response) {
    let mut chosen = None;
    let menu = ComboBox::from_id_salt(name)
        .selected_text(current)
        .width(width)
        .height(400.0)
        .truncate();
    let size = vec2(width, ui.spacing().interact_size.y);
    let laid_out = ui.allocate_ui(size, |ui| {
        menu.show_ui(ui, |ui| {
            for item in items {
                let line = ui.selectable_label(item.is_selected, item.name);
                if line.on_hover_text(item.hint).clicked() {
                    chosen = Some(item.value);
                }
            }
        })
    });
    (chosen, laid_out.inner.response.accessible_name(name))
}

/// A row with a menu. Gives the value of an item that was clicked.
pub(super) fn menu<T>(
    ui: &mut Ui,
    label: &str,
    current: &str,
    items: impl IntoIterator<Item = MenuItem<T>>,
) -> Option<T> {
    row(ui, label, |ui| {
        let (chosen, closed) = bare_menu(ui, label, current, ui.available_width(), items);
        // A long name is cut short.
        closed.on_hover_text(current);
        chosen
    })
}

/// The lines of a menu of a choice.
pub(super) fn choice_items<T: Choice>(current: T) -> impl Iterator<Item = MenuItem<T>> {
    T::TABLE.iter().map(move |row| MenuItem {
        value: row.value,
        name: row.name.to_owned(),
        hint: row.help.to_owned(),
        is_selected: row.value == current,
    })
}

/// A menu of all variants of a choice.
pub(super) fn choice_menu<T: Choice + ToString>(ui: &mut Ui, label: &str, current: T) -> Option<T> {
    filtered_choice_menu(ui, label, current, |_| true)
}

/// A menu of some variants of a choice.
pub(super) fn filtered_choice_menu<T: Choice + ToString>(
    ui: &mut Ui,
    label: &str,
    current: T,
    is_offered: impl Fn(T) -> bool,
) -> Option<T> {
    let items = choice_items(current).filter(|item| is_offered(item.value));
    menu(ui, label, &current.to_string(), items)
}
