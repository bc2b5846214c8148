//! Turning a file into a live picture, so that a renderer can paint over it.

use super::live::LivePicture;
use crate::base::zeroed;
use crate::error::{InFile, Result};
use crate::formats::layers::{self, Part};
use crate::formats::{Document, Format, ReadOptions};
use crate::image::{Alpha, Image};
use std::path::Path;

impl LivePicture {
    /// Reads a file's channels, as long as they fit in `room` bytes.
    ///
    /// Of OpenEXR it takes every layer that has the usual one's size, and else only that one.
    pub fn from_file(path: &Path, mut options: ReadOptions, room: u64) -> Result<Self> {
        let document = Document::open(path)?;
        let usual = document.read(&options)?;
        let mut live = Self::new(usual.size(), Vec::new())?;
        live.file = Some(path.to_owned());
        live.pixel_aspect = usual.spec.metadata.pixel_aspect;
        live.add_layer(&usual, room).in_file(path)?;

        let metadata = usual.spec.metadata;
        drop(usual.words);
        for (index, layer) in metadata.layers.iter().enumerate() {
            if document.format() != Format::Exr || index == metadata.shown_layer {
                continue;
            }
            options.layer = Some(layer.name.clone());
            let image = document.read(&options)?;
            if image.size() == live.size {
                live.add_layer(&image, room).in_file(path)?;
            }
        }
        Ok(live)
    }

    /// Adds those of a layer's channels whose names are not taken.
    fn add_layer(&mut self, image: &Image, room: u64) -> Result<()> {
        if self.planes.is_empty() && !image.spec.colour.is_data {
            self.colour = image.spec.colour.clone();
        }
        if image.alpha() == Alpha::Straight {
            self.alpha = Alpha::Straight;
        }
        for (slot, name) in named_slots(image) {
            if self.part.channels.contains(&name) {
                continue;
            }
            Self::require_room(self.size, self.planes.len() + 1, room)?;
            let mut plane = zeroed(self.size.pixels())?;
            let pixels = image.rows(0..self.size.height()).pixels();
            for (value, pixel) in plane.iter_mut().zip(pixels) {
                *value = pixel[slot];
            }
            self.planes.push(plane);
            self.part.channels.push(name);
        }
        Ok(())
    }
}

/// Which of a pixel's four values the picture has, each with the name that a renderer gives it.
fn named_slots(image: &Image) -> Vec<(usize, String)> {
    let metadata = &image.spec.metadata;
    let part = Part {
        name: String::new(),
        channels: metadata.shown_channels().to_vec(),
    };
    // Luminance and chroma, like XYZ or CMYK in other formats, have become R, G and B.
    if let [group] = &layers::groups(std::slice::from_ref(&part))[..]
        && group.model != layers::Model::LuminanceChroma
        && (metadata.format == Format::Exr.to_string() || group.model == layers::Model::Grey)
    {
        let named = |(slot, channel): (usize, usize)| (slot, part.channels[channel].clone());
        return group.slots_and_channels().into_iter().map(named).collect();
    }
    let names = if image.alpha() == Alpha::None {
        "RGB"
    } else {
        "RGBA"
    };
    names.chars().map(String::from).enumerate().collect()
}
