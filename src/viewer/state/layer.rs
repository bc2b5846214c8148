//! Which layer of a file is wanted, and which layers of two files may be compared.

use crate::error::{Error, Result};
use crate::formats::layer_names::is_beauty;
use crate::image::{FileMetadata, Image};

/// The layer that a picture is to show.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum LayerChoice {
    /// The one that a user would expect.
    #[default]
    Usual,
    /// This layer or channel. A file without it is an error.
    Named(String),
    /// This layer, or the usual one in a file without it.
    IfPresent(String),
    /// A renderer's filter: words, any of which may occur in a channel's name.
    Matching(String),
}

impl LayerChoice {
    /// The name that is asked for, if one is.
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Named(name) | Self::IfPresent(name) => Some(name),
            Self::Usual | Self::Matching(_) => None,
        }
    }

    /// The same choice, but that a picture without the named layer shows its usual one.
    pub fn or_usual(&self) -> Self {
        match self {
            Self::Named(name) => Self::IfPresent(name.clone()),
            other => other.clone(),
        }
    }

    /// Whether a picture is known to be what [`Self::read`] would give.
    pub fn is_met_by(&self, metadata: &FileMetadata) -> bool {
        let is_usual = !metadata.is_layer_chosen || metadata.layers.len() < 2;
        match self {
            Self::Usual => is_usual,
            Self::IfPresent(name) if !has_layer(metadata, name) => is_usual,
            Self::Named(name) | Self::IfPresent(name) => shown_layer(metadata) == name,
            Self::Matching(_) => false,
        }
    }

    /// Gets the picture from `read`, which takes a layer's name, or `None` for the usual layer.
    pub fn read(&self, mut read: impl FnMut(Option<&str>) -> Result<Image>) -> Result<Image> {
        let name = match self {
            Self::Usual => return read(None),
            Self::Named(name) => return read(Some(name)),
            Self::IfPresent(name) | Self::Matching(name) => name,
        };
        let error = match read(Some(name)) {
            Ok(image) => return Ok(image),
            Err(error) => error,
        };
        let usual = read(None)?;
        let metadata = &usual.spec.metadata;
        if has_layer(metadata, name) {
            return Err(error);
        }
        if !matches!(self, Self::Matching(_)) {
            return Ok(usual);
        }
        match best_match(metadata, name)? {
            index if index == metadata.shown_layer => Ok(usual),
            index => read(Some(&metadata.layers[index].name)),
        }
    }
}

/// The layer that a filter stands for: the shown one if that passes, and else the first that does.
fn best_match(metadata: &FileMetadata, filter: &str) -> Result<usize> {
    let ignores_case = !filter.chars().any(char::is_uppercase);
    let passes = |name: &String| {
        let name = if ignores_case {
            name.to_lowercase()
        } else {
            name.clone()
        };
        let mut words = filter.split([',', ' ']);
        words.any(|word| !word.is_empty() && name.contains(word))
    };
    let layers = &metadata.layers;
    if layers.len() < 2 {
        return Ok(metadata.shown_layer);
    }
    for index in std::iter::once(metadata.shown_layer).chain(0..layers.len()) {
        // A part's name is in its layer's, but not in its channels'.
        if layers[index].channels.iter().any(passes) || passes(&layers[index].name) {
            return Ok(index);
        }
    }
    Err(Error::invalid(format!("no channel matches '{filter}'")))
}

/// The name of the layer that the pixels are. A picture from no file may have none.
pub(crate) fn shown_layer(metadata: &FileMetadata) -> &str {
    let layer = metadata.layers.get(metadata.shown_layer);
    layer.map_or("", |layer| &layer.name)
}

/// Whether the picture's file has a layer of this name.
pub(crate) fn has_layer(metadata: &FileMetadata, name: &str) -> bool {
    let mut layers = metadata.layers.iter();
    layers.any(|layer| layer.name.eq_ignore_ascii_case(name))
}

/// Whether the pixels are the file's picture, rather than a pass beside it.
fn shows_main_layer(metadata: &FileMetadata) -> bool {
    LayerChoice::Usual.is_met_by(metadata) || is_beauty(shown_layer(metadata))
}

/// Whether two pictures may be compared: their layers have one name, or each is its file's main
/// one and the reference has none of the picture's name.
pub(crate) fn are_alike(picture: &FileMetadata, reference: &FileMetadata) -> bool {
    let name = shown_layer(picture);
    if has_layer(reference, name) {
        return name.eq_ignore_ascii_case(shown_layer(reference));
    }
    shows_main_layer(picture) && shows_main_layer(reference)
}
