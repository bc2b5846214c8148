//! What the user has chosen of the look, for colour and for each data layer.

use super::picture::DataLooks;
use crate::colour::Lut;
use crate::look::data::DataLook;
use crate::look::{LookSettings, LutInput};
use std::collections::HashMap;

/// The name under which the FLIP map's look is kept. No layer has a control character in its name.
pub(super) const FLIP_MAP: &str = "\0flip";

/// What the user has chosen of a look.
#[derive(Default)]
pub(crate) struct ChosenLook {
    /// Only what was changed, so that it carries over to pictures that open with another look.
    pub settings: LookSettings,
    pub lut: Option<Lut>,
    pub lut_input: LutInput,
    /// It counts only for a data layer.
    pub data: DataLook,
    pub wants_auto_exposure: bool,
    pub wants_auto_levels: bool,
}

/// One look for all colour, one for each data layer, and one for the FLIP map.
#[derive(Default)]
pub(crate) struct Looks {
    colour: ChosenLook,
    by_data_layer: HashMap<String, ChosenLook>,
    /// That of a data layer for which nothing was chosen.
    untouched: ChosenLook,
}

impl Looks {
    /// The look that has this [`look_name`](super::State::look_name).
    pub fn get(&self, name: Option<&str>) -> &ChosenLook {
        match name {
            Some(name) => self.by_data_layer.get(name).unwrap_or(&self.untouched),
            None => &self.colour,
        }
    }

    /// How each data layer that has a look of its own is to be shown.
    pub fn data_looks(&self) -> DataLooks {
        let chosen = self.by_data_layer.iter();
        chosen
            .map(|(name, look)| (name.clone(), look.data))
            .collect()
    }

    /// As [`Self::get`], to change it.
    pub fn get_mut(&mut self, name: Option<String>) -> &mut ChosenLook {
        match name {
            Some(name) => self.by_data_layer.entry(name).or_default(),
            None => &mut self.colour,
        }
    }
}
