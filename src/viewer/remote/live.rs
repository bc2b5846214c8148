//! A picture that a renderer fills in, tile by tile.

use super::packet::Tile;
use crate::base::Size;
use crate::base::zeroed;
use crate::error::{Error, Result};
use crate::formats::layers::{self, Part};
use crate::image::{Alpha, FileMetadata, Image, ImageSpec, PixelFormat};
use glam::{UVec2, Vec4};

pub(in crate::viewer) struct LivePicture {
    size: Size,
    part: [Part; 1],
    /// One for each channel, so that any layer can be shown later.
    planes: Vec<Vec<f32>>,
    /// The channels that feed the shown layer.
    slots: [Option<usize>; 4],
    pub updates: u64,
}

impl LivePicture {
    pub fn new(size: Size, channels: Vec<String>) -> Result<Self> {
        let planes = channels
            .iter()
            .map(|_| zeroed(size.pixels()))
            .collect::<Result<_>>()?;
        Ok(Self {
            size,
            part: [Part {
                name: String::new(),
                channels,
            }],
            planes,
            slots: [None; 4],
            updates: 0,
        })
    }

    pub fn bytes(&self) -> u64 {
        (self.planes.len() * self.size.pixels() * 4) as u64
    }

    fn pixel(&self, x: u32, y: u32) -> Vec4 {
        let value = |slot: usize, missing| {
            self.slots[slot].map_or(missing, |channel| {
                self.planes[channel][self.size.index(x, y)]
            })
        };
        Vec4::new(value(0, 0.0), value(1, 0.0), value(2, 0.0), value(3, 1.0))
    }

    /// Makes this the shown layer. Channels are grouped as in an OpenEXR file.
    pub fn layer(&mut self, name: Option<&str>) -> Result<Image> {
        let (groups, shown_layer) = layers::choose(&self.part, name)?;
        self.slots = groups[shown_layer].slots;
        let alpha = if self.slots[3].is_some() {
            Alpha::Premultiplied
        } else {
            Alpha::None
        };
        let metadata = FileMetadata {
            format: "live".into(),
            layers: groups.into_iter().map(|group| group.layer).collect(),
            shown_layer,
            ..FileMetadata::default()
        };
        Image::generate(
            ImageSpec {
                size: self.size,
                pixel_format: PixelFormat::Float,
                alpha,
                metadata,
            },
            |x, y| self.pixel(x, y),
        )
    }

    /// Also updates the image of the shown layer. Gives the tile's far corner.
    pub fn update(&mut self, tile: &Tile, shown: &mut Image) -> Result<UVec2> {
        let (start, end) = (tile.corner, tile.corner + tile.size.uvec2());
        if end.cmpgt(self.size.uvec2()).any() {
            return Err(Error::invalid(format!(
                "a tile of {} at {},{} does not fit a picture of {}",
                tile.size, start.x, start.y, self.size
            )));
        }
        let places = || (start.y..end.y).flat_map(|y| (start.x..end.x).map(move |x| (x, y)));
        for (name, value) in tile.channels() {
            // As in tev, a channel that the picture does not have is passed over.
            if let Some(channel) = self.part[0].channels.iter().position(|known| known == name) {
                places().enumerate().for_each(|(pixel, (x, y))| {
                    self.planes[channel][self.size.index(x, y)] = value(pixel)
                });
            }
        }
        places().for_each(|(x, y)| {
            PixelFormat::Float.pack(
                self.pixel(x, y),
                &mut shown.words[self.size.index(x, y) * 4..][..4],
            )
        });
        self.updates += 1;
        Ok(end)
    }
}
