//! Setting the picture against the reference.

use crate::analysis::difference::ErrorMap;
use crate::base::Choice;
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

    /// The one so many steps on, wrapping around.
    pub fn step(self, steps: isize) -> Self {
        let all: Vec<_> = Self::all().collect();
        let index = all.iter().position(|other| *other == self).unwrap_or(0);
        all[(index as isize + steps).rem_euclid(all.len() as isize) as usize]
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
