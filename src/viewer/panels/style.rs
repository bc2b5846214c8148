//! The colours and spacing of the panels.

use egui::{Color32, TextStyle};

pub(in crate::viewer) const PANEL: Color32 = Color32::from_rgb(33, 35, 39);
pub(super) const ACCENT: Color32 = Color32::from_rgb(115, 184, 255);
pub(super) const ERROR: Color32 = Color32::from_rgb(255, 128, 116);
pub(super) const WARNING: Color32 = Color32::from_rgb(240, 196, 100);
/// The marks' colours, made light enough to be read as text.
pub(super) const NAN: Color32 = Color32::from_rgb(255, 120, 255);
pub(super) const INFINITE: Color32 = Color32::from_rgb(90, 235, 235);
pub(super) const NEGATIVE: Color32 = Color32::from_rgb(125, 165, 255);

/// The colour of text about a channel, on a dark ground.
pub(super) fn channel_colour(name: &str) -> Color32 {
    match name {
        "R" | "r" => Color32::from_rgb(255, 140, 135),
        "G" | "g" => Color32::from_rgb(135, 225, 145),
        "B" | "b" => Color32::from_rgb(140, 180, 255),
        _ => Color32::from_gray(215),
    }
}

/// The colour of text about a channel, on a bright ground.
pub(super) fn dark_channel_colour(name: &str) -> Color32 {
    match name {
        "R" | "r" => Color32::from_rgb(110, 0, 0),
        "G" | "g" => Color32::from_rgb(0, 62, 0),
        "B" | "b" => Color32::from_rgb(0, 10, 130),
        _ => Color32::BLACK,
    }
}

/// Makes egui dark, compact and still: animations would keep the window from being idle.
pub(in crate::viewer) fn set_style(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        style.animation_time = 0.0;
        style.spacing.item_spacing = egui::vec2(6.0, 4.0);
        style.spacing.button_padding.x = 5.0;
        style.spacing.scroll = egui::style::ScrollStyle::solid();
        style.spacing.scroll.bar_width = 5.0;
        style.interaction.selectable_labels = false;
        style
            .text_styles
            .insert(TextStyle::Monospace, egui::FontId::monospace(12.0));
        style
            .text_styles
            .insert(TextStyle::Small, egui::FontId::proportional(11.5));
        let visuals = &mut style.visuals;
        visuals.panel_fill = PANEL;
        visuals.window_fill = PANEL;
        visuals.error_fg_color = ERROR;
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(196);
        visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(214);
        visuals.widgets.inactive.weak_bg_fill = Color32::from_rgb(52, 55, 62);
        visuals.widgets.inactive.bg_fill = Color32::from_rgb(58, 62, 70);
        visuals.selection.bg_fill = Color32::from_rgb(48, 88, 134);
        visuals.selection.stroke.color = Color32::from_gray(240);
        visuals.weak_text_color = Some(Color32::from_gray(146));
        visuals.text_cursor.blink = false;
    });
}
