//! The true values under the cursor. They come from the picture in memory, so no frame waits for the GPU.

use super::session::Session;
use super::state::{Comparison, State};
use crate::analysis::difference::pixel_error;
use crate::colour::luminance;
use crate::environment::projection::Map;
use crate::image::Alpha;
use crate::look::Operator;
use crate::look::operator::Anchor;
use crate::tone::{AlphaUse, TonePlan};
use glam::{DVec2, UVec2};

pub(super) struct Reading {
    pub at: UVec2,
    /// R, G, B, and alpha where the picture has it.
    pub values: Vec<f32>,
    pub luminance: f64,
    /// `None` where only the GPU knows it.
    pub bytes: Option<[u8; 4]>,
}

impl Reading {
    pub fn text(&self) -> String {
        let values: Vec<_> = self
            .values
            .iter()
            .map(|value| format!("{value:?}"))
            .collect();
        let bytes = self.bytes.map(|[r, g, b, _]| format!(" = {r} {g} {b}"));
        format!(
            "{},{}: {}{}",
            self.at.x,
            self.at.y,
            values.join(" "),
            bytes.unwrap_or_default()
        )
    }
}

pub(super) struct Probe<'a> {
    state: &'a State,
    tone: Option<TonePlan>,
}

impl<'a> Probe<'a> {
    pub fn new(session: &'a Session) -> Option<Self> {
        let (state, look, displayed) = (&session.state, session.state.look(), session.displayed()?);
        let is_plain = state.panorama.is_none()
            && matches!(
                state.active_comparison(),
                Comparison::Off | Comparison::Flip
            );
        let grid = session.grid().filter(|_| is_plain);
        let statistics = match look.operator.anchor() {
            Anchor::Absolute => Some(Default::default()),
            Anchor::GeometricMean
                if is_plain && (look.operator != Operator::Local || grid.is_some()) =>
            {
                displayed.statistics().ok()
            }
            Anchor::GeometricMean => None,
        };
        Some(Self {
            state,
            tone: statistics.map(|statistics| TonePlan {
                grid,
                ..TonePlan::new(look, AlphaUse::Opaque, &statistics)
            }),
        })
    }

    pub fn under_cursor(&self) -> Option<Reading> {
        let (state, cursor) = (self.state, self.state.cursor?.floor());
        let at = match state.panorama {
            Some(panorama) if panorama.is_relit => return None,
            Some(panorama) => state.source_map()?.ok()?.seen_from(
                &Map::of_output(panorama.view, state.canvas?).ok()?,
                cursor.as_vec2(),
            )?,
            None => {
                let placement = state.navigation.placement(state.extents()?);
                Some((cursor + 0.5 - placement.corner) / placement.zoom)
                    .filter(|at| at.cmpge(DVec2::ZERO).all())?
                    .as_uvec2()
            }
        };
        self.read(at, cursor.x)
    }

    /// `canvas_x` tells on which side of a wipe the pixel is seen.
    pub fn read(&self, at: UVec2, canvas_x: f64) -> Option<Reading> {
        let (state, comparison) = (self.state, self.state.active_comparison());
        let is_wiped = comparison == Comparison::Wipe
            && canvas_x >= f64::from((0.5 + state.wipe) * state.canvas?.width() as f32).floor();
        let image = &if is_wiped {
            state.reference()
        } else {
            state.subject()
        }?
        .image;
        let mut pixel = image.pixel(at.x, at.y)?.into();
        if let Some(map) = comparison.error_map() {
            pixel = pixel_error(
                pixel,
                state.reference()?.image.pixel(at.x, at.y)?.into(),
                map,
            );
        }
        let has_alpha = image.alpha() != Alpha::None && comparison.error_map().is_none();
        Some(Reading {
            at,
            values: pixel.to_array()[..3 + usize::from(has_alpha)].to_vec(),
            luminance: luminance(pixel.truncate().as_dvec3()),
            bytes: self.tone.as_ref().map(|tone| tone.tone_pixel(pixel, at).0),
        })
    }
}
