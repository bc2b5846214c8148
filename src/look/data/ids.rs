//! A colour for each ID.

use crate::image::{FileMetadata, Image, Sample, Stored};
use glam::Vec3;

/// No channel of an ID's colour is darker, so that none is mistaken for the background.
const DARKEST_CODE: f32 = 0.15;

/// How a layer holds its IDs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum IdLayout {
    /// All of a pixel's numbers together are its ID. Zeros are the background.
    Plain,
    /// R and B are two IDs, and G and A their coverage.
    Cryptomatte,
    /// The layer of a Cryptomatte that has no number after its name: colours, and no IDs.
    CryptomattePreview,
}

/// Whether a layer is best shown as IDs.
pub(super) fn are_in(metadata: &FileMetadata) -> bool {
    metadata.holds_ids && IdLayout::of(metadata) != IdLayout::CryptomattePreview
}

impl IdLayout {
    /// That of the layer that the pixels are.
    pub fn of(metadata: &FileMetadata) -> Self {
        let Some(layer) = metadata.layers.get(metadata.shown_layer) else {
            return Self::Plain;
        };
        let is_numbered = layer.name.ends_with(|letter: char| letter.is_ascii_digit());
        match layer.channels.len() {
            _ if !layer.name.to_ascii_lowercase().contains("crypto") => Self::Plain,
            4 if is_numbered => Self::Cryptomatte,
            3 | 4 => Self::CryptomattePreview,
            _ => Self::Plain,
        }
    }

    /// A pixel's colour, sRGB-encoded.
    pub fn colour_at(self, image: &Image, x: u32, y: u32) -> Vec3 {
        let pixel = image.at(x, y);
        if self == Self::Cryptomatte {
            let share = |id: f32, coverage: f32| {
                let coverage = if coverage > 0.0 {
                    coverage.min(1.0)
                } else {
                    0.0
                };
                coverage * colour_of([float_bits(id)])
            };
            return (share(pixel.x, pixel.y) + share(pixel.z, pixel.w)).min(Vec3::ONE);
        }
        // A float holds no integer above 2^24 exactly, so those come from the file's own numbers.
        if let Some(Stored::Planes(planes)) = image.stored.as_deref() {
            let index = image.size().index(x, y);
            return colour_of(planes.iter().take(3).map(|plane| match plane.get(index) {
                Sample::Integer(id) => id,
                Sample::Float(id) => float_bits(id),
            }));
        }
        let values = pixel.truncate().to_array();
        let metadata = &image.spec.metadata;
        if metadata.holds_integers {
            let ids = values.into_iter().take(metadata.shown_channels().len());
            return colour_of(ids.map(|id| id as u32));
        }
        colour_of(values.map(float_bits))
    }
}

/// Adding zero turns -0 into 0.
fn float_bits(value: f32) -> u32 {
    (value + 0.0).to_bits()
}

/// The colour of the ID that these words make up. Neighbouring IDs get unrelated colours.
fn colour_of(words: impl IntoIterator<Item = u32>) -> Vec3 {
    let hash = words.into_iter().fold(0, |hash, word| mixed(hash ^ word));
    if hash == 0 {
        return Vec3::ZERO;
    }
    let [red, green, blue, _] = hash.to_le_bytes().map(|byte| f32::from(byte) / 255.0);
    DARKEST_CODE + (1.0 - DARKEST_CODE) * Vec3::new(red, green, blue)
}

/// The finaliser of MurmurHash3. Only 0 gives 0.
fn mixed(mut word: u32) -> u32 {
    word = (word ^ (word >> 16)).wrapping_mul(0x85eb_ca6b);
    word = (word ^ (word >> 13)).wrapping_mul(0xc2b2_ae35);
    word ^ (word >> 16)
}
