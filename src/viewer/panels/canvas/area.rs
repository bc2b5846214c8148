//! Where the canvas is in the window.

use crate::base::Size;
use crate::present::cards::Slot;
use crate::viewer::placeholder::slot_of;
use egui::{Align2, Area, Color32, Frame, Id, Pos2, Rect, Ui, vec2};
use glam::DVec2;

/// Converts between egui's points in the window and pixels from the canvas's corner.
#[derive(Clone, Copy)]
pub(super) struct Canvas {
    /// In points.
    pub rect: Rect,
    /// The same in pixels.
    slot: Slot,
}

impl Canvas {
    /// The canvas that fills `rect`.
    pub fn new(rect: Rect, pixels_per_point: f32) -> Self {
        Self {
            rect,
            slot: slot_of(rect, pixels_per_point),
        }
    }

    /// In pixels. `None` if the panels leave no room.
    pub fn size(self) -> Option<Size> {
        Size::new(self.slot.size.x as u32, self.slot.size.y as u32).ok()
    }

    /// A distance in points, in pixels.
    pub fn distance_to_pixels(self, distance: egui::Vec2) -> DVec2 {
        DVec2::new(distance.x.into(), distance.y.into()) * f64::from(self.slot.scale)
    }

    /// A point of the window, in pixels of the canvas.
    pub fn to_pixels(self, point: Pos2) -> DVec2 {
        self.distance_to_pixels(point.to_vec2()) - self.slot.corner.as_dvec2()
    }

    /// A position in pixels of the canvas, as a point of the window.
    pub fn to_point(self, pixels: DVec2) -> Pos2 {
        let point = (pixels + self.slot.corner.as_dvec2()) / f64::from(self.slot.scale);
        Pos2::new(point.x as f32, point.y as f32)
    }

    /// Shows a small dark box over the picture, with its `pivot` at `position`.
    pub fn floating_box(
        self,
        ui: &Ui,
        id: &str,
        pivot: Align2,
        position: Pos2,
        content: impl FnOnce(&mut Ui),
    ) {
        let area = Area::new(Id::unique(id))
            .pivot(pivot)
            .fixed_pos(position)
            .constrain_to(self.rect.shrink(4.0))
            .interactable(false);
        let frame = Frame::new()
            .fill(Color32::from_rgba_unmultiplied(16, 18, 22, 232))
            .corner_radius(6)
            .inner_margin(vec2(10.0, 7.0));
        area.show(ui.ctx(), |ui| {
            frame.show(ui, |ui| {
                ui.set_max_width((self.rect.width() - 40.0).clamp(60.0, 560.0));
                content(ui);
            })
        });
    }
}
