//! The rectangles that a layout reserves for our own render passes, among what egui draws.

use crate::present::cards::Slot;
use crate::present::draw::Draw;
use glam::Vec2;
use std::sync::{Arc, OnceLock};

/// What our own passes draw in a placeholder.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Picture,
    /// The legend, and the histograms where there is no panel for them.
    FloatingCards,
    OriginalHistogram,
    AdjustedHistogram,
    SceneHistogram,
}

/// A rectangle that the panels have left for the painter to fill.
pub(super) struct Placeholder {
    pub content: Content,
    pub slot: Slot,
    draws: Draws,
}

impl Placeholder {
    /// Leaves `rect` to be filled, at this point in egui's order of drawing.
    pub fn reserve(ui: &egui::Ui, rect: egui::Rect, content: Content) -> Self {
        let draws = Draws::default();
        let callback = egui_wgpu::Callback::new_paint_callback(rect, draws.clone());
        ui.painter().add(callback);
        Self {
            content,
            slot: slot_of(rect, ui.pixels_per_point()),
            draws,
        }
    }

    /// Gives egui what to draw here.
    pub fn fill(self, draws: Vec<Draw>) {
        self.draws.0.get_or_init(|| draws);
    }
}

/// Filled in after the layout is known, and before egui draws.
#[derive(Clone, Default)]
struct Draws(Arc<OnceLock<Vec<Draw>>>);

impl egui_wgpu::CallbackTrait for Draws {
    fn paint(
        &self,
        _: egui::PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        _: &egui_wgpu::CallbackResources,
    ) {
        for draw in self.0.get().into_iter().flatten() {
            draw.record(pass);
        }
    }
}

/// A rectangle in egui's points, in whole pixels.
pub(super) fn slot_of(rect: egui::Rect, pixels_per_point: f32) -> Slot {
    let to_pixels = |point: egui::Pos2| (Vec2::new(point.x, point.y) * pixels_per_point).round();
    let corner = to_pixels(rect.min);
    Slot {
        corner,
        size: to_pixels(rect.max) - corner,
        scale: pixels_per_point,
    }
}
