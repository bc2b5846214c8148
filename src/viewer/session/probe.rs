//! The true values under the cursor.
//!
//! They come from the picture in memory, so no frame waits for the GPU.

use super::Session;
use crate::analysis::difference::pixel_error;
use crate::colour::luminance;
use crate::environment::Sensor;
use crate::image::Alpha;
use crate::look::Operator;
use crate::look::operator::Anchor;
use crate::tone::TonePlan;
use crate::viewer::state::{Comparison, State};
use glam::{DVec2, UVec2, Vec4};

/// What one pixel holds.
pub(in crate::viewer) struct Reading {
    pub position: UVec2,
    /// R, G, B, and alpha where the picture has it.
    pub values: Vec<f32>,
    pub luminance: f64,
    /// What the look makes of it, in 8 bits. `None` where only the GPU knows that.
    pub codes: Option<[u8; 4]>,
}

impl Reading {
    /// One line for the clipboard, with every digit.
    pub fn text(&self) -> String {
        let mut text = format!("{},{}:", self.position.x, self.position.y);
        for value in &self.values {
            text += &format!(" {value:?}");
        }
        if let Some([r, g, b, _]) = self.codes {
            text += &format!(" = {r} {g} {b}");
        }
        text
    }
}

/// Reads pixels of what is on screen.
pub(in crate::viewer) struct Probe<'a> {
    state: &'a State,
    tone: Option<TonePlan>,
}

impl<'a> Probe<'a> {
    /// `None` while the canvas is empty.
    pub fn new(session: &'a Session) -> Option<Self> {
        session.displayed_image()?;
        Some(Self {
            state: &session.state,
            tone: tone_plan(session),
        })
    }

    /// The pixel under the cursor.
    pub fn under_cursor(&self) -> Option<Reading> {
        let cursor = self.state.cursor?.floor();
        self.read(self.pixel_seen_at(cursor)?, cursor.x)
    }

    /// The position in the picture that a pixel of the canvas shows.
    fn pixel_seen_at(&self, canvas_pixel: DVec2) -> Option<UVec2> {
        let state = self.state;
        match state.panorama {
            Some(panorama) if panorama.is_relit => None,
            Some(panorama) => {
                let source = state.source_sensor()?.ok()?;
                let camera = Sensor::of_output(panorama.camera, state.canvas?).ok()?;
                source.seen_from(&camera, canvas_pixel.as_vec2())
            }
            None => {
                let placement = state.placement()?;
                let position = placement.to_picture(canvas_pixel + 0.5);
                (position.min_element() >= 0.0).then(|| position.as_uvec2())
            }
        }
    }

    /// A pixel of the picture. `canvas_x` tells on which side of a wipe it is seen.
    pub fn read(&self, position: UVec2, canvas_x: f64) -> Option<Reading> {
        let state = self.state;
        let picture = match state.wipe_column() {
            Some(column) if canvas_x >= f64::from(column) => state.reference()?,
            _ => state.visible_picture()?,
        };
        let mut pixel = Vec4::from(picture.image.pixel(position.x, position.y)?);
        let mut has_alpha = picture.image.alpha() != Alpha::None;
        if let Some(map) = state.active_comparison().error_map() {
            let reference = state.reference()?.image.pixel(position.x, position.y)?;
            pixel = pixel_error(pixel, reference.into(), map);
            has_alpha = false;
        }
        let channel_count = if has_alpha { 4 } else { 3 };
        Some(Reading {
            position,
            values: pixel.to_array()[..channel_count].to_vec(),
            luminance: luminance(pixel.truncate().as_dvec3()),
            codes: self
                .tone
                .as_ref()
                .map(|tone| tone.tone_pixel(pixel, position).0),
        })
    }
}

/// The look on screen, for the CPU. `None` if it needs measurements that only the GPU has.
fn tone_plan(session: &Session) -> Option<TonePlan> {
    let state = &session.state;
    let look = state.look();
    if look.operator.anchor() == Anchor::Absolute {
        return Some(TonePlan::of_look(look, &Default::default()));
    }
    let shows_one_picture = matches!(
        state.active_comparison(),
        Comparison::Off | Comparison::Flip
    );
    if state.panorama.is_some() || !shows_one_picture {
        return None;
    }
    let statistics = session.displayed_image()?.statistics().ok()?;
    let mut plan = TonePlan::of_look(look, &statistics);
    if look.operator == Operator::Local {
        plan.grid = Some(session.local_grid()?);
    }
    Some(plan)
}
