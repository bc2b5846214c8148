//! The parts of a look that someone chose, laid over the look that a picture opens with.

use super::*;
use std::str::FromStr;

/// A value, or the wish to have it worked out from the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum OrAuto<T> {
    Auto,
    Value(T),
}

impl<T> OrAuto<T> {
    pub fn value(self) -> Option<T> {
        match self {
            Self::Auto => None,
            Self::Value(value) => Some(value),
        }
    }
}

impl<T: FromStr> FromStr for OrAuto<T> {
    type Err = T::Err;

    fn from_str(text: &str) -> Result<Self, T::Err> {
        if text.trim().eq_ignore_ascii_case("auto") {
            Ok(Self::Auto)
        } else {
            text.parse().map(Self::Value)
        }
    }
}

impl<T: std::fmt::Display> std::fmt::Display for OrAuto<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Auto => f.write_str("auto"),
            Self::Value(value) => value.fmt(f),
        }
    }
}

/// Declares the settings, each with the name that flags and look files share.
macro_rules! settings {
    ($($field:ident $name:literal: $kind:ty,)+) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub(crate) struct LookSettings { $(pub $field: Option<$kind>,)+ }

        impl LookSettings {
            /// Sets one value from its name and text.
            pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
                match name {
                    $($name => self.$field = Some(text.parse().map_err(|cause| Error::usage(format!("{name}: {cause}")))?),)+
                    _ => return Err(Error::usage(format!("unknown key '{name}'; the keys are {}", [$($name),+].join(", ")))),
                }
                Ok(())
            }

            /// The names and text of the values that are set.
            pub fn entries(&self) -> Vec<(&'static str, String)> {
                [$(self.$field.map(|value| ($name, value.to_string())),)+].into_iter().flatten().collect()
            }

            /// These settings, with the gaps filled from others.
            pub fn over(self, mut beneath: Self) -> Self {
                // A change to or from drago takes the transfer along, as it does in `Look::with_operator`.
                if let Some(operator) = self.operator.filter(|&operator| Some(operator) != beneath.operator) {
                    beneath.transfer = beneath.transfer.filter(|&transfer| operator != Operator::Drago && transfer != Transfer::Drago);
                }
                Self { $($field: self.$field.or(beneath.$field),)+ }
            }
        }
    };
}

settings! {
    exposure "exposure": OrAuto<Stops>,
    operator "operator": Operator,
    transfer "transfer": Transfer,
    gamma "gamma": Gamma,
    quantize "quantize": Quantize,
    black "black": OrAuto<u8>,
    white "white": OrAuto<u8>,
    channel "channel": Channel,
    bias "bias": Bias,
    display_max "display-max": DisplayMax,
    key "key": Key,
    white_point "white-point": OrAuto<WhitePoint>,
    strength "strength": Strength,
}

impl LookSettings {
    /// The look that results. Automatic exposure and levels keep the base's values, for the caller to measure.
    pub fn apply(&self, base: Look) -> Result<Look> {
        let mut base = self
            .operator
            .map_or(base, |operator| base.with_operator(operator));
        if self.gamma.is_some() && base.transfer == Transfer::Srgb {
            // Otherwise a chosen gamma would do nothing to a PNG.
            base.transfer = Transfer::Power;
        }
        let level =
            |chosen: Option<OrAuto<u8>>, base| chosen.and_then(OrAuto::value).unwrap_or(base);
        Ok(Look {
            exposure: self
                .exposure
                .and_then(OrAuto::value)
                .unwrap_or(base.exposure),
            operator: base.operator,
            transfer: self.transfer.unwrap_or(base.transfer),
            gamma: self.gamma.unwrap_or(base.gamma),
            quantize: self.quantize.unwrap_or(base.quantize),
            levels: Levels::new(
                level(self.black, base.levels.black),
                level(self.white, base.levels.white),
            )?,
            channel: self.channel.unwrap_or(base.channel),
            bias: self.bias.unwrap_or(base.bias),
            display_max: self.display_max.unwrap_or(base.display_max),
            key: self.key.unwrap_or(base.key),
            white_point: self.white_point.map_or(base.white_point, OrAuto::value),
            strength: self.strength.unwrap_or(base.strength),
        })
    }

    pub fn wants_auto_exposure(&self) -> bool {
        self.exposure == Some(OrAuto::Auto)
    }

    pub fn wants_auto_levels(&self) -> bool {
        self.black == Some(OrAuto::Auto) || self.white == Some(OrAuto::Auto)
    }

    /// The chosen levels, with `measured` ones where they are automatic. A measured level gives way to a chosen one.
    pub fn levels_with(&self, chosen: Levels, measured: Levels) -> Levels {
        let pick = |setting, chosen, measured| {
            if setting == Some(OrAuto::Auto) {
                measured
            } else {
                chosen
            }
        };
        Levels::new(
            pick(self.black, chosen.black, measured.black),
            pick(self.white, chosen.white, measured.white),
        )
        .unwrap_or(chosen)
    }
}

impl From<Look> for LookSettings {
    fn from(look: Look) -> Self {
        Self {
            exposure: Some(OrAuto::Value(look.exposure)),
            operator: Some(look.operator),
            transfer: Some(look.transfer),
            gamma: Some(look.gamma),
            quantize: Some(look.quantize),
            black: Some(OrAuto::Value(look.levels.black)),
            white: Some(OrAuto::Value(look.levels.white)),
            channel: Some(look.channel),
            bias: Some(look.bias),
            display_max: Some(look.display_max),
            key: Some(look.key),
            white_point: Some(look.white_point.map_or(OrAuto::Auto, OrAuto::Value)),
            strength: Some(look.strength),
        }
    }
}
