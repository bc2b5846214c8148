//! A picture that a renderer fills in, tile by tile.

use super::packet::Tile;
use crate::base::{Size, zeroed};
use crate::colour::{ColourSpace, Origin};
use crate::error::{Error, Result};
use crate::formats::layer_names::Content;
use crate::formats::layers::{self, Part};
use crate::image::{Alpha, FileMetadata, Image, ImageSpec, PixelFormat};
use glam::Vec4;

/// All channels of a streamed picture, of which one layer is shown.
pub(crate) struct LivePicture {
    size: Size,
    /// The channels' names, in the form that OpenEXR's grouping into layers takes.
    part: Part,
    /// One for each channel, so that any layer can be shown later.
    planes: Vec<Vec<f32>>,
    /// The planes that give R, G, B and A of the shown layer.
    slots: [Option<usize>; 4],
    /// How many tiles have arrived.
    pub tile_count: u64,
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
            slots: [None; 4],
            tile_count: 0,
        })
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
        let alpha = if self.slots[3].is_some() {
            Alpha::Premultiplied
        } else {
            Alpha::None
        };
        let colour = match groups[shown_layer].content {
            Content::Colour => ColourSpace::default(),
            Content::Data | Content::Ids => ColourSpace::data(Origin::Tag("layer name")),
        };
        let metadata = FileMetadata {
            format: "live".into(),
            layers: groups.into_iter().map(|group| group.layer).collect(),
            shown_layer,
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
    pub fn write_tile(&mut self, tile: &Tile, shown: &mut Image) -> Result<()> {
        let start = tile.corner;
        let end = tile.end();
        if end.cmpgt(self.size.uvec2()).any() {
            return Err(Error::invalid(format!(
                "a tile of {} at {},{} does not fit a picture of {}",
                tile.size, start.x, start.y, self.size
            )));
        }
        let positions = || (start.y..end.y).flat_map(|y| (start.x..end.x).map(move |x| (x, y)));
        for (name, value_at) in tile.channels() {
            // As in tev, a channel that the picture does not have is passed over.
            let Some(plane) = self.part.channels.iter().position(|known| known == name) else {
                continue;
            };
            for (index, (x, y)) in positions().enumerate() {
                self.planes[plane][self.size.index(x, y)] = value_at(index);
            }
        }
        for (x, y) in positions() {
            let words = &mut shown.words[self.size.index(x, y) * 4..][..4];
            PixelFormat::Float.pack(self.pixel(x, y), words);
        }
        self.tile_count += 1;
        Ok(())
    }
}
