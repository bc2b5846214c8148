//! Grey, RGB and CMYK.

/// The channels that make a colour, apart from alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColourModel {
    Grey,
    Rgb,
    /// Amounts of ink: 0 is bare paper.
    Cmyk,
}

impl ColourModel {
    /// Samples in a colour.
    pub fn channels(self) -> usize {
        match self {
            Self::Grey => 1,
            Self::Rgb => 3,
            Self::Cmyk => 4,
        }
    }
}
