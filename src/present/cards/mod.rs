//! The cards that show histograms and the false-colour legend, and where they float.

mod card;
pub(super) mod gpu;
mod histograms;
mod labels;
mod legend;

pub(crate) use card::{Card, CardShape, Scope, Slot};
pub(crate) use histograms::SceneAxis;
pub use legend::LegendUnit;

use crate::look::Channel;
use crate::look::{Look, Operator};
use glam::Vec2;

/// These are in points.
const MARGIN: f32 = 10.0;
const HISTOGRAM_SIZE: Vec2 = Vec2::new(276.0, 104.0);
const LEGEND_SIZE: Vec2 = Vec2::new(400.0, 62.0);
/// Over a smaller picture the cards shrink.
const ROOM_FOR_FULL_SIZE: Vec2 = Vec2::new(424.0, 260.0);
/// With fewer pixels in a point, the text could not be read.
const MIN_SCALE: f32 = 0.7;
/// In pixels.
const MIN_HISTOGRAM_WIDTH: f32 = 100.0;

impl Slot {
    /// The cards over a picture in this slot: histograms along the bottom, a legend at the top.
    pub fn floating_cards(
        self,
        look: &Look,
        with_histograms: bool,
        nits_per_unit: Option<f64>,
    ) -> Vec<Card> {
        let fitting_scale = (self.size / ROOM_FOR_FULL_SIZE).min_element();
        let scale = self.scale.min(fitting_scale).max(MIN_SCALE);
        let margin = (MARGIN * scale).round();
        let slot = |offset: Vec2, size| Self {
            corner: self.corner + offset,
            size,
            scale,
        };
        let mut cards = Vec::new();
        if with_histograms {
            let half_the_room = (self.size.x - 3.0 * margin) / 2.0;
            let width = half_the_room.clamp(MIN_HISTOGRAM_WIDTH, HISTOGRAM_SIZE.x * scale);
            let size = Vec2::new(width, HISTOGRAM_SIZE.y * scale).floor();
            let top = (self.size.y - margin - size.y).max(0.0);
            cards.push(slot(Vec2::new(margin, top), size).original_card(look));
            cards.push(slot(Vec2::new(2.0 * margin + size.x, top), size).adjusted_card());
        }
        if look.operator == Operator::FalseColor && look.channel != Channel::Alpha {
            let slot = slot(Vec2::splat(margin), LEGEND_SIZE * scale);
            cards.push(slot.legend_card(look, nits_per_unit));
        }
        cards
    }
}
