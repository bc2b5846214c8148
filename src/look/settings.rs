//! Laying what someone chose over the look that a picture opens with.

use super::common::{Levels, Quantize, Transfer};
use super::operator::Operator;
use super::or_auto::OrAuto;
use super::table::{Look, LookSettings};
use crate::error::Result;

impl LookSettings {
    /// These settings, with the gaps filled from others.
    pub(crate) fn over(self, mut beneath: Self) -> Self {
        // Some operators bring their own encoding, as they do in `Look::with_operator`.
        if let Some(operator) = self.operator
            && self.operator != beneath.operator
        {
            let involves_drago =
                operator == Operator::Drago || beneath.transfer == Some(Transfer::Drago);
            if involves_drago || operator.is_for_srgb() {
                beneath.transfer = None;
            }
            if operator.is_for_srgb() && beneath.quantize == Some(Quantize::Truncate) {
                beneath.quantize = None;
            }
        }
        self.or(beneath)
    }

    /// The look that results.
    ///
    /// Automatic exposure and levels keep the base's values, for the caller to measure.
    pub(crate) fn apply(&self, base: Look) -> Result<Look> {
        let mut look = match self.operator {
            Some(operator) => base.with_operator(operator),
            None => base,
        };
        if self.gamma.is_some() && look.transfer == Transfer::Srgb {
            // Otherwise a chosen gamma would do nothing to a PNG.
            look.transfer = Transfer::Power;
        }
        look.exposure = chosen_or(self.exposure, look.exposure);
        look.transfer = self.transfer.unwrap_or(look.transfer);
        look.gamma = self.gamma.unwrap_or(look.gamma);
        look.quantize = self.quantize.unwrap_or(look.quantize);
        look.channel = self.channel.unwrap_or(look.channel);
        let black = chosen_or(self.black, look.levels.black());
        let white = chosen_or(self.white, look.levels.white());
        look.levels = Levels::new(black, white)?;
        self.apply_operator_parameters(&mut look);
        Ok(look)
    }

    /// Whether the exposure is to be measured.
    pub(crate) fn wants_auto_exposure(&self) -> bool {
        self.exposure == Some(OrAuto::Auto)
    }

    /// Whether either level is to be measured.
    pub(crate) fn wants_auto_levels(&self) -> bool {
        self.black == Some(OrAuto::Auto) || self.white == Some(OrAuto::Auto)
    }

    /// The chosen levels, with `measured` ones where they are automatic.
    ///
    /// A measured level that would cross a chosen one gives way.
    pub(crate) fn levels_with(&self, chosen: Levels, measured: Levels) -> Levels {
        let source = |setting| {
            if setting == Some(OrAuto::Auto) {
                measured
            } else {
                chosen
            }
        };
        Levels::new(source(self.black).black(), source(self.white).white()).unwrap_or(chosen)
    }
}

fn chosen_or<T>(setting: Option<OrAuto<T>>, otherwise: T) -> T {
    setting.and_then(OrAuto::value).unwrap_or(otherwise)
}

impl From<Look> for LookSettings {
    fn from(look: Look) -> Self {
        Self {
            exposure: Some(OrAuto::Value(look.exposure)),
            operator: Some(look.operator),
            transfer: Some(look.transfer),
            gamma: Some(look.gamma),
            quantize: Some(look.quantize),
            black: Some(OrAuto::Value(look.levels.black())),
            white: Some(OrAuto::Value(look.levels.white())),
            channel: Some(look.channel),
            ..Self::of_operator_parameters(&look)
        }
    }
}
