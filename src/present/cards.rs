//! The layout of the cards that show histograms and the false-colour legend.

use super::labels::Labels;
use crate::analysis::statistics::{SCENE_BINS, Statistics, bin_to_stops, stops_to_bin};
use crate::base::choices;
use crate::base::text::significant;
use crate::error::{Error, Result};
use crate::gpu::shader_struct;
use crate::image::ImageSpec;
use crate::look::{Channel, Look, Operator};
use crate::tone::operators::{FALSE_COLOR_STOPS, MIDDLE_GREY};
use crate::tone::{AlphaUse, TonePlan};
use glam::{UVec2, Vec2, Vec3, Vec4};

choices! {
    /// What the false-colour legend reads in.
    #[derive(Default)]
    pub(crate) enum LegendUnit {
        #[default] Stops "stops" "Stops from middle grey, after exposure",
        Nits "nits" "cd/m², for Radiance files",
    }
}

impl LegendUnit {
    /// The cd/m² of a luminance of 1, where the legend reads in them.
    pub fn nits_per_unit(self, spec: &ImageSpec) -> Result<Option<f64>> {
        if self == Self::Stops {
            return Ok(None);
        }
        let variables = spec
            .metadata
            .radiance
            .as_ref()
            .ok_or_else(|| Error::invalid("only a Radiance file has a scale in cd/m²"))?;
        Ok(Some(variables.nits_per_unit()))
    }
}

shader_struct! {
    /// Mirrors `Card` in `wgsl/present/card.wgsl`. Lengths are in pixels.
    #[derive(Debug, Default, PartialEq)]
    pub(crate) struct CardShape {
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
        pub bin_count: u32,
        /// Which of the three it is.
        pub histogram: u32,
        pub has_handles: u32,
        /// Pixels in a point.
        pub scale: f32,
        padding: u32,
    }
}

#[derive(Clone, PartialEq)]
pub(crate) struct Card {
    pub shape: CardShape,
    pub labels: Vec<[u8; 4]>,
}

/// Where a card goes, in pixels.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub corner: Vec2,
    pub size: Vec2,
    pub scale: f32,
}

const BRIGHT_TEXT: u8 = 228;
const QUIET_TEXT: u8 = 168;
const LEGEND_SIZE: Vec2 = Vec2::new(400.0, 62.0);

impl Slot {
    /// The plot's corner within the card, and its size. `footer` is the room under it, in points.
    pub fn plot(self, footer: f32) -> (Vec2, Vec2) {
        let corner = (Vec2::new(10.0, 23.0) * self.scale).round();
        (
            corner,
            (self.size.round() - corner - Vec2::new(corner.x, (footer * self.scale).round()))
                .max(Vec2::ONE),
        )
    }

    fn start(self, title: &str, detail: &str, footer: f32) -> (CardShape, Labels) {
        let (plot_corner, plot_size) = self.plot(footer);
        let (corner, size) = (self.corner.round(), self.size.round().max(Vec2::ONE));
        let mut labels = Labels::new(size.as_uvec2(), 12.0 * self.scale);
        labels.text(
            title,
            Vec2::new(plot_corner.x, 16.0 * self.scale),
            0.0,
            BRIGHT_TEXT,
        );
        labels.text(
            detail,
            Vec2::new(plot_corner.x + plot_size.x, 16.0 * self.scale),
            1.0,
            QUIET_TEXT,
        );
        (
            CardShape {
                corner,
                size,
                plot_corner,
                plot_size,
                scale: self.scale,
                ..CardShape::default()
            },
            labels,
        )
    }

    fn intensity_card(self, histogram: u32, title: &str, detail: &str, tint: Vec3) -> Card {
        let (shape, mut labels) = self.start(title, detail, 13.0);
        let under_plot =
            shape.plot_corner + Vec2::new(0.0, shape.plot_size.y + (2.0 * self.scale).round());
        labels.bar(
            under_plot,
            Vec2::new(shape.plot_size.x, 3.0 * self.scale),
            |place| [place, place, place, 1.0].map(|value| (value * 255.0) as u8),
        );
        let markers = Vec2::new(0.0, shape.plot_size.x);
        Card {
            shape: CardShape {
                tint: tint.extend(1.0),
                markers,
                histogram,
                first_bin: 256 * histogram,
                bin_count: 256,
                ..shape
            },
            labels: labels.pixels,
        }
    }

    /// The histogram before levels, with the black and white markers.
    pub fn original_card(self, look: &Look) -> Card {
        let (black, white) = (look.levels.black(), look.levels.white());
        let mut card = self.intensity_card(
            0,
            "Original",
            &format!("{black} – {white}"),
            Vec3::new(0.45, 0.72, 1.0),
        );
        card.shape.markers = ((Vec2::new(black.into(), white.into()) + 0.5) / 256.0
            * card.shape.plot_size.x)
            .floor()
            + 0.5;
        card.shape.has_handles = 1;
        card
    }

    pub fn adjusted_card(self) -> Card {
        self.intensity_card(1, "Adjusted", "", Vec3::new(1.0, 0.74, 0.38))
    }

    /// Scene luminance in stops, with the range between the display's black and white emphasised.
    pub fn scene_card(self, look: &Look, statistics: &Statistics) -> Card {
        let stops_at = |share| {
            crate::tone::auto::percentile(&statistics.scene_histogram, share)
                .map_or(0.0, bin_to_stops)
        };
        let (low, high) = (
            (stops_at(0.001) - 1.0).floor().min(-10.0),
            (stops_at(1.0) + 1.0).ceil().max(4.0),
        );
        let (first, last) = (
            stops_to_bin(low) as u32,
            (stops_to_bin(high) as u32).min(SCENE_BINS as u32),
        );
        let tone = TonePlan::new(
            Look {
                channel: Channel::Rgb,
                ..*look
            },
            AlphaUse::Opaque,
            statistics,
        );
        let covered = covered_stops(&tone);
        let (shape, mut labels) = self.start(
            "Scene",
            &format!("shows {:+.1} to {:+.1}", covered[0], covered[1]),
            17.0,
        );
        let x_of = |stops: f64| {
            ((stops_to_bin(stops) - f64::from(first)) / f64::from(last - first)) as f32
                * shape.plot_size.x
        };
        let step = 4 * ((high - low) / 24.0).ceil() as i32;
        for stops in (low as i32 + 1..high as i32).filter(|stops| stops % step == 0) {
            let at = shape.plot_corner
                + Vec2::new(x_of(stops.into()), shape.plot_size.y + 12.0 * self.scale);
            labels.text(&signed(stops), at, 0.5, QUIET_TEXT);
        }
        let (tint, markers) = (Vec4::new(0.55, 0.87, 0.62, 1.0), covered.map(x_of).into());
        Card {
            shape: CardShape {
                tint,
                markers,
                histogram: 2,
                first_bin: 512 + first,
                bin_count: last - first,
                ..shape
            },
            labels: labels.pixels,
        }
    }

    /// Its colours go through the same look as the picture's.
    fn legend_card(self, look: &Look, nits_per_unit: Option<f64>) -> Card {
        let tone = TonePlan::new(
            Look {
                channel: Channel::Rgb,
                ..*look
            },
            AlphaUse::Opaque,
            &Statistics::default(),
        );
        let luminance_at = |stops: f64| MIDDLE_GREY * stops.exp2() / tone.gain;
        let (shape, mut labels) = self.start(
            "Luminance",
            nits_per_unit.map_or("stops from middle grey", |_| "cd/m²"),
            24.0,
        );
        labels.bar(shape.plot_corner, shape.plot_size, |place| {
            tone.tone_pixel(
                Vec4::splat(
                    luminance_at((2.0 * f64::from(place) - 1.0) * FALSE_COLOR_STOPS) as f32,
                ),
                UVec2::ZERO,
            )
            .0
        });
        for stops in (-8..=8).step_by(if nits_per_unit.is_some() { 4 } else { 2 }) {
            let place = 0.5 + 0.5 * stops as f32 / FALSE_COLOR_STOPS as f32;
            let foot = shape.plot_corner
                + Vec2::new(place * (shape.plot_size.x - self.scale), shape.plot_size.y);
            labels.bar(foot, Vec2::new(1.0, 4.0) * self.scale, |_| {
                [QUIET_TEXT, QUIET_TEXT, QUIET_TEXT, 255]
            });
            let text = nits_per_unit.map_or_else(
                || signed(stops),
                |nits| significant(nits * luminance_at(stops.into()), 3),
            );
            labels.text(
                &text,
                foot + Vec2::new(0.0, 16.0 * self.scale),
                if stops.abs() == 8 { place } else { 0.5 },
                BRIGHT_TEXT,
            );
        }
        Card {
            shape,
            labels: labels.pixels,
        }
    }

    /// The cards that float over a picture in this slot: histograms along the bottom, a legend at the top.
    pub fn floating_cards(
        self,
        look: &Look,
        with_histograms: bool,
        nits_per_unit: Option<f64>,
    ) -> Vec<Card> {
        // In a small picture everything shrinks, though not beyond legibility.
        let scale = self
            .scale
            .min(self.size.x / 424.0)
            .min(self.size.y / 260.0)
            .max(0.7);
        let margin = (10.0 * scale).round();
        let mut cards = Vec::new();
        if with_histograms {
            let size = Vec2::new(
                ((self.size.x - 3.0 * margin) / 2.0).clamp(100.0, 276.0 * scale),
                104.0 * scale,
            )
            .floor();
            let corner = self.corner + Vec2::new(margin, (self.size.y - margin - size.y).max(0.0));
            cards.push(
                Slot {
                    corner,
                    size,
                    scale,
                }
                .original_card(look),
            );
            cards.push(
                Slot {
                    corner: corner + Vec2::new(size.x + margin, 0.0),
                    size,
                    scale,
                }
                .adjusted_card(),
            );
        }
        if look.operator == Operator::FalseColor {
            cards.push(
                Slot {
                    corner: self.corner + margin,
                    size: LEGEND_SIZE * scale,
                    scale,
                }
                .legend_card(look, nits_per_unit),
            );
        }
        cards
    }
}

fn signed(stops: i32) -> String {
    if stops == 0 {
        "0".to_owned()
    } else {
        format!("{stops:+}")
    }
}

/// The luminances, in stops, between which a grey is neither black nor white on the display.
fn covered_stops(tone: &TonePlan) -> [f64; 2] {
    if tone.look.operator == Operator::FalseColor {
        return [-FALSE_COLOR_STOPS, FALSE_COLOR_STOPS]
            .map(|stops| (MIDDLE_GREY / tone.gain).log2() + stops);
    }
    [1, 254].map(|code| {
        let (mut below, mut above) = (-126.0_f64, 126.0);
        for _ in 0..16 {
            let middle = (below + above) / 2.0;
            let green = tone
                .tone_pixel(Vec4::splat(middle.exp2() as f32), UVec2::ZERO)
                .0[1];
            if green > code {
                above = middle
            } else {
                below = middle
            }
        }
        above
    })
}
