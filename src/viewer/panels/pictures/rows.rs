//! A row of a list, with a name that is cut short where it says least.

use crate::viewer::state::labels::{in_visual_order, shortened};
use egui::{Color32, FontId, Galley, Response, Sense, TextStyle, Ui, vec2};
use std::sync::Arc;

/// These are in points.
pub(super) const ROW_HEIGHT: f32 = 20.0;
const PADDING: f32 = 6.0;

/// What a row shows.
pub(super) struct Row<'a> {
    pub name: &'a str,
    /// The names beside it in the list, from which it must be told apart.
    pub neighbours: Vec<&'a str>,
    /// `None` is the usual colour of text.
    pub colour: Option<Color32>,
    /// Small text on the right.
    pub tag: Option<(&'a str, Color32)>,
    pub is_selected: bool,
}

impl Row<'_> {
    /// Shows the row, as wide as there is room.
    pub fn show(self, ui: &mut Ui) -> Response {
        let size = vec2(ui.available_width(), ROW_HEIGHT);
        let (rect, response) = ui.allocate_exact_size(size, Sense::click());
        let visuals = ui.visuals();
        let painter = ui.painter();
        if self.is_selected {
            painter.rect_filled(rect, 3.0, visuals.selection.bg_fill);
        } else if response.hovered() {
            painter.rect_filled(rect, 3.0, visuals.widgets.inactive.weak_bg_fill);
        }
        let mut room = rect.shrink2(vec2(PADDING, 0.0));
        if let Some((text, colour)) = self.tag {
            let font = TextStyle::Small.resolve(ui.style());
            let tag = painter.text(
                room.right_center(),
                egui::Align2::RIGHT_CENTER,
                text,
                font,
                colour,
            );
            room.max.x = tag.left() - PADDING;
        }
        let colour = match self.colour {
            Some(colour) => colour,
            None if self.is_selected => visuals.strong_text_color(),
            None => visuals.text_color(),
        };
        let text = self.fitted(ui, &TextStyle::Body.resolve(ui.style()), room.width());
        let corner = room.left_center() - vec2(0.0, text.size().y / 2.0);
        painter.galley(corner, text, colour);
        response.accessible_name(self.name)
    }

    /// As much of the name as fits.
    fn fitted(&self, ui: &Ui, font: &FontId, width: f32) -> Arc<Galley> {
        let mut kept = self.name.chars().count();
        loop {
            let text = in_visual_order(&shortened(self.name, &self.neighbours, kept));
            let galley = ui
                .painter()
                .layout_no_wrap(text, font.clone(), Color32::PLACEHOLDER);
            if galley.size().x <= width || kept <= 1 {
                return galley;
            }
            kept = ((kept as f32 * width / galley.size().x) as usize + 1).min(kept - 1);
        }
    }
}

/// The items that may be in view together with one of a list, the nearest first.
pub(super) fn beside<T>(items: &[T], index: usize) -> impl Iterator<Item = &T> {
    const REACH: usize = 12;
    let indices = (1..=REACH).flat_map(move |step| [index.wrapping_sub(step), index + step]);
    indices.filter_map(|index| items.get(index))
}
