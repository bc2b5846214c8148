//! What every card has: a place, a title and room for a plot.

use super::labels::{BRIGHT_TEXT, Labels, QUIET_TEXT};
use crate::base::Size;
use crate::gpu::shader_struct;
use glam::{Vec2, Vec4};

/// These are in points.
const PLOT_CORNER: Vec2 = Vec2::new(10.0, 23.0);
const TITLE_BASELINE: f32 = 16.0;
const TEXT_HEIGHT: f32 = 12.0;

shader_struct! {
    /// The parts of a card that the shader draws. Lengths are in pixels.
    #[derive(Debug, Default, PartialEq)]
    pub(crate) struct CardShape {
        /// The colour of the bars.
        pub tint: Vec4,
        pub corner: Vec2,
        pub size: Vec2,
        /// From the card's corner.
        pub plot_corner: Vec2,
        pub plot_size: Vec2,
        /// From the plot's left edge. What lies between them is emphasised.
        pub markers: Vec2,
        /// Into the original, adjusted and scene histograms, laid end to end.
        pub first_bin: u32,
        /// 0 for a card with no histogram.
        pub bin_count: u32,
        /// Which of the three it is.
        pub histogram: u32,
        /// Whether the markers are drawn, each as a line with a handle.
        pub has_handles: u32,
        /// Pixels in a point.
        pub scale: f32,
        padding: u32,
    }
}

/// What a card draws of the [`Scopes`](crate::analysis::scopes::Scopes).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Scope {
    /// Lines for R, G and B over the bars.
    #[default]
    Histogram = 1,
    /// The waveform in place of the bars. The markers then count from the plot's bottom edge.
    Waveform = 2,
}

/// A histogram or a legend, laid out for either backend to draw.
#[derive(Clone, PartialEq)]
pub(crate) struct Card {
    pub shape: CardShape,
    pub scope: Option<Scope>,
    /// Its text and colour bars: a picture of its size, with straight alpha.
    pub labels: Vec<[u8; 4]>,
}

/// A rectangle of the target that is to be filled, in pixels.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub corner: Vec2,
    pub size: Vec2,
    /// Pixels in a point.
    pub scale: f32,
}

impl Slot {
    /// The whole of a target, with a pixel for each point.
    pub fn filling(target: Size) -> Self {
        Self {
            corner: Vec2::ZERO,
            size: target.vec2(),
            scale: 1.0,
        }
    }

    /// The plot's corner within a card, and its size. `footer` is the room under it, in points.
    pub fn plot(self, footer: f32) -> (Vec2, Vec2) {
        let corner = (PLOT_CORNER * self.scale).round();
        let far_margin = Vec2::new(corner.x, (footer * self.scale).round());
        let size = self.size.round() - corner - far_margin;
        (corner, size.max(Vec2::ONE))
    }

    /// A card with an empty plot. Above that, `title` is on the left and `detail` on the right.
    pub(super) fn blank_card(self, title: &str, detail: &str, footer: f32) -> (CardShape, Labels) {
        let (plot_corner, plot_size) = self.plot(footer);
        let shape = CardShape {
            corner: self.corner.round(),
            size: self.size.round().max(Vec2::ONE),
            plot_corner,
            plot_size,
            scale: self.scale,
            ..CardShape::default()
        };
        let mut labels = Labels::new(shape.size.as_uvec2(), TEXT_HEIGHT * self.scale);
        let left = Vec2::new(plot_corner.x, TITLE_BASELINE * self.scale);
        let right = left + Vec2::new(plot_size.x, 0.0);
        labels.text(title, left, 0.0, BRIGHT_TEXT);
        labels.text(detail, right, 1.0, QUIET_TEXT);
        (shape, labels)
    }
}
