//! A picture that a renderer fills in, tile by tile.

use super::packet::Tile;
use crate::base::{Size, zeroed};
use crate::colour::{ColourSpace, Origin};
use crate::error::{Error, Result};
use crate::formats::layers::{self, ALPHA_SLOT, Part};
use crate::image::{Alpha, Content, FileMetadata, Image, ImageSpec, PixelFormat};
use glam::{I64Vec2, UVec2, Vec4};
use std::ops::Range;
use std::path::PathBuf;

/// What the shown layer takes: 16 bytes on the CPU, 16 on the GPU and 3 in mips.
const SHOWN_BYTES_PER_PIXEL: u64 = 35;

/// All channels of a streamed picture, of which one layer is shown.
pub(crate) struct LivePicture {
    pub(super) size: Size,
    /// The channels' names, in the form that OpenEXR's grouping into layers takes.
    pub(super) part: Part,
    /// One for each channel, so that any layer can be shown later.
    pub(super) planes: Vec<Vec<f32>>,
    /// That of the layers that are colour.
    pub(super) colour: ColourSpace,
    /// What alpha means in the layers that have it.
    pub(super) alpha: Alpha,
    pub(super) pixel_aspect: Option<f64>,
    /// The file that it started as, and goes back to when it is reloaded.
    pub file: Option<PathBuf>,
    /// The planes that give R, G, B and A of the shown layer.
    slots: [Option<usize>; 4],
    /// The corners of the shown layer's tiles that the GPU does not have yet.
    changes: Vec<Range<UVec2>>,
    /// How many times changes were taken.
    pub upload_count: u64,
}

impl LivePicture {
    /// A black picture.
    pub fn new(size: Size, channels: Vec<String>) -> Result<Self> {
        let planes = channels
            .iter()
            .map(|_| zeroed(size.pixels()))
            .collect::<Result<_>>()?;
        Ok(Self {
            size,
            part: Part {
                name: String::new(),
                channels,
            },
            planes,
            colour: ColourSpace::default(),
            alpha: Alpha::Premultiplied,
            pixel_aspect: None,
            file: None,
            slots: [None; 4],
            changes: Vec::new(),
            upload_count: 0,
        })
    }

    /// Fails unless a picture of so many channels, with its shown layer, fits in `room` bytes.
    pub fn require_room(size: Size, channel_count: usize, room: u64) -> Result<()> {
        let bytes_per_pixel = (channel_count * size_of::<f32>()) as u64 + SHOWN_BYTES_PER_PIXEL;
        if size.pixels() as u64 * bytes_per_pixel <= room {
            return Ok(());
        }
        Err(Error::limit(format!(
            "a live picture of {size} does not fit the memory budget; \
             close others, or raise --memory-budget"
        )))
    }

    /// The memory that its planes take.
    pub fn bytes(&self) -> u64 {
        (self.planes.len() * self.size.pixels() * size_of::<f32>()) as u64
    }

    /// A pixel of the shown layer.
    fn pixel(&self, x: u32, y: u32) -> Vec4 {
        let mut pixel = Vec4::new(0.0, 0.0, 0.0, 1.0);
        for (component, slot) in self.slots.into_iter().enumerate() {
            if let Some(plane) = slot {
                pixel[component] = self.planes[plane][self.size.index(x, y)];
            }
        }
        pixel
    }

    /// Makes a layer the shown one, and gives it. Channels are grouped as in an OpenEXR file.
    pub fn select_layer(&mut self, name: Option<&str>) -> Result<Image> {
        let (groups, shown_layer) = layers::choose(std::slice::from_ref(&self.part), name)?;
        self.slots = groups[shown_layer].slots;
        self.changes.clear();
        let alpha = if self.slots[ALPHA_SLOT].is_some() {
            self.alpha
        } else {
            Alpha::None
        };
        let content = groups[shown_layer].content;
        let colour = match content {
            Content::Colour => self.colour.clone(),
            Content::Data | Content::Ids => ColourSpace::data(Origin::Tag("layer name")),
        };
        let metadata = FileMetadata {
            format: "live".into(),
            layers: groups.into_iter().map(|group| group.layer).collect(),
            shown_layer,
            is_layer_chosen: name.is_some(),
            holds_ids: content == Content::Ids,
            pixel_aspect: self.pixel_aspect,
            ..FileMetadata::default()
        };
        Image::generate(
            ImageSpec {
                colour,
                size: self.size,
                pixel_format: PixelFormat::Float,
                alpha,
                metadata,
            },
            |x, y| self.pixel(x, y),
        )
    }

    /// Stores a tile in the planes, and in `shown`, the image that [`Self::select_layer`] gave.
    ///
    /// What overhangs the picture is ignored, and so is a channel that it does not have.
    pub fn write_tile(&mut self, tile: &Tile, shown: &mut Image) {
        let corner = tile.corner.as_i64vec2();
        let limit = self.size.uvec2().as_i64vec2();
        let start = corner.clamp(I64Vec2::ZERO, limit);
        let end = (corner + tile.size.uvec2().as_i64vec2()).clamp(I64Vec2::ZERO, limit);
        if start.cmpge(end).any() {
            return;
        }
        let skipped = (start - corner).as_uvec2();
        let area = start.as_uvec2()..end.as_uvec2();
        let width = (area.end.x - area.start.x) as usize;

        let (shown_pixels, _) = shown.words.as_chunks_mut::<4>();
        let mut is_shown = false;
        for (name, value_at) in tile.channels() {
            let Some(plane) = self.part.channels.iter().position(|known| known == name) else {
                continue;
            };
            for (tile_row, y) in (skipped.y..).zip(area.start.y..area.end.y) {
                let first = self.size.index(area.start.x, y);
                let row = &mut self.planes[plane][first..][..width];
                for (value, index) in row.iter_mut().zip(tile.size.index(skipped.x, tile_row)..) {
                    *value = value_at(index);
                }
                for (slot, feeder) in self.slots.into_iter().enumerate() {
                    if feeder == Some(plane) {
                        for (pixel, value) in shown_pixels[first..].iter_mut().zip(&*row) {
                            pixel[slot] = value.to_bits();
                        }
                        is_shown = true;
                    }
                }
            }
        }
        if is_shown {
            self.add_change(area);
        }
    }

    /// Joins a rectangle with those whose rows it touches, so that no row is uploaded twice.
    fn add_change(&mut self, mut area: Range<UVec2>) {
        let rows = area.start.y..=area.end.y;
        let touches =
            |other: &mut Range<UVec2>| other.start.y <= *rows.end() && other.end.y >= *rows.start();
        for other in self.changes.extract_if(.., touches) {
            area = area.start.min(other.start)..area.end.max(other.end);
        }
        self.changes.push(area);
    }

    /// The rectangles that have changed since the last call. No two share a row.
    pub fn take_changes(&mut self) -> Vec<Range<UVec2>> {
        self.upload_count += u64::from(!self.changes.is_empty());
        std::mem::take(&mut self.changes)
    }
}
