//! The look on screen, and changing it.

use super::display::DisplayMode;
use super::{Comparison, State};
use crate::analysis::difference::ErrorMap;
use crate::base::Bounded;
use crate::look::settings::OrAuto;
use crate::look::{Channel, Look, LookFile, LookSettings, Operator, Output, Pipeline, Stops};
use crate::present::Signal;

impl State {
    /// The look that the visible picture opens with.
    pub fn base_look(&self) -> Look {
        match self.visible_picture() {
            Some(picture) => Look::for_image(&picture.image),
            None => Look::default(),
        }
    }

    /// The look on screen: the user's settings over the picture's own.
    pub fn look(&self) -> Look {
        let base = self.base_look();
        let mut look = self.settings.apply(base).unwrap_or(base);
        let is_signed = self.active_comparison() == Comparison::Error(ErrorMap::Signed);
        if is_signed && look.channel == Channel::Rgb {
            look.channel = Channel::Signed;
        }
        look
    }

    /// The look and the LUT, for an SDR display.
    pub fn pipeline(&self) -> Pipeline {
        Pipeline {
            lut: self.lut.clone(),
            lut_input: self.lut_input,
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
        self.lut = look.lut;
        self.lut_input = look.lut_input;
        let mut settings = look.settings;
        self.wants_auto_exposure = settings.wants_auto_exposure();
        self.wants_auto_levels = settings.wants_auto_levels();
        settings.exposure.take_if(|stops| *stops == OrAuto::Auto);
        settings.black.take_if(|level| *level == OrAuto::Auto);
        settings.white.take_if(|level| *level == OrAuto::Auto);
        self.settings = settings;
    }

    /// Sets the exposure, rounded so that many small steps leave no stray digits.
    pub fn set_exposure(&mut self, stops: f64) {
        let rounded = (stops * 1000.0).round() / 1000.0;
        self.settings.exposure = Some(OrAuto::Value(Stops::nearest(rounded)));
    }

    /// Sets the black level, which stops short of white.
    pub fn set_black(&mut self, level: i32) {
        let highest = i32::from(self.look().levels.white()) - 1;
        self.settings.black = Some(OrAuto::Value(level.clamp(0, highest) as u8));
    }

    /// Sets the white level, which stops short of black.
    pub fn set_white(&mut self, level: i32) {
        let lowest = i32::from(self.look().levels.black()) + 1;
        self.settings.white = Some(OrAuto::Value(level.clamp(lowest, 255) as u8));
    }

    /// Sets the operator, and the transfer that it brings along.
    pub fn set_operator(&mut self, operator: Operator) {
        let change = LookSettings {
            operator: Some(operator),
            ..LookSettings::default()
        };
        self.settings = change.over(self.settings);
    }
}
