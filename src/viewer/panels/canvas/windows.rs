//! The outlines of OpenEXR's display and data windows, while the overscan is shown.

use super::area::Canvas;
use crate::base::Rect;
use crate::geometry::Placement;
use crate::viewer::panels::style::WARNING;
use crate::viewer::state::State;
use egui::{Align2, Color32, FontId, Stroke, StrokeKind, Ui, vec2};

/// Shows both outlines, if they apply.
pub(super) fn show(ui: &Ui, canvas: Canvas, state: &State) {
    let (Some(windows), Some(placement)) = (state.overscan_windows(), state.placement()) else {
        return;
    };
    // The labels take opposite corners, so that they never cover each other.
    let data = outline(ui, canvas, placement, windows.data, WARNING);
    label(ui, data, Align2::RIGHT_BOTTOM, "data window", WARNING);
    let display = outline(ui, canvas, placement, windows.display, Color32::WHITE);
    label(
        ui,
        display,
        Align2::LEFT_TOP,
        "display window",
        Color32::WHITE,
    );
}

/// Outlines a window, and gives its rectangle in points.
fn outline(
    ui: &Ui,
    canvas: Canvas,
    placement: Placement,
    window: Rect,
    colour: Color32,
) -> egui::Rect {
    let start = window.corner.as_dvec2();
    let end = start + window.size.as_dvec2();
    let [start, end] = [start, end].map(|corner| canvas.to_point(placement.to_frame(corner)));
    let rect = egui::Rect::from_min_max(start, end);
    let shadow = Stroke::new(2.0, Color32::from_black_alpha(140));
    ui.painter()
        .rect_stroke(rect, 0.0, shadow, StrokeKind::Inside);
    ui.painter()
        .rect_stroke(rect, 0.0, (1.0, colour), StrokeKind::Inside);
    rect
}

/// Writes a name on a dark ground, just inside a corner of `rect`.
fn label(ui: &Ui, rect: egui::Rect, corner: Align2, name: &str, colour: Color32) {
    let painter = ui.painter();
    let text = painter.layout_no_wrap(name.to_owned(), FontId::proportional(11.5), colour);
    let padding = vec2(4.0, 1.0);
    let ground = corner.align_size_within_rect(text.size() + 2.0 * padding, rect.shrink(2.0));
    painter.rect_filled(ground, 0.0, Color32::from_black_alpha(170));
    painter.galley(ground.min + padding, text, colour);
}
