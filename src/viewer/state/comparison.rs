//! Setting the picture against the reference.

use super::State;
use super::entry::Entry;
use super::layer::{LayerChoice, are_alike, has_layer, shown_layer};
use super::picture::LoadedPicture;
use crate::analysis::difference::ErrorMap;
use crate::base::Choice;
use crate::base::text::printable;
use std::fmt;

/// How the picture is set against the reference.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Comparison {
    #[default]
    Off,
    Reference,
    Wipe,
    Error(ErrorMap),
}

impl Comparison {
    /// Every one, with all of the library's error maps.
    pub fn all() -> impl Iterator<Item = Self> {
        let plain = [Self::Off, Self::Reference, Self::Wipe];
        plain.into_iter().chain(ErrorMap::all().map(Self::Error))
    }

    /// The one so many places on, wrapping around.
    pub fn step(self, places: isize) -> Self {
        let all: Vec<_> = Self::all().collect();
        let index = all.iter().position(|other| *other == self).unwrap_or(0);
        all[(index as isize + places).rem_euclid(all.len() as isize) as usize]
    }

    /// One line on what it shows.
    pub fn help(self) -> &'static str {
        match self {
            Self::Off => "The picture alone",
            Self::Reference => "The reference in its place",
            Self::Wipe => "The picture on the left, the reference on the right",
            Self::Error(ErrorMap::Signed) => "A - B: orange is positive, blue negative",
            Self::Error(map) => {
                let row = ErrorMap::TABLE.iter().find(|row| row.value == map);
                row.map_or("", |row| row.help)
            }
        }
    }

    /// The error map that takes the picture's place, if any does.
    pub fn error_map(self) -> Option<ErrorMap> {
        match self {
            Self::Off | Self::Reference | Self::Wipe => None,
            Self::Error(map) => Some(map),
        }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Off => f.write_str("picture"),
            Self::Reference => f.write_str("reference"),
            Self::Wipe => f.write_str("wipe"),
            Self::Error(ErrorMap::Flip) => f.write_str("FLIP error"),
            Self::Error(map) => write!(f, "{map} error"),
        }
    }
}

impl State {
    /// The reference, once it is loaded in a layer that is like the picture's.
    pub fn reference(&self) -> Option<&LoadedPicture> {
        let reference = self.pictures.reference()?.loaded.as_ref()?;
        match self.pictures.shown() {
            Some(picture) if !are_alike(picture.metadata(), reference.metadata()) => None,
            _ => Some(reference),
        }
    }

    /// Why there is no comparison, if that is because the reference lacks the picture's layer.
    pub fn layer_mismatch(&self) -> Option<String> {
        let entry = self.pictures.reference()?;
        let reference = entry.loaded.as_ref()?.metadata();
        let picture = self.pictures.shown()?.metadata();
        let name = shown_layer(picture);
        let is_settled = !entry.needs_loading(&self.wanted_layer(entry), self.coverage());
        if !is_settled || has_layer(reference, name) || are_alike(picture, reference) {
            return None;
        }
        Some(format!("The reference has no layer {}.", printable(name)))
    }

    /// The layer that an entry should have loaded. The reference follows the picture's.
    pub fn wanted_layer(&self, entry: &Entry) -> LayerChoice {
        let pictures = &self.pictures;
        if pictures.reference_id == Some(entry.id)
            && pictures.current_id() != Some(entry.id)
            && entry.loaded.is_some()
            && let Some(picture) = pictures.shown()
        {
            return LayerChoice::IfPresent(shown_layer(picture.metadata()).to_owned());
        }
        entry.choices.layer.clone()
    }

    /// The comparison in force: it takes a reference, and a flat view.
    pub fn active_comparison(&self) -> Comparison {
        if self.reference().is_some() && self.panorama.is_none() {
            self.comparison
        } else {
            Comparison::Off
        }
    }

    /// The first column of the canvas that shows the reference in a wipe.
    pub fn wipe_column(&self) -> Option<u32> {
        if self.active_comparison() != Comparison::Wipe {
            return None;
        }
        Some(((0.5 + self.wipe) * self.canvas?.width() as f32) as u32)
    }
}
