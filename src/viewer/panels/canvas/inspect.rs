//! Numbers on the picture: values in the pixels, a rectangle's figures, and what the marks mean.

use super::area::Canvas;
use crate::base::text::significant;
use crate::geometry::Placement;
use crate::image::Sample;
use crate::tone::levels::intensity;
use crate::viewer::panels::style::{ACCENT, ERROR, channel_colour, dark_channel_colour};
use crate::viewer::session::Session;
use crate::viewer::session::figures::ChannelFigures;
use crate::viewer::session::probe::{Probe, Reading};
use crate::viewer::state::Selection;
use egui::{Align2, Color32, FontId, Rect, RichText, Sense, Stroke, StrokeKind, Ui, vec2};
use glam::UVec2;

/// From this many points across, a pixel has room for its values.
const ROOM_FOR_VALUES: f32 = 56.0;
/// On a pixel of a higher 8-bit intensity, dark text reads better than light.
const BRIGHT_INTENSITY: u8 = 105;
/// As `marked` in `wgsl/present/picture.wgsl` has them.
const MARKS: [(&str, Color32); 4] = [
    ("clipped", Color32::from_rgb(255, 26, 26)),
    ("NaN", Color32::from_rgb(255, 0, 255)),
    ("infinite", Color32::from_rgb(0, 255, 255)),
    ("negative", Color32::from_rgb(0, 77, 255)),
];

/// Shows those of the three that apply.
pub(super) fn show(ui: &Ui, canvas: Canvas, session: &Session) {
    let state = &session.state;
    if state.shows_marks {
        let corner = canvas.rect.right_top() + vec2(-10.0, 10.0);
        canvas.floating_box(ui, "marks", Align2::RIGHT_TOP, corner, marks_legend);
    }
    let Some(placement) = state.placement() else {
        return;
    };
    if placement.zoom as f32 / ui.pixels_per_point() >= ROOM_FOR_VALUES
        && let Some(probe) = session.probe()
    {
        values_in_pixels(ui, canvas, &probe, placement);
    }
    if let Some(selection) = state.selection {
        let rect = screen_rect(canvas, placement, selection.start, selection.end);
        let shadow = Stroke::new(3.0, Color32::from_black_alpha(140));
        let line = Stroke::new(1.0, ACCENT);
        ui.painter()
            .rect_stroke(rect, 0.0, shadow, StrokeKind::Outside);
        ui.painter()
            .rect_stroke(rect.expand(1.0), 0.0, line, StrokeKind::Outside);
        let below = rect.left_bottom() + vec2(0.0, 8.0);
        canvas.floating_box(ui, "rectangle", Align2::LEFT_TOP, below, |ui| {
            selection_figures(ui, session, selection);
        });
    }
}

fn marks_legend(ui: &mut Ui) {
    for (name, colour) in MARKS {
        ui.horizontal(|ui| {
            let (swatch, _) = ui.allocate_exact_size(vec2(10.0, 10.0), Sense::hover());
            ui.painter().rect_filled(swatch, 2.0, colour);
            ui.label(name);
        });
    }
}

/// Where a rectangle of the picture's pixels is in the window.
fn screen_rect(canvas: Canvas, placement: Placement, start: UVec2, end: UVec2) -> Rect {
    let to_point = |at: UVec2| canvas.to_point(placement.to_frame(at.as_dvec2()));
    Rect::from_min_max(to_point(start), to_point(end))
}

fn values_in_pixels(ui: &Ui, canvas: Canvas, probe: &Probe<'_>, placement: Placement) {
    let to_picture = |point| placement.to_picture(canvas.to_pixels(point));
    let start = to_picture(canvas.rect.min).as_uvec2();
    let end = to_picture(canvas.rect.max).ceil().as_uvec2();
    for y in start.y..end.y {
        for x in start.x..end.x {
            let position = UVec2::new(x, y);
            let rect = screen_rect(canvas, placement, position, position + 1);
            if let Some(reading) = probe.read(position, canvas.to_pixels(rect.center()).x) {
                values_in_pixel(ui, rect, &reading);
            }
        }
    }
}

fn values_in_pixel(ui: &Ui, rect: Rect, reading: &Reading) {
    let is_bright = reading
        .codes
        .is_some_and(|[r, g, b, _]| intensity([r, g, b]) > BRIGHT_INTENSITY);
    let mut font_size = (rect.size().min_elem() / 6.0).clamp(10.0, 18.0).floor();
    // An ID may have ten digits, each 0.6 of the font's size wide.
    for channel in &reading.channels {
        if let Sample::Integer(100_000_000..) = channel.value {
            font_size = font_size.min((rect.width() / 6.4).floor());
        }
    }
    let line_height = 1.2 * font_size;
    let middle_line = (reading.channels.len() as f32 - 1.0) / 2.0;
    for (index, channel) in reading.channels.iter().enumerate() {
        let colour = if is_bright {
            dark_channel_colour(&channel.name)
        } else {
            channel_colour(&channel.name).lerp_to_gamma(Color32::WHITE, 0.45)
        };
        ui.painter().text(
            rect.center() + vec2(0.0, (index as f32 - middle_line) * line_height),
            Align2::CENTER_CENTER,
            channel.rounded(4),
            FontId::monospace(font_size),
            colour,
        );
    }
}

fn selection_figures(ui: &mut Ui, session: &Session, selection: Selection) {
    ui.spacing_mut().item_spacing.y = 1.0;
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    let size = selection.end - selection.start;
    let start = session.state.named_position(selection.start);
    ui.horizontal(|ui| {
        ui.label(format!("{}x{} at {}, {}", size.x, size.y, start.x, start.y));
        ui.weak("  Ctrl+E exports it");
    });
    let (subject, figures) = match session.measurements.selection_figures(session.on_screen()) {
        Some((subject, Ok(figures))) => (subject, figures),
        Some((_, Err(error))) => {
            ui.colored_label(ERROR, error.cause());
            return;
        }
        None => return,
    };
    if session
        .measurements
        .has_stale_selection_figures(session.on_screen())
    {
        ui.multiply_opacity(0.45);
    }
    let unit = if figures.is_data {
        "as stored"
    } else {
        "linear Rec. 709"
    };
    ui.label(RichText::new(format!("Of the {subject}, {unit}")).color(ACCENT));
    let lengths = figures.channels.iter().map(|channel| channel.name.len());
    let width = lengths.max().unwrap_or(1);
    let heading = format!("{:width$} min       mean      max", "");
    ui.label(RichText::new(heading).monospace().weak());
    for ChannelFigures { name, summary, .. } in &figures.channels {
        let [min, mean, max] = summary.min_mean_max().map(|value| significant(value, 4));
        let mut line = format!("{name:width$} {min:<9} {mean:<9} {max}");
        let left_out = summary.nan + summary.infinite;
        if left_out > 0 {
            line += &format!("  ({left_out} not finite)");
        }
        ui.label(RichText::new(line).monospace().color(channel_colour(name)));
    }
}
