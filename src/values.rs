//! The two kinds of value that users name or type: a choice among names, and a number in a range.

use crate::error::{Error, Result};

/// An enum whose variants users pick by name.
pub(crate) trait Choice: Copy + PartialEq + Send + Sync + 'static {
    /// Every variant with its name and one line of help.
    const TABLE: &'static [(Self, &'static str, &'static str)];

    fn all() -> impl Iterator<Item = Self> {
        Self::TABLE.iter().map(|row| row.0)
    }

    /// The variant so many places on, wrapping around.
    fn step(self, places: isize) -> Self {
        let index = Self::all().position(|choice| choice == self).unwrap_or(0);
        Self::TABLE[(index as isize + places).rem_euclid(Self::TABLE.len() as isize) as usize].0
    }

    fn from_name(name: &str) -> Result<Self> {
        let found = Self::TABLE
            .iter()
            .find(|row| row.1.eq_ignore_ascii_case(name.trim()));
        found.map(|row| row.0).ok_or_else(|| {
            let names: Vec<_> = Self::TABLE.iter().map(|row| row.1).collect();
            Error::usage(format!("'{name}' is not one of {}", names.join(", ")))
        })
    }
}

/// Declares a [`Choice`]: each row is a variant, its name and its help.
macro_rules! choices {
    ($(#[$meta:meta])* $visibility:vis enum $choice:ident { $($(#[$default:meta])? $variant:ident $name:literal $help:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        $visibility enum $choice { $(#[doc = $help] $(#[$default])? $variant,)+ }

        impl $crate::values::Choice for $choice {
            const TABLE: &'static [(Self, &'static str, &'static str)] = &[$((Self::$variant, $name, $help),)+];
        }

        impl std::fmt::Display for $choice {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self { $(Self::$variant => $name,)+ })
            }
        }

        impl std::str::FromStr for $choice {
            type Err = $crate::Error;
            fn from_str(name: &str) -> $crate::Result<Self> {
                <Self as $crate::values::Choice>::from_name(name)
            }
        }
    };
}
pub(crate) use choices;

/// Declares a number that cannot leave its range or be NaN.
macro_rules! bounded {
    ($(#[$meta:meta])* $visibility:vis struct $number:ident($low:literal..=$high:literal, default $default:literal);) => {
        $(#[$meta])*
        #[doc = concat!("\n\nFrom ", stringify!($low), " to ", stringify!($high), "; the default is ", stringify!($default), ".")]
        #[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
        $visibility struct $number(f64);

        impl $number {
            /// The valid values.
            pub const RANGE: std::ops::RangeInclusive<f64> = $low..=$high;

            /// Fails for NaN and for a value out of range.
            pub fn new(value: f64) -> $crate::Result<Self> {
                if Self::RANGE.contains(&value) {
                    // Adding zero turns -0 into 0.
                    Ok(Self(value + 0.0))
                } else {
                    Err($crate::Error::usage(format!("{value} is not between {} and {}", $low, $high)))
                }
            }

            /// The plain number.
            pub fn get(self) -> f64 {
                self.0
            }
        }

        impl $crate::values::Bounded for $number {
            fn nearest(value: f64) -> Self {
                Self::new(value.clamp($low, $high)).unwrap_or_default()
            }
        }

        impl Default for $number {
            fn default() -> Self {
                Self($default)
            }
        }

        impl std::fmt::Display for $number {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.0.fmt(f)
            }
        }

        impl std::str::FromStr for $number {
            type Err = $crate::Error;
            fn from_str(text: &str) -> $crate::Result<Self> {
                Self::new(text.trim().parse().map_err(|_| $crate::Error::usage(format!("'{text}' is not a number")))?)
            }
        }
    };
}
pub(crate) use bounded;

/// A number declared with `bounded!`.
pub(crate) trait Bounded: Copy {
    /// The valid value nearest to this one; the default for NaN.
    fn nearest(value: f64) -> Self;
}

/// Told what share of a long job is done, from 0 to 1.
pub(crate) type Progress<'a> = &'a (dyn Fn(f32) + Sync);
