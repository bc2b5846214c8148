//! The layout of the false-colour legend.

use super::card::{Card, Slot};
use super::labels::{BRIGHT_TEXT, QUIET_TEXT, signed};
use crate::analysis::statistics::Statistics;
use crate::base::choices;
use crate::base::text::significant;
use crate::error::{Error, Result};
use crate::image::ImageSpec;
use crate::look::{Channel, Look};
use crate::tone::TonePlan;
use crate::tone::operators::{FALSE_COLOR_STOPS, MIDDLE_GREY};
use glam::{UVec2, Vec2, Vec4};

choices! {
    /// What the false-colour legend reads in.
    #[derive(Default)]
    pub enum LegendUnit {
        #[default] Stops "stops" "Stops from middle grey, after exposure",
        Nits "nits" "cd/m², for Radiance files",
    }
}

impl LegendUnit {
    /// The cd/m² of a luminance of 1, where the legend reads in them.
    pub(crate) fn nits_per_unit(self, spec: &ImageSpec) -> Result<Option<f64>> {
        if self == Self::Stops {
            return Ok(None);
        }
        let unknown = || Error::invalid("this file does not say what its values are in cd/m²");
        spec.metadata.nits_per_unit().map(Some).ok_or_else(unknown)
    }
}

impl Slot {
    /// The colour of each luminance. The colours go through the same look as the picture's.
    pub(super) fn legend_card(self, look: &Look, nits_per_unit: Option<f64>) -> Card {
        let in_colour = Look {
            channel: Channel::Rgb,
            ..*look
        };
        let tone = TonePlan::of_look(in_colour, &Statistics::default());
        let luminance_at = |stops: f64| MIDDLE_GREY * stops.exp2() / tone.gain;
        let unit = if nits_per_unit.is_some() {
            "cd/m²"
        } else {
            "stops from middle grey"
        };
        let (shape, mut labels) = self.blank_card("Luminance", unit, 24.0);
        labels.bar(shape.plot_corner, shape.plot_size, |fraction| {
            let stops = (2.0 * f64::from(fraction) - 1.0) * FALSE_COLOR_STOPS;
            let grey = Vec4::splat(luminance_at(stops) as f32);
            tone.tone_pixel(grey, UVec2::ZERO).0
        });

        let reach = FALSE_COLOR_STOPS as i32;
        // Numbers of cd/m² are longer.
        let spacing = if nits_per_unit.is_some() { 4 } else { 2 };
        for stops in (-reach..=reach).step_by(spacing) {
            let fraction = 0.5 + 0.5 * stops as f32 / reach as f32;
            let x = fraction * (shape.plot_size.x - self.scale);
            let tick = shape.plot_corner + Vec2::new(x, shape.plot_size.y);
            let tick_size = Vec2::new(1.0, 4.0) * self.scale;
            labels.bar(tick, tick_size, |_| {
                [QUIET_TEXT, QUIET_TEXT, QUIET_TEXT, 255]
            });
            let text = match nits_per_unit {
                Some(nits) => significant(nits * luminance_at(stops.into()), 3),
                None => signed(stops),
            };
            // The numbers at the ends stay within the bar.
            let align = if stops.abs() == reach { fraction } else { 0.5 };
            let anchor = tick + Vec2::new(0.0, 16.0 * self.scale);
            labels.text(&text, anchor, align, BRIGHT_TEXT);
        }
        Card {
            shape,
            scope: None,
            labels: labels.pixels,
        }
    }
}
