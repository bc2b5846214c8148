//! What is read off the picture: a pixel's numbers, and a rectangle.

use crate::base::choices;
use glam::UVec2;

choices! {
    /// Which of a pixel's numbers are shown.
    #[derive(Default)]
    pub(crate) enum Readout {
        #[default] Linear "linear Rec. 709" "Linear light, with SDR white at 1",
        Stored "stored" "The numbers as the file has them",
    }
}

/// The rectangle of pixels that is being measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Selection {
    pub start: UVec2,
    /// Just past the last pixel.
    pub end: UVec2,
}

impl Selection {
    /// The rectangle that has these two pixels at opposite corners.
    pub fn spanning(a: UVec2, b: UVec2) -> Self {
        Self {
            start: a.min(b),
            end: a.max(b) + 1,
        }
    }
}
