//! Enums whose variants users pick by name.

use crate::error::{Error, Result};

/// One variant of a [`Choice`], as users see it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ChoiceRow<T> {
    pub value: T,
    /// As flags and look files spell it.
    pub name: &'static str,
    /// One line.
    pub help: &'static str,
}

/// An enum whose variants users pick by name. `choices!` declares one.
pub(crate) trait Choice: Copy + PartialEq + Send + Sync + 'static {
    /// Every variant, in the order of their numbers.
    const TABLE: &'static [ChoiceRow<Self>];

    /// Every variant.
    fn all() -> impl Iterator<Item = Self> {
        Self::TABLE.iter().map(|row| row.value)
    }

    /// The variant so many steps on, wrapping around.
    fn step(self, steps: isize) -> Self {
        let index = Self::all().position(|choice| choice == self).unwrap_or(0);
        let stepped = (index as isize + steps).rem_euclid(Self::TABLE.len() as isize);
        Self::TABLE[stepped as usize].value
    }

    /// The variant of this name, in any letter case. The error lists the names.
    fn from_name(name: &str) -> Result<Self> {
        for row in Self::TABLE {
            if row.name.eq_ignore_ascii_case(name.trim()) {
                return Ok(row.value);
            }
        }
        let names: Vec<_> = Self::TABLE.iter().map(|row| row.name).collect();
        Err(Error::usage(format!(
            "'{name}' is not one of {}",
            names.join(", ")
        )))
    }
}

/// Declares a [`Choice`]: each row is a variant, its name and its help.
macro_rules! choices {
    (
        $(#[$attribute:meta])*
        $visibility:vis enum $choice:ident {
            $($(#[$default:meta])? $variant:ident $name:literal $help:literal,)+
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        $visibility enum $choice {
            $(#[doc = $help] $(#[$default])? $variant,)+
        }

        impl $choice {
            /// Every variant. Later versions may append more.
            #[allow(dead_code, reason = "users of the library list the public choices")]
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];
        }

        impl $crate::base::Choice for $choice {
            const TABLE: &'static [$crate::base::ChoiceRow<Self>] = &[
                $($crate::base::ChoiceRow { value: Self::$variant, name: $name, help: $help },)+
            ];
        }

        impl std::fmt::Display for $choice {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self {
                    $(Self::$variant => $name,)+
                })
            }
        }

        impl std::str::FromStr for $choice {
            type Err = $crate::error::Error;

            fn from_str(name: &str) -> $crate::error::Result<Self> {
                <Self as $crate::base::Choice>::from_name(name)
            }
        }
    };
}
pub(crate) use choices;
