//! The signs of damage.

use std::fmt;

/// How damage shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formats::registry::jpeg) enum Damage {
    BytesBetweenSegments,
    BytesLeftOver,
    EndsEarly,
    UnknownCode,
    WrongRestart,
    ScansOutOfOrder,
    NoEnd,
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::BytesBetweenSegments => "there are stray bytes between its segments",
            Self::BytesLeftOver => "its coded data has bytes left over",
            Self::EndsEarly => "its coded data ends early",
            Self::UnknownCode => "its coded data has a code that means nothing",
            Self::WrongRestart => "a restart marker is missing",
            Self::ScansOutOfOrder => "its scans do not follow from each other",
            Self::NoEnd => "its end is missing",
        })
    }
}
