//! The Histograms section. The cards themselves are drawn by the compositor.

use crate::present::cards::Scope;
use crate::viewer::dispatch::Actions;
use crate::viewer::panels::controls::section;
use crate::viewer::placeholder::{Content, Placeholder, slot_of};
use crate::viewer::session::Session;
use crate::viewer::state::State;
use crate::viewer::state::actions::{Action, Edit};
use crate::viewer::state::keys::with_key;
use crate::viewer::state::layout::Section;
use egui::{Button, CursorIcon, Pos2, Response, RichText, Role, Sense, Ui, WidgetInfo, vec2};

/// The heights of a card, in points.
const LEAST_HEIGHT: f32 = 62.0;
const ROOMY_HEIGHT: f32 = 84.0;
const GREATEST_HEIGHT: f32 = 130.0;
/// The Scene card is so many times as high as the others, where there is room.
const SCENE_SHARE: f32 = 1.4;

/// The marker that a drag on the Original histogram moves.
#[derive(Clone, Copy)]
enum Marker {
    Black,
    White,
}

/// Shows the section, in the room down to `bottom` if it can.
///
/// Where that is short, Original and Adjusted stand side by side.
pub(super) fn show(
    ui: &mut Ui,
    session: &Session,
    actions: &mut Actions,
    bottom: f32,
    placeholders: &mut Vec<Placeholder>,
) {
    // The picture that shows data or FLIP has no scene light.
    let has_scene = session
        .on_screen()
        .values_at(None)
        .is_none_or(|(picture, _)| picture.data.is_none() && picture.in_magma.is_none());
    let state = &session.state;
    let switch = |ui: &mut Ui, actions: &mut Actions| {
        if has_scene {
            waveform_switch(ui, state, actions);
        }
    };
    if !section(ui, state, actions, Section::Histograms, switch) {
        return;
    }
    let gap = ui.spacing().item_spacing.y;
    let room = bottom - ui.cursor().top() - 2.0 * gap;
    let scene_share = if has_scene { SCENE_SHARE } else { 0.0 };
    let is_stacked = room / (scene_share + 2.0) >= ROOMY_HEIGHT;
    let shares = scene_share + if is_stacked { 2.0 } else { 1.0 };
    let height = (room / shares).clamp(LEAST_HEIGHT, GREATEST_HEIGHT).floor();
    let width = ui.available_width();

    let mut card = |ui: &mut Ui, name: &str, content, size, sense| {
        let (rect, response) = ui.allocate_exact_size(size, sense);
        placeholders.push(Placeholder::reserve(ui, rect, content));
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, name));
        response
    };
    if has_scene {
        let size = vec2(width, (SCENE_SHARE * height).floor());
        card(
            ui,
            "Scene histogram",
            Content::SceneHistogram,
            size,
            Sense::hover(),
        );
    }
    let mut pair = |ui: &mut Ui, size| {
        let original = card(
            ui,
            "Original histogram",
            Content::OriginalHistogram,
            size,
            Sense::DRAG,
        );
        card(
            ui,
            "Adjusted histogram",
            Content::AdjustedHistogram,
            size,
            Sense::hover(),
        );
        original.on_hover_cursor(CursorIcon::ResizeHorizontal)
    };
    let original = if is_stacked {
        pair(ui, vec2(width, height))
    } else {
        let side_by_side = ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = gap;
            pair(ui, vec2(((width - gap) / 2.0).floor(), height))
        });
        side_by_side.inner
    };
    drag_markers(ui, state, actions, &original);
}

fn waveform_switch(ui: &mut Ui, state: &State, actions: &mut Actions) {
    let is_on = state.layout.scope == Scope::Waveform;
    let switch = Button::new(RichText::new("Waveform").small())
        .small()
        .selected(is_on);
    let hint = with_key("R, G and B along the picture's width", &Action::Waveform);
    if ui.add(switch).on_hover_text(hint).clicked() {
        actions.push(Action::Waveform);
    }
}

/// The marker nearer to where the drag began follows the pointer.
fn drag_markers(ui: &Ui, state: &State, actions: &mut Actions, response: &Response) {
    let Some(pointer) = response.interact_pointer_pos() else {
        return;
    };
    let Some(origin) = ui.input(|input| input.pointer.press_origin()) else {
        return;
    };
    let (plot_corner, plot_size) = slot_of(response.rect, 1.0).plot(0.0);
    let plot_left = response.rect.left() + plot_corner.x;
    let level_at = |point: Pos2| ((point.x - plot_left) / plot_size.x * 256.0) as i32;
    if response.drag_started() {
        let levels = state.look().levels;
        let midway = i32::midpoint(levels.black().into(), levels.white().into());
        let nearer = if level_at(origin) <= midway {
            Marker::Black
        } else {
            Marker::White
        };
        ui.data_mut(|data| data.insert_temp(response.id, nearer));
    }
    match ui.data(|data| data.get_temp(response.id)) {
        Some(Marker::Black) => actions.edit(Edit::Black(level_at(pointer))),
        Some(Marker::White) | None => actions.edit(Edit::White(level_at(pointer))),
    }
}
