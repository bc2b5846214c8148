//! What a row of the table in `table.rs` turns into.

use super::common::{Channel, Gamma, Quantize, Transfer};
use super::operator::Operator;
use super::or_auto::OrAuto;
use crate::base::Choice;
use crate::error::{Error, Result};
use std::fmt::Display;
use std::str::FromStr;

/// The type of a parameter that every operator has.
pub(super) trait CommonType {
    /// The names that it takes, each with its help. There are none for a number.
    fn choices() -> Vec<(&'static str, &'static str)> {
        Vec::new()
    }
}

impl<T> CommonType for OrAuto<T> {}
impl CommonType for Gamma {}

macro_rules! named_types {
    ($($choice:ty),+) => {
        $(impl CommonType for $choice {
            fn choices() -> Vec<(&'static str, &'static str)> {
                Self::TABLE.iter().map(|row| (row.name, row.help)).collect()
            }
        })+
    };
}
named_types!(Operator, Transfer, Quantize, Channel);

/// A value from its text, whatever the type's own error.
pub(super) fn parse<T: FromStr<Err: Display>>(text: &str) -> Result<T> {
    text.parse().map_err(Error::usage)
}

/// The type of a row's field in a `Look`, or of its setting.
macro_rules! row_type {
    ($place:ident fixed $number:ty) => { $number };
    (field auto $number:ty) => { Option<$number> };
    (setting auto $number:ty) => { OrAuto<$number> };
}
pub(super) use row_type;

/// Declares `Look`, `LookSettings`, `PARAMETERS` and the types of the operators' parameters.
macro_rules! parameter_table {
    (
        every_operator {
            $($common:ident $common_name:literal $common_placeholder:literal: $common_type:ty,
                $common_help:literal;)+
        }
        some_operators {
            $($field:ident $name:literal $placeholder:literal:
                $kind:ident $number:ident($low:literal..=$high:literal, default $default:literal)
                for [$($operator:ident),+],
                slider($label:literal, $slider_range:expr, $decimals:literal),
                $help:literal;)+
        }
    ) => {
        use super::common::{Channel, Gamma, Levels, Quantize, Stops, Transfer};
        use super::operator::Operator;
        use super::parameter::{CommonType, parse, row_type};
        use super::or_auto::OrAuto;
        use parameter_types::*;
        use $crate::base::Bounded;
        use $crate::error::{Error, Result};

        /// The types of the parameters that only some operators read.
        pub(crate) mod parameter_types {
            $($crate::base::bounded! {
                #[doc = concat!($help, ". For", $(" `", stringify!($operator), "`",)+ ".")]
                pub struct $number($low..=$high, default $default);
            })+
        }

        /// How linear values become display values.
        ///
        /// Start from [`Look::default`] or [`Look::for_image`], then set fields.
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct Look {
            /// Applied first.
            pub exposure: Stops,
            /// The tone curve.
            pub operator: Operator,
            /// The encoding for the display. [`Look::with_operator`] sets the one that suits.
            pub transfer: Transfer,
            /// For the `power` and `drago` transfers.
            pub gamma: Gamma,
            /// For 8-bit output.
            pub quantize: Quantize,
            /// Applied last.
            pub levels: Levels,
            /// The part of each pixel that is shown.
            pub channel: Channel,
            $(
                #[doc = concat!($help, ". For", $(" [`Operator::", stringify!($operator), "`]",)+ ".")]
                pub $field: row_type!(field $kind $number),
            )+
        }

        impl Default for Look {
            fn default() -> Self {
                Self {
                    exposure: Stops::default(),
                    operator: Operator::Aces,
                    transfer: Transfer::Power,
                    gamma: Gamma::default(),
                    quantize: Quantize::Truncate,
                    levels: Levels::default(),
                    channel: Channel::Rgb,
                    $($field: Default::default(),)+
                }
            }
        }

        /// The parts of a look that someone chose, to be laid over the one that a
        /// picture opens with.
        ///
        /// Each field is one of the look's flags. A whole [`Look`] converts into one.
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        #[non_exhaustive]
        pub struct LookSettings {
            $(#[doc = concat!("The look's `", $common_name, "`.")] pub $common: Option<$common_type>,)+
            $(#[doc = concat!($help, ".")] pub $field: Option<row_type!(setting $kind $number)>,)+
        }

        /// Every parameter, in the order of the help and of a look file.
        pub(crate) static PARAMETERS: &[Parameter] = &[
            $(Parameter {
                name: $common_name,
                placeholder: $common_placeholder,
                help: $common_help,
                choices: <$common_type as CommonType>::choices,
                check: |text| parse::<$common_type>(text).map(drop),
                of_operators: None,
            },)+
            $(Parameter {
                name: $name,
                placeholder: $placeholder,
                help: $help,
                choices: Vec::new,
                check: |text| parse::<row_type!(setting $kind $number)>(text).map(drop),
                of_operators: Some(OperatorParameter {
                    operators: &[$(Operator::$operator),+],
                    label: $label,
                    slider_range: $slider_range,
                    decimals: $decimals,
                    value: |look| Option::<$number>::from(look.$field).map($number::get),
                    nearest: |value| $number::nearest(value).get(),
                }),
            },)+
        ];

        impl LookSettings {
            /// Sets one value from the name of its flag and its text, such as `exposure` and `auto`.
            ///
            /// # Errors
            /// There is no such name, or the text is no value for it.
            pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
                let named = |error| Error::usage(format!("{name}: {error}"));
                match name {
                    $($common_name => self.$common = Some(parse(text).map_err(named)?),)+
                    $($name => self.$field = Some(parse(text).map_err(named)?),)+
                    _ => {
                        let keys = [$($common_name,)+ $($name,)+].join(", ");
                        let cause = format!("unknown key '{name}'; the keys are {keys}");
                        return Err(Error::usage(cause));
                    }
                }
                Ok(())
            }

            /// The names and text of the values that are set.
            pub(crate) fn entries(&self) -> Vec<(&'static str, String)> {
                let entries = [
                    $(self.$common.map(|value| ($common_name, value.to_string())),)+
                    $(self.$field.map(|value| ($name, value.to_string())),)+
                ];
                entries.into_iter().flatten().collect()
            }

            /// These settings, with each gap filled from the others.
            pub(super) fn or(self, others: Self) -> Self {
                Self {
                    $($common: self.$common.or(others.$common),)+
                    $($field: self.$field.or(others.$field),)+
                }
            }

            /// Puts the chosen operator parameters into a look.
            pub(super) fn apply_operator_parameters(&self, look: &mut Look) {
                $(if let Some(chosen) = self.$field {
                    look.$field = chosen.into();
                })+
            }

            /// A look's operator parameters, and nothing else.
            pub(super) fn of_operator_parameters(look: &Look) -> Self {
                Self {
                    $($field: Some(look.$field.into()),)+
                    ..Self::default()
                }
            }
        }
    };
}
pub(super) use parameter_table;
