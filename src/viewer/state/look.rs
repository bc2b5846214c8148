//! The look on screen, and changing it.

use super::display::DisplayMode;
use super::entry::Entry;
use super::layer::shown_layer;
use super::picture::DataLooks;
use super::{Comparison, State};
use crate::analysis::difference::ErrorMap;
use crate::base::Bounded;
use crate::colour::{Grading, Lut};
use crate::look::OrAuto;
use crate::look::data::DataLook;
use crate::look::{
    Channel, Look, LookFile, LookSettings, LutInput, Operator, Output, Pipeline, Stops,
};
use crate::present::Signal;
use std::collections::HashMap;

/// The name under which the FLIP map's look is kept. No layer has a control character in its name.
const FLIP_MAP: &str = "\0flip";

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
    /// The look that has this [`State::look_name`].
    pub fn of(&mut self, name: Option<String>) -> &mut ChosenLook {
        match name {
            Some(name) => self.by_data_layer.entry(name).or_default(),
            None => &mut self.colour,
        }
    }
}

impl State {
    /// The name of the layer on screen, if that is data.
    pub fn data_layer(&self) -> Option<&str> {
        let spec = &self.pictures.shown()?.image.spec;
        spec.colour.is_data.then(|| shown_layer(&spec.metadata))
    }

    /// Whether the comparison is FLIP, whose colours mean what a legend says.
    pub fn shows_flip(&self) -> bool {
        self.active_comparison() == Comparison::Error(ErrorMap::Flip)
    }

    /// The name of the look on screen. That of colour has none.
    pub fn look_name(&self) -> Option<&str> {
        if self.shows_flip() {
            Some(FLIP_MAP)
        } else {
            self.data_layer()
        }
    }

    /// What was chosen for the layer on screen.
    pub fn chosen(&self) -> &ChosenLook {
        let looks = &self.looks;
        match self.look_name() {
            Some(name) => looks.by_data_layer.get(name).unwrap_or(&looks.untouched),
            None => &looks.colour,
        }
    }

    /// As [`Self::chosen`], to change it.
    pub fn chosen_mut(&mut self) -> &mut ChosenLook {
        let name = self.look_name().map(String::from);
        self.looks.of(name)
    }

    /// How an entry's data is to be shown.
    ///
    /// The reference gets the picture's range, and the frames of a playing sequence share one.
    pub fn data_looks_for(&self, entry: &Entry) -> DataLooks {
        let chosen = self.looks.by_data_layer.iter();
        let mut looks: DataLooks = chosen
            .map(|(name, look)| (name.clone(), look.data))
            .collect();
        let pictures = &self.pictures;
        let id = Some(entry.id);
        let shared = if id == pictures.reference_id && id != pictures.current_id() {
            pictures.shown().and_then(|picture| picture.mapping())
        } else {
            self.held().and_then(|held| held.mapping)
        };
        if let (Some(name), Some(mapping)) = (self.data_layer(), shared) {
            looks.insert(name.to_owned(), mapping.into());
        }
        looks
    }

    /// The look that the visible picture opens with.
    pub fn base_look(&self) -> Look {
        match self.visible_picture() {
            Some(_) if self.shows_flip() => Look::for_grading(Grading::Sdr),
            Some(picture) => Look::for_spec(&picture.drawn().spec),
            None => Look::default(),
        }
    }

    /// The look on screen: the user's settings over the picture's own.
    pub fn look(&self) -> Look {
        let base = self.base_look();
        let mut look = self.chosen().settings.apply(base).unwrap_or(base);
        let is_signed = self.active_comparison() == Comparison::Error(ErrorMap::Signed);
        if is_signed && look.channel == Channel::Rgb {
            look.channel = Channel::Signed;
        }
        look
    }

    /// The look and the LUT, for an SDR display.
    pub fn pipeline(&self) -> Pipeline {
        Pipeline {
            lut: self.chosen().lut.clone(),
            lut_input: self.chosen().lut_input,
            ..Pipeline::from(self.look())
        }
    }

    /// The look and the LUT, for a display in this mode.
    pub fn pipeline_for(&self, mode: DisplayMode) -> Pipeline {
        let mut pipeline = self.pipeline();
        let has_own_primaries = self
            .visible_picture()
            .is_some_and(|picture| picture.image.spec.colour.matrix().is_some());
        // With no more light and no more colour to show, the look keeps its own 8-bit codes.
        if mode.headroom.get() > 1.0 || (mode.signal != Signal::Srgb && has_own_primaries) {
            pipeline.headroom = mode.headroom;
            pipeline.output = Output::Linear;
        }
        pipeline
    }

    /// Takes a whole look. Its automatic values are measured once, for the picture then shown.
    pub fn replace_look(&mut self, look: LookFile) {
        let chosen = self.chosen_mut();
        chosen.lut = look.lut;
        chosen.lut_input = look.lut_input;
        let mut settings = look.settings;
        chosen.wants_auto_exposure = settings.wants_auto_exposure();
        chosen.wants_auto_levels = settings.wants_auto_levels();
        settings.exposure.take_if(|stops| *stops == OrAuto::Auto);
        settings.black.take_if(|level| *level == OrAuto::Auto);
        settings.white.take_if(|level| *level == OrAuto::Auto);
        chosen.settings = settings;
    }

    /// Sets the exposure, rounded so that many small steps leave no stray digits.
    pub fn set_exposure(&mut self, stops: f64) {
        let rounded = (stops * 1000.0).round() / 1000.0;
        self.chosen_mut().settings.exposure = Some(OrAuto::Value(Stops::nearest(rounded)));
    }

    /// Sets the black level, which stops short of white.
    pub fn set_black(&mut self, level: i32) {
        let highest = i32::from(self.look().levels.white()) - 1;
        self.chosen_mut().settings.black = Some(OrAuto::Value(level.clamp(0, highest) as u8));
    }

    /// Sets the white level, which stops short of black.
    pub fn set_white(&mut self, level: i32) {
        let lowest = i32::from(self.look().levels.black()) + 1;
        self.chosen_mut().settings.white = Some(OrAuto::Value(level.clamp(lowest, 255) as u8));
    }

    /// Sets the operator, and the transfer that it brings along.
    pub fn set_operator(&mut self, operator: Operator) {
        let change = LookSettings {
            operator: Some(operator),
            ..LookSettings::default()
        };
        let settings = &mut self.chosen_mut().settings;
        *settings = change.over(*settings);
    }
}
