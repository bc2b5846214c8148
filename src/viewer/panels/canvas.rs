//! The area that shows the picture: the mouse on it, and messages over it.

use super::{ERROR, inspect};
use crate::base::Size;
use crate::viewer::paint::{Content, Places, slot};
use crate::viewer::session::Session;
use crate::viewer::state::{Comparison, State};
use egui::{
    Align2, Color32, Frame, PointerButton, Pos2, Rect, Response, RichText, Sense, Ui, vec2,
};
use glam::DVec2;
use std::sync::atomic::Ordering;
use std::time::Duration;

const NOTICE_TIME: Duration = Duration::from_secs(4);

/// Between egui's points and the canvas's pixels.
#[derive(Clone, Copy)]
pub(super) struct Canvas {
    pub rect: Rect,
    scale: f64,
    corner: DVec2,
}

impl Canvas {
    pub fn to_pixels(self, point: Pos2) -> DVec2 {
        DVec2::new(point.x.into(), point.y.into()) * self.scale - self.corner
    }

    pub fn to_point(self, pixels: DVec2) -> Pos2 {
        ((pixels + self.corner) / self.scale)
            .as_vec2()
            .to_array()
            .into()
    }

    /// A small dark box over the picture.
    pub fn float(self, ui: &Ui, id: &str, pivot: Align2, at: Pos2, content: impl FnOnce(&mut Ui)) {
        let area = egui::Area::new(egui::Id::unique(id))
            .pivot(pivot)
            .fixed_pos(at)
            .constrain_to(self.rect.shrink(4.0))
            .interactable(false);
        area.show(ui.ctx(), |ui| {
            Frame::new()
                .fill(Color32::from_rgba_unmultiplied(16, 18, 22, 232))
                .corner_radius(6)
                .inner_margin(vec2(10.0, 7.0))
                .show(ui, |ui| {
                    ui.set_max_width((self.rect.width() - 40.0).clamp(60.0, 560.0));
                    content(ui);
                })
        });
    }
}

pub(super) fn show(ui: &mut Ui, session: &mut Session, places: &mut Places) {
    let (rect, response) = ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
    let slot = slot(rect, ui.pixels_per_point());
    let canvas = Canvas {
        rect,
        scale: slot.scale.into(),
        corner: slot.corner.as_dvec2(),
    };
    session.state.canvas = Size::new(slot.size.x as u32, slot.size.y as u32).ok();
    follow_mouse(ui, &response, canvas, &mut session.state);
    places.reserve(ui, rect, Content::Picture);
    inspect::show(ui, canvas, session);
    if session.state.active_comparison() == Comparison::Wipe && session.displayed().is_some() {
        wipe(ui, rect, &mut session.state);
    }
    places.reserve(ui, rect, Content::FloatingCards);
    messages(ui, canvas, session);
}

fn follow_mouse(ui: &Ui, response: &Response, canvas: Canvas, state: &mut State) {
    state.cursor = response.hover_pos().map(|point| canvas.to_pixels(point));
    let notches = |event: &egui::Event| match *event {
        egui::Event::MouseWheel {
            unit: egui::MouseWheelUnit::Point,
            delta,
            ..
        } => delta.y / 50.0,
        egui::Event::MouseWheel { delta, .. } => delta.y,
        egui::Event::Zoom(pinch) => 4.0 * pinch.log2(),
        _ => 0.0,
    };
    let notches: f32 = ui.input(|input| input.events.iter().map(notches).sum());
    if response.hovered() && notches != 0.0 {
        state.zoom_by(f64::from(notches / 4.0).exp2(), state.cursor);
    }
    let Some(extents) = state.extents() else {
        return;
    };
    let (is_shifted, origin) =
        ui.input(|input| (input.modifiers.shift, input.pointer.press_origin()));
    let moved = DVec2::new(
        response.drag_delta().x.into(),
        response.drag_delta().y.into(),
    ) * canvas.scale;
    if response.clicked() {
        state.selection = None;
    } else if !response.dragged() {
    } else if let Some(panorama) = &mut state.panorama {
        panorama.drag(moved / f64::from(extents.canvas.width()));
    } else if is_shifted || response.dragged_by(PointerButton::Secondary) {
        let placement = state.navigation.placement(extents);
        let pixel_at = |point| {
            ((canvas.to_pixels(point) - placement.corner) / placement.zoom)
                .as_uvec2()
                .min(extents.picture.uvec2() - 1)
        };
        state.selection = origin
            .zip(response.interact_pointer_pos())
            .map(|(from, to)| [pixel_at(from), pixel_at(to)])
            .or(state.selection);
    } else {
        state.navigation.pan(moved, extents);
    }
}

fn wipe(ui: &Ui, rect: Rect, state: &mut State) {
    let x = rect.center().x + state.wipe * rect.width();
    let handle = ui.interact(
        Rect::from_x_y_ranges(x - 8.0..=x + 8.0, rect.y_range()),
        egui::Id::unique("wipe"),
        Sense::drag(),
    );
    if let Some(pointer) = handle
        .on_hover_cursor(egui::CursorIcon::ResizeHorizontal)
        .interact_pointer_pos()
    {
        state.wipe = ((pointer.x - rect.center().x) / rect.width()).clamp(-0.5, 0.5);
    }
    let x = rect.center().x + state.wipe * rect.width();
    ui.painter()
        .vline(x, rect.y_range(), (3.0, Color32::from_black_alpha(120)));
    ui.painter().vline(x, rect.y_range(), (1.0, Color32::WHITE));
    ui.painter().circle(
        egui::pos2(x, rect.center().y),
        7.0,
        Color32::WHITE,
        (1.0, Color32::from_black_alpha(160)),
    );
}

fn messages(ui: &Ui, canvas: Canvas, session: &mut Session) {
    let (rect, state) = (canvas.rect, &session.state);
    let top = rect.center_top() + vec2(0.0, 10.0);
    let loading = session.loading.as_ref().and_then(|(id, percent)| {
        Some((
            state.pictures.get(Some(*id))?,
            percent.load(Ordering::Relaxed),
        ))
    });
    if state.pictures.entries.is_empty() {
        canvas.float(ui, "empty", Align2::CENTER_CENTER, rect.center(), |ui| {
            ui.label(
                RichText::new("Drop pictures or a folder here, or press Ctrl+O")
                    .size(17.0)
                    .strong(),
            );
            ui.label(
                "OpenEXR, Radiance, HDF, PFM, TIFF, PNG, JPEG, BMP and PPM.  ? lists the keys.",
            );
            session.server.iter().for_each(|server| {
                drop(ui.label(format!("Waiting for a renderer on {}.", server.address)))
            });
        });
    } else if let Some((entry, percent)) = loading {
        ui.ctx().request_repaint_after(Duration::from_millis(100));
        // A reload keeps quiet, or a watched render would blink.
        if entry.loaded.is_none() {
            canvas.float(ui, "loading", Align2::CENTER_CENTER, rect.center(), |ui| {
                ui.label(format!("Loading {}", entry.name));
                ui.add(
                    egui::ProgressBar::new(f32::from(percent) / 100.0)
                        .desired_width(240.0)
                        .desired_height(6.0),
                );
            });
        }
    } else if let Some(error) = session.obstacle() {
        let is_blank = session.displayed().is_none();
        canvas.float(
            ui,
            "obstacle",
            if is_blank {
                Align2::CENTER_CENTER
            } else {
                Align2::CENTER_TOP
            },
            if is_blank { rect.center() } else { top },
            |ui| {
                ui.colored_label(ERROR, error.to_string());
                if !is_blank {
                    ui.label("This is the last good picture.");
                }
            },
        );
    }
    let notice = &mut session.state.notice;
    notice.take_if(|notice| !notice.is_error && notice.since.elapsed() >= NOTICE_TIME);
    if let Some(notice) = notice {
        canvas.float(ui, "notice", Align2::CENTER_TOP, top, |ui| {
            drop(ui.colored_label(
                if notice.is_error {
                    ERROR
                } else {
                    Color32::WHITE
                },
                &notice.text,
            ))
        });
        if !notice.is_error {
            ui.ctx()
                .request_repaint_after(NOTICE_TIME.saturating_sub(notice.since.elapsed()));
        }
    }
}
