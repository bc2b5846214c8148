//! The colour space of a picture in memory, and how it came to have it.

use super::encoding::Encoding;
use super::primaries::Primaries;
use glam::{DMat3, Vec4};
use std::fmt;

/// What told us a picture's colour space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The file says nothing, so it has the usual space of its kind.
    Assumed,
    /// The user overrode the file.
    Chosen,
    /// A part of the file, under the name that its format gives it, such as "cICP".
    Tag(&'static str),
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Assumed => "assumed",
            Self::Chosen => "chosen",
            Self::Tag(name) => name,
        })
    }
}

/// What a picture's values were made for. That decides the look that it opens with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ImageState {
    /// Light in a scene, which still needs a tone curve.
    Scene,
    /// An SDR display.
    Sdr,
    /// An HDR display. `peak` is the picture's largest value.
    Hdr { peak: f32 },
}

/// What the linear values of a picture in memory mean.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ColourSpace {
    primaries: Primaries,
    to_rec_709: Option<DMat3>,
    /// What the file was read as. It may be a profile's own name, and so is not yet safe to print.
    pub name: String,
    pub origin: Origin,
    pub state: ImageState,
    /// The values are depths, normals, IDs or the like, and never go through a matrix or a curve.
    pub is_data: bool,
}

impl Default for ColourSpace {
    /// Scene light in Rec. 709.
    fn default() -> Self {
        Self::new(Encoding::LINEAR_REC_709, Origin::Assumed)
    }
}

impl ColourSpace {
    /// Scene light that was read from this encoding.
    pub fn new(encoding: Encoding, origin: Origin) -> Self {
        Self {
            primaries: encoding.primaries,
            to_rec_709: encoding.primaries.to_rec_709(),
            name: encoding.to_string(),
            origin,
            state: ImageState::Scene,
            is_data: false,
        }
    }

    /// Numbers that are no colour.
    pub fn data(origin: Origin) -> Self {
        Self {
            name: "data".to_owned(),
            origin,
            is_data: true,
            ..Self::default()
        }
    }

    /// The primaries of the pixels in memory.
    pub fn primaries(&self) -> Primaries {
        self.primaries
    }

    /// The matrix from the pixels in memory to Rec. 709, unless they are in it already.
    pub fn matrix(&self) -> Option<DMat3> {
        self.to_rec_709
    }

    /// The matrix from the pixels in memory to some primaries, unless they are in those, or data.
    pub fn matrix_to(&self, primaries: Primaries) -> Option<DMat3> {
        if primaries == Primaries::REC_709 {
            return self.to_rec_709;
        }
        let is_needed = !self.is_data && !self.primaries.is_within(primaries, 1e-4);
        is_needed.then(|| self.primaries.matrix_to(primaries))
    }

    /// The same space for pixels that were brought to other primaries.
    pub fn converted(&self, primaries: Primaries) -> Self {
        Self {
            primaries,
            to_rec_709: primaries.to_rec_709(),
            ..self.clone()
        }
    }

    /// A pixel in Rec. 709. Nothing is clipped, so a wider colour gets negative parts.
    #[inline]
    pub fn to_rec_709(&self, pixel: Vec4) -> Vec4 {
        match &self.to_rec_709 {
            Some(matrix) => transformed(matrix, pixel),
            None => pixel,
        }
    }
}

/// A pixel whose colour went through a matrix.
#[inline]
pub(crate) fn transformed(matrix: &DMat3, pixel: Vec4) -> Vec4 {
    let colour = pixel.truncate();
    // Mixing would turn one infinite channel into three of NaN.
    if !colour.is_finite() {
        return pixel;
    }
    (*matrix * colour.as_dvec3()).as_vec3().extend(pixel.w)
}

impl fmt::Display for ColourSpace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.origin {
            Origin::Assumed | Origin::Chosen => write!(f, "{} ({})", self.name, self.origin),
            Origin::Tag(tag) => write!(f, "{} (by {tag})", self.name),
        }
    }
}
