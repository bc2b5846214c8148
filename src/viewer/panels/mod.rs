//! The panels, dialogs and canvas, in egui.

mod canvas;
mod controls;
mod dialogs;
mod inspect;
mod list;
mod side;
mod status;

use super::paint::Places;
use super::session::Session;
use egui::{Color32, Frame, Margin, Panel, TextStyle};

const PANEL: Color32 = Color32::from_rgb(33, 35, 39);
const ACCENT: Color32 = Color32::from_rgb(115, 184, 255);
const ERROR: Color32 = Color32::from_rgb(255, 128, 116);
const CHANNEL_COLOURS: [Color32; 4] = [
    Color32::from_rgb(255, 140, 135),
    Color32::from_rgb(135, 225, 145),
    Color32::from_rgb(140, 180, 255),
    Color32::from_gray(215),
];

pub(super) fn set_style(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        style.animation_time = 0.0;
        style.spacing.item_spacing = egui::vec2(6.0, 4.0);
        style.spacing.button_padding.x = 5.0;
        style.interaction.selectable_labels = false;
        style
            .text_styles
            .insert(TextStyle::Monospace, egui::FontId::monospace(12.0));
        style
            .text_styles
            .insert(TextStyle::Small, egui::FontId::proportional(11.5));
        let visuals = &mut style.visuals;
        (
            visuals.panel_fill,
            visuals.window_fill,
            visuals.error_fg_color,
        ) = (PANEL, PANEL, ERROR);
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(196);
        visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(214);
        visuals.widgets.inactive.weak_bg_fill = Color32::from_rgb(52, 55, 62);
        visuals.widgets.inactive.bg_fill = Color32::from_rgb(58, 62, 70);
        visuals.selection.bg_fill = Color32::from_rgb(48, 88, 134);
        visuals.weak_text_color = Some(Color32::from_gray(146));
        visuals.text_cursor.blink = false;
    });
}

pub(super) fn show(ui: &mut egui::Ui, session: &mut Session) -> Places {
    let mut places = Places::default();
    let frame = |x, y| {
        Frame::new()
            .fill(PANEL)
            .inner_margin(Margin::symmetric(x, y))
    };
    let mut status_bar = None;
    if !session.state.hides_panels {
        status_bar = Some(
            Panel::bottom("status")
                .exact_size(26.0)
                .resizable(false)
                .frame(frame(10, 3))
                .show(ui, |ui| ui.available_rect_before_wrap())
                .inner,
        );
        Panel::right("side")
            .exact_size(296.0)
            .resizable(false)
            .frame(frame(10, 8))
            .show(ui, |ui| side::show(ui, session, &mut places));
    }
    egui::CentralPanel::no_frame().show(ui, |ui| canvas::show(ui, session, &mut places));
    // The readout goes last, since the canvas says where the cursor is.
    if let Some(rect) = status_bar {
        status::show(
            &mut ui.new_child(egui::UiBuilder::new().max_rect(rect)),
            session,
        );
    }
    dialogs::show(ui.ctx(), &mut session.state);
    places
}
