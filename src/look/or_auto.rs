//! A value that may be left to the picture.

use std::str::FromStr;

/// A value, or the wish to have it worked out from the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OrAuto<T> {
    /// Measured from the picture.
    Auto,
    /// As given.
    Value(T),
}

impl<T> OrAuto<T> {
    /// The value, unless it is automatic.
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

impl<T> From<OrAuto<T>> for Option<T> {
    fn from(setting: OrAuto<T>) -> Self {
        setting.value()
    }
}

impl<T> From<Option<T>> for OrAuto<T> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Auto, Self::Value)
    }
}
