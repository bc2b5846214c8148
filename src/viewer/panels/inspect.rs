//! Numbers on the picture: values in the pixels, a rectangle's figures, and what the marks mean.

use super::canvas::Canvas;
use super::{ACCENT, CHANNEL_COLOURS};
use crate::base::text::significant;
use crate::geometry::Placement;
use crate::image::Alpha;
use crate::viewer::navigation::Extents;
use crate::viewer::probe::Probe;
use crate::viewer::session::Session;
use egui::{Align2, Color32, FontId, Rect, RichText, Stroke, StrokeKind, Ui, vec2};
use glam::UVec2;

/// From this many points across, a pixel has room for its values.
const ROOMY_PIXEL: f32 = 56.0;
/// As `marked` in `wgsl/present/picture.wgsl` has them.
const MARKS: [(&str, [u8; 3]); 4] = [
    ("clipped", [255, 26, 26]),
    ("NaN", [255, 0, 255]),
    ("infinite", [0, 255, 255]),
    ("negative", [0, 77, 255]),
];
const DARK_CHANNEL_COLOURS: [Color32; 4] = [
    Color32::from_rgb(110, 0, 0),
    Color32::from_rgb(0, 62, 0),
    Color32::from_rgb(0, 10, 130),
    Color32::BLACK,
];

pub(super) fn show(ui: &Ui, canvas: Canvas, session: &Session) {
    let state = &session.state;
    if state.shows_marks {
        canvas.float(
            ui,
            "marks",
            Align2::RIGHT_TOP,
            canvas.rect.right_top() + vec2(-10.0, 10.0),
            |ui| {
                for (name, [r, g, b]) in MARKS {
                    ui.horizontal(|ui| {
                        let (swatch, _) =
                            ui.allocate_exact_size(vec2(10.0, 10.0), egui::Sense::hover());
                        ui.painter()
                            .rect_filled(swatch, 2.0, Color32::from_rgb(r, g, b));
                        ui.label(name);
                    });
                }
            },
        );
    }
    let Some(extents) = state.extents().filter(|_| state.panorama.is_none()) else {
        return;
    };
    let placement = state.navigation.placement(extents);
    if let Some(probe) = (placement.zoom as f32 / ui.pixels_per_point() >= ROOMY_PIXEL)
        .then(|| Probe::new(session))
        .flatten()
    {
        pixel_values(ui, canvas, &probe, placement, extents);
    }
    if let Some([a, b]) = state.selection {
        let (start, end) = (a.min(b), a.max(b) + 1);
        let rect = area(canvas, placement, start, end);
        ui.painter().rect_stroke(
            rect,
            0.0,
            Stroke::new(3.0, Color32::from_black_alpha(140)),
            StrokeKind::Outside,
        );
        ui.painter().rect_stroke(
            rect.expand(1.0),
            0.0,
            Stroke::new(1.0, ACCENT),
            StrokeKind::Outside,
        );
        canvas.float(
            ui,
            "rectangle",
            Align2::LEFT_TOP,
            rect.left_bottom() + vec2(0.0, 8.0),
            |ui| figures(ui, session, start, end),
        );
    }
}

fn area(canvas: Canvas, placement: Placement, start: UVec2, end: UVec2) -> Rect {
    let [start, end] = [start, end]
        .map(|corner| canvas.to_point(placement.corner + corner.as_dvec2() * placement.zoom));
    Rect::from_min_max(start, end)
}

fn pixel_values(
    ui: &Ui,
    canvas: Canvas,
    probe: &Probe<'_>,
    placement: Placement,
    extents: Extents,
) {
    let start = (-placement.corner / placement.zoom).as_uvec2();
    let end = ((extents.canvas.uvec2().as_dvec2() - placement.corner) / placement.zoom)
        .ceil()
        .as_uvec2();
    for at in (start.y..end.y).flat_map(|y| (start.x..end.x).map(move |x| UVec2::new(x, y))) {
        let rect = area(canvas, placement, at, at + 1);
        let Some(reading) = probe.read(at, canvas.to_pixels(rect.center()).x) else {
            continue;
        };
        let is_bright = reading
            .bytes
            .is_some_and(|[r, g, b, _]| crate::tone::levels::intensity([r, g, b]) > 105);
        let size = (rect.width() / 6.0).clamp(10.0, 18.0).floor();
        for (index, &value) in reading.values.iter().enumerate() {
            let line = rect.center()
                + vec2(
                    0.0,
                    (index as f32 - (reading.values.len() - 1) as f32 / 2.0) * size * 1.2,
                );
            let colour = if is_bright {
                DARK_CHANNEL_COLOURS[index]
            } else {
                CHANNEL_COLOURS[index].lerp_to_gamma(Color32::WHITE, 0.45)
            };
            ui.painter().text(
                line,
                Align2::CENTER_CENTER,
                significant(value.into(), 4),
                FontId::monospace(size),
                colour,
            );
        }
    }
}

fn figures(ui: &mut Ui, session: &Session, start: UVec2, end: UVec2) {
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    ui.label(format!(
        "{}x{} at {}, {}",
        end.x - start.x,
        end.y - start.y,
        start.x,
        start.y
    ));
    let Some(summary) = session.summary() else {
        return;
    };
    let has_alpha = session
        .state
        .subject()
        .is_some_and(|loaded| loaded.image.alpha() != Alpha::None);
    ui.label(
        RichText::new(format!("  {:<10}{:<10}max", "min", "mean"))
            .monospace()
            .weak(),
    );
    for ((letter, channel), colour) in "RGBA"
        .chars()
        .zip(&summary.channels)
        .zip(CHANNEL_COLOURS)
        .take(3 + usize::from(has_alpha))
    {
        let [min, mean, max] = channel.min_mean_max().map(|value| significant(value, 4));
        let left_out = Some(channel.nan + channel.infinite)
            .filter(|&count| count > 0)
            .map(|count| format!("  ({count} not finite)"));
        ui.label(
            RichText::new(format!(
                "{letter} {min:<10}{mean:<10}{max}{}",
                left_out.unwrap_or_default()
            ))
            .monospace()
            .color(colour),
        );
    }
}
