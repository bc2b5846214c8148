//! The true values under the cursor.
//!
//! They come from the picture in memory, so no frame waits for the GPU.

use super::measurements::Measurements;
use super::on_screen::{OnScreen, Subject};
use crate::analysis::difference::ErrorMap;
use crate::analysis::statistics::Statistics;
use crate::base::text::{printable, significant};
use crate::colour::luminance;
use crate::environment::RayGrid;
use crate::gpu::GpuImage;
use crate::image::{Alpha, Image, Sample};
use crate::look::Operator;
use crate::look::operator::Anchor;
use crate::tone::{AlphaUse, TonePlan};
use crate::viewer::state::{Comparison, Readout};
use glam::{DVec2, IVec2, UVec2, Vec4};
use std::sync::Arc;

/// One number of a pixel.
pub(in crate::viewer) struct ChannelValue {
    /// The channel's name without its layer's, safe to show.
    pub name: String,
    pub value: Sample,
}

impl ChannelValue {
    /// The number for the screen. An integer has all its digits.
    pub fn rounded(&self, digits: i32) -> String {
        match self.value {
            Sample::Integer(value) => value.to_string(),
            Sample::Float(value) => significant(value.into(), digits),
        }
    }
}

/// What one pixel holds.
pub(in crate::viewer) struct Reading {
    pub subject: Subject,
    /// See [`State::named_position`](crate::viewer::state::State::named_position).
    pub position: IVec2,
    pub channels: Vec<ChannelValue>,
    /// `None` where the channels are not linear Rec. 709, such as the file's own numbers.
    pub luminance: Option<f64>,
    /// What the look makes of it, in 8 bits. `None` where only the GPU knows that.
    pub codes: Option<[u8; 4]>,
}

impl Reading {
    /// One line for the clipboard, with every digit.
    pub fn text(&self) -> String {
        let mut text = format!("{},{}:", self.position.x, self.position.y);
        for channel in &self.channels {
            text += &match channel.value {
                Sample::Integer(value) => format!(" {value}"),
                Sample::Float(value) => format!(" {value:?}"),
            };
        }
        if let Some([r, g, b, _]) = self.codes {
            text += &format!(" = {r} {g} {b}");
        }
        text
    }
}

/// Reads pixels of what is on screen.
pub(in crate::viewer) struct Probe<'a> {
    on_screen: OnScreen<'a>,
    /// For what is displayed, and for the reference's side of a wipe.
    tone: Option<TonePlan>,
    reference_tone: Option<TonePlan>,
}

impl<'a> Probe<'a> {
    /// `None` while the canvas is empty.
    pub fn new(on_screen: OnScreen<'a>, measurements: &Measurements) -> Option<Self> {
        let state = on_screen.state;
        let displayed = on_screen.image()?;
        let mut reference_tone = None;
        if state.active_comparison() == Comparison::Wipe {
            reference_tone = tone_plan(on_screen, measurements, state.reference()?.drawn());
        }
        Some(Self {
            on_screen,
            tone: tone_plan(on_screen, measurements, &displayed),
            reference_tone,
        })
    }

    /// The pixel under the cursor.
    pub fn under_cursor(&self) -> Option<Reading> {
        let cursor = self.on_screen.state.cursor?.floor();
        self.read(self.pixel_seen_at(cursor)?, cursor.x)
    }

    /// The position in the picture that a pixel of the canvas shows.
    fn pixel_seen_at(&self, canvas_pixel: DVec2) -> Option<UVec2> {
        let state = self.on_screen.state;
        match state.panorama {
            Some(panorama) if panorama.is_relit => None,
            Some(panorama) => {
                let source = state.source_rays()?.ok()?;
                let camera = RayGrid::of_output(panorama.camera, state.canvas?).ok()?;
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
        let state = self.on_screen.state;
        let (picture, subject) = self.on_screen.values_at(Some(canvas_x))?;
        let tone = match (state.wipe_column(), subject) {
            (Some(_), Subject::Reference) => &self.reference_tone,
            _ => &self.tone,
        };
        let image = &*picture.image;
        let pixel = Vec4::from(image.pixel(position.x, position.y)?);
        let mut channels = linear_channels(pixel, image.alpha());
        let mut is_linear = true;
        let has_file = !matches!(subject, Subject::Error(_));
        if has_file && (state.readout == Readout::Stored || image.spec.colour.is_data) {
            channels = stored_channels(image, position);
            is_linear = false;
        }
        if subject == Subject::Error(ErrorMap::Flip) {
            channels.truncate(1);
            channels[0].name = "FLIP".to_owned();
            is_linear = false;
        }
        let mut codes = None;
        if let Some(tone) = tone {
            // The look starts from a picture's own primaries, and perhaps from its SDR rendition.
            let input = match picture.mapping() {
                Some(mapping) => mapping.pixels_of(image)(position.x, position.y),
                None => picture
                    .source_of_look()
                    .rendition_for(&tone.pipeline)
                    .ok()?
                    .at(position.x, position.y),
            };
            codes = Some(tone.tone_pixel(input, position).0);
        }
        Some(Reading {
            subject,
            position: state.named_position(position),
            channels,
            luminance: is_linear.then(|| luminance(pixel.truncate().as_dvec3())),
            codes,
        })
    }
}

fn linear_channels(pixel: Vec4, alpha: Alpha) -> Vec<ChannelValue> {
    let names = if alpha == Alpha::None { "RGB" } else { "RGBA" };
    let channel = |(name, value): (char, f32)| ChannelValue {
        name: name.to_string(),
        value: Sample::Float(value),
    };
    names.chars().zip(pixel.to_array()).map(channel).collect()
}

fn stored_channels(image: &Image, position: UVec2) -> Vec<ChannelValue> {
    let names = image.spec.metadata.shown_channels();
    if names.is_empty() {
        // A program's picture has no file, and so no numbers but the linear ones.
        return linear_channels(image.at(position.x, position.y), image.alpha());
    }
    let channel = |(full_name, value): (&String, Sample)| ChannelValue {
        name: printable(full_name.rsplit('.').next().unwrap_or(full_name)),
        value,
    };
    let values = image.stored_at(position.x, position.y);
    names.iter().zip(values).map(channel).collect()
}

/// The SDR look of a picture on screen, for the CPU.
///
/// `None` if it needs what only the GPU has, or what has not been measured yet.
fn tone_plan(
    on_screen: OnScreen<'_>,
    measurements: &Measurements,
    image: &Arc<GpuImage>,
) -> Option<TonePlan> {
    let state = on_screen.state;
    let pipeline = state.pipeline();
    let image = image.ready_rendition(&pipeline)?;
    let operator = pipeline.look.operator;
    let plan = |statistics: &Statistics| {
        TonePlan::new(&pipeline, &image.spec.colour, AlphaUse::Opaque, statistics)
    };
    if operator.anchor() == Anchor::Absolute {
        return Some(plan(&Statistics::default()));
    }
    let shows_one_picture = matches!(
        state.active_comparison(),
        Comparison::Off | Comparison::Reference
    );
    if state.panorama.is_some() || !shows_one_picture {
        return None;
    }
    let mut plan = plan(&*image.cached::<Statistics>()?);
    if operator == Operator::Local {
        plan.grid = Some(measurements.local_grid(on_screen)?);
    }
    Some(plan)
}
